"""Cell positions, one image and frame at a time."""

import numpy as np
import pandas as pd

from cellweb.measurements.columns.labels import one_spelling
from cellweb.measurements.columns.of_cells import type_column
from cellweb.measurements.columns.roles import Columns, is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.positions.images import frame_column, image_labels, picked
from cellweb.measurements.reading import MICROMETRES, DataError, Reading
from cellweb.measurements.tables import programs
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import counted, first_few, on_lines
from cellweb.model.values import quoted


def read_positions(table: Table) -> Reading:
    findings = table.findings
    axes = _axis_columns(table)
    decimal = table.settle_decimal(list(axes.values()), thousands_unlikely=_always_fractional(table, axes))
    cells = pd.DataFrame({axis: table.numbers(name, decimal) for axis, name in axes.items()})
    if "z" in axes and not findings.asked.z and cells["z"].nunique() <= 1:
        del cells["z"], axes["z"]  # Programs write a constant z for flat images.
    findings.settled.update({"z": "", **axes})

    placed = cells.notna().all(axis="columns").to_numpy()
    if not placed.any():
        raise DataError("No row has a whole position. Choose other columns.", "x", table.names)
    if not placed.all():
        findings.note(f"Skipped {on_lines(table.lines_where(~placed))}: a coordinate is missing.")
    unit = _scale(cells, table, axes)
    columns = Columns(table)
    columns.give("coordinate", axes.values())
    frame = frame_column(table, axes)
    if frame:
        columns.give("time", [frame])
    cells["type"] = _types(columns)
    columns.report(say_unused=False)

    keep = picked("image", image_labels(table), findings, cells, placed)
    keep = picked("frame", table.labels(frame) if frame else None, findings, cells, keep)
    cells = cells[keep].reset_index(drop=True)
    words = {"um": " in µm", "pixels": " in pixels", "sites": " as lattice sites"}.get(unit or "", "")
    sources = first_few([f"{axis} from {quoted(name)}" for axis, name in axes.items()])
    findings.notes.insert(0, f"Read {counted(len(cells), 'cell position')}{words}: {sources}.")
    numbered = names.array_axes(table.names)
    if len(numbered) == 3 and axes.get("z") == numbered[0] and not findings.asked.z:
        findings.ask(
            f"{quoted(numbered[0])} was taken for z. If it counts frames, choose it as the time.", "time", numbered[:1]
        )
    return findings.reading(cells, unit)


def _axis_columns(table: Table) -> dict[str, str]:
    asked = table.findings.asked
    axes = names.axes(table.names)
    if not axes and not asked.x and not asked.y:
        numeric = [name for name in table.names if table.is_numeric(name) and not is_row_number(table, name)]
        if len(numeric) == 2 or (len(numeric) == 3 and table.unnamed.issuperset(numeric)):
            axes = dict(zip("xyz", numeric, strict=False))
    for axis, wanted in (("x", asked.x), ("y", asked.y), ("z", asked.z)):
        if wanted:
            axes[axis] = table.find(wanted, axis)
        elif axis == "z" and wanted == "":
            axes.pop("z", None)
        elif axis != "z" and axis not in axes:
            raise DataError(f"No column is called {axis}. Choose the one that holds it.", axis, table.names)
    if asked.time and not asked.z and axes.get("z") == table.find(asked.time, "time"):
        del axes["z"]
    if axes["x"] == axes["y"]:
        raise DataError(f"{quoted(axes['x'])} can't be both x and y. Choose another.", "y", table.names)
    return {axis: axes[axis] for axis in "xyz" if axis in axes}


def _always_fractional(table: Table, axes: dict[str, str]) -> bool:
    """Three decimals throughout is ImageJ's habit. Thousands would leave the small coordinates unmarked."""
    return all("." in cell or "," in cell for axis in "xy" for cell in table.excerpt(axes[axis]))


def _settle_length_unit(table: Table, axes: dict[str, str]) -> str | None:
    findings = table.findings
    asked = findings.asked
    unit = asked.length_unit or ("pixels" if asked.pixel_size else names.length_unit(axes["x"]))
    if unit is None and findings.export == programs.CELLPROFILER:
        unit = "pixels"
    if unit is None and findings.export == programs.CELLWEB:
        unit = "sites"
    findings.settled["length_unit"] = unit
    return unit


def _scale(cells: pd.DataFrame, table: Table, axes: dict[str, str]) -> str | None:
    """Turn the coordinates into micrometres where their unit is known. Gives the unit that they then have."""
    findings = table.findings
    asked = findings.asked
    unit = _settle_length_unit(table, axes)
    z_counts_slices = "z" in axes and (findings.export == programs.CELL_COUNTER or "slice" in names.words(axes["z"]))
    if z_counts_slices:
        findings.note("z is the number of the slice, not a length.")
    if unit is None:
        findings.note("The file gives no unit of length. Coordinates are kept as written.")
        return None
    if unit == "sites" or (unit == "pixels" and not asked.pixel_size):
        return unit
    if unit != "pixels" and asked.pixel_size:
        findings.note(f"The pixel size was not used, because the coordinates are in {unit}.")

    # Unless the person has overruled the unit in the name of x, each column may name one of its own.
    trusts_names = asked.length_unit != "pixels" and unit == names.length_unit(axes["x"])
    for axis, name in axes.items():
        if axis == "z" and z_counts_slices:
            continue
        own_unit = (names.length_unit(name) or unit) if trusts_names else unit
        size = MICROMETRES.get(own_unit) or asked.pixel_size or 1.0
        if size != 1:
            cells[axis] = (cells[axis] * size).round(9)
    if unit != "um":
        findings.note(f"Turned {unit} into µm.")
    return "um"


def _types(columns: Columns) -> list[str] | str:
    table = columns.table
    asked = table.findings.asked.type
    if asked is None:
        column = type_column(table, columns.undecided)
    elif asked:
        column = table.find(asked, "type")
    else:
        column = None
    table.findings.settled["type"] = column or ""
    if not column:
        return "cell"
    columns.give("type", [column])
    labels = table.labels(column)
    if table.findings.export != programs.CELLWEB:
        labels = one_spelling(labels, table.findings)
    if "" in labels:
        where = on_lines(table.lines_where(np.array([not label for label in labels])))
        table.findings.note(f"{quoted(column)} is empty on {where}. Those cells have the type “cell”.")
    return [label or "cell" for label in labels]
