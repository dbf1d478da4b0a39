"""What the page holds of a loaded file: its key on the uploads, the corrections to its reading, and its plate map."""

import secrets
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from dash import Output
from pydantic import BaseModel, Field, ValidationError

from cellweb.model import files
from cellweb.model.schema import Model
from cellweb.ui.data.state.uploads import Uploads

if TYPE_CHECKING:
    from cellweb.measurements import Choices, Reading

NONE = " "  # the option "no column"; no column is called so
REQUEST = Output("request", "data", allow_duplicate=True)
MOST_MAP_COLUMNS, LONGEST_LABEL = 20, 200

_Well = Annotated[str, Field(pattern=r"^[A-P][1-9]\d?$")]
_Label = Annotated[str, Field(max_length=LONGEST_LABEL)]


class Recorded(BaseModel):
    """What a fit's record says of its measurements beyond their table. `labels` is {column: {series: label}}."""

    labels: dict[str, dict[str, str]] = {}
    conditions: tuple[str, ...] = ()
    value_unit: str = Field(default="", max_length=200)
    strip_area: float | None = Field(default=None, ge=1e-15, le=1e15)

    def applied(self, reading: "Reading") -> "Reading":
        import pandas

        reading = replace(reading, value_unit=self.value_unit, strip_area=self.strip_area)
        if not self.labels or "series" not in reading.table:
            return reading
        labels = pandas.DataFrame(self.labels, dtype=object).reindex(reading.labels.index).fillna("")
        roles: Any = {name: "condition" if name in self.conditions else "replicate" for name in self.labels}
        return replace(reading, labels=labels, roles=roles)


class LoadedFile(BaseModel):
    """`about` is set for simulated data, and says how they were made. With `own_model`, they belong to the model in
    Simulate. `plate` is {column: {well: label}}; the page keeps it in a store of its own, which painting changes.
    """

    key: str = Field(max_length=40)
    name: str = Field(max_length=300)
    about: str = Field(default="", max_length=2000)
    own_model: bool = False
    recorded: Recorded | None = None
    corrections: dict[str, str | Annotated[list[str], Field(max_length=5000)]] = Field(default={}, max_length=30)
    plate: dict[_Label, dict[_Well, _Label]] = Field(default={}, max_length=MOST_MAP_COLUMNS, exclude=True)

    @classmethod
    def of(cls, stored: Any, plate: Any = None) -> "LoadedFile":
        """From what `data-source` and `data-plate` hold. A map belongs to the file for which it was given."""
        if isinstance(stored, dict) and isinstance(plate, dict) and plate.get("key") == stored.get("key"):
            stored = stored | {"plate": plate.get("labels", {})}
        try:
            return cls.model_validate(stored)
        except ValidationError:
            raise ValueError("No measurements are loaded. Choose a file, or paste a table.") from None

    @property
    def only(self) -> list[str]:
        return list(self.corrections.get("only", []))

    def choices(self) -> "Choices":
        from cellweb.experiments import arguments
        from cellweb.measurements import Choices

        given: dict[str, Any] = {
            name: "" if value == NONE else value
            for name, value in self.corrections.items()
            if name not in ("only", "by")
        }
        if "header_row" in given:
            given["header_row"] = arguments.whole("The line of column names", given["header_row"], 0)
        if "pixel_size" in given:
            given["pixel_size"] = arguments.number("The pixel size", given["pixel_size"], 1e-6, 10**6)
        try:
            return Choices(**given)
        except ValidationError:
            raise ValueError("These corrections do not fit the file. Undo them.") from None

    def read_unmapped(self, uploads: Uploads) -> "Reading":
        reading = uploads.read(self.key, self.name, self.choices())
        return self.recorded.applied(reading) if self.recorded else reading

    def mapped(self, reading: "Reading") -> "Reading":
        import pandas

        from cellweb.measurements.plates.labelling import with_plate_map

        columns = {name: labels for name, labels in self.plate.items() if any(labels.values())}
        if not columns or "well" not in reading.labels:
            return reading
        return with_plate_map(reading, pandas.DataFrame(columns, dtype=object).fillna(""))

    def read(self, uploads: Uploads) -> "Reading":
        return self.mapped(self.read_unmapped(uploads))


def opening(model: Model, say: str, playing: bool = False, tab: str | None = "simulate") -> dict[str, Any]:
    """The `request` that makes this the live model."""
    command = {"do": "open", "model": files.to_document(model), "value": playing}
    return command | {"say": say, "tab": tab, "serial": secrets.token_hex(4)}
