"""Finds the columns that tell rows of one time apart: labels, parts of a dish, and a coordinate."""

import numpy as np
import pandas as pd

from cellweb.measurements.columns.labels import folded
from cellweb.measurements.columns.quantities import quantity_named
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
            others = (other for other in columns.undecided if other != name and not is_word[other])
            is_spare = bool(columns.having("measurement")) or any(True for _ in others)
            is_label = _kinds(moments) < len(moments) and is_spare and _are_numbers_labels(table, name, moments, series)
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
    excerpt, named = table.excerpt(name), names.label_role(name)
    is_specific = named and names.key(name) not in names.ANY_LABEL
    if not is_specific and excerpt and all(map(wells.well_name, excerpt)):
        return "replicate"
    if are_populations(set(excerpt)):
        return "population"
    return named or ("replicate" if names.key(name) in names.PARTS | names.BOOKKEEPING else "condition")


def plate_place(table: Table) -> tuple[str, str] | None:
    """The columns that give a well as its row and its column."""
    row, column = (
        next((name for name in table.names if names.key(name).removeprefix("well") in keys), None)
        for keys in (("row",), ("column", "col"))
    )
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
        if _kinds(_joint(moments, codes)) == _kinds(moments):
            continue
        if not table.is_numeric(name):
            if is_part and not all(map(wells.well_name, table.excerpt(name))):
                columns.give("part", [name])
            continue
        is_numbering = {cell.removesuffix(".0") for cell in table.cells(name)} == set(
            map(str, range(1, _kinds(codes) + 1))
        )
        recurs = _kinds(codes) < len(codes) or _kinds(moments) == 1
        if names.is_coordinate(name) and recurs and not (is_part and is_numbering) and not columns.having("coordinate"):
            columns.give("coordinate", [name])
        elif is_part:
            columns.give("part", [name])


def _are_words_labels(table: Table, name: str, moments: np.ndarray, series: np.ndarray) -> bool:
    codes, is_named = _carried_down(table, name), bool(names.label_role(name))
    if _kinds(codes) == 1:
        return is_named
    if _kinds(codes) == len(codes):
        return False
    rows = _joint(series, moments)
    tells_apart = _kinds(_joint(rows, codes)) > _kinds(rows)
    goes_with_series = _kinds(_joint(series, codes)) == _kinds(series)
    if tells_apart or goes_with_series:
        return True
    # Conditions may have been measured at different times. What changes in the course of one curve is a remark.
    if not is_named or np.bincount(codes).min() < 2:
        return False
    spans = pd.Series(moments).groupby(codes).agg(["min", "max"])
    return _kinds(moments) < len(moments) or bool(spans["min"].max() < spans["max"].min())


def _are_numbers_labels(table: Table, name: str, moments: np.ndarray, series: np.ndarray) -> bool:
    """A setting comes back at other times, and a measurement moves on."""
    is_named = bool(names.label_role(name))
    if wells.well_name(name) or (not is_named and names.mentions(name, names.SPREADS | names.AVERAGES)):
        return False
    if len(set(table.cells(name)[:2000])) > 1000:
        return False
    codes, rows = _carried_down(table, name), _joint(series, moments)
    # "Dose" proposes a label, and "Dose 10" a curve.
    is_plain = is_named and (names.key(name) == "n0" or not any(map(str.isdigit, name)))
    if _kinds(codes) == 1:
        return is_plain
    is_measured = not is_named and bool(quantity_named(name) or names.mentions(name, names.COUNTS))
    if _kinds(_joint(series, codes)) == _kinds(series) < len(series):  # It never changes within a series.
        return is_plain or not is_measured or _kinds(moments) > 2
    if _kinds(rows) == len(rows):
        return False
    pairs = _joint(codes, moments)
    times_of_each = np.bincount(codes[np.unique(pairs, return_index=True)[1]])
    differs_at_one_time = _kinds(pairs) > _kinds(moments)
    if is_plain:
        return bool(np.median(times_of_each) > 1) or (differs_at_one_time and 2 * _kinds(codes) <= len(codes))
    share = _kinds(pairs) / (_kinds(codes) * _kinds(moments))
    if not differs_at_one_time or (times_of_each > 1).mean() < 0.75:
        return False
    if is_measured:  # as the number of cells that were seeded may be called
        return share == 1 and _kinds(moments) > 2 and _is_planned(pairs)
    return share >= 0.5 and _is_planned(pairs) if _recur_by_chance(table.rough_numbers(name)) else share >= 0.25


def _recur_by_chance(values: np.ndarray) -> bool:
    """Small counts do, since they have few values to take."""
    return not (values % 1).any() and len(values) > 0 and np.ptp(values) < 3 * len(set(values))


def _is_planned(pairs: np.ndarray) -> bool:
    """Whether each pair of a label and a time has as many rows as any other, or has its replicates in one run."""
    is_even = len(set(np.bincount(pairs))) == 1
    return is_even or np.count_nonzero(np.diff(pairs)) + 1 == _kinds(pairs) <= len(pairs) / 2


def _carried_down(table: Table, name: str) -> np.ndarray:
    """Codes, in which an empty cell has the label above it and spelling makes no difference."""
    codes, labels = pd.factorize(np.array(table.cells(name), dtype=object))
    alike = pd.factorize(np.array(list(map(folded if len(labels) < 20_000 else str, labels)), dtype=object))[0]
    kept = pd.Series(alike[codes]).mask((labels == "")[codes])
    return np.asarray(pd.factorize(kept.ffill().fillna(-1))[0])


def _joint(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A code for each pair of codes that occurs."""
    return np.asarray(pd.factorize(first * (second.max() + 1) + second)[0])


def _kinds(codes: np.ndarray) -> int:
    return int(codes.max()) + 1
