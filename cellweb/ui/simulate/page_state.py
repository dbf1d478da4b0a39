"""What the panels are drawn from: the model, the moment, and what this tab has open."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from cellweb.live.control import Control
from cellweb.live.tracing import UNTRACED, Tracing
from cellweb.model.checks.never_fires import never_firing
from cellweb.model.number_values import Settings
from cellweb.model.numbers import Number
from cellweb.model.schema import Model
from cellweb.ui.simulate.hosting import Hosting

NOTCHES, _NOTCHES_A_DECADE, _MIDDLE = 61, 20, 41
_ROOM_ABOVE = 0.61  # decades, such that a new slider ends at 2.5 to 25 times its rate


class View(BaseModel):
    """Kept by the page, and sent with every command."""

    section: Literal["cells", "dish", "protocol"] = "cells"
    unfolded: list[str] = Field(default=[], max_length=20)
    editing: int | None = None
    first_entry: int | None = None  # of the schedule; by default its last page is shown
    dialog: Literal["", "examples", "mine", "templates", "share", "room", "remove"] = ""
    removing: str = Field(default="", max_length=100)
    template_cell: str = ""
    gallery_group: str = ""  # none for all
    classes: Literal["now", "time", "selection"] = "now"
    log_amounts: bool = False  # the axis of the chemicals' chart
    tool: Literal["look", "paint", "erase", "scratch", "wall", "pour"] = "look"
    brush: str = ""
    eraser: str = ""
    radius: Annotated[float, Field(ge=0, le=1000)] = 2
    solid: bool = True
    field: int = 0  # among the chemicals that spread
    layers: Literal["both", "field", "cells"] = "both"
    poured: Annotated[int, Field(ge=1, le=10**9)] = 10  # molecules a site
    presenter: bool = False
    pinned: bool = False
    pressed: list[int] = Field(default=[], max_length=20)  # the lesson's buttons, in that order
    control: str = Field(default="", max_length=100)  # the name of the lesson's control, if one is on show
    tracing: Tracing = UNTRACED  # a copy of the run's
    address: str = Field(default="", max_length=2000)

    def field_in(self, model: Model) -> str:
        """The name of the chemical on show; nothing if none spreads."""
        names = model.spatial_names or [""]
        return names[self.field if 0 <= self.field < len(names) else 0]


@dataclass
class PageState:
    model: Model
    view: View
    time: float
    speed: int
    slider_scales: dict[str, float]
    sliders: Settings  # what is in force
    capacity: int | None  # at the start
    seeded: list[int]  # cells of each type at the start
    shares: list[float]  # of present events, when a reaction is open
    watch_id: str
    hosting: Hosting
    watching: bool
    control: Control | None = None

    @cached_property
    def field(self) -> str:
        return self.view.field_in(self.model)

    @cached_property
    def obstacles(self) -> dict[str, str]:
        return never_firing(self.model)


def scale_name(number: Number, owner: str) -> str:
    return f"{number.name}/{owner}"


def notch_of(rate: float, name: str, scales: dict[str, float]) -> int:
    """A slider is 0 at its left end, then runs over three decades around its scale, which moves only when it must."""
    if not rate:
        return 0
    scale = scales.get(name)
    if not scale or not scale / 101 < rate <= scale * 10:
        scale = scales[name] = 10.0 ** max(-300, math.ceil(math.log10(rate) - _ROOM_ABOVE))
    return max(1, min(NOTCHES, _MIDDLE + round(_NOTCHES_A_DECADE * math.log10(rate / scale))))


def rate_at(notch: float, name: str, scales: dict[str, float]) -> float:
    exponent = (min(notch, NOTCHES) - _MIDDLE) / _NOTCHES_A_DECADE
    return float(f"{scales.get(name, 1.0) * 10**exponent:.2g}") if notch > 0 else 0.0
