"""Named columns of text, and their careful conversion to numbers."""

import copy
import re
from collections.abc import Callable
from operator import itemgetter

import numpy as np
import pandas as pd

from cellweb.measurements.notation import numbers
from cellweb.measurements.notation.times import duration_parts, is_time
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.grid import Row
from cellweb.measurements.wording import first_few
from cellweb.model.files.text import without_guard
from cellweb.model.values import quoted


class Table:
    def __init__(self, names: list[str], rows: list[Row], lines: list[int], findings: Findings) -> None:
        self.names = names
        self.lines = lines
        self.findings = findings
        self.titles: list[str] = []
        self.unnamed: set[str] = set()
        self.levels: list[tuple[str, dict[str, str]]] = []  # of a deep header: a row's title, and each column's label
        self.times_across = False
        self.is_matrix = False  # Bare numbers head both its columns and its rows.
        self._rows = [row if len(row) >= len(names) else row + ("",) * (len(names) - len(row)) for row in rows]
        self._excerpts: dict[str, list[str]] = {}
        self._places = {name: place for place, name in enumerate(names)}
        self._columns: dict[str, list[str]] = {}

    @classmethod
    def stacked(cls, tables: dict[str, "Table"]) -> "Table":
        """Tables with the same columns as one, with a last column that names each row's own."""
        first = next(iter(tables.values()))
        width = len(first.names)
        column = "table name" if "table" in first.names else "table"
        rows = [(*row[:width], name) for name, table in tables.items() for row in table._rows]
        lines = [line for table in tables.values() for line in table.lines]
        whole = cls([*first.names, column], rows, lines, first.findings)
        whole.titles = first.titles
        whole.unnamed = first.unnamed
        whole.levels = first.levels
        whole.times_across = first.times_across
        whole.is_matrix = first.is_matrix
        return whole

    def without_rows_named(self, unwanted: Callable[[str], bool]) -> "Table":
        """Where times run along the header, an instrument's notes are rows. "37 °C" is a condition, and no note."""
        labels = self.cells(self.names[0])
        found = {label for label in set(labels) if unwanted(label) and not re.search(r"(?<![Oo])\d", label)}
        kept = [row for row, label in enumerate(labels) if label not in found]
        if not found or not kept:
            return self
        self.findings.note(f"Did not use the row {first_few(sorted(found), quote=True)}: an instrument's note.")
        table = copy.copy(self)
        table._rows = [self._rows[row] for row in kept]
        table.lines = [self.lines[row] for row in kept]
        table._excerpts = {}
        table._columns = {}
        return table

    def cells(self, name: str) -> list[str]:
        if name not in self._columns:
            written = map(itemgetter(self._places[name]), self._rows)  # quicker than a loop, for a million rows
            self._columns[name] = list(map(str.strip, written))
        return self._columns[name]

    def labels(self, name: str) -> list[str]:
        """The cells as names, without the apostrophe that keeps a spreadsheet from running them."""
        cells = self.cells(name)
        return list(map(without_guard, cells)) if "'" in "".join(cells) else cells

    def excerpt(self, name: str) -> list[str]:
        """Some filled cells, from all along the column."""
        if name not in self._excerpts:
            cells = self.cells(name)
            step = len(cells) // 20 + 1
            found = [cell for cell in cells[::step] if not numbers.is_missing(cell)]
            if not found:
                found = [cell for cell in dict.fromkeys(cells) if not numbers.is_missing(cell)][:20]
            self._excerpts[name] = found
        return self._excerpts[name]

    def is_numeric(self, name: str, or_times: bool = False) -> bool:
        """True despite some bad cells, so that a typing slip is reported and does not hide its column."""
        excerpt = self.excerpt(name)
        good = sum(numbers.is_number(cell) or (or_times and is_time(cell)) for cell in excerpt)
        return good > 0 and 3 * good >= len(excerpt)

    def varies(self, name: str) -> bool:
        return len(set(self.cells(name))) > 1

    def codes(self, name: str) -> np.ndarray:
        """A number from 0 for each different cell."""
        return np.asarray(pd.factorize(np.array(self.cells(name), dtype=object))[0])

    def rough_numbers(self, name: str) -> np.ndarray:
        """The excerpt's numbers, before the decimal mark is settled. They serve to tell what the column is."""
        likely = self.findings.likely_mark
        found = np.array([numbers.number(cell, numbers.mark_shown_by([cell]) or likely) for cell in self.excerpt(name)])
        return found[np.abs(found) < 1e100]

    def find(self, wanted: str, choice: str) -> str:
        """The column that a person means by a name, in any case, or by its number from 1."""
        if wanted in self._places:
            return wanted
        for place, name in enumerate(self.names, 1):
            if wanted.strip().casefold() in (name.casefold(), str(place)):
                return name
        raise DataError(f"There is no column {quoted(wanted)}. Choose one of the file's columns.", choice, self.names)

    def settle_decimal(self, used: list[str], thousands_unlikely: bool = False) -> str:
        """One decimal mark for the file, from the columns in use if they show it, else from the others."""
        mark = self.findings.asked.decimal or self._mark_in(used)
        if mark is None and (doubt := self._first_ambiguous(used)):
            mark = self._mark_in([name for name in self.names if name not in used])
            mark = mark or self._assume_mark(*doubt, thousands_unlikely)
        if mark is None and self.times_across:
            mark = numbers.mark_shown_by([amount for name in used for amount, _ in duration_parts(name)] + used)
        mark = mark or "point"
        self.findings.settled["decimal"] = mark
        return mark

    def _amounts(self, name: str) -> list[str]:
        cells = self.cells(name)
        joined = "".join(cells)
        if "." not in joined and "," not in joined:
            return []
        if any(map(duration_parts, self.excerpt(name))):
            return [next(iter(duration_parts(cell)), (cell,))[0] for cell in cells]
        return cells

    def _mark_in(self, names: list[str]) -> str | None:
        return numbers.mark_shown_by([cell for name in names for cell in self._amounts(name)])

    def _first_ambiguous(self, names: list[str]) -> tuple[str, int] | None:
        for name in names:
            for line, cell in zip(self.lines, self._amounts(name), strict=False):
                if numbers.is_ambiguous(cell):
                    return cell, line
        return None

    def _assume_mark(self, cell: str, line: int, thousands_unlikely: bool) -> str:
        if thousands_unlikely:
            mark = "point" if "." in cell else "comma"
        elif self.findings.settled.get("separator") == "comma":
            mark = "point"
        else:
            whole = cell.replace(",", "").replace(".", "")
            fraction = cell.replace(",", ".")
            message = f"Line {line}: {quoted(cell)} may be the whole number {whole}, or {fraction} with decimals."
            raise DataError(f"{message} Choose the file's decimal mark.", "decimal", ["point", "comma"])
        self.findings.note(
            f"Took the decimal mark to be a {mark}, so {quoted(cell)} is {numbers.number(cell, mark):g}."
        )
        return mark

    def numbers(self, name: str, decimal: str) -> np.ndarray:
        """The column's values, with NaN for its gaps."""
        values = numbers.numbers(self.cells(name), decimal)
        self.require_readable(name, values, decimal, "a number")
        return values

    def require_readable(self, name: str, values: np.ndarray, decimal: str, expected: str) -> None:
        bad = np.abs(values) > 1e100
        if not bad.any():
            return
        cell = self.cells(name)[int(bad.argmax())]
        if numbers.fits(cell, decimal):
            raise self.fault(name, bad, "is too large. Correct it, or empty the cell.")
        if numbers.is_number(cell):
            problem = f"does not fit the decimal {decimal} used for this file. Write all numbers with the same mark."
            raise self.fault(name, bad, problem, "decimal", ["point", "comma"])
        raise self.fault(name, bad, f"is not {expected}. Correct it, or empty the cell.")

    def fault(
        self, name: str, bad: np.ndarray, problem: str, choice: str | None = None, options: list[str] | None = None
    ) -> DataError:
        row = int(bad.argmax())
        where = f"Line {self.lines[row]}, column {quoted(name)}"
        return DataError(f"{where}: {quoted(self.cells(name)[row])} {problem}", choice, options or [])

    def lines_where(self, mask: np.ndarray) -> list[int]:
        return [self.lines[row] for row in np.flatnonzero(mask)]
