"""`cellweb seed`: a model that starts from measured cell positions."""

import argparse
import sys
from pathlib import Path

from cellweb.cli import data, shared


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "seed",
        help="start a model from measured cell positions",
        description="Write the model with the measured cells in place of its own, ready for run, sweep or fit. "
        "What was moved or changed goes to standard error.",
    )
    shared.add_model(parser)
    add = parser.add_argument
    add("file", metavar="FILE", help="cell positions; - for standard input")
    add("--diameter", metavar="D", help="the distance between sites, in the coordinates' unit (default: is reported)")
    add("--keep-lattice", action="store_true", help="keep the lattice's size and walls, with coordinate 0 at site 0")
    add("--as-type", metavar="TYPE", help="make every cell this type of the model")
    add("--out", metavar="FILE", help="write the model here instead of to standard output")
    data.add_reading_flags(parser, curves=False)
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> None:
    from cellweb.experiments import arguments
    from cellweb.measurements.positions.seeding import seed_from, suggested_diameter
    from cellweb.model import files

    model = files.load(args.model)
    shared.check_out(args.out, args.model, args.file)
    reading = data.read_from_args(args)
    if args.diameter is not None:
        diameter = arguments.number("The cell diameter", args.diameter)
    else:
        diameter, why = suggested_diameter(model, reading)
        if reading.unit != "sites":
            shared.say(f"Took a cell diameter of {diameter:g}, {why}. Give --diameter to change it.")
    seeded, notes = seed_from(model, reading, diameter, not args.keep_lattice, args.as_type)
    for note in notes:
        shared.say(note)
    text = files.to_text(seeded).encode()
    if args.out:
        Path(args.out).write_bytes(text)
    else:
        sys.stdout.buffer.write(text)
