"""How fast experiments run, come back from the cache, and stop: python -m benchmarks.experiments

Each figure but the sweep's is the best of three, with the kernels loaded.
The exit status is 1 if one misses its target.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cellweb
from cellweb.engine.simulation import load_kernels
from cellweb.examples import example
from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.execution.pools import ThreadPool, cores
from cellweb.experiments.methods.paper import Deaths
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.hosts.server.threaded_queue import ThreadedQueue

TINY = {
    "format": 1,
    "lattice": {"size": [3, 3]},
    "seeding": [{"put": "cell", "count": 3}],
    "reactions": [
        {"name": "division", "cell": "cell", "action": "divide", "rate": 1},
        {"name": "movement", "cell": "cell", "action": "move", "rate": 1},
        {"name": "death", "cell": "cell", "action": "die", "rate": 0.3},
    ],
}
ENDLESS = TINY | {"lattice": {"size": [500, 500]}, "seeding": [{"put": "cell", "fraction": 0.5}]}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def deaths(seed: int, cached: bool) -> float:
    """As the page asks for them, figure included. A new queue has nothing in memory, so a repeat reads the cache."""
    jobs, start = ThreadedQueue(workers=2), time.perf_counter()
    ticket = jobs.submit(Deaths(30, seed))
    while (status := jobs.status(ticket)) and status.state == "running":
        time.sleep(0.01)
    if not (status and status.state == "finished" and status.cached == cached):
        raise RuntimeError(f"The death curves did not finish as expected: {status}")
    status.experiment.figures()
    return time.perf_counter() - start


def tiny_sweep() -> float:
    axes = [Axis(Variable("rate", "division"), 0, 2, 400), Axis(Variable("density"), 0.1, 0.9, 200)]
    return seconds(lambda: Sweep(TINY, axes, 2, runs=1, seed=1).compute(ThreadPool()))


def large(workers: int) -> float:
    return seconds(lambda: cellweb.ensemble(example("rock-paper-scissors"), 24, 60, seed=1, workers=workers))


def cancel() -> float:
    """Until the threads have stopped, not merely until the page is told."""
    jobs = ThreadedQueue(workers=2)
    ticket = jobs.submit(Ensemble(ENDLESS, 1e9, seed=1))
    time.sleep(0.5)
    return seconds(lambda: (jobs.cancel(ticket), jobs.close()))


def interrupt(folder: str) -> float:
    (path := Path(folder) / "endless.json").write_text(json.dumps(ENDLESS))
    command = [sys.executable, "-m", "cellweb", "run", str(path), "--until", "1e9", "--runs", "4"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr
        process.stderr.readline()  # the first line of progress
        return seconds(lambda: (process.send_signal(signal.SIGINT), process.wait()))


def main() -> int:
    load_kernels()
    thrice = range(3)
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CELLWEB_CACHE_DIR": folder, "CELLWEB_REDIS_URL": ""}
        times = [
            ("six death curves, 180 runs to t = 50", min(deaths(seed, cached=False) for seed in thrice), 3),
            ("the same from the cache", min(deaths(seed, cached=True) for seed in thrice), 0.3),
            ("10,000 runs on 3×3", min(seconds(lambda: cellweb.ensemble(TINY, 10_000, 2, seed=1)) for _ in thrice), 2),
            ("a sweep of 80,000 points on 3×3", tiny_sweep(), 60),
            ("Cancel", min(cancel() for _ in thrice), 1),
        ]
        if os.name == "posix":
            times.append(("Ctrl-C", min(interrupt(folder) for _ in thrice), 1))
    one, two = map(min, zip(*((large(1), large(2)) for _ in thrice), strict=True))
    rows = [(what, f"{taken:.2f} s", f"under {most} s", taken < most) for what, taken, most in times]
    rows.append(("two workers against one", f"{one / two:.2f}×", "at least 1.7×", one / two >= 1.7))
    print(f"{f'{cores()} cores':40}{'measured':>10}  target")
    for what, measured, target, met in rows:
        print(f"{what:40}{measured:>10}  {target}{'' if met else '  MISSED'}")
    return int(not all(row[-1] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
