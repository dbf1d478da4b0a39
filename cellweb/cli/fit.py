"""`cellweb fit`: rates from measured growth curves or density profiles."""

import argparse
import shlex
from pathlib import Path

from cellweb.cli import data, shared
from cellweb.model.values import quoted


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit rates to measured growth curves or density profiles",
        description="Write reaction,estimate,low,high: each rate with its 95% interval; with --by, after a condition. "
        "What was assumed, and whether the data pin each rate down, goes to standard error.",
    )
    shared.add_model(parser)
    parser.add_argument(
        "file", metavar="FILE", help="counts, confluence or another measure over time; - for standard input"
    )
    add = parser.add_argument
    add("--vary", action="append", required=True, metavar="NAME", help="a reaction, density or diffusion_…; repeatable")
    add("--by", action="append", metavar="COLUMN", help="fit each label of this column apart, or each series")
    add("--match", action="append", metavar="SERIES=NAME", help="fit a series as this cell type or chemical, or cells")
    add("--only", action="append", metavar="SERIES", help="fit this series and leave out the rest; may be repeated")
    add("--since", metavar="T", help="leave out earlier times, such as a lag; in the file's unit")
    add("--until", metavar="T", help="leave out later times")
    add("--full", metavar="VALUE", help="what a full dish or strip reads (default for counts: a full lattice)")
    add("--scale", metavar="VALUE", help="what one cell reads (default for areas, optical densities and so on: fitted)")
    add("--quick", action="store_true", help="half the runs, for rougher intervals")
    add("--keep-seeding", action="store_true", help="start as the model is seeded, not from the first count")
    add("--method-out", metavar="FILE", help="write a paragraph of method here")
    add("--model-out", metavar="FILE", help="write the fitted model here; after a row of doses, with the drug in it")
    shared.add_flags(parser)
    data.add_reading_flags(parser)
    parser.set_defaults(handler=handle)


def _matches(given: list[str] | None) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in given or []]
    if not all(series.strip() and name.strip() for series, _, name in pairs):
        raise ValueError("--match needs a series and what it measures, such as --match green=sensitive.")
    return {series.strip(): name.strip() for series, _, name in pairs}


def handle(args: argparse.Namespace) -> None:
    from cellweb.model.files import load, to_text

    model = load(args.model)
    matches = _matches(args.match)
    for out in (args.out, args.method_out, args.model_out):
        shared.check_out(out, args.model, args.file, *filter(None, [args.plate_map]))
    from cellweb.experiments.variables import find_variable
    from cellweb.fitting.data.curves import Curves
    from cellweb.fitting.fit import CANDIDATES, QUICK, Fit
    from cellweb.fitting.report.answers import Answer

    varied = [find_variable(model, name) for name in args.vary]
    reading = data.read_from_args(args)
    curves = Curves.of(reading, args.only, args.since, args.until, args.full, args.scale, args.by, matches)
    candidates = QUICK if args.quick else CANDIDATES
    fit = Fit(model, curves, varied, args.seed, args.method, not args.keep_seeding, candidates)
    for note in fit.notes:
        shared.say(note)
    shared.compute(fit, args)
    answer = Answer(fit)
    for line in [
        *answer.headlines(),
        *(estimate.verdict for estimate in fit.estimates()),
        *fit.remarks(),
        *fit.warnings(),
    ]:
        shared.say(line)
    if fit.apart:
        flags = " ".join("--by " + shlex.quote("".join(filter(str.isprintable, column))) for column in fit.apart)
        shared.say(f"To fit them apart, use {flags}.")
    shared.write(fit.table(), args.out)
    if args.method_out:
        Path(args.method_out).write_text(answer.method() + "\n", encoding="utf-8")
    if args.model_out:
        pinned = [response for response in answer.dose_responses if response.pinned]
        if pinned:
            fitted, told = answer.with_drug(pinned[0])
        else:
            fitted = fit.fitted_model()
            told = f"The model has the rates of {quoted(fit.conditions[0])}." if args.by else ""
        Path(args.model_out).write_text(to_text(fitted), encoding="utf-8")
        if told:
            shared.say(told)
