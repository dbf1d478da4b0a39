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
    """The series of each [column of values, row], as a row of the labels. Those are indexed by the series' name."""
    table = columns.table
    written = {name: written_labels(table, name, moments) for name in columns.having(*LABELS)}
    if not written and not values and not columns.having("coordinate", "part"):
        written = {"row": [f"line {line}" for line in table.lines]}
    codes, rows = np.zeros(len(table.lines), int), pd.DataFrame(index=[0])
    if written:
        frame = pd.DataFrame(written, dtype=object)
        codes, rows = frame.groupby(list(written), sort=False).ngroup().to_numpy(), frame.drop_duplicates()
    of_rows = _row_labels(columns, rows)
    row_names = [", ".join(parts) for parts in zip(*(_in_name(table, n, rows[n]) for n in written), strict=True)]
    values = values or ["cells"]
    of_columns = column_labels(table, values, beside_rows=bool(written))
    is_mixed = any(label.name == "measurement" for label in of_columns) if written else _differ_in_unit(values)
    if is_mixed and not table.findings.asked.values:
        text = f"{first_few(values, quote=True)} were all read as curves of one kind. If they are not, choose one."
        table.findings.ask(text, "values", values)
    if not written:
        series = values
    else:
        series = row_names if len(values) == 1 else [f"{row}, {name}" for name in values for row in row_names]

    found = [(label, label.texts * len(values)) for label in of_rows]
    found += [(label, [text for text in label.texts for _ in range(len(rows))]) for label in of_columns]
    headings = distinct([label.name for label, _ in found])
    labels = pd.DataFrame(dict(zip(headings, (texts for _, texts in found), strict=True)), index=distinct(series))
    roles = dict(zip(headings, (label.role for label, _ in found), strict=True))
    return codes + len(rows) * np.arange(len(values))[:, None], labels, roles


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


def _row_labels(columns: Columns, rows: pd.DataFrame) -> list[Label]:
    """A column keeps its name. Wells get one of their own, and so do the parts of names such as "Control 2"."""
    found: list[Label] = []
    place = plate_place(columns.table)
    if place and set(place) <= set(rows):
        pairs = zip(rows[place[0]], rows[place[1]], strict=True)
        found.append(Label("well", "replicate", [wells.well_at(*pair) or "" for pair in pairs]))
    for name in rows:
        texts, role = plain_numbers(columns.table.findings, list(rows[name])), columns.roles.get(str(name), "replicate")
        is_general = name in columns.table.unnamed or names.key(str(name)) in names.ANY_LABEL
        if role == "replicate" and all(map(wells.well_name, texts)) and not any(f.name == "well" for f in found):
            found.append(Label("well", "replicate", [wells.well_name(text) or "" for text in texts]))
        elif (names.time_rank(str(name)) or is_general) and len(rows.columns) == 1:
            is_own = name in columns.table.unnamed or names.key(str(name)) == "series" or names.time_rank(str(name))
            found += labels_in(texts, "condition" if is_own else str(name))
        else:
            found.append(Label(str(name), role if role in LABELS else "condition", texts))
    return found


def note_populations(labels: pd.DataFrame, roles: dict[str, LabelRole], findings: Findings) -> None:
    """The parts of one culture must not pass for replicates."""
    for name in [name for name, role in roles.items() if role == "population" and labels[name].nunique() > 1]:
        found = list(labels[name].unique())
        what = "phases of the cell cycle" if are_phases(found) else "populations"
        findings.note(f"{first_few(found, quote=True)} were kept apart, as {what} that add up to one culture.")
