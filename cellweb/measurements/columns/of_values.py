"""Finds the columns of measurements."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from cellweb.measurements.columns.labels import folded
from cellweb.measurements.columns.quantities import QUANTITIES, names_a_measurement, quantity_named
from cellweb.measurements.columns.roles import LABELS, Columns
from cellweb.measurements.notation import names, wells
from cellweb.measurements.notation.numbers import is_missing
from cellweb.measurements.notation.populations import are_populations
from cellweb.measurements.reading import DataError
from cellweb.measurements.tables import programs
from cellweb.measurements.tables.table import Table

_INCUBATED = 4, 65  # °C
_TOTALS = frozenset({"total", "sum", "all"})


def find_measurements(columns: Columns) -> None:
    """The columns of numbers that follow the cells, all of one quantity."""
    table = columns.table
    free = columns.undecided
    if table.findings.export == programs.CELLWEB and "cells" in free:
        columns.give("measurement", ["cells"])
        return
    found = [name for name in free if table.is_numeric(name)]
    if not found:  # A column called "count" that holds no numbers should be reported, not passed over.
        found = [name for name in free if names_a_measurement(name)]
    is_long = bool(columns.having(*LABELS))

    def leave_out(unwanted: Callable[[str], object], reason: str = "", even_all: bool = False) -> None:
        dropped = dict.fromkeys(filter(unwanted, found))
        if even_all or len(dropped) < len(found):
            columns.give("note", dropped, reason)
            found[:] = [name for name in found if name not in dropped]

    leave_out(lambda name: names.mentions(name, names.SPREADS), "a spread is no curve", even_all=True)
    leave_out(lambda name: _is_instrument_note(table, name, found), "an instrument's note")
    leave_out(lambda name: names.key(name) in names.PARTS | names.BOOKKEEPING)
    leave_out(lambda name: names.key(name) in ("dose", "concentration", "replicate", "rep", "plate"))
    if len(table.lines) > 2:
        leave_out(lambda name: _is_constant(table, name, found), "the same number on every row")
    if means := [name for name in found if names.mentions(name, names.AVERAGES)]:
        stems = {tuple(word for word in names.words(name) if word not in names.AVERAGES) for name in means}
        leave_out(lambda name: _is_sample_size(name, stems), "the number of replicates in a mean")
    if not table.findings.asked.quantity or not any(quantity_named(n) == table.findings.asked.quantity for n in found):
        leave_out(lambda name: names.mentions(name, names.AVERAGES), "an average")
    if not any(title.lower().startswith("metric") for title in table.titles):
        leave_out(lambda name: names.mentions(name, names.OTHER_MEASURES) and not quantity_named(name))
        wanted = _one_quantity(table, found, is_long)
        leave_out(lambda name: name not in wanted, "another kind of measurement")
        leave_out(lambda name: names.mentions(name, names.AVERAGES), "an average")
    if are_populations([name for name in found if not names.mentions(name, _TOTALS)]):
        leave_out(lambda name: names.mentions(name, _TOTALS), "the sum of the others")
    if not found:
        message = "No column of counts or other measurements was found. Choose the columns of values."
        raise DataError(message, "values", free)
    columns.give("measurement", found)


def _is_sample_size(name: str, stems: set[tuple[str, ...]]) -> bool:
    """Beside a mean, "N" is one, and so is "Control N" beside "Control mean"."""
    rest = tuple(word for word in names.words(name) if word != "n")
    return names.key(name) == "n" or (rest != names.words(name) and rest in stems)


def _is_instrument_note(table: Table, name: str, beside: list[str]) -> bool:
    """A temperature may be headed just "T 600", and a curve "37 °C", so such a column must also hold steady."""
    is_named = names.is_instrument_note(name)
    if is_named and not any(map(str.isdigit, name.lower().replace("o2", ""))):
        return True
    if wells.well_name(name) or quantity_named(name) == "count":
        return False
    values = table.rough_numbers(name)
    if not len(values) or not _INCUBATED[0] <= values.min() <= values.max() <= _INCUBATED[1]:
        return False
    is_steady = bool(np.median(np.abs(values - np.median(values))) < 1)
    if is_named or re.fullmatch(r"T(\W.*|_.*|\d{3})?", name, re.IGNORECASE):
        return is_steady and not names.mentions(name, names.COUNTS)
    # Whatever it is called, it stands out from wells that were measured on quite another scale.
    others = [other for other in beside[:12] if other != name]
    if not is_steady or len(values) < 3 or np.ptp(values) > 3 or len(others) < 2:
        return False
    usual = np.median(np.concatenate([table.rough_numbers(other) for other in others]))
    is_on_their_scale = usual > _INCUBATED[0] / 2
    return all(map(wells.well_name, others)) or not is_on_their_scale


def _is_constant(table: Table, name: str, beside: list[str]) -> bool:
    """A well, a phase or one of several numbered columns is a curve even if it is flat."""
    if len(set(map(folded, table.excerpt(name)))) > 1 or table.levels:
        return False
    counts = {cell: count for cell, count in Counter(table.cells(name)).items() if not is_missing(cell)}
    if len(set(map(folded, counts))) > 1 or sum(counts.values()) < 3:
        return False
    if wells.split_well(name) or name[:1].isdigit():
        return False
    stem = names.words(name)[:-1]
    has_sibling = bool(stem) and any(other != name and names.words(other)[:-1] == stem for other in beside[:200])
    return not has_sibling and not are_populations(beside[:20])


def _one_quantity(table: Table, found: list[str], is_long: bool) -> set[str]:
    """Different quantities can't share an axis. Columns that name none go with counts, or with each other.

    Where the rows are labelled, the table `is_long`, and such columns are more likely other measures than series.
    """
    groups: dict[str, list[str]] = {}
    for name in found:
        groups.setdefault(quantity_named(name) or "", []).append(name)
    plain = groups.pop("", [])
    if plain and ("count" in groups or any(names.mentions(name, names.COUNTS) for name in plain)):
        groups.setdefault("count", []).extend(plain)
        plain = []
    asked = table.findings.asked.quantity
    if asked and asked in groups:
        return set(groups[asked])
    best = min(groups, key=list(QUANTITIES).index, default=None)
    if best is None or (len(plain) > len(groups[best]) and not is_long):
        return set(plain)
    if len(groups) > 1 and not asked and not table.findings.outline.coordinate and best != "count":
        text = f"The file has several kinds of measurement. Read the {QUANTITIES[best].words}; you can choose another."
        table.findings.ask(text, "quantity", groups)
    return set(groups[best])
