"""Rows of text cells, which every format becomes, and what can be told from one row."""

from collections.abc import Sequence
from dataclasses import dataclass

from cellweb.measurements.notation.numbers import is_number
from cellweb.measurements.notation.times import is_time

# Tuples, because the garbage collector leaves them alone, which halves the time for a million rows.
Row = tuple[str, ...]


@dataclass
class Grid:
    """The rows that are not blank, each with its line number in the file."""

    rows: list[Row]
    lines: list[int]

    def __getitem__(self, part: slice) -> "Grid":
        return Grid(self.rows[part], self.lines[part])

    def __add__(self, other: "Grid") -> "Grid":
        return Grid(self.rows + other.rows, self.lines + other.lines)

    def follows_gap(self, index: int) -> bool:
        return index == 0 or self.lines[index] > self.lines[index - 1] + 1


def tidy(row: Sequence[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in row]


def as_line(row: Sequence[str]) -> str:
    return " ".join(" ".join(row).split())


def cell_at(row: Sequence[str], place: int) -> str:
    return row[place].strip() if place < len(row) else ""


def first_cell(row: Sequence[str]) -> str:
    return next(filter(None, map(str.strip, row)), "")


def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def values_in(row: Sequence[str]) -> int:
    return sum(map(is_value, row[:60]))


def filled(row: Sequence[str]) -> int:
    return sum(map(bool, map(str.strip, row)))
