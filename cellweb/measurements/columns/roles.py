"""The roles that a column can have."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from cellweb.measurements.notation import names
from cellweb.measurements.reading import LabelRole
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few

# A part is a field or tile of one dish. A note is whatever else an instrument or a person wrote down.
Role = Literal["time", "measurement", "coordinate", "part", "type", "note"] | LabelRole
LABELS: tuple[LabelRole, ...] = ("condition", "replicate", "population")


@dataclass
class Columns:
    """The roles that have been given so far, and why some columns are left out."""

    table: Table
    roles: dict[str, Role] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def having(self, *roles: Role) -> list[str]:
        return [name for name in self.table.names if self.roles.get(name) in roles]

    @property
    def undecided(self) -> list[str]:
        return [name for name in self.table.names if name not in self.roles]

    def give(self, role: Role, columns: Iterable[str], reason: str = "") -> None:
        for name in columns:
            self.roles[name] = role
            self.reasons[name] = reason

    def report(self, say_unused: bool = True) -> None:
        """What has no role by now is a note."""
        table = self.table
        self.give("note", self.undecided)
        table.findings.outline.roles = {name: self.roles[name] for name in table.names}
        if not say_unused:
            return
        unused: dict[str, list[str]] = {}  # by reason
        for name in self.having("note"):
            if (name not in table.unnamed or table.excerpt(name)) and not is_row_number(table, name):
                unused.setdefault(self.reasons[name], []).append(name)
        for reason, found in unused.items():
            noun = "columns" if len(found) > 1 else "column"
            note = f"Did not use the {noun} {first_few(found, 12, quote=True)}"
            table.findings.note(f"{note}: {reason}." if reason else f"{note}.")


def is_row_number(table: Table, name: str) -> bool:
    """The unnamed first column that ImageJ, R and pandas add."""
    if name != table.names[0] or name not in table.unnamed or len(table.unnamed) == len(table.names):
        return False
    cells = table.cells(name)
    if not any(map(names.time_rank, table.names)) and not names.axes(table.names):
        return False  # It may be the days.
    return any(all(cell == str(row) for row, cell in enumerate(cells, first)) for first in (0, 1))
