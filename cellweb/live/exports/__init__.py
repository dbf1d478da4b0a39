"""A live run as files: where its cells and chemicals are, and a script that repeats it."""

import pprint
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.live.run import LiveRun
from cellweb.model import files, spatial
from cellweb.model.files.field_columns import field_columns
from cellweb.model.files.text import csv_lines, spreadsheet_safe
from cellweb.model.schema import Model
from cellweb.version import __version__

ROWS_A_STEP = 10_000

Slices = Generator[int, None, bytes]  # each `next` does a little work and says how many steps are done; then the file
Table = Mapping[str, NDArray[Any]]  # by column


@dataclass
class Export:
    """A file that may take long to make. It holds all that it needs, so the run is free to go on meanwhile.

    Its host calls `work` whenever it has time, and cancels it by calling no more.
    """

    model: Model
    steps: int
    most_bytes: int
    slices: Slices
    done: int = 0  # of the steps

    def work(self) -> bytes | None:
        """Does one slice. The last gives the file."""
        try:
            self.done = next(self.slices)
        except StopIteration as finished:
            return bytes(finished.value)
        return None


def csv_slices(rows: int, rows_in: Callable[[slice], Table], steps: range) -> Slices:
    """Writes a table, of which `rows_in` gives any part, while its progress goes through `steps`."""
    pieces: list[bytes] = []
    for start in range(0, max(1, rows), ROWS_A_STEP):
        yield steps.start + len(steps) * start // max(1, rows)
        pieces.append(_csv(rows_in(slice(start, start + ROWS_A_STEP)), with_header=start == 0))
    return b"".join(pieces)


def _csv(table: Table, with_header: bool) -> bytes:
    columns = []
    for column in table.values():
        if column.dtype == object:
            columns.append([spreadsheet_safe(text) for text in column])
        else:
            columns.append(column.tolist())
    header = [[spreadsheet_safe(name) for name in table]] if with_header else []
    return csv_lines([*header, *zip(*columns, strict=True)]).encode()


def _table_export(model: Model, rows: int, bytes_a_row: int, rows_in: Callable[[slice], Table]) -> Export:
    steps = range(1 + rows // ROWS_A_STEP)
    return Export(model, len(steps), rows * bytes_a_row, csv_slices(rows, rows_in, steps))


def positions(run: LiveRun) -> Export:
    with run.turn():
        simulation, model = run.timeline.simulation, run.model
        content, free, origin = simulation.lattice(), simulation.free_neighbours(), simulation.origin
    occupied = np.flatnonzero(content > 0)
    names = np.array(["", *model.type_names], object)

    def rows_in(part: slice) -> Table:
        where = np.unravel_index(occupied[part], content.shape)
        table = {axis: at + first for axis, at, first in zip("xyz", where[::-1], origin, strict=False)}
        return table | {"type": names[content[where]], "free_neighbours": free[where]}

    longest_name = max(len(name.encode()) for name in model.type_names)
    return _table_export(model, len(occupied), 24 + longest_name, rows_in)


def fields(run: LiveRun) -> Export:
    with run.turn():
        model = run.model
        amounts = {name: counts.copy() for name, counts in run.timeline.simulation.fields.items()}
    if not amounts:
        raise ValueError("No chemical spreads through this dish. Switch one to do so under Dish.")
    voxels = model.lattice.sites // spatial.voxel_sites(model.lattice)
    bytes_a_row = 16 + 30 * len(amounts)
    return _table_export(model, voxels, bytes_a_row, lambda part: field_columns(model.lattice, amounts, part))


def script(model: Model, interval: float, rows: int, present: float) -> bytes:
    """Python that gives the table on screen: `rows` evenly spaced samples, and then the present."""
    last = f" + [{present!r}]" if present > (rows - 1) * interval else ""
    document = files.to_document(model)
    document = {key: value for key, value in document.items() if key not in ("lesson", "display", "seed", "method")}
    source = f'''"""Repeats a run of the cellweb {__version__} page, event for event, and prints its table as CSV."""

import io
import sys

import cellweb

model = cellweb.load({pprint.pformat(document, width=110, sort_dicts=False, compact=True)})
times = [i * {interval!r} for i in range({rows})]{last}
run = cellweb.simulate(model, times=times, seed={model.seed}, method="{model.method}")

# Windows would write redirected output in a code page that lacks most of the world's letters.
if isinstance(sys.stdout, io.TextIOWrapper):
    sys.stdout.reconfigure(encoding="utf-8")
print(run.table.to_csv(index=False, lineterminator="\\n"), end="")
'''
    return source.encode()
