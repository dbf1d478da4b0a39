"""`cellweb run`: the table of one run, or of several."""

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from cellweb.cli import shared

if TYPE_CHECKING:
    from cellweb.model.schema import Model


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "run", help="run a model and write its table", description="Run a model, and write its table as CSV."
    )
    shared.add_model(parser)
    parser.add_argument("--until", metavar="T", help="the time to run to (default: the model's stopping time)")
    parser.add_argument("--samples", metavar="N", default=101, help="rows for each run, from 0 to T (default: 101)")
    parser.add_argument("--runs", metavar="N", help="run N times, and add a first column, run")
    parser.add_argument("--cells", metavar="FILE", help="also write the living cells, with their clones, as CSV")
    parser.add_argument("--tree", metavar="FILE", help="also write their family tree, as Newick")
    parser.add_argument("--fields", metavar="FILE", help="also write the chemicals that spread, by voxel, as CSV")
    shared.add_flags(parser)
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> None:
    from cellweb.model.files import load

    model = load(args.model)
    shared.check_out(args.out, args.model)
    if (args.cells, args.tree, args.fields) != (None, None, None):
        _run_with_more_files(model, args)
        return
    from cellweb.experiments.ensembles import Ensemble
    from cellweb.model.wording.endings import early_endings

    ensemble = Ensemble(model, args.until, 1 if args.runs is None else args.runs, args.samples, args.seed, args.method)
    shared.compute(ensemble, args)
    run_set = ensemble.run_set()
    if reasons := run_set.reasons():
        said = early_endings(reasons, ensemble.runs)
        if ensemble.runs == 1:
            [reason] = reasons
            said = _ended_early(reason, run_set.endings["end_time"][0])
        shared.say_endings(f"{said} Later rows hold the last state.", reasons)
    table = run_set.table()
    if args.runs is None:
        del table["run"]
    shared.write(table, args.out)


def _ended_early(reason: str, time: float) -> str:
    return f"The run ended early, at time {time:.6g}: {reason.replace('_', ' ')}."


def _run_with_more_files(model: "Model", args: argparse.Namespace) -> None:
    if args.runs is not None or getattr(args, "scheduler", None) is not None:
        raise ValueError("--cells, --tree and --fields describe one run, made here. Leave out --runs and --scheduler.")
    shared.check_out(args.cells, args.model, flag="--cells")
    shared.check_out(args.tree, args.model, flag="--tree")
    shared.check_out(args.fields, args.model, flag="--fields")
    if args.fields is not None and not model.spatial_names:
        raise ValueError("No chemical of this model spreads. Give one “diffusion”, or leave out --fields.")
    paths = [Path(name).resolve() for name in (args.out, args.cells, args.tree, args.fields) if name is not None]
    if len(set(paths)) < len(paths):
        raise ValueError("Two of these flags would overwrite each other. Give each a file of its own.")
    from cellweb.api import simulate
    from cellweb.model.files.field_columns import field_columns

    lineage = args.cells is not None or args.tree is not None
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a limit and a lost tree are told below
        run = simulate(model, args.until, args.samples, args.seed, args.method, lineage=lineage)
    shared.report_seed(run.seed, args)
    if run.reason and (run.reason != "time_limit" or run.end_time < run.table["time"].iloc[-1]):
        shared.say_endings(f"{_ended_early(run.reason, run.end_time)} Later rows hold the last state.", {run.reason: 1})
    shared.write(run.table, args.out)
    if args.fields is not None:
        shared.write(field_columns(model.lattice, run.fields), args.fields)
    if args.cells is not None:
        shared.write(run.cells, args.cells)
    if args.tree is not None:
        Path(args.tree).write_bytes(run.newick().encode())
