"""Finds the columns that tell rows of one time apart: labels, parts of a dish, and a coordinate.

Columns are compared by their *codes*, which number a column's different cells from 0. `moments` are the codes of the
times, and `series` those of all the labels that have been found so far, taken together.
"""

import numpy as np
import pandas as pd

from cellweb.measurements.columns.labels import folded
from cellweb.measurements.columns.quantities import names_a_measurement
from cellweb.measurements.columns.roles import LABELS, Columns
from cellweb.measurements.notation import names, wells
from cellweb.measurements.notation.populations import are_populations
from cellweb.measurements.reading import LabelRole
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def find_labels(columns: Columns, moments: np.ndarray) -> None:
    """The columns that tell the rows of one time apart, and the labels that go with those."""
    table = columns.table
    is_free = table.findings.asked.series is None
    if is_free and (place := plate_place(table)):
        columns.give("replicate", [name for name in place if name not in columns.roles])
    _find_places(columns, moments)
    if not is_free:
        return
    series = np.zeros_like(moments)
    for name in columns.having(*LABELS, "part", "coordinate"):
        series = _joint(series, table.codes(name))
    # Words and telling names go first, so that the rest need only explain what those leave open.
    is_word = {name: not table.is_numeric(name, or_times=not names.label_role(name)) for name in columns.undecided}
    for name in sorted(is_word, key=lambda name: (not names.label_role(name), not is_word[name])):
        is_named = bool(names.label_role(name))
        if names.key(name) in names.BOOKKEEPING and not (names.key(name) == "id" and _kinds(moments) > 1):
            continue
        if table.times_across:
            is_label = is_word[name] or not names.mentions(name, names.SPREADS | names.AVERAGES)
        elif is_word[name]:
            is_label = _are_words_labels(table, name, moments, series)
        else:
            has_other_numbers = any(other != name and not is_word[other] for other in columns.undecided)
            is_spare = has_other_numbers or bool(columns.having("measurement"))
            is_label = _repeats(moments) and is_spare and _are_numbers_labels(table, name, moments, series)
        if is_label:
            columns.give(label_role(table, name), [name])
            series = _joint(series, _carried_down(table, name))
            if not is_named and not is_word[name] and not table.times_across:
                text = (
                    f"The numbers in {quoted(name)} come back at other times, so they were taken to label the series."
                )
                table.findings.note(text)


def label_role(table: Table, name: str) -> LabelRole:
    """What a column is, once it is known to label the series."""
    excerpt = table.excerpt(name)
    named = names.label_role(name)
    is_specific = named and names.key(name) not in names.ANY_LABEL
    if not is_specific and excerpt and all(map(wells.well_name, excerpt)):
        return "replicate"
    if are_populations(set(excerpt)):
        return "population"
    return named or ("replicate" if names.key(name) in names.PARTS | names.BOOKKEEPING else "condition")


def plate_place(table: Table) -> tuple[str, str] | None:
    """The columns that give a well as its row and its column."""
    keys = {name: names.key(name).removeprefix("well") for name in table.names}
    row = next((name for name, key in keys.items() if key == "row"), None)
    column = next((name for name, key in keys.items() if key in ("column", "col")), None)
    if row and column and all(map(wells.well_at, table.cells(row)[:200], table.cells(column)[:200])):
        return row, column
    return None


def _find_places(columns: Columns, moments: np.ndarray) -> None:
    """Strips along a coordinate, and other parts of one dish. Rows of one time must differ in them."""
    table = columns.table
    for name in columns.undecided:
        is_part = names.key(name) in names.PARTS
        if not (is_part or names.is_coordinate(name)) or (table.is_matrix and name != table.names[0]):
            continue
        codes = table.codes(name)
        if not _splits(codes, moments):
            continue
        if not table.is_numeric(name):
            if is_part and not all(map(wells.well_name, table.excerpt(name))):
                columns.give("part", [name])
            continue
        counting_up = {str(number) for number in range(1, _kinds(codes) + 1)}
        is_numbering = {cell.removesuffix(".0") for cell in table.cells(name)} == counting_up
        recurs = _repeats(codes) or _kinds(moments) == 1
        if names.is_coordinate(name) and recurs and not (is_part and is_numbering) and not columns.having("coordinate"):
            columns.give("coordinate", [name])
        elif is_part:
            columns.give("part", [name])


def _are_words_labels(table: Table, name: str, moments: np.ndarray, series: np.ndarray) -> bool:
    codes = _carried_down(table, name)
    is_named = bool(names.label_role(name))
    if _kinds(codes) == 1:
        return is_named
    if not _repeats(codes):
        return False
    tells_rows_apart = _splits(codes, _joint(series, moments))
    goes_with_series = not _splits(codes, series)
    if tells_rows_apart or goes_with_series:
        return True
    # Conditions may have been measured at different times. What changes in the course of one curve is a remark.
    if not is_named or np.bincount(codes).min() < 2:
        return False
    spans = pd.Series(moments).groupby(codes).agg(["min", "max"])
    spans_overlap = bool(spans["min"].max() < spans["max"].min())
    return _repeats(moments) or spans_overlap


def _are_numbers_labels(table: Table, name: str, moments: np.ndarray, series: np.ndarray) -> bool:
    """A setting comes back at other times, and a measurement moves on."""
    is_named = bool(names.label_role(name))
    if wells.well_name(name) or (not is_named and names.mentions(name, names.SPREADS | names.AVERAGES)):
        return False
    if len(set(table.cells(name)[:2000])) > 1000:
        return False
    # "Dose" proposes a label, and "Dose 10" a curve.
    named_as_label = is_named and (names.key(name) == "n0" or not any(map(str.isdigit, name)))
    named_as_measurement = not is_named and names_a_measurement(name)
    codes = _carried_down(table, name)
    if _kinds(codes) == 1:
        return named_as_label
    if _repeats(series) and not _splits(codes, series):  # It never changes within a series.
        return not named_as_measurement or _kinds(moments) > 2
    if not _repeats(_joint(series, moments)):  # No rows are left to tell apart.
        return False

    pairs = _joint(codes, moments)
    _, first_rows = np.unique(pairs, return_index=True)
    times_of_each = np.bincount(codes[first_rows])
    differs_at_one_time = _kinds(pairs) > _kinds(moments)
    if named_as_label:
        return bool(np.median(times_of_each) > 1) or (differs_at_one_time and 2 * _kinds(codes) <= len(codes))
    if not differs_at_one_time or (times_of_each > 1).mean() < 0.75:
        return False
    completeness = _kinds(pairs) / (_kinds(codes) * _kinds(moments))  # 1 if every number comes at every time
    if named_as_measurement:  # as the number of cells that were seeded may be
        return completeness == 1 and _kinds(moments) > 2 and _is_planned(pairs)
    if _recur_by_chance(table.rough_numbers(name)):
        return completeness >= 0.5 and _is_planned(pairs)
    return completeness >= 0.25


def _recur_by_chance(values: np.ndarray) -> bool:
    """Small counts do, since they have few values to take."""
    are_whole = not (values % 1).any()
    return are_whole and len(values) > 0 and np.ptp(values) < 3 * len(set(values))


def _is_planned(pairs: np.ndarray) -> bool:
    """Whether each pair of a label and a time has as many rows as any other, or has its replicates in one run."""
    is_even = len(set(np.bincount(pairs))) == 1
    runs = np.count_nonzero(np.diff(pairs)) + 1
    return is_even or runs == _kinds(pairs) <= len(pairs) / 2


def _carried_down(table: Table, name: str) -> np.ndarray:
    """Codes, in which an empty cell has the label above it and spelling makes no difference."""
    codes, labels = pd.factorize(np.array(table.cells(name), dtype=object))
    is_empty = (labels == "")[codes]
    if len(labels) < 20_000:
        folded_codes, _ = pd.factorize(np.array([folded(label) for label in labels], dtype=object))
        codes = folded_codes[codes]
    carried = pd.Series(codes).mask(is_empty).ffill().fillna(-1)
    return np.asarray(pd.factorize(carried)[0])


def _joint(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A code for each pair of codes that occurs."""
    return np.asarray(pd.factorize(first * _kinds(second) + second)[0])


def _kinds(codes: np.ndarray) -> int:
    return int(codes.max()) + 1


def _repeats(codes: np.ndarray) -> bool:
    return _kinds(codes) < len(codes)


def _splits(codes: np.ndarray, groups: np.ndarray) -> bool:
    """Whether the codes differ within some group."""
    return _kinds(_joint(groups, codes)) > _kinds(groups)
