"""The numbers of a model that can change, each declared once.

A line of this table lets a number be scheduled, set by a lesson's button, edited while the run goes on, put on a
slider, swept and fitted. docs/architecture.md has the recipe.
"""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from cellweb.model.values import LARGEST

STRONGEST = 10**6


@dataclass(frozen=True, kw_only=True, eq=False)
class Number:
    name: str  # in the page's paths, and as a variable's kind
    key: str  # under which an entry of the schedule sets it

    # Where it stands.
    of: Literal["reactions", "species", "adhesion"]  # the list of the model that holds its owners
    at: tuple[str, ...]  # the way from an owner to its starting value; none if it has no such value
    needs: str = ""  # only the owners that have this field have the number
    since: int = 1  # the first format in which an entry of the schedule can set it
    stays: bool = True  # until it is set again, as a slider does; an amount is changed by the run itself
    read_as: str = ""  # the field of a reaction's rule from which the kernels read it as it is

    # What it may be. An edge is one such number, or one for each side.
    shape: Literal["real", "whole", "switch", "edge"] = "real"
    least: int = 0
    largest: int = LARGEST
    typical: float = 1  # something happens at this value, so a sweep is centred here if the model has 0
    first: Any = None  # what a new entry of the schedule sets it to; by default the owner's own value

    # Its words. {name} is the owner's.
    label: str  # on an axis, and beside a field
    said: str  # of an entry that sets it. {value} is the number, and {each} is “ a site” for a chemical that spreads
    button: str  # that adds it to an entry
    setting: str = ""  # before the choice of its owner there; by default “Set … of”

    # What follows from it.
    has_slider: bool = False  # with a field, in its owner's panel and in the presenter view
    column: str = ""  # of a sweep's table; without one it cannot be varied
    fitted_up_to: float = 0  # a fit searches up to this multiple of the model's value; at 0 it is not fitted so

    @property
    def bounds(self) -> Any:
        """For the schema."""
        return Field(ge=self.least, le=self.largest)


AMOUNT = Number(
    name="amount",
    key="amounts",
    of="species",
    at=("initial",),
    stays=False,
    shape="whole",
    typical=100,
    label="initial {name}",
    said="{name} set to {value}{each}",
    button="Dose",
    setting="Set chemical",
    column="initial_{name}",
)
TOP_UP = Number(
    name="add",
    key="add",
    of="species",
    at=(),
    since=2,
    stays=False,
    shape="whole",
    label="{name} added",
    said="add {value} {name}{each}",
    button="Top-up",
    setting="Add chemical",
)
RATE = Number(
    name="rate",
    key="rates",
    of="reactions",
    at=("rate",),
    typical=0.5,
    label="{name} rate",
    said="{name} → {value}",
    button="Rate",
    column="rate_{name}",
)
SWITCH = Number(
    name="on",
    key="enabled",
    of="reactions",
    at=("enabled",),
    shape="switch",
    first=False,
    label="{name} on",
    said="{name} {value}",
    button="On or off",
    setting="Switch",
)
REACH = Number(
    name="reach",
    key="reaches",
    of="reactions",
    at=("reach",),
    needs="reach",
    since=2,
    read_as="reach",
    shape="whole",
    least=1,
    largest=10**9,
    typical=2,
    label="{name} reach",
    said="reach of {name} → {value}",
    button="Reach",
    column="reach_{name}",
)
STRENGTH = Number(  # its owners are pairs, and {other} is the second of the two
    name="strength",
    key="adhesion",
    of="adhesion",
    at=("strength",),
    since=2,
    least=-STRONGEST,
    largest=STRONGEST,
    label="adhesion of {name} to {other}",
    said="adhesion of {name} to {other} → {value}",
    button="Strength",
    column="adhesion_{name}_{other}",
)
CHEMOTAXIS = Number(
    name="chemotaxis",
    key="chemotaxis",
    of="reactions",
    at=("toward", "strength"),
    needs="toward",
    since=2,
    least=-STRONGEST,
    largest=STRONGEST,
    first=0,
    label="chemotaxis of {name}",
    said="chemotaxis of {name} → {value}",
    button="Chemotaxis",
    column="chemotaxis_{name}",
    fitted_up_to=30,
)
DIFFUSION = Number(
    name="diffusion",
    key="diffusions",
    of="species",
    at=("diffusion",),
    needs="diffusion",
    since=2,
    label="diffusion of {name}",
    said="diffusion of {name} → {value}",
    button="Diffusion",
    has_slider=True,
    column="diffusion_{name}",
    fitted_up_to=10,  # hops cost time
)
EDGE = Number(
    name="edge",
    key="edges",
    of="species",
    at=("edge",),
    needs="diffusion",
    since=2,
    shape="edge",
    first=5,
    label="{name} at the edge",
    said="{value}",
    button="Edge",
    setting="Set edges for",
    column="edge_{name}",
    fitted_up_to=10,
)

NUMBERS = (AMOUNT, TOP_UP, RATE, SWITCH, REACH, STRENGTH, CHEMOTAXIS, DIFFUSION, EDGE)

NAMED = {number.name: number for number in NUMBERS}
# Those that an entry of the schedule sets by the owner's name.
BY_OWNER = {number.key: number for number in NUMBERS if number.of != "adhesion"}
SLIDERS = tuple(number for number in NUMBERS if number.stays)
STARTING = tuple(number for number in NUMBERS if number.at)


def numbers_of(owners: str) -> list[Number]:
    return [number for number in NUMBERS if number.of == owners]
