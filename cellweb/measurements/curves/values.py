"""The columns of values as numbers, checked against what they measure."""

import math

import numpy as np

from cellweb.measurements.columns.quantities import QUANTITIES, quantity_named, settle_quantity
from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import has_spread, is_error
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import counted, first_few, on_lines
from cellweb.model.values import quoted

_LARGEST_LOGARITHM = 40
_NOISE = 0.25  # of the highest value: the deepest that subtracting a blank is believed to reach below zero


def read_values(table: Table, values: list[str], axes: list[str]) -> tuple[str, str, np.ndarray]:
    """The decimal mark, the values' unit, and the values as [column, row]. The `axes` have a say in the mark."""
    findings = table.findings
    quantity, unit = settle_quantity(table, values)
    findings.settled["values"] = tuple(values)
    is_small = quantity in ("confluence", "optical-density", "cell-index")
    decimal = table.settle_decimal([*axes, *values], thousands_unlikely=is_small)
    measured = np.array([table.numbers(name, decimal) for name in values])
    if any(has_spread("".join(table.excerpt(name))) for name in values):
        findings.note("Read the means, and not the spreads after “±”.")
    _undo_logarithms(table, values, measured)

    lowest = 0 if quantity == "count" else -_NOISE * np.nanmax(measured, initial=0)
    for name, column in zip(values, measured, strict=True):
        _check_range(table, name, column, quantity, lowest)
        factor = names.multiplier(name) if quantity == "count" else 1
        if factor > 1:
            findings.note(f"Multiplied {quoted(name)} by {factor:,}, as its name says.")
            column[:] = np.round(column * float(factor), 6)
    _raise_to_zero(table, measured)
    if quantity == "confluence" and not (measured > 1).any():
        findings.note("No confluence is above 1%. If the values are fractions, multiply them by 100 in the file.")
    gaps = {table.cells(values[column])[row] for column, row in np.argwhere(np.isnan(measured))[:10_000]}
    if errors := sorted(filter(is_error, gaps)):
        findings.note(f"Took the error {first_few(errors, quote=True)} for an empty value.")
    return decimal, unit, measured


def _check_range(table: Table, name: str, column: np.ndarray, quantity: str, lowest: float) -> None:
    too_low = column < lowest
    if too_low.any():
        if quantity == "count" and not quantity_named(name):
            problem = "is below zero, which no count can be. Correct or empty it, or choose what was measured."
            raise table.fault(name, too_low, problem, "quantity", list(QUANTITIES))
        how_low = "below zero" if lowest == 0 else "far below zero"
        words = quantity.replace("-", " ")
        raise table.fault(name, too_low, f"is {how_low}, which no {words} can be. Correct or empty it.")
    if quantity == "confluence" and (column > 100).any():
        problem = "is above 100% confluence. Correct it, or read the values as counts."
        raise table.fault(name, column > 100, problem, "quantity", ["count"])


def _raise_to_zero(table: Table, measured: np.ndarray) -> None:
    below = measured < 0
    if below.any():
        where = on_lines(table.lines_where(below.sum(axis=0) > 0))
        table.findings.note(f"Set {counted(int(below.sum()), 'value')} just below zero to zero, as noise, on {where}.")
        measured[below] = 0


def _undo_logarithms(table: Table, values: list[str], measured: np.ndarray) -> None:
    """A column's name may say that it holds them, and so may the table's title or corner."""
    corner = table.names[:1] if table.times_across else []
    title = next((text for text in corner + table.titles[-1:] if len(text) < 60 and names.logarithm_base(text)), "")
    for name, column in zip(values, measured, strict=True):
        source = name if names.logarithm_base(name) else title
        base = names.logarithm_base(source)
        if not base or (np.abs(column) > _LARGEST_LOGARITHM).any():
            continue
        kind = "natural logarithms" if base == math.e else f"logarithms to the base {base:g}"
        note = f"Took {quoted(source)} to mean {kind}, and turned them back."
        if base == 10 and "10" not in source:
            note += " If they are natural ones, write “ln” in the file."
        table.findings.note(note)
        column[:] = base**column
