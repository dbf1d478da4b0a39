"""Gives series that are named by well the labels of a plate map."""

from dataclasses import replace

import pandas as pd

from cellweb.measurements.notation import names
from cellweb.measurements.plates.plate_map import map_drawn_in
from cellweb.measurements.reading import DataError, LabelRole, Reading
from cellweb.measurements.tables.blocks import Block
from cellweb.measurements.wording import counted, first_few
from cellweb.model.values import quoted

_NO_CELLS = frozenset({"blank", "blk", "empty", "unused", "medium only", "media only", "no cells"})


def with_plate_map(reading: Reading, plate: pd.DataFrame) -> Reading:
    """The reading with the map's labels. Wells that the map leaves out, or calls blank, are dropped."""
    if "well" not in reading.labels:
        raise DataError("A plate map needs series that are named by well, such as B2, and these are not.")
    plate = plate[(plate != "").any(axis="columns")]
    is_blank = plate.map(lambda text: text.casefold() in _NO_CELLS).any(axis="columns")
    blank_wells = plate.index[is_blank]
    wells_with_cells = plate.index.difference(blank_wells)
    measured = reading.labels["well"]  # by series
    kept = measured[measured.isin(wells_with_cells)]
    if kept.empty:
        mapped = first_few(list(plate.index), 4) or "none"
        own = first_few(list(measured.unique()), 4)
        raise DataError(f"The plate map labels none of the wells that were measured, {own}. It has {mapped}.")

    added = plate.loc[kept].set_axis(kept.index).rename(columns={"well": "well label"})
    own_labels = reading.labels.loc[kept.index].drop(columns=added.columns, errors="ignore")
    roles: dict[str, LabelRole] = {name: _role(name) for name in added.columns}
    roles |= {name: reading.roles[name] for name in own_labels.columns}

    notes = [f"The plate map labels {counted(kept.nunique(), 'well')} by {first_few(list(added), quote=True)}."]
    if blank := _in_words(measured[measured.isin(blank_wells)]):
        notes.append(f"Left out {blank}, which the map calls blank. Nothing was subtracted.")
    if unlabelled := _in_words(measured[~measured.isin(plate.index)]):
        notes.append(f"Left out {unlabelled}, which the map does not label.")
    if absent := list(wells_with_cells.difference(pd.Index(measured))):
        notes.append(f"The map also labels {first_few(absent)}, where nothing was measured.")
    table = reading.table[reading.table["series"].isin(kept.index)].reset_index(drop=True)
    return replace(reading, table=table, labels=added.join(own_labels), roles=roles, notes=reading.notes + notes)


def _in_words(wells: pd.Series) -> str:
    """A series that has no well goes by its name."""
    return first_few(list(dict.fromkeys(well or str(series) for series, well in wells.items())))


def _role(name: str) -> LabelRole:
    """Each well is a culture of its own, so on a map even a cell type is a condition."""
    return "replicate" if names.label_role(name) == "replicate" else "condition"


def _is_titled_as_layout(plate: Block) -> bool:
    rows = [*plate.titles.rows[-2:], plate.body.rows[0]]
    title = " ".join(cell for row in rows for cell in row)
    return names.mentions(title, frozenset({"layout", "map"}))


def with_own_layout(reading: Reading, plates: list[Block]) -> Reading:
    """Some instruments write the plate's layout into their export. It is used if it labels every series."""
    layout = next((plate for plate in plates if _is_titled_as_layout(plate)), None)
    if layout is None or "well" not in reading.labels:
        return reading
    plate = map_drawn_in(layout)
    measured = reading.labels["well"]
    if not measured.isin(plate.index).all():
        return reading
    labels = plate.loc[measured].set_axis(reading.labels.index)
    name = str(labels.columns[0])
    if name in reading.labels:
        return reading
    notes = [*reading.notes, f"The file's own layout of the plate gives each well its {quoted(name)}."]
    return replace(reading, labels=labels.join(reading.labels), roles={name: "condition", **reading.roles}, notes=notes)
