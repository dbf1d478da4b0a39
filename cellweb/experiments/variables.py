"""The numbers of a model that a sweep or a fit can change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cellweb.model import geometry, spatial, values
from cellweb.model.changes.live_changes import starting_with
from cellweb.model.number_values import CLOSED, Settings, starting_values
from cellweb.model.numbers import AMOUNT, NAMED, NUMBERS, RATE, SWITCH, Number
from cellweb.model.schema import Adhesion, Model, Placement, nearest
from cellweb.model.values import quoted

DENSITY = "density"


def has_listed_sites(placement: Placement) -> bool:
    return placement.puts_cells and bool(placement.region and placement.region.shape == "sites")


class Seeding:
    """A model's seeding at any density, which is the filled share of its most crowded region.

    Walls, scratches, regions and the proportions between placements stay. Cells on listed sites are spread at random.
    """

    def __init__(self, model: Model) -> None:
        self._placements = [self._spread(placement) for placement in model.seeding]
        if not any(placement.puts_cells for placement in self._placements):
            self._placements.append(Placement(put=model.type_names[0]))
        self._regions: dict[str, dict[int, float]] = defaultdict(dict)
        for index, placement in enumerate(self._placements):
            if placement.puts_cells:
                peers = self._regions[repr(placement.region)]
                peers[index] = self._share(model, placement, left=max(0, 1 - sum(peers.values())))
        if not any(share for peers in self._regions.values() for share in peers.values()):
            self._regions = {region: dict.fromkeys(peers, 1.0) for region, peers in self._regions.items()}
        self._fullest = max(sum(peers.values()) for peers in self._regions.values())

    @staticmethod
    def _spread(placement: Placement) -> Placement:
        if not (has_listed_sites(placement) and (region := placement.region)) or region.outside:
            return placement
        listed = len(region.sites or []) * (1 if placement.fraction is None else placement.fraction)
        return Placement(put=placement.put, count=round(listed) if placement.count is None else placement.count)

    @staticmethod
    def _share(model: Model, placement: Placement, left: float) -> float:
        if placement.count is None:
            return left if placement.fraction is None else placement.fraction
        lattice, sites = model.lattice, model.lattice.sites
        if placement.region:
            corner = (0,) * len(lattice.size)
            sites = int(geometry.region_mask(placement.region, lattice.kind, corner, tuple(lattice.size)).sum())
        return placement.count / max(1, sites)

    def at(self, density: float) -> list[Placement]:
        placements = list(self._placements)
        for peers in self._regions.values():
            full = density >= 1 and sum(peers.values()) == self._fullest
            for index, share in peers.items():
                # The last takes what is left of a full region, since rounded counts need not add up.
                fraction = None if full and index == max(peers) else float(f"{density * share / self._fullest:.10g}")
                placements[index] = placements[index].model_copy(update={"count": None, "fraction": fraction})
        return placements


@dataclass(frozen=True)
class Variable:
    """One owner's number from the table in model/numbers.py, or the initial density, which no schedule can set."""

    kind: str  # the number's name, or DENSITY
    name: str = ""
    other: str = ""  # the second of a pair

    @property
    def number(self) -> Number | None:
        return None if self.kind == DENSITY else NAMED[self.kind]

    @property
    def column(self) -> str:
        return self.number.column.format(name=self.name, other=self.other) if self.number else "density"

    @property
    def label(self) -> str:
        return self.number.label.format(name=self.name, other=self.other) if self.number else "initial density"

    @property
    def least(self) -> int:
        return self.number.least if self.number else 0

    @property
    def largest(self) -> int:
        return self.number.largest if self.number else 1

    @property
    def is_whole(self) -> bool:
        return self.number is not None and self.number.shape == "whole"

    def value_in(self, model: Model) -> float:
        """As the model has it; for an edge, at its fullest side."""
        number = NAMED[self.kind]
        starting = starting_values(model, number)
        if number.of == "adhesion":
            return float(starting[min(self.name, self.other), max(self.name, self.other)].strength)
        return spatial.edge_level(starting[self.name]) if number.shape == "edge" else starting[self.name]

    def applied(self, model: Model, value: float) -> Model:
        """The model starting with this value. A rate's reaction is switched on; later scheduled changes stay."""
        if not self.number:
            return model.model_copy(update={"seeding": Seeding(model).at(value)})
        settings: Settings = {self.number.key: self._setting(self.number, model, float(value))}
        if self.number is RATE:
            settings[SWITCH.key] = {self.name: True}
        return starting_with(model, settings, overruling=True)

    def _setting(self, number: Number, model: Model, value: float) -> dict[Any, Any]:
        if number.of == "adhesion":
            entry = Adhesion(between=[self.name, self.other], strength=value)
            return {entry.pair: entry}
        if number.shape == "edge":
            return {self.name: spatial.edge_at(starting_values(model, number)[self.name] or None, value)}
        return {self.name: round(value) if self.is_whole else value}


def with_values(model: Model, varied: Sequence[Variable], values: Sequence[float]) -> Model:
    for variable, value in zip(varied, values, strict=True):
        model = variable.applied(model, value)
    return model


def _variables_of(model: Model, number: Number) -> list[Variable]:
    if number.of == "adhesion":
        return [Variable(number.name, *entry.between) for entry in model.adhesion]
    return [Variable(number.name, name) for name, value in starting_values(model, number).items() if value != CLOSED]


def variables(model: Model) -> dict[str, Variable]:
    """All that can be varied, by column. The rates and the density come first."""
    found = _variables_of(model, RATE)
    if model.places_cells or any(reaction.cell for reaction in model.reactions):
        found.append(Variable(DENSITY))
    for number in NUMBERS:
        if number.column and number is not RATE:
            found += _variables_of(model, number)
    return {variable.column: variable for variable in found}


def find_variable(model: Model, text: str) -> Variable:
    """By a reaction's name, else a column, else a species' name."""
    known = {name: Variable(AMOUNT.name, name) for name in model.species_names} | variables(model)
    known |= {name: Variable(RATE.name, name) for name in model.reaction_names}
    if (name := values.name(text)) not in known:
        offered = [
            variable.name if variable.number in (RATE, AMOUNT) else variable.column
            for variable in variables(model).values()
        ]
        raise ValueError(f"The model has nothing called {quoted(text)} to vary. {nearest(text, offered)}")
    return known[name]
