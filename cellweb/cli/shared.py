"""What `run`, `sweep` and `fit` have in common: flags, workers, progress and the CSV."""

from __future__ import annotations

import argparse
import logging
import os
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from cellweb.model.files.text import Table, to_csv

if TYPE_CHECKING:
    import pandas

    from cellweb.experiments.experiment import Experiment

_ROWS_AT_ONCE = 20_000


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file")


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Numbers stay text here: the experiments check them, with the same messages as in Python."""
    parser.add_argument("--seed", metavar="S", help="default: the model's, or a fresh one, which is reported")
    parser.add_argument("--method", metavar="M", help="auto, pdm, rrm or mrrm (default: the model's)")
    parser.add_argument("--out", metavar="FILE", help="write the CSV here instead of to standard output")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", help="threads to use (default: one for each core)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", default=argparse.SUPPRESS, help="send the runs to this Dask scheduler"
    )


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_endings(ending: str, reasons: Mapping[str, int]) -> None:
    """One line: that runs ended early, and what to do about any limit among the `reasons`."""
    from cellweb.experiments.cut_short import mends

    say(" ".join([ending, *mends(reasons)]))


def check_out(out: str | None, *inputs: str, flag: str = "--out") -> None:
    """Finds out before the work whether it can be saved, and leaves an existing file as it is until then."""
    if out is None:
        return
    path = Path(out)
    if path.is_file() and any(Path(name).exists() and path.samefile(name) for name in inputs):
        raise ValueError(f"{flag} names a file being read, which would be lost. Choose another name.")
    if path.is_fifo():
        return
    existed = os.path.lexists(path)
    try:
        path.open("ab").close()
    except OSError as error:
        raise ValueError(f"Cannot write {out}: {error.strerror}. Choose another {flag}.") from None
    if not existed:
        path.unlink()


def write(table: Table | pandas.DataFrame, out: str | None) -> None:
    length = len(next(iter(table.values()))) if isinstance(table, dict) else len(table)
    with ExitStack() as stack:
        stream = stack.enter_context(open(out, "wb")) if out else sys.stdout.buffer
        for start in range(0, max(1, length), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            part = (
                {name: column[rows] for name, column in table.items()} if isinstance(table, dict) else table.iloc[rows]
            )
            stream.write(to_csv(part, header=not start).encode())


class _Progress:
    """One line that rewrites itself on a terminal; a line every few seconds in a log. Quick work shows none."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.terminal, self.drawn = experiment, sys.stderr.isatty(), False
        self.start = time.monotonic()
        self.next = self.start + 1

    def show(self) -> None:
        if (now := time.monotonic()) < self.next:
            return
        self.next, self.drawn = now + (0.2 if self.terminal else 5), True
        done, total = self.experiment.done, self.experiment.total
        left = f", about {(now - self.start) * (total - done) / done:,.0f} s left" if 0 < done < total else ""
        line = f"{done:,} of {total:,} runs{left}"
        print(f"\r{line:60}" if self.terminal else line + "\n", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.terminal and self.drawn:
            print(f"\r{'':60}\r", end="", file=sys.stderr, flush=True)


def compute(experiment: Experiment, args: argparse.Namespace) -> None:
    from cellweb.engine.simulation import load_kernels
    from cellweb.experiments.execution import cluster
    from cellweb.experiments.execution.choice import pool_for

    with ExitStack() as stack:
        client = None
        if (address := getattr(args, "scheduler", None)) is not None:
            logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what is reported here in one line
            stack.callback(logging.disable, logging.NOTSET)
            client = cluster.connect(address)
            stack.callback(cluster.disconnect, client)
        pool = pool_for(args.workers, client)
        if not client:
            load_kernels()  # before the clock starts, or the first run would seem to take half a minute
        progress = _Progress(experiment)
        pool.on_progress = progress.show
        stack.callback(progress.clear)
        experiment.compute(pool)
    report_seed(experiment.seed, args)


def report_seed(seed: int, args: argparse.Namespace) -> None:
    if args.seed is None:
        say(f"Seed {seed}: give --seed {seed} to repeat this.")
