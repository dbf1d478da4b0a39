"""The model file. Each field holds its default, bounds and help once; `checks` relates fields to each other."""

import difflib
import math
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from cellweb.model.actions import ACTIONS, Action, action_named
from cellweb.model.numbers import CHEMOTAXIS, NUMBERS, REACH, STRENGTH
from cellweb.model.values import (
    AS_KEYWORD,
    AS_NUMBER,
    BY_KEYWORD,
    BY_NAME,
    LARGEST,
    Count,
    Name,
    Point,
    Positive,
    Prose,
    Quantity,
    Site,
    keyword,
    quoted,
)

FORMAT = 2
METHODS = ("auto", "pdm", "rrm", "mrrm")
FIRST_CHARTS = ("population", "classes", "products")  # of a model that names none
ETA = {"square": 4, "moore": 8, "hexagonal": 6, "triangular": 3, "cubic": 6}
SIDES = ("left", "right", "top", "bottom", "front", "back")  # of x, y and z, low then high

Boundary = Annotated[Literal["reflective", "periodic", "unbounded"], AS_KEYWORD]
if TYPE_CHECKING:
    ActionName = str
    LatticeKind = str
    Side = str
else:
    ActionName = Literal[*ACTIONS]
    LatticeKind = Literal[*ETA]
    Side = Literal[*SIDES]
Chart = Annotated[Literal["population", "classes", "products", "profile", "families"], AS_KEYWORD]
Colouring = Annotated[Literal["type", "class", "clone", "generation", "age"], AS_KEYWORD]
FamilyChart = Annotated[Literal["muller", "clone_sizes", "tree", "displacement", "mutations", "pairs"], AS_KEYWORD]
Reach = Annotated[int, REACH.bounds, AS_NUMBER]
Strength = Annotated[float, STRENGTH.bounds, AS_NUMBER]
Chemotaxis = Annotated[float, CHEMOTAXIS.bounds, AS_NUMBER]
Edge = Annotated[Quantity | dict[Annotated[Side, AS_KEYWORD], Quantity], BY_KEYWORD]
Colour = Annotated[str, Field(pattern=r"^#[0-9a-f]{6}$"), AS_KEYWORD]


def nearest(word: str, known: list[str]) -> str:
    """A sentence that points from a misspelt word to the known ones."""
    lowered = {option.lower(): option for option in known}
    if close := difflib.get_close_matches(word[:200].lower(), lowered, n=1, cutoff=0.55):
        return f"Did you mean {quoted(lowered[close[0]])}?"
    return f"Choose from {', '.join(map(quoted, known[:20]))}." if known else "The model has none: add it first."


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        tidied: dict[str, Any] = {}
        for key, value in given.items():
            if keyword(key) not in known:
                raise ValueError(f"{quoted(key)} is not a known key. {nearest(str(key), known)}")
            if keyword(key) in tidied:
                raise ValueError(f"{quoted(key)} is given twice. Keep one")
            tidied[keyword(key)] = value
        return cls._completed({key: value for key, value in tidied.items() if value is not None})

    @classmethod
    def _completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Fills in the defaults that depend on other fields."""
        return given


class Lattice(Part):
    kind: Annotated[LatticeKind, AS_KEYWORD] = "square"
    size: list[Annotated[int, Field(ge=1, le=10**9), AS_NUMBER]] = Field(
        default=[50, 50], min_length=2, max_length=3, description="Sites along x, y and, if cubic, z."
    )
    boundary: Boundary | list[Boundary] = Field(default="reflective", description="One word, or one for each axis.")
    voxel: Annotated[int, Field(ge=1, le=10**9), AS_NUMBER] = Field(
        default=1, description="Sites along each side of the boxes in which chemicals that spread are counted."
    )

    @classmethod
    def _completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {"size": [20, 20, 20], **given} if keyword(given.get("kind")) == "cubic" else given

    @property
    def eta(self) -> int:
        return ETA[self.kind]

    @property
    def boundaries(self) -> list[str]:
        return [self.boundary] * len(self.size) if isinstance(self.boundary, str) else list(self.boundary)

    @property
    def sites(self) -> int:
        return math.prod(self.size)


class CellType(Part):
    name: Name
    colour: Colour | None = Field(default=None, description="As #rrggbb.")


class Species(Part):
    name: Name
    initial: Count = Field(default=0, description="In the whole dish; with diffusion, for each site.")
    diffusion: Quantity | None = Field(
        default=None, description="In cell diameters² per unit of time. Without it the chemical is well mixed."
    )
    edge: Edge | None = Field(
        default=None, description="Molecules a site that are held beyond the edges: one number, or one for each side."
    )

    @property
    def is_spatial(self) -> bool:
        return self.diffusion is not None


class Region(Part):
    shape: Annotated[Literal["box", "disc", "sites", "stroke"], AS_KEYWORD]
    start: Site | None = Field(default=None, alias="from", description="A corner of a box, included.")
    to: Site | None = Field(default=None, description="The opposite corner, included.")
    centre: Point | None = None
    radius: Annotated[float, Field(ge=0, le=10**9), AS_NUMBER] | None = Field(
        default=None, description="Of a disc or stroke, in cell diameters."
    )
    sites: list[Site] | None = Field(default=None, description="The sites themselves, or those a stroke runs through.")
    outside: bool = Field(default=False, description="Take everything but the shape.")


class Placement(Part):
    put: Name | None = Field(default=None, description="A cell type, wall or empty. Required unless there is a pour.")
    only: Name | None = Field(default=None, description="With empty: the cell type, or wall, to remove.")
    region: Region | None = None
    count: Count | None = None
    fraction: Annotated[float, Field(ge=0, le=1), AS_NUMBER] | None = None
    pour: Name | None = Field(default=None, description="A chemical that spreads.")
    amount: Count | None = Field(default=None, description="With pour: molecules to add for each site of the region.")

    @property
    def puts_cells(self) -> bool:
        return self.put not in (None, "wall", "empty")


class Modifier(Part):
    species: Name
    effect: Annotated[Literal["activates", "inhibits"], AS_KEYWORD]
    half: Positive = Field(description="The amount at which the rate is halved.")
    hill: Annotated[float, Field(gt=0, le=1000), AS_NUMBER] = 1.0


class Toward(Part):
    species: Name
    strength: Chemotaxis = Field(description="For each molecule a site by which the target has more. Below 0 it flees.")


class Reaction(Part):
    name: Name
    rate: Quantity
    cell: Name | None = Field(default=None, description="The type that it happens to; absent for chemistry alone.")
    action: Annotated[ActionName, AS_KEYWORD] | None = None
    contact: Annotated[Literal["inhibited", "spontaneous", "promoted", "custom"], AS_KEYWORD] | None = None
    neighbours: list[Name] | None = Field(default=None, description="The cell types, and wall, that count as contacts.")
    weights: list[Quantity] | None = Field(default=None, description="With custom: a weight for 0 to η contacts.")
    becomes: Name | None = None
    daughter: Name | None = None
    onto: list[Name] | None = Field(
        default=None, min_length=1, description="What the neighbour that it picks may hold: empty, and cell types."
    )
    partner_becomes: Name | None = Field(default=None, description="With onto: the other cell's new type, or empty.")
    reach: Reach | None = Field(default=None, description="With divide: it pushes toward a gap this many sites away.")
    toward: Toward | None = Field(default=None, description="With move or divide: the gradient that it follows.")
    consumes: Annotated[dict[Name, Annotated[int, Field(ge=0, le=100), AS_NUMBER]], BY_NAME] = {}
    produces: Annotated[dict[Name, Annotated[int, Field(ge=0, le=10**12), AS_NUMBER]], BY_NAME] = {}
    modifiers: list[Modifier] = Field(default=[], max_length=20)
    enabled: bool = Field(default=True, description="A reaction that is switched off keeps its rate but never fires.")
    featured: bool = Field(default=False, description="Show its slider in the presenter view.")

    @property
    def does(self) -> Action:
        return action_named(self.action)

    @property
    def has_target(self) -> bool:
        """It picks one of its open directions, and cannot happen without one."""
        return self.does.needs_room or self.onto is not None

    @property
    def displaces(self) -> bool:
        """It can change other cells, or shift them."""
        return self.onto is not None or self.reach is not None

    @property
    def targets(self) -> list[str]:
        """What the site that it takes may hold; for a push, the site at the end of the line."""
        if self.onto:
            return list(dict.fromkeys(self.onto))
        return ["empty"] if self.has_target else []

    def writes(self, partner: str = "empty") -> list[str]:
        """What the cell's site holds afterwards, and then its target, which held `partner`: a cell type, or empty."""
        if self.cell is None:
            return []
        cell = self.becomes or self.cell
        contents = {"nobody": "empty", "cell": cell, "daughter": self.daughter or cell}
        contents["partner"] = partner if partner == "empty" else self.partner_becomes or partner
        occupants: list[str] = [self.does.at_site]
        if self.has_target:
            occupants.append(self.does.at_target or "partner")
        return [contents[occupant] for occupant in occupants]

    def cell_changes(self, partner: str = "empty") -> dict[str, int]:
        """How one event changes the number of cells of each type, where it does."""
        changes = Counter(self.writes(partner))
        changes.subtract([self.cell or "empty", partner])
        return {name: change for name, change in changes.items() if change and name != "empty"}

    @property
    def changes_cells(self) -> bool:
        """Whether any of its events changes the number of cells of some type."""
        return any(map(self.cell_changes, self.targets or ["empty"]))

    @property
    def amount_changes(self) -> dict[str, int]:
        """How one event changes the amount of each species, where it does."""
        changes = {n: self.produces.get(n, 0) - self.consumes.get(n, 0) for n in (*self.consumes, *self.produces)}
        return {name: change for name, change in changes.items() if change}

    @property
    def species_read(self) -> set[str]:
        """Those whose amounts its rate depends on."""
        read = {name for name, needed in self.consumes.items() if needed}
        return read | {part.species for part in (*self.modifiers, self.toward) if part}

    @property
    def species_named(self) -> set[str]:
        return self.species_read | {*self.consumes, *self.produces}

    @property
    def response(self) -> str:
        """`contact`, with its default filled in."""
        return self.contact or ("inhibited" if self.has_target else "spontaneous")


class Adhesion(Part):
    between: list[Name] = Field(min_length=2, max_length=2, description="Two cell types, or one and wall.")
    strength: Strength = Field(description="Of each contact between them, in units of kT. Below 0 they repel.")

    @property
    def pair(self) -> tuple[str, str]:
        """The same in whichever order it was written."""
        return min(self.between), max(self.between)


class Intervention(Part):
    # Every field but `place` is the `key` of a number in numbers.py.
    rates: Annotated[dict[Name, Quantity], BY_NAME] = {}
    enabled: Annotated[dict[Name, bool], BY_NAME] = {}
    reaches: Annotated[dict[Name, Reach], BY_NAME] = {}
    adhesion: list[Adhesion] = Field(default=[], max_length=2000, description="New strengths for these pairs.")
    chemotaxis: Annotated[dict[Name, Chemotaxis], BY_NAME] = Field(
        default={}, description="New strengths for these reactions, which have a toward."
    )
    diffusions: Annotated[dict[Name, Quantity], BY_NAME] = {}
    edges: Annotated[dict[Name, Edge], BY_NAME] = Field(default={}, description="An empty one closes all sides.")
    amounts: Annotated[dict[Name, Count], BY_NAME] = {}
    add: Annotated[dict[Name, Count], BY_NAME] = Field(default={}, description="Molecules to add, after amounts.")
    place: list[Placement] = Field(default=[], max_length=200)


class Threshold(Part):
    cell: Name | None = Field(default=None, description="A cell type. With neither this nor species: all cells.")
    species: Name | None = None
    at_least: Count | None = None
    at_most: Count | None = None

    def is_met_by(self, count: float) -> bool:
        high_enough = self.at_least is not None and count >= self.at_least
        return high_enough or (self.at_most is not None and count <= self.at_most)


class Change(Intervention):
    # An entry without `at` is one that the clock never brings.
    at: Quantity = Field(default_factory=lambda: math.inf, description="Required unless there is a when.")
    every: Positive | None = Field(default=None, description="It acts again after each such interval.")
    times: Annotated[int, Field(ge=1, le=LARGEST), AS_NUMBER] | None = Field(
        default=None, description="With every: how many times in all. Without it, for ever."
    )
    when: Threshold | None = Field(
        default=None, description="With at: it acts only if this is met. Without: whenever this comes to be met."
    )
    live: bool = Field(default=False, description="Made by hand while the run was on screen.")

    @property
    def is_timed(self) -> bool:
        return self.at < math.inf

    @property
    def recurs(self) -> bool:
        """It repeats, or looks at a threshold. Any other entry acts once, whatever the run does."""
        return self.every is not None or self.when is not None

    @property
    def sets_start(self) -> bool:
        return self.at == 0 and not self.recurs

    def time_of_turn(self, number: int) -> float:
        """Its first turn is number 0. Infinity if it has no such turn."""
        if number == 0:
            return self.at
        if self.every is None or number >= (self.times or math.inf):
            return math.inf
        rounded = float(f"{self.at + number * self.every:.15g}")  # 0.3, not 0.30000000000000004
        return max(self.at, rounded)


class Stop(Part):
    time: Quantity | None = None
    events: Count | None = None
    when: list[Threshold] = Field(default=[], max_length=200)


class Units(Part):
    time: Annotated[Literal["seconds", "minutes", "hours", "days"], AS_KEYWORD] | None = None
    cell_diameter: Annotated[float, Field(ge=1e-6, le=1e6), AS_NUMBER] | None = Field(
        default=None, description="In micrometres."
    )


class Display(Part):
    pace: Annotated[float, Field(ge=1e-15, le=1e15), AS_NUMBER] | None = Field(
        default=None, description="Model time per second at normal speed."
    )
    colour_by: Colouring = "type"
    mean_field: bool = False
    log_axis: bool = False
    profile: bool = Field(default=False, description="Show the density along x.")
    charts: list[Chart] | None = Field(default=None, max_length=20, description="The charts that the page opens with.")
    family_chart: FamilyChart = Field(default="muller", description="What the chart `families` shows.")
    mutation_rate: Annotated[float, Field(ge=0, le=1e9), AS_NUMBER] = Field(
        default=1.0, description="Neutral mutations in each division, for the spectrum."
    )
    between: list[Name] | None = Field(
        default=None, min_length=2, max_length=2, description="The cell types of the pair correlation."
    )


class Suggestion(Intervention):
    """A button of a lesson. It acts at once, or starts again if it has `restart`, `seeding` or `lattice`."""

    label: Name
    outcome: Prose = Field(default="", description="What to look for afterwards.")
    restart: bool = False
    seeding: list[Placement] | None = Field(default=None, max_length=200)
    lattice: Lattice | None = None
    colour_by: Colouring | None = Field(default=None, description="The colouring that it switches to.")
    family_chart: FamilyChart | None = Field(default=None, description="What it shows in the chart `families`.")


class Lesson(Part):
    question: Prose = ""
    notice: Prose = ""
    tries: list[Suggestion] = Field(default=[], max_length=12)
    charts: list[Chart] | None = Field(default=None, max_length=20, description="The charts of the presenter view.")


class Model(Part):
    """A cellweb model."""

    format: Annotated[Literal[1, 2], AS_NUMBER]
    name: Prose = Field(default="", max_length=200)
    lattice: Lattice = Lattice()
    cell_types: list[CellType] = [CellType(name="cell")]
    species: list[Species] = []
    seeding: list[Placement] = Field(default=[], max_length=200)
    reactions: list[Reaction]
    adhesion: list[Adhesion] = Field(default=[], max_length=2000)
    schedule: list[Change] = []
    stop: Stop = Stop()
    seed: Count | None = Field(default=None, description="Used when the caller gives none.")
    # Checked, and then forgotten: it is about a file, and must not tell two models apart. See files.py.
    random_stream: Annotated[Count | None, AfterValidator(lambda _: None)] = Field(
        default=None, description="Releases with the same number draw the same run from a seed."
    )
    method: Annotated[Literal["auto", "pdm", "rrm", "mrrm"], AS_KEYWORD] = "auto"
    units: Units = Units()
    display: Display = Display()
    lesson: Lesson = Lesson()

    @classmethod
    def _completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("cell_types") == []:
            del given["cell_types"]
        return given

    @property
    def type_names(self) -> list[str]:
        return [cell_type.name for cell_type in self.cell_types]

    @property
    def species_names(self) -> list[str]:
        return [species.name for species in self.species]

    @property
    def spatial_names(self) -> list[str]:
        """Of the species that spread through the dish."""
        return [species.name for species in self.species if species.is_spatial]

    @property
    def reaction_names(self) -> list[str]:
        return [reaction.name for reaction in self.reactions]

    @property
    def changes(self) -> list[Change]:
        """The entries of the schedule that act once, in the order in which they do."""
        return sorted((change for change in self.schedule if not change.recurs), key=lambda change: change.at)

    @property
    def recurring(self) -> list[Change]:
        """The other entries, as written."""
        return [change for change in self.schedule if change.recurs]

    @property
    def _shows_families(self) -> bool:
        display, lesson = self.display, self.lesson
        chosen = (display.family_chart, display.mutation_rate, display.between) != ("muller", 1, None)
        charted = "families" in (*(display.charts or ()), *(lesson.charts or ()))
        buttons = any(button.colour_by or button.family_chart for button in lesson.tries)
        return chosen or charted or buttons or display.colour_by not in ("type", "class")

    @property
    def least_format(self) -> int:
        """The oldest format that can say it."""
        lattices = [self.lattice, *(suggestion.lattice for suggestion in self.lesson.tries if suggestion.lattice)]
        has_voxels = self.spatial_names or any(lattice.voxel > 1 for lattice in lattices)
        displaces = any(reaction.displaces for reaction in self.reactions)
        least = 2 if has_voxels or displaces or self.adhesion or self.recurring or self._shows_families else 1
        interventions = [*self.schedule, *self.lesson.tries]
        for number in NUMBERS:
            if number.since > least and any(getattr(each, number.key) for each in interventions):
                least = number.since
        return least

    @property
    def places_cells(self) -> bool:
        placements = [*self.seeding, *(placement for change in self.schedule for placement in change.place)]
        return any(placement.puts_cells for placement in placements)

    @property
    def columns(self) -> list[str]:
        """Of the table that a run of this model gives."""
        return [
            "time",
            "cells",
            *(f"cells_{name}" for name in self.type_names),
            *(f"class_{j}" for j in range(self.lattice.eta + 1)),
            *(f"amount_{name}" for name in self.species_names),
            "events",
            "trials",
        ]
