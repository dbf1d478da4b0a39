"""Which series each value belongs to, with the series' names and labels."""

import re

import numpy as np
import pandas as pd

from cellweb.measurements.columns.labels import Label, column_labels, labels_in, plain_numbers, written_labels
from cellweb.measurements.columns.of_labels import plate_place
from cellweb.measurements.columns.roles import LABELS, Columns
from cellweb.measurements.notation import names, wells
from cellweb.measurements.notation.doses import has_dose
from cellweb.measurements.notation.populations import are_phases
from cellweb.measurements.reading import Findings, LabelRole
from cellweb.measurements.tables.layout import distinct
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few


def label_series(
    columns: Columns, values: list[str], moments: np.ndarray | None
) -> tuple[np.ndarray, pd.DataFrame, dict[str, LabelRole]]:
    """The series of each [column of values, row], as a row of the labels. Those are indexed by the series' name.

    There is a series for each column of values and each *group* of rows that have the same labels.
    """
    table = columns.table
    written = {name: written_labels(table, name, moments) for name in columns.having(*LABELS)}
    if not written and not values and not columns.having("coordinate", "part"):
        written = {"row": [f"line {line}" for line in table.lines]}
    if written:
        frame = pd.DataFrame(written, dtype=object)
        group_of_row = frame.groupby(list(written), sort=False).ngroup().to_numpy()
        groups = frame.drop_duplicates()
    else:
        group_of_row = np.zeros(len(table.lines), int)
        groups = pd.DataFrame(index=[0])

    values = values or ["cells"]
    of_groups = _row_labels(columns, groups)
    of_columns = column_labels(table, values, beside_rows=bool(written))
    is_mixed = any(label.name == "measurement" for label in of_columns) if written else _differ_in_unit(values)
    if is_mixed and not table.findings.asked.values:
        text = f"{first_few(values, quote=True)} were all read as curves of one kind. If they are not, choose one."
        table.findings.ask(text, "values", values)

    # The series go through all groups for the first column of values, then for the second, and so on.
    of_series = [Label(label.name, label.role, label.texts * len(values)) for label in of_groups]
    for label in of_columns:
        of_series.append(Label(label.name, label.role, [text for text in label.texts for _ in range(len(groups))]))
    by_heading = dict(zip(distinct([label.name for label in of_series]), of_series, strict=True))
    index = distinct(_series_names(table, groups, values))
    labels = pd.DataFrame({heading: label.texts for heading, label in by_heading.items()}, index=index)
    roles = {heading: label.role for heading, label in by_heading.items()}
    return group_of_row + len(groups) * np.arange(len(values))[:, None], labels, roles


def _series_names(table: Table, groups: pd.DataFrame, values: list[str]) -> list[str]:
    if groups.columns.empty:
        return values
    parts = [_in_name(table, name, groups[name]) for name in groups.columns]
    group_names = [", ".join(own) for own in zip(*parts, strict=True)]
    if len(values) == 1:
        return group_names
    return [f"{group}, {name}" for name in values for group in group_names]


def _differ_in_unit(values: list[str]) -> bool:
    """As "Viable (cells/mL)" and "Lactate (g/L)" do. "Taxol (5 µg/mL)" names a dose."""
    units = (re.search(r"[(\[][^()\[\]]*?([^\W\d]+/\w+)[)\]]", name[:200]) for name in values if not has_dose(name))
    return len({unit[1].lower() for unit in units if unit}) > 1


def _in_name(table: Table, column: str, labels: pd.Series) -> list[str]:
    """A bare number says little in a series' name, so it follows that of its column."""
    is_named = column in table.names and column not in table.unnamed and names.key(column) != "series"
    if is_named and table.is_numeric(column):
        return [f"{column} {label.removesuffix('.0')}" for label in labels]
    return list(labels)


def _row_labels(columns: Columns, groups: pd.DataFrame) -> list[Label]:
    """A column keeps its name. Wells get one of their own, and so do the parts of names such as "Control 2"."""
    table = columns.table
    found: list[Label] = []
    place = plate_place(table)
    if place and set(place) <= set(groups):
        row, column = place
        pairs = zip(groups[row], groups[column], strict=True)
        found.append(Label("well", "replicate", [wells.well_at(*pair) or "" for pair in pairs]))
    for name in groups.columns:
        texts = plain_numbers(table.findings, list(groups[name]))
        role = columns.roles.get(name, "replicate")
        has_wells = any(label.name == "well" for label in found)
        is_nameless = name in table.unnamed or names.key(name) == "series" or names.time_rank(name) > 0
        if role == "replicate" and all(map(wells.well_name, texts)) and not has_wells:
            found.append(Label("well", "replicate", [wells.well_name(text) or "" for text in texts]))
        elif len(groups.columns) == 1 and (is_nameless or names.key(name) in names.ANY_LABEL):
            found += labels_in(texts, "condition" if is_nameless else name)
        else:
            found.append(Label(name, role if role in LABELS else "condition", texts))
    return found


def note_populations(labels: pd.DataFrame, roles: dict[str, LabelRole], findings: Findings) -> None:
    """The parts of one culture must not pass for replicates."""
    for name in [name for name, role in roles.items() if role == "population" and labels[name].nunique() > 1]:
        found = list(labels[name].unique())
        what = "phases of the cell cycle" if are_phases(found) else "populations"
        findings.note(f"{first_few(found, quote=True)} were kept apart, as {what} that add up to one culture.")
