"""`cellweb data`: show what is read from a file of measurements."""

from __future__ import annotations

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cellweb.cli import shared
from cellweb.settings import MEGABYTE, limits

if TYPE_CHECKING:
    from cellweb.measurements import Reading

_FORMATS = "CSV, TSV, xlsx, xls, ods, Prism (pzfx) or Cell Counter XML"
# Named here, because importing the readers would slow every command's start.
_QUANTITIES = "count, confluence, density, area, radius, diameter, volume, optical-density, cell-index, signal"


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "data",
        help="show what is read from a file of measurements",
        description="Write growth curves as series,time,value, profiles as series,time,position,value, or cell "
        "positions as x,y,type. Notes on what was assumed or skipped go to standard error.",
    )
    parser.add_argument("file", metavar="FILE", help=f"{_FORMATS}; - for standard input")
    parser.add_argument("--labels", action="store_true", help="add a column for each condition, replicate or well")
    parser.add_argument("--out", metavar="FILE", help="write the CSV here instead of to standard output")
    add_reading_flags(parser)
    parser.set_defaults(handler=handle)


def add_reading_flags(parser: argparse.ArgumentParser, curves: bool = True) -> None:
    """One flag for each field of Choices, or without `curves` for those of positions. The caller adds `file`."""
    add = parser.add_argument_group("reading the file (columns go by name, or by number from 1)").add_argument
    if curves:
        add("--kind", choices=["curves", "profiles", "positions"], help="what the file holds")
    else:
        parser.set_defaults(kind="positions", plate_map=None)
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--table", metavar="NAME", help="one of several stacked tables, by name or number, or all")
    add("--header-row", type=_line_number, metavar="LINE", help="the line of column names; 0 for none")
    add("--separator", choices=["tab", "semicolon", "bar", "comma", "space"], help="what stands between cells")
    add("--decimal", choices=["point", "comma"], help="the decimal mark")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    add("--time", metavar="COLUMN", help="the times; for positions, the frames")
    if curves:
        _add_curve_flags(parser)
    _add_position_flags(parser)


def _add_curve_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("growth curves and profiles").add_argument
    add("--value", dest="values", action="append", metavar="COLUMN", help="the measurements; may be repeated")
    add("--series", action="append", metavar="COLUMN", help="the curves' labels; may be repeated; '' for none")
    add("--time-unit", choices=["seconds", "minutes", "hours", "days"], help="the unit of the file's times")
    add("--quantity", choices=_QUANTITIES.split(", "), metavar="KIND", help=f"what was measured: {_QUANTITIES}")
    add("--combine", choices=["sum", "mean"], help="what to do with rows of one time")
    add("--date-order", choices=["day-first", "month-first"], help="how to read 01/02/2025")
    add("--coordinate", metavar="COLUMN", help="each value's place along a density profile")
    add("--plate-map", metavar="FILE", help="what is in each well, as a grid or a table")


def _add_position_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("cell positions").add_argument
    add("--x", metavar="COLUMN", help="the coordinate across")
    add("--y", metavar="COLUMN", help="the coordinate down")
    add("--z", metavar="COLUMN", help="the depth; '' for none")
    add("--type", metavar="COLUMN", help="the cell types; '' for none")
    add("--length-unit", choices=["pixels", "nm", "um", "mm", "sites"], help="the unit of the file's coordinates")
    add("--pixel-size", type=_pixel_size, metavar="UM", help="micrometres to a pixel")
    add("--image", metavar="LABEL", help="the image to read, or all (default: the first)")
    add("--frame", metavar="LABEL", help="the frame to read, or all (default: the first)")


def read_from_args(args: argparse.Namespace) -> Reading:
    """Read `args.file` as the flags say, and print the notes on standard error."""
    from cellweb.measurements import Choices, DataError, read
    from cellweb.measurements.plates.labelling import with_plate_map
    from cellweb.measurements.plates.plate_map import read_plate_map

    choices = Choices(**{name: getattr(args, name, None) for name in Choices.model_fields})
    try:
        reading = read(*_contents(args.file), choices)
    except DataError as error:
        raise DataError(f"{error}{_flag_hint(error.choice, error.options)}", error.choice, error.options) from None
    if args.plate_map:
        reading = with_plate_map(reading, read_plate_map(*_contents(args.plate_map)))
    if reading.export:
        shared.say(f"Recognised the format: {reading.export}.")
    for note in reading.notes:
        shared.say(note)
    for question in reading.questions:
        shared.say(f"{question.text}{_flag_hint(question.choice, question.options)}")
    return reading


def _contents(path: str) -> tuple[bytes, str]:
    """A file's bytes, and its name for messages."""
    most = limits().max_upload_mb * MEGABYTE + 1  # Enough for the reader to see that a file is too large.
    if path == "-":
        return sys.stdin.buffer.read(most), ""
    with open(path, "rb") as stream:
        return stream.read(most), Path(path).name


def handle(args: argparse.Namespace) -> None:
    shared.check_out(args.out, args.file, *filter(None, [args.plate_map]))
    reading = read_from_args(args)
    table = reading.table
    if (args.labels or args.plate_map) and "series" in table:
        labels = reading.labels.rename(columns={name: f"{name} label" for name in table})
        table = table.join(labels, on="series")
    numeric = table.select_dtypes("float")
    whole = [name for name, column in numeric.items() if ((column % 1 == 0) & (column.abs() < 2**53)).all()]
    shared.write(table.astype(dict.fromkeys(whole, "int64")), args.out)


def _flag_hint(choice: str | None, answers: Sequence[str]) -> str:
    if choice is None:
        return ""
    flag = "--value" if choice == "values" else "--" + choice.replace("_", "-")
    options = [shlex.quote("".join(filter(str.isprintable, option[:80]))) for option in answers[:12]]
    if not options:
        return f" See {flag}."
    if len(options) <= 2:
        return " Use " + " or ".join(f"{flag} {option}" for option in options) + "."
    return f" Use {flag} with one of: {', '.join(options)}{', …' if len(answers) > 12 else '.'}"


def _line_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a line number. Give a whole number, or 0 for no header.")
    return int(text)


def _pixel_size(text: str) -> float:
    try:
        if 0 < (size := float(text)) <= 1e6:
            return size
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a pixel size. Give micrometres above 0, such as 0.65.")
