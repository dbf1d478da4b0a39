"""What a person has asked of a live run's family tree, and when the run needs one."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field

from cellweb.engine.lineage import records
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST

MOST_LABELS = 50
Time = Annotated[float, Field(ge=0, le=LARGEST)]


class Tracing(BaseModel):
    """It belongs to one run and not to its model, and the page keeps a copy for when the host forgets."""

    model_config = ConfigDict(frozen=True)

    labels: tuple[Time, ...] = Field(default=(), max_length=MOST_LABELS)  # when "Label now" was pressed
    cell: Annotated[int, Field(ge=0, lt=2**62)] = 0  # the id of the followed cell
    born: Time = 0.0  # when it began
    chosen: Time = 0.0  # and when it was clicked

    def labelled(self, time: float) -> Self:
        """Later labels belong to a future that this one replaces."""
        earlier = sorted(label for label in self.labels if label < time)
        return self.model_copy(update={"labels": (*earlier, time)[-MOST_LABELS:]})

    def following(self, cell: int = 0, born: float = 0.0, chosen: float = 0.0) -> Self:
        return self.model_copy(update={"cell": cell, "born": born, "chosen": chosen})

    def before(self, fork: float, undoes: bool) -> Self:
        """What still holds in a run that differs from `fork` on. If it `undoes` a change, `fork` itself differs."""
        kept = self.model_copy(update={"labels": tuple(label for label in self.labels if label <= fork)})
        if self.born > fork or (undoes and self.born == fork > 0):
            return kept.following()
        return kept.following(self.cell, self.born, min(self.chosen, fork))

    def fits(self, state: Mapping[str, Any], time: float) -> bool:
        """Whether a state that was saved at `time` has a tree, and knows of the labels and the followed cell."""
        if (totals := records.saved_totals(state)) is None:
            return False
        labelled_at = max((label for label in self.labels if label <= time), default=-math.inf)
        knows_cell = self.cell in (0, totals["wanted_id"]) or time <= self.chosen
        return bool(totals["lost_at"] < math.inf or (totals["labelled_at"] == labelled_at and knows_cell))


UNTRACED = Tracing()


def needs_tree(model: Model, tracing: Tracing = UNTRACED) -> bool:
    display = model.display
    charted = "families" in (*(display.charts or ()), *(model.lesson.charts or ())) and display.family_chart != "pairs"
    return charted or display.colour_by in records.COLOURINGS or bool(tracing.cell)


class Preparing(Exception):
    """Nothing was done, and the page should send the same request again."""
