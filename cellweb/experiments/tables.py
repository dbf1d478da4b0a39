"""Results are tables of named NumPy columns. `pandas.DataFrame(table)` makes a frame of one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.model.files.text import Table as Table


def table_of(columns: dict[str, Any]) -> Table:
    """A single value among the columns stands in every row."""
    return dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))


def empty(*names: str) -> Table:
    return {name: np.empty(0) for name in names}


def length(table: Table) -> int:
    return len(next(iter(table.values())))


def rows_where(table: Table, wanted: NDArray[np.bool_]) -> Table:
    return {name: column[wanted] for name, column in table.items()}


def concatenated(tables: Sequence[Table]) -> Table:
    """One table under another. A column that a table lacks holds None in its rows, so that counts stay whole."""
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: np.concatenate([_column(table, name) for table in tables]) for name in names}


def _column(table: Table, name: str) -> NDArray[Any]:
    return table[name] if name in table else np.full(length(table), None)
