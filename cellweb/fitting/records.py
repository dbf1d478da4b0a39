"""From a saved record back to its fit. Records of every release must stay readable."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, Field

from cellweb.experiments.records import Record, validated, variable_in
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.fit import Fit
from cellweb.measurements import QUANTITIES
from cellweb.model.files import from_document
from cellweb.model.values import LARGEST

_Positive = Annotated[float, Field(ge=1e-15, le=LARGEST)]


class _AboutData(BaseModel):
    """The fields of Curves."""

    quantity: Literal[*QUANTITIES]  # type: ignore[valid-type]
    unit: str | None
    full: _Positive | None
    scale: _Positive | None = None
    value_unit: str = Field(default="", max_length=200)
    strip_area: _Positive | None = None
    labels: dict[str, dict[str, str]] = {}
    conditions: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    matches: dict[str, str] = {}


class FitRecord(Record):
    """`measurements` are rows of series, time, value and, for profiles, position.

    Without them, `data_digest` says which were fitted.
    """

    model: dict[str, Any]  # never text, which would be taken for a path
    vary: list[str]
    from_first_count: bool
    candidates: list[int] = Field(min_length=1)
    data: _AboutData
    data_digest: str
    measurements: list[tuple[str, float, float]] | list[tuple[str, float, float, float]] | None = None

    def curves(self, table: pd.DataFrame | None = None) -> Curves:
        """As they were fitted, of the record's own measurements or of these."""
        if table is None:
            rows: list[Any] = self.measurements or []
            columns = ["series", "time", "value"]
            if rows and len(rows[0]) > len(columns):
                columns.append("position")
            table = pd.DataFrame(rows, columns=columns)
        return Curves(table, **dict(self.data))


def fit_record(record: Record) -> FitRecord:
    """Checks the part of a record that only fits have."""
    if record.experiment != "fit":
        raise ValueError("This record belongs to another page. Open it again.")
    return validated(FitRecord, dict(record))


def fit_of(record: FitRecord, curves: Curves) -> Fit:
    model = from_document(record.model)
    varied = [variable_in(model, column) for column in record.vary]
    return Fit(model, curves, varied, record.seed, None, record.from_first_count, record.candidates[0])
