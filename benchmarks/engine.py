"""The engine's speed and memory on one core: python -m benchmarks.engine

Rates are millions of executed events per processor second, set-up included. What is compared is timed by turns, and
the best of three counts.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import cellweb
from benchmarks import rivals, workloads
from benchmarks.workloads import CHEMISTRY, LATTICES, culture, many_reactions, three_types
from cellweb.engine.simulation import Simulation
from cellweb.model.schema import METHODS


def ours(model, until, method="auto", counting="events"):
    return int(cellweb.simulate(model, until=until, samples=2, seed=1, method=method).table[counting].iloc[-1])


def timed(runs, repeats=3):
    """Each run's events and its best time."""
    best = {}
    for _ in range(repeats):
        for name, run in runs.items():
            start = time.process_time()
            events = run()
            best[name] = events, min(time.process_time() - start, best.get(name, (0, 1e9))[1])
    return best


def rates(runs, repeats=3):
    return {name: events / seconds / 1e6 for name, (events, seconds) in timed(runs, repeats).items()}


def row(*cells):
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else cell for cell in cells), "|", flush=True)


def methods():
    others = {"Python PDM": rivals.python_pdm, "Python mRRM": rivals.python_mrrm, "Mesa": rivals.mesa_pdm}
    row("Workload", *METHODS, "auto ÷ best", *others)
    for name, (model, until) in LATTICES.items():
        slow_pdm = "99%" in name
        found = rates({m: partial(ours, model, until / (20 if slow_pdm and m == "pdm" else 1), m) for m in METHODS})
        small = model["lattice"]["size"][0] == 100
        beside = rates({n: partial(run, model, until / (200 if slow_pdm else 40)) for n, run in others.items()}, small)
        ratio = found["auto"] / max(found[method] for method in METHODS[1:])
        row(name, *found.values(), ratio, *(beside.get(other, "") for other in others))


def generality():
    models = {
        "square": culture(),
        "hexagonal": culture(kind="hexagonal"),
        "periodic": culture(boundary="periodic"),
        "three types, typed contacts, a chemical": three_types(),
        "5 reactions": many_reactions(1),
        "50 reactions": many_reactions(10),
    }
    found = rates({name: partial(ours, model, 2000) for name, model in models.items()})
    row("100², half full", "Rate", "÷ square")
    for name, rate in found.items():
        row(name, rate, rate / found["square"])


def tissue():
    growing = culture(200, divide=1, die=0.1)
    found = rates(
        {
            "half full, walking": partial(ours, culture(200), 500),
            "full, swapping": partial(ours, workloads.full_of_two_types(0), 150),
            "full, sorting (trials)": partial(ours, workloads.full_of_two_types(1.4), 150, counting="trials"),
            "birth and death": partial(ours, growing, 500),
            "the same, with a threshold watched": partial(ours, workloads.watched(growing), 500),
            **{f"pushing, reach {reach}": partial(ours, workloads.pushing(reach), 50) for reach in (2, 10, 100)},
        },
        repeats=5,
    )
    row("200²", "Rate", "÷ walking")
    for name, rate in found.items():
        row(name, rate, rate / found["half full, walking"])


def reach():
    found = timed(
        {side: partial(ours, workloads.starved_of_room(side), 1000, counting="trials") for side in (100, 316)}
    )
    row("20,000 events, with unlimited reach", "Millions of trials", "Seconds")
    for side, (trials, seconds) in found.items():
        row(f"{side}²", trials / 1e6, seconds)


def chemistry():
    row("Chemistry alone", "cellweb", "rebop", "Ratio")
    for name, model in CHEMISTRY.items():
        found = timed({"ours": partial(ours, model, 1e5), "rebop": partial(rivals.rebop_direct, model, 1e5)})
        (events, seconds), (_, theirs) = found.values()
        row(name, events / seconds / 1e6, events / theirs / 1e6, theirs / seconds)


def memory():
    row("Half full", "Bytes a site, at the peak", "After 10× the events", "Set-up (ms)")
    for side in (316, 1000, 3162):
        model, peaks = cellweb.load(culture(side)), []
        for until in (0.1, 1):
            tracemalloc.start()
            ours(model, until, "mrrm")
            peaks.append(tracemalloc.get_traced_memory()[1] / side**2)
            tracemalloc.stop()
        set_up = timed({"": lambda model=model: Simulation(model, 1, "auto").advance(0)})[""][1]
        row(f"{side}²", *peaks, 1000 * set_up)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "large.json").write_text(json.dumps(culture(4096)))
        start = time.perf_counter()
        command = [sys.executable, "-m", "cellweb", "run", path, "--until", "5", "--out", os.devnull]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        print(f"4096², half full, to t = 5 from the command line: {time.perf_counter() - start:.1f} s")


def main():
    ours(culture(), 1)
    for part in (methods, generality, tissue, reach, chemistry, memory):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
            print()


if __name__ == "__main__":
    main()
