"""`cellweb sweep`: the last row of each run, over a grid of values."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from cellweb.cli import shared

if TYPE_CHECKING:
    from cellweb.experiments.sweeps import Axis
    from cellweb.model.schema import Model


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "sweep",
        help="run a model over a range of rates",
        description="Run a model at every point of a grid, and write each run's last row as CSV.",
    )
    shared.add_model(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=FROM:TO:STEPS[:log]",
        help="a reaction (its rate), a species (its initial amount) or density (0 to 1); repeat it for a grid",
    )
    parser.add_argument("--until", metavar="T", help="the time to run to (default: the model's stopping time)")
    parser.add_argument("--runs", metavar="N", default=10, help="runs at each point (default: 10)")
    shared.add_flags(parser)
    parser.set_defaults(handler=handle)


def _axis(model: Model, text: str) -> Axis:
    from cellweb.experiments.sweeps import Axis
    from cellweb.experiments.variables import find_variable

    name, _, span = text.rpartition("=")
    parts = span.split(":")
    if not name or len(parts) < 3 or parts[3:] not in ([], ["log"], ["linear"]):
        raise ValueError(f"--vary {text} is not NAME=FROM:TO:STEPS. Write one such as division=0.1:1:10.")
    return Axis(find_variable(model, name), parts[0], parts[1], parts[2], log=parts[3:] == ["log"])


def handle(args: argparse.Namespace) -> None:
    from cellweb.model.files import load

    model = load(args.model)
    shared.check_out(args.out, args.model)
    from cellweb.experiments.sweeps import Sweep
    from cellweb.model.wording.endings import early_endings

    sweep = Sweep(model, [_axis(model, text) for text in args.vary], args.until, args.runs, args.seed, args.method)
    shared.say(f"{sweep.total:,} runs: {sweep.runs:,} at each of {' × '.join(map(str, sweep.shape))} points.")
    shared.compute(sweep, args)
    if reasons := sweep.reasons():
        ending = early_endings(reasons, sweep.total)
        shared.say_endings(f"{ending} Their rows hold the last state; see reason and end_time.", reasons)
    shared.write(sweep.table(), args.out)
