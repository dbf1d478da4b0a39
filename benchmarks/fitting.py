"""How often a fit's 95% intervals cover the truth, and how long a fit takes.

    python -m benchmarks.fitting [KIND ...] [--sets 100] [--first 1000]
    python -m benchmarks.fitting --speed

Data set number i is simulated with the seed i, at rates of its own, and has a noise of 5%. The fit starts 5× too high
or too low, by turns. The width is the intervals' half-width over 1.96 times the estimates' actual error, so that 1 is
as narrow as an honest interval can be.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the cellweb command does, before NumPy loads

import argparse
import time
from collections import defaultdict

import numpy as np
import pandas as pd

import cellweb
from cellweb.engine.simulation import Simulation, load_kernels
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.fit import Fit
from cellweb.fitting.report.answers import Answer
from cellweb.fitting.simulated_plate import DOSES, HALF, HILL

NOISE = 0.05


def culture(side=30, cells=45, **rates):
    actions = {"division": "divide", "movement": "move", "death": "die"}
    reactions = [{"name": name, "cell": "cell", "action": actions[name], "rate": rate} for name, rate in rates.items()]
    seeding = [{"put": "cell", "count": cells}]
    return {"format": 1, "lattice": {"size": [side, side]}, "seeding": seeding, "reactions": reactions}


def counted(random, model, until, columns=("cells",), dishes=3):
    table = cellweb.ensemble(model, dishes, until, 13, seed=int(random.integers(10**9)), workers=1).table
    table = table.melt(["run", "time"], list(columns), "of", "value")
    values = table["value"] * (1 + NOISE * random.standard_normal(len(table)))
    return table.assign(series=table["of"] + " " + table["run"].astype(str), value=values.round())


# Each kind gives a model of the rates, those rates, the curves, and other true values by their name in the answer.
def one_rate(random):
    def model(division):
        return culture(50, 25, division=division, movement=1)

    rates = {"division": random.uniform(0.6, 1.4)}
    return model, rates, Curves(counted(random, model(**rates), 12)), {}


def one_dish(random):
    rates = {"division": random.uniform(0.6, 1.4)}
    return culture, rates, Curves(counted(random, culture(**rates), 8, dishes=1)), {}


def two_rates(random):
    rates = {"division": random.uniform(0.8, 1.4), "death": random.uniform(0.1, 0.3)}
    return culture, rates, Curves(counted(random, culture(**rates), 12)), {}


def after_a_dose(random):
    """The first count is at time 2, after a dose that is still wearing off."""

    def model(death):
        model = culture(cells=800, death=death) | {"species": [{"name": "drug"}]}
        model["reactions"][0]["modifiers"] = [{"species": "drug", "effect": "activates", "half": 200}]
        model["reactions"].append({"name": "decay", "rate": 0.4, "consumes": {"drug": 1}})
        return model | {"schedule": [{"at": 1, "add": {"drug": 200}}, {"at": 4, "add": {"drug": 200}}]}

    rates = {"death": random.uniform(0.5, 1.1)}
    table = counted(random, model(**rates), 8)
    return model, rates, Curves(table[table["time"] >= 2]), {}


def in_clumps(random):
    """The first count is at time 2 or 5, of colonies that have grown since the seeding. A cull comes between those."""

    def model(division):
        return culture(40, 20, division=division) | {
            "schedule": [{"at": 4, "place": [{"put": "empty", "fraction": 0.8}]}]
        }

    rates = {"division": random.uniform(0.6, 1.2)}
    table = counted(random, model(**rates), 12)
    return model, rates, Curves(table[table["time"] >= random.choice([2, 5])]), {}


def by_type(random):
    def model(entry, copying, mitosis):
        reactions = [
            {"name": "entry", "cell": "G1", "becomes": "S", "contact": "inhibited", "rate": entry},
            {"name": "copying", "cell": "S", "becomes": "G2", "rate": copying},
            {"name": "mitosis", "cell": "G2", "action": "divide", "becomes": "G1", "rate": mitosis},
        ]
        seeding = [{"put": name, "count": count} for name, count in (("G1", 70), ("S", 40), ("G2", 20))]
        types = [{"name": placement["put"]} for placement in seeding]
        return culture() | {"cell_types": types, "seeding": seeding, "reactions": reactions}

    rates = dict(zip(("entry", "copying", "mitosis"), random.uniform(0.7, 1.4, 3) * [1, 1.5, 3], strict=True))
    return model, rates, Curves(counted(random, model(**rates), 6, ("cells_G1", "cells_S", "cells_G2"))), {}


def by_scale(random):
    """Optical densities, with a noise of the instrument's own on top."""
    rates = {"division": random.uniform(0.8, 1.4)}
    scale = random.uniform(0.001, 0.002)
    table = counted(random, culture(**rates), 10)
    values = (table["value"] * scale + 0.005 * random.standard_normal(len(table))).clip(0)
    return culture, rates, Curves(table.assign(value=values), quantity="optical-density"), {"scale": scale}


def plate(random, model, rates, until, dishes):
    """`rates` are by dose."""
    parts = [
        counted(random, model(division=rate), until, dishes=dishes).assign(dose=f"{d} nM") for d, rate in rates.items()
    ]
    table = pd.concat(parts)
    table["series"] = table["dose"] + " " + table["series"]
    return Curves(table, labels={"dose": dict(zip(table["series"], table["dose"], strict=True))}, by=("dose",))


def by_condition(random):
    """Six doses in three wells each. Every dose's rate counts, and so does the half-effect dose."""
    top = random.uniform(0.6, 1.4)
    half = np.exp(random.uniform(np.log(15), np.log(60)))
    hill = random.uniform(1, 2)
    rates = {dose: top / (1 + (dose / half) ** hill) for dose in (0, 3, 10, 30, 100, 300)}
    truths = {(f"{dose} nM", "division rate"): rate for dose, rate in rates.items()}
    return (
        culture,
        {"division": top},
        plate(random, culture, rates, 6, 3),
        truths | {"half-effect dose for division": half},
    )


def by_place(random):
    """A scratch about 320 µm wide in a sheet at 40% confluence, counted in 12 strips at 4 times."""
    left, right = random.integers([9, 24], [12, 27]).tolist()

    def model(division, movement):
        scratch = {"put": "empty", "region": {"shape": "box", "from": [left, 0], "to": [right, 15]}}
        parts = {"lattice": {"size": [36, 16]}, "seeding": [{"put": "cell", "fraction": 0.4}, scratch]}
        return culture(division=division, movement=movement) | parts | {"units": {"time": "hours", "cell_diameter": 20}}

    rates = {"division": random.uniform(0.03, 0.06), "movement": random.uniform(1, 3)}
    rows = []
    for dish in range(3):
        run = Simulation(cellweb.load(model(**rates)), int(random.integers(10**9)), "auto")
        for hours in (0.0, 12.0, 24.0, 36.0):
            run.sample(np.array([hours]), np.empty((1, run.width), np.int64))
            counts = run.lattice().reshape(16, 12, 3).sum(axis=(0, 2)) * (1 + NOISE * random.standard_normal(12))
            rows += [(f"dish {dish}", hours, count.round(), 30.0 + 60 * strip) for strip, count in enumerate(counts)]
    curves = Curves(pd.DataFrame(rows, columns=["series", "time", "value", "position"]), "hours")
    return model, rates, curves, {"diffusivity": rates["movement"] * 20**2 / 4}


KINDS = {
    each.__name__: each
    for each in (one_rate, one_dish, two_rates, after_a_dose, in_clumps, by_type, by_scale, by_condition, by_place)
}


def fitted(model, rates, curves, number, workers):
    guess = model(**{name: rate * (5 if number % 2 else 0.2) for name, rate in rates.items()})
    fit = Fit(guess, curves, [Variable("rate", name) for name in rates], seed=number)
    fit.compute(ThreadPool(workers))
    return fit


def coverage(kind, numbers):
    """Prints a line for each thing that is estimated, and gives the lowest coverage."""
    logs = defaultdict(list)  # of the low end, the estimate and the high end, each over the truth
    warned = 0
    began = time.process_time()
    for number in numbers:
        model, rates, curves, others = KINDS[kind](np.random.default_rng(number))
        fit = fitted(model, rates, curves, number, 1)
        if fit.warnings():
            warned += 1
        truths = {f"{name} rate": rate for name, rate in rates.items()} | others
        for row in Answer(fit).table().to_dict("records"):
            if truth := truths.get((row.get("condition"), row["quantity"]), truths.get(row["quantity"])):
                logs[row["quantity"]].append(np.log([row[key] / truth for key in ("low", "estimate", "high")]))
    seconds = (time.process_time() - began) / len(numbers)
    lowest = 1
    print(f"{kind}: {seconds:.1f} processor seconds each; {warned} of {len(numbers)} fits gave a warning")
    for name, found in logs.items():
        low, error, high = np.array(found).T
        covered = (low <= 0) & (high >= 0)
        half_widths = (high - low) / 2
        lowest = min(lowest, covered.mean())
        print(
            f"  {name:30} covered {covered.sum()} of {len(covered)}  "
            f"median error {np.expm1(np.median(abs(error))):.1%}  "
            f"bias {np.expm1(np.median(error)):+.1%}  median interval ±{np.expm1(np.median(half_widths)):.1%}  "
            f"width {1 / (1.96 * np.sqrt(np.mean((error / half_widths) ** 2))):.2f}",
            flush=True,
        )
    return lowest


def speed(workers):
    def timed(name, target, *given):
        began = time.perf_counter(), time.process_time()
        fit = fitted(*given, workers)
        Answer(fit).headlines()
        seconds = time.perf_counter() - began[0]
        processor = time.process_time() - began[1]
        print(f"{name}: {seconds:.1f} s (target: {target} s), {processor:.1f} processor seconds, {fit.done:,} runs")
        return seconds <= target

    def plain(division):
        return culture(70, 490, division=division, movement=0.3)

    met = [timed("one rate on 50×50", 5, *one_rate(np.random.default_rng(n))[:3], n) for n in range(6)]
    rates = {dose: 0.035 / (1 + (dose / HALF) ** HILL) for dose in DOSES}
    curves = plate(np.random.default_rng(0), plain, rates, 96, 6)
    return all([*met, timed("ten conditions of six wells on 70×70", 120, plain, {"division": 0.035}, curves, 0)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"default: {', '.join(KINDS)}")
    parser.add_argument("--sets", type=int, default=100, help="the number of data sets of each kind")
    parser.add_argument("--first", type=int, default=1000, help="the first data set; keep those from 1000 for reports")
    parser.add_argument("--speed", action="store_true", help="time some fits instead")
    parser.add_argument("--workers", type=int, default=2, help="with --speed")
    args = parser.parse_args()
    if unknown := set(args.kinds) - KINDS.keys():
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    load_kernels()
    if args.speed:
        return int(not speed(args.workers))
    numbers = range(args.first, args.first + args.sets)
    return int(min(coverage(kind, numbers) for kind in args.kinds or KINDS) < 0.9)


if __name__ == "__main__":
    raise SystemExit(main())
