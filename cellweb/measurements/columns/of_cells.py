"""The columns of a table in which each row is one cell."""

from cellweb.measurements.columns.of_labels import label_role
from cellweb.measurements.columns.quantities import quantity_named
from cellweb.measurements.columns.roles import Columns, is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few
from cellweb.model.values import quoted

_MOST_TYPES = 12


def lists_cells(table: Table) -> bool:
    """Whether each row is one cell, so that a curve is a count of rows."""
    axes = names.axes(table.names)
    asked = table.findings.asked
    has_counts = any(names.key(name) in ("count", "cells", "cellcount", "value") for name in table.names)
    return bool(axes) and not has_counts and not asked.values and asked.time not in axes.values()


def find_cell_labels(columns: Columns) -> None:
    """In a list of cells, numbers describe each cell, however few they are. Only a name makes them a label."""
    table = columns.table
    if table.findings.asked.series is not None:
        return
    columns.give("note", [n for n in names.axes(table.names).values() if n not in columns.roles])
    for name in columns.undecided:
        is_type = names.key(name) in names.TYPES
        is_label = names.label_role(name) and names.key(name) not in ("label", "name")
        if (is_type or (is_label and not _describes_cell(table, name))) and table.varies(name):
            columns.give("population" if is_type else label_role(table, name), [name])


def type_column(table: Table, free: list[str]) -> str | None:
    """The column of cell types in a list of cells: one that is called so, or else one with a few recurring labels."""
    if named := [name for key in names.TYPES for name in free if names.key(name) == key]:
        return named[0]
    free = [name for name in free if table.excerpt(name) and not is_row_number(table, name)]
    free = [name for name in free if names.key(name) not in {*names.BOOKKEEPING, *names.IMAGES, *names.FRAMES}]
    if len(table.unnamed) == len(table.names):
        return next((name for name in free if not table.is_numeric(name)), None)
    few = [name for name in free if not names.time_rank(name) and _has_few_labels(table, name)]
    likely = [name for name in few if names.mentions(name, names.MAYBE_TYPES)]
    likely += [name for name in few if not table.is_numeric(name) and names.label_role(name) != "replicate"]
    if not likely and len(free) == 1:
        likely = few
    if likely:
        found = likely[0]
        table.findings.note(f"{quoted(found)} has a few labels that recur, so they were taken for the cells' types.")
        return found
    if few and not table.findings.export:
        text = f"All cells were given one type. If {first_few(few, quote=True)} holds their types, choose it."
        table.findings.ask(text, "type", few)
    return None


def _describes_cell(table: Table, name: str) -> bool:
    measures = names.OTHER_MEASURES | names.AVERAGES | names.SPREADS | {"num", "track", "parent", "z"}
    return bool(quantity_named(name) or names.mentions(name, measures)) and table.is_numeric(name)


def _has_few_labels(table: Table, name: str) -> bool:
    if _describes_cell(table, name):
        return False
    labels = {cell.casefold() for cell in set(table.cells(name))} - {""}
    if not 1 < len(labels) <= min(_MOST_TYPES, len(table.lines) - 1) or any(".tif" in label for label in labels):
        return False
    is_whole = not table.is_numeric(name) or not (table.rough_numbers(name) % 1).any()
    return is_whole and (names.mentions(name, names.MAYBE_TYPES) or 2 * len(labels) <= len(table.lines))
