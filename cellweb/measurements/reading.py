"""What goes into reading a file, and what comes out."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
MICROMETRES = {"nm": 0.001, "um": 1.0, "mm": 1000.0}
EVERY = "all"


class Choices(BaseModel):
    """A person's corrections. None leaves a choice to the reader; an empty name means "no such column"."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["curves", "positions"] | None = None

    time: str | None = None
    values: tuple[str, ...] | None = None
    series: tuple[str, ...] | None = None
    time_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    quantity: Literal["count", "confluence"] | None = None
    combine: Literal["sum", "mean"] | None = None
    date_order: Literal["day-first", "month-first"] | None = None

    x: str | None = None
    y: str | None = None
    z: str | None = None
    type: str | None = None
    length_unit: Literal["pixels", "nm", "um", "mm"] | None = None
    pixel_size: Annotated[float, Field(gt=0, le=1e6)] | None = None
    image: str | None = None
    frame: str | None = None

    sheet: str | None = None
    encoding: str | None = None
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None


@dataclass
class Outline:
    """What there is to choose from. `images` and `frames` map each label to its number of rows."""

    columns: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    images: dict[str, int] = field(default_factory=dict)
    frames: dict[str, int] = field(default_factory=dict)
    preview: list[tuple[int, list[str]]] = field(default_factory=list)


class DataError(ValueError):
    """A file that cannot be read as it stands.

    Where a field of Choices would settle it, `choice` names the field and `options` its likely values.
    `outline` holds as much of the file as was understood, so that corrections can still be offered.
    """

    def __init__(self, message: str, choice: str | None = None, options: tuple[str, ...] | list[str] = ()) -> None:
        super().__init__(message)
        self.choice = choice
        self.options = list(options)
        self.outline = Outline()


@dataclass(frozen=True)
class Reading:
    """Curves (series, time, value) or positions (x, y, perhaps z, type), and how they were arrived at.

    `unit` is that of the table's times or coordinates: a key of SECONDS, "frames", "um", "pixels", or None if unknown.
    """

    table: pd.DataFrame
    unit: str | None
    choices: Choices
    outline: Outline
    export: str | None
    notes: list[str]


@dataclass
class Record:
    """What one reading has been told, and what it has found so far."""

    asked: Choices
    settled: dict[str, Any] = field(default_factory=dict)
    outline: Outline = field(default_factory=Outline)
    notes: list[str] = field(default_factory=list)
    export: str | None = None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
