"""Cell positions, one image and frame at a time."""

from collections import Counter

import numpy as np
import pandas as pd

from cellweb.measurements.columns.labels import one_spelling
from cellweb.measurements.columns.of_cells import type_column
from cellweb.measurements.columns.roles import Columns, is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_number, number
from cellweb.measurements.reading import EVERY, MICROMETRES, DataError, Reading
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
    columns.give("time", filter(None, [frame := _frame_column(table, axes)]))
    cells["type"] = _types(columns)
    columns.report(say_unused=False)

    keep = placed
    for role, column in (("image", _image_column(table)), ("frame", table.labels(frame) if frame else None)):
        keep = _pick(role, column, table, cells, keep)
    cells = cells[keep].reset_index(drop=True)
    words = {"um": " in µm", "pixels": " in pixels", "sites": " as lattice sites"}.get(unit or "", "")
    sources = first_few([f"{axis} from {quoted(name)}" for axis, name in axes.items()])
    findings.notes.insert(0, f"Read {counted(len(cells), 'cell position')}{words}: {sources}.")
    if len(numbered := names.array_axes(table.names)) == 3 and axes.get("z") == numbered[0] and not findings.asked.z:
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


def _scale(cells: pd.DataFrame, table: Table, axes: dict[str, str]) -> str | None:
    """Turn the coordinates into micrometres where their unit is known."""
    findings, asked = table.findings, table.findings.asked
    unit = asked.length_unit or ("pixels" if asked.pixel_size else names.length_unit(axes["x"]))
    if unit is None and findings.export == programs.CELLPROFILER:
        unit = "pixels"
    if unit is None and findings.export == programs.CELLWEB:
        unit = "sites"
    findings.settled["length_unit"] = unit
    slices = "z" in axes and (findings.export == programs.CELL_COUNTER or "slice" in names.words(axes["z"]))
    if slices:
        findings.note("z is the number of the slice, not a length.")
    if unit is None:
        findings.note("The file gives no unit of length. Coordinates are kept as written.")
        return None
    if unit == "sites" or (unit == "pixels" and not asked.pixel_size):
        return unit
    if unit != "pixels" and asked.pixel_size:
        findings.note(f"The pixel size was not used, because the coordinates are in {unit}.")
    for axis, name in axes.items():
        own = unit if asked.length_unit == "pixels" or unit != names.length_unit(axes["x"]) else names.length_unit(name)
        if not (axis == "z" and slices):
            size = MICROMETRES.get(own or unit) or asked.pixel_size or 1.0
            cells[axis] = cells[axis] if size == 1 else (cells[axis] * size).round(9)
    if unit != "um":
        findings.note(f"Turned {unit} into µm.")
    return "um"


def _first_named(table: Table, keys: tuple[str, ...]) -> list[str]:
    return [name for key in keys for name in table.names if names.key(name) == key]


def _types(columns: Columns) -> list[str] | str:
    table = columns.table
    asked = table.findings.asked.type
    column = type_column(table, columns.undecided) if asked is None else asked and table.find(asked, "type")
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


def _varying(table: Table, columns: list[str]) -> str | None:
    return next((name for name in columns if len(set(table.cells(name))) > 1), next(iter(columns), None))


def _image_column(table: Table) -> list[str] | None:
    """Each row's image."""
    columns = _first_named(table, names.IMAGES)
    if columns and names.key(columns[0]) == "imagenumber":
        return table.labels(columns[0])
    if columns:
        varying = [name for name in columns if len(set(table.cells(name))) > 1] or columns[:1]
        return [", ".join(parts) for parts in zip(*map(table.labels, varying), strict=True)]
    if (label := next(iter(_first_named(table, ("label",))), None)) and table.findings.export != programs.TRACKMATE:
        # ImageJ labels a row "image.tif:selection", or "image.tif" alone.
        images = [text.partition(":")[0] for text in table.labels(label)]
        if len(set(images)) < len(images) and (table.findings.export == programs.IMAGEJ or "." in images[0]):
            return images
    return None


def _frame_column(table: Table, axes: dict[str, str]) -> str | None:
    if table.findings.asked.time:
        return table.find(table.findings.asked.time, "time")
    timed = [name for name in table.names if names.time_rank(name)] + names.array_axes(table.names)[:-3]
    return _varying(table, [name for name in _first_named(table, names.FRAMES) + timed if name not in axes.values()])


def _pick(role: str, labels: list[str] | None, table: Table, cells: pd.DataFrame, keep: np.ndarray) -> np.ndarray:
    """Narrow `keep` to one image or frame. Asked for all, label every row with its own."""
    findings = table.findings
    asked = getattr(findings.asked, role)
    if labels is None:
        if asked and asked != EVERY:
            raise DataError(f"The file has no column of {role}s, so {role} {quoted(asked)} can't be chosen.", role)
        return keep
    column = np.array([label or "unnamed" for label in labels], dtype=object)
    counts = dict(Counter(column[keep].tolist()))
    if all(map(is_number, counts)):
        counts = dict(sorted(counts.items(), key=lambda item: number(item[0].replace(",", "."), "point")))
    getattr(findings.outline, f"{role}s").update(counts)
    if asked == EVERY and EVERY not in counts:
        cells[role] = column
        return keep
    chosen = _match(asked, counts, role) if asked else next(iter(counts))
    findings.settled[role] = chosen
    if len(counts) > 1:
        sizes = first_few([f"{count:,}" for count in counts.values()])
        findings.note(
            f"There are {int(keep.sum()):,} rows in {len(counts):,} {role}s (of {sizes}). "
            f"Only {role} {quoted(chosen)} was read{'.' if asked else '; you can choose another, or all.'}"
        )
    return keep & (column == chosen)


def _match(asked: str, counts: dict[str, int], role: str) -> str:
    if asked in counts:
        return asked
    for label in counts:
        if is_number(label) and number(label, "point") == number(asked, "point") < np.inf:
            return label
    raise DataError(f"There is no {role} {quoted(asked)}. Choose one that the file has.", role, [*counts, EVERY])
