"""The engine in a web worker of Chromium, beside the native one: python -m benchmarks.site_engine [PART]

The parts are `speed`, `start` and `memory`, which all run if none is named, and `exact FOLDER`.

Rates are millions per processor second, set-up included. The browser's are those of the process that holds the
worker. What is compared is timed by turns, and the best of three counts.
"""

import argparse
import base64
import csv
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import either_host, workloads
from benchmarks.engine import row
from benchmarks.fields import EXAMPLES
from benchmarks.workloads import CHEMISTRY, GRAZING, LATTICES, culture
from cellweb.examples import GROUPS, OPENING, example
from cellweb.hosts.browser.runtime.building import runtime_files
from cellweb.model.errors import ModelError
from cellweb.model.files import load, to_document
from cellweb.model.schema import METHODS
from tests.browser import outcomes
from tests.serving import launch
from tests.worker import Worker

WALK = Path(__file__).with_name("walk.js").read_text(encoding="utf-8")
MOST_ERRORS = 5  # standard errors. The cases make thousands of comparisons, so some would pass 4 by chance
FEWEST_SURPRISES = 50  # runs × variance: below it a count is nearly always the same, and its mean is far from normal


def all_workloads():
    """Each as its name, model, end, method, and what is counted."""
    for name, (model, until) in LATTICES.items():
        yield name, model, until, "auto", "events"
    for method in ("pdm", "rrm", "mrrm"):
        yield f"100², birth and death, {method}", culture(divide=1, die=0.1), 1000, method, "events"
    growing = culture(200, divide=1, die=0.1)
    others = {
        "hexagonal": (culture(kind="hexagonal"), 4000),
        "periodic": (culture(boundary="periodic"), 4000),
        "living culture": (workloads.living(100), 1000),
        "three types": (workloads.three_types(), 2000),
        "5 reactions": (workloads.many_reactions(1), 2000),
        "50 reactions": (workloads.many_reactions(10), 1000),
        "swapping": (workloads.full_of_two_types(0), 200),
        "sorting": (workloads.full_of_two_types(1.4), 150),
        "a threshold watched": (workloads.watched(growing), 500),
        "pushing, reach 2": (workloads.pushing(2), 200),
        "pushing, reach 10": (workloads.pushing(10), 200),
        "pushing, reach 100": (workloads.pushing(100), 50),
        "secreting": (workloads.secreting(1, "promoted"), 100),
    }
    for name, (model, until) in others.items():
        yield name, model, until, "auto", "events"
    for name, model in CHEMISTRY.items():
        yield name, model, 1e5, "auto", "events"
    for name, (model, until) in GRAZING.items():
        yield f"hops, {name}", model, 2 * until, "auto", "hops"


def tab_clock(browser):
    """A function that gives the processor seconds of the browser's tabs, with their workers."""
    tools = browser.new_browser_cdp_session()

    def seconds():
        processes = tools.send("SystemInfo.getProcessInfo")["processInfo"]
        return sum(process["cpuTime"] for process in processes if process["type"] == "renderer")

    return seconds


def best_rates(runs, repeats=3):
    """For each (work, clock)."""
    best = [0.0] * len(runs)
    for _ in range(repeats):
        for number, (work, clock) in enumerate(runs):
            start = clock()
            done = work()
            best[number] = max(best[number], done / (clock() - start) / 1e6)
    return best


def wait_until_idle(clock):
    """After the start, the browser goes on optimising Python for a while, which would count against the first row."""
    before = -1.0
    while clock() > before + 0.02:
        before = clock()
        time.sleep(1)


def speed(browser, only=""):
    clock, ratios = tab_clock(browser), []
    row("Workload", "Native", "Browser", "Browser ÷ native", "Plain JavaScript")
    with Worker(browser) as worker:
        worker.start().load(either_host)
        worker.call(either_host.work_done, to_document(load(culture())), 100, "auto", "events")
        wait_until_idle(clock)
        for name, model, until, *how in all_workloads():
            if only not in name:
                continue
            arguments = to_document(load(model)), until, *how
            runs = [
                (partial(either_host.work_done, *arguments), time.process_time),
                (partial(worker.call, either_host.work_done, *arguments), clock),
            ]
            if "walking" in name:
                side, full = model["lattice"]["size"][0], model["seeding"][0]["fraction"]
                end = min(until, 2e7 / (side**2 * full))  # twenty million trials at most
                runs.append((partial(worker.javascript, f"{WALK}\nwalk({side}, {full}, {end})"), clock))
            native, ours, *plain = best_rates(runs)
            ratios.append(ours / native)
            row(name, native, ours, ours / native, *(plain or [""]))
    print(f"The lowest ratio is {min(ratios):.2f}, and the median {np.median(ratios):.2f}.")
    return min(ratios) >= 1 / 3


def start(browser):
    """From the first request, on loopback, to the first slice of the opening example."""
    files = runtime_files()
    row("File", "MB")
    for name, content in files.items():
        row(name, len(content) / 1e6)
    steps = {
        "NumPy": "import numpy",
        "pydantic and the model": "from cellweb.examples import example",
        "the engine": "from cellweb.engine.simulation import Simulation",
        "a first slice": f"Simulation(example({OPENING!r}), 1, 'auto').advance(1.0); None",
    }
    clock, best = tab_clock(browser), {}
    for _ in range(3):
        with Worker(browser, files) as worker:
            works = {"Python": worker.start} | {name: partial(worker.python, code) for name, code in steps.items()}
            for name, work in works.items():
                before = np.array([time.perf_counter(), clock()])
                work()
                taken = np.array([time.perf_counter(), clock()]) - before
                best[name] = np.minimum(best.get(name, np.inf), taken)
    row("Step", "Seconds", "Processor seconds")
    for name, taken in (best | {"in all": sum(best.values())}).items():
        row(name, *taken.tolist())
    return True


def memory(browser):
    """The heap never shrinks, so this is the most that any took. Each is run twice over, with its family tree."""
    with Worker(browser) as worker:
        worker.start().load(outcomes)
        parted = []
        for slug in (slug for group in GROUPS.values() for slug in group):
            arguments = to_document(example(slug)), EXAMPLES.get(slug, 60 * example(slug).display.pace)
            if worker.call(outcomes.outcome, *arguments) != outcomes.outcome(*arguments):
                parted.append(slug)
        print(f"After a minute's play of each example, Python's heap is {worker.memory / 1e6:.0f} MB.")
        print(f"Runs that differ from the native engine's: {', '.join(parted) or 'none'}.")
        return worker.memory < 400e6 and not parted


def standard_errors(values, mean, deviation):
    """By how many the sample's mean or variance misses the true one, whichever is further."""
    if deviation == 0:
        return 0.0 if np.abs(values - mean).max() < 1e-5 else np.inf
    if len(values) * deviation**2 <= FEWEST_SURPRISES:
        return 0.0
    scaled = (values - mean) / deviation
    spread_of_squares = max(np.std(scaled**2), np.sqrt(2))  # no less than for a normal variable
    return np.sqrt(len(values)) * max(abs(scaled.mean()), abs(np.mean(scaled**2) - 1) / spread_of_squares)


def furthest(model, rows, known):
    """The most standard errors, and where. `known` has a row for each time, with `<column>-mean` and `<column>-sd`."""
    columns, misses = model.columns[1:], []
    for sample, line in enumerate(known):
        for name in (heading.removesuffix("-mean") for heading in line if heading.endswith("-mean")):
            values = rows[:, sample, columns.index(name if name in columns else f"amount_{name}")]
            errors = standard_errors(values, float(line[f"{name}-mean"]), float(line[f"{name}-sd"]))
            misses.append((errors, f"{name} at {line['time']}"))
    return max(misses)


def exact(browser, folder, runs, only=""):
    """Each model in the folder has a CSV file of the same name, with its true means and standard deviations."""
    verdicts = []
    row("Case", "Method", "Verdict", "Standard errors", "Where", "The native rows")
    with Worker(browser) as worker:
        worker.start().load(either_host)
        for path in sorted(path for path in folder.glob("*.json") if only in path.stem):
            try:
                model = load(path)
            except ModelError as error:
                verdicts.append("not opened")
                row(path.stem, "", "not opened", "", str(error).splitlines()[0], "")
                continue
            with path.with_suffix(".csv").open(encoding="utf-8", newline="") as file:
                known = list(csv.DictReader(file))
            for method in METHODS:
                arguments = to_document(model), [float(line["time"]) for line in known], method, runs
                found = worker.call(either_host.tables, *arguments)
                rows = np.frombuffer(base64.b64decode(found), np.int64).reshape(runs, len(known), -1)
                errors, where = furthest(model, rows, known)
                verdicts.append("passed" if errors <= MOST_ERRORS else "failed")
                same = "same" if found == either_host.tables(*arguments) else "differ"
                row(path.stem, method, verdicts[-1], float(errors), where, same)
    print(", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("passed", "failed", "not opened")))
    return set(verdicts) == {"passed"}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["speed", "start", "memory", "exact"])
    parser.add_argument("folder", nargs="?", type=Path, help="of exact cases")
    parser.add_argument("--only", default="", help="the workloads or cases with this in their names")
    parser.add_argument("--runs", type=int, default=10_000, help="of each exact case under each method")
    chosen = parser.parse_args()
    if chosen.part == "exact" and not (chosen.folder and chosen.folder.is_dir()):
        parser.error("exact needs a folder of cases")
    parts = {
        "speed": partial(speed, only=chosen.only),
        "start": start,
        "memory": memory,
        "exact": partial(exact, folder=chosen.folder, runs=chosen.runs, only=chosen.only),
    }
    with sync_playwright() as playwright:
        browser = launch(playwright)
        met = [parts[name](browser) for name in ([chosen.part] if chosen.part else ["speed", "start", "memory"])]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
