"""How a model is started from the first measurement, with its schedule kept on the clock of the data."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.experiments.variables import Seeding, has_listed_sites
from cellweb.fitting.data.matching import TOTAL, Target
from cellweb.fitting.data.observations import Array, tidy
from cellweb.fitting.problem.profiles import Strips
from cellweb.model.schema import Change, Model, Placement, Stop

Grower = Callable[[Model, float], tuple[list[Placement], Array]]  # as Clumps.grown

_OPENING = Change(at=0)
_NEARLY_FULL = 0.999999  # at 1, a seeding's last placement has no fraction


def placed(model: Model, placements: list[Placement]) -> tuple[Array, int | None]:
    """The cells of each type that these placements give, and the capacity."""
    opening = _OPENING.model_copy(update={"place": placements})
    simulation = Simulation(model.model_copy(update={"seeding": [], "schedule": [opening], "stop": Stop()}), 0, "pdm")
    simulation.sample(np.zeros(1), np.empty((1, simulation.width), np.int64))
    return simulation.observe()[simulation.columns.types].astype(float), simulation.capacity


def has_history(model: Model, time: float, measured: list[Target]) -> bool:
    """Whether the dish at this time depends on something earlier that no measurement shows."""
    if all(target.kind == "chemical" for target in measured):
        return time > 0
    present = {species.name for species in model.species if species.initial}
    present.update(*(change.amounts.keys() | change.add.keys() for change in model.schedule if change.sets_start))
    acting = [reaction for reaction in model.reactions if reaction.enabled and present.issuperset(reaction.consumes)]
    changing = {name for reaction in acting for name in reaction.amount_changes}
    spreading = {species.name for species in model.species if species.is_spatial}  # no total says where they lie
    unmeasured = changing - {target.name for target in measured if target.kind == "chemical"} | spreading
    return time > 0 and bool(unmeasured or any(c.at <= time and not c.sets_start for c in model.schedule))


def shifted(model: Model, shift: float) -> Model:
    """The model whose time 0 is this one's `shift`. Nothing but its start may be scheduled before that."""
    schedule = [
        change if change.sets_start and shift > 0 else change.model_copy(update={"at": tidy(change.at - shift)})
        for change in model.schedule
    ]
    limit = model.stop.time
    stop = model.stop.model_copy(update={"time": tidy(limit - shift) if limit and limit > shift else None})
    return model.model_copy(update={"schedule": schedule, "stop": stop}) if shift else model


class Pattern:
    """The model's regions, scratches and walls, filled with any number of cells of each type."""

    def __init__(self, model: Model) -> None:
        self._model, self.seeding = model, Seeding(model)
        self.room = float(placed(model, self.seeding.at(1))[0].sum())
        self.own = placed(model, model.seeding)[0]
        self._layout: list[Placement] = []
        self._fractions = np.empty((0, 0))  # [type, placement], for one cell of the type

    def prepare_types(self) -> None:
        """A type that the model does not seed goes where the first that it does seed goes."""
        names, layout = self._model.type_names, self.seeding.at(0.5)
        first = next(place for place, each in enumerate(layout) if each.put in names and each.fraction)
        absent = [name for name in names if not any(each.put == name and each.fraction for each in layout)]
        layout[first:first] = [layout[first].model_copy(update={"put": name}) for name in absent]
        self._layout, self._fractions = layout, np.zeros((len(names), len(layout)))
        for number, name in enumerate(names):
            alone = self._filled([(each.fraction or 0) * (each.put == name) for each in layout], _NEARLY_FULL)
            cells = max(1, placed(self._model, alone)[0].sum())
            self._fractions[number] = [(each.fraction or 0) * (each.put == name) / cells for each in alone]

    def _filled(self, fractions: list[float], density: float) -> list[Placement]:
        seeding = [
            each.model_copy(update={"fraction": fraction}) if each.put in self._model.type_names else each
            for each, fraction in zip(self._layout, fractions, strict=True)
        ]
        return Seeding(self._model.model_copy(update={"seeding": seeding})).at(density)

    def with_types(self, cells: Array) -> list[Placement]:
        fractions, regions = (cells @ self._fractions).tolist(), Counter[str]()
        for each, fraction in zip(self._layout, fractions, strict=True):
            regions[repr(each.region)] += fraction
        return self._filled(fractions, min(1, max(regions.values())))


@dataclass(frozen=True, eq=False)
class Start:
    """At time `at`, the `targets` are set to their first measurements. Until then the model runs as it is."""

    at: float
    targets: list[Target]
    pattern: Pattern
    strips: Strips | None = None
    kept: list[Placement] | None = None  # cells on listed sites that match the first count
    grown_for: float = 0  # if the first count is of clumps, the time since their seeding

    def _cells(self, model: Model, first: dict[Target, float], sharpness: float) -> list[Placement] | None:
        if self.kept:
            return self.kept
        if self.strips:
            return self.strips.placements(np.array(list(first.values())), sharpness)
        if (types := _by_type(model, first, self.pattern.own)) is not None:
            return self.pattern.with_types(types)
        return self.pattern.seeding.at(min(1, first[TOTAL] / self.pattern.room)) if TOTAL in first else None

    def _clumped(self, model: Model, first: dict[Target, float], grow: Grower) -> list[Placement]:
        """The seeding's offspring, thinned or topped up at random where they are not as many as were counted."""
        types = _by_type(model, first, self.pattern.own)
        clumps, grown = grow(model, first[TOTAL] if types is None else types.sum())
        if (types := _by_type(model, first, grown)) is None:
            spare: dict[str | None, float] = {None: grown.sum() - first[TOTAL]}
            added = self.pattern.seeding.at(min(1, max(0, -spare[None]) / self.pattern.room))
        else:
            spare = dict(zip(model.type_names, grown - types, strict=True))
            added = self.pattern.with_types((types - grown).clip(0))
        removed = [Placement(put="empty", only=name, count=round(n)) for name, n in spare.items() if n >= 1]
        others = [each for each in model.seeding if not each.puts_cells]
        return [*others, *clumps, *removed, *(each for each in added if each.puts_cells and each.fraction != 0)]

    def applied(self, model: Model, first: Array, sharpness: float, grow: Grower) -> Model:
        """`first` has cells or molecules for each target. They come as changes, which take what room there is.

        `sharpness` is that of the edges within strips.
        """
        given = dict(zip(self.targets, first.tolist(), strict=True))
        amounts = {target.name: round(value) for target, value in given.items() if target.kind == "chemical"}
        cells = self._clumped(model, given, grow) if self.grown_for else self._cells(model, given, sharpness)
        if self.at:
            place = (
                [] if cells is None else [Placement(put="empty"), *(p for p in cells if p.put not in ("wall", None))]
            )
            renewal = _OPENING.model_copy(update={"at": self.at, "amounts": amounts, "place": place})
            return model.model_copy(update={"schedule": [*model.schedule, renewal]})
        if self.strips:
            return model.model_copy(update={"seeding": cells})
        dosing = [_OPENING.model_copy(update={"amounts": amounts})] if amounts else []
        return with_cells(model.model_copy(update={"schedule": [*model.schedule, *dosing]}), cells)


def _by_type(model: Model, first: dict[Target, float], own: Array) -> Array | None:
    """The cells of each type, if some were counted. The others keep their `own` numbers, or share the total's rest."""
    given = np.array([first.get(Target("type", name), np.nan) for name in model.type_names])
    if (others := np.isnan(given)).all():
        return None
    given[others] = own = own[others]
    if TOTAL in first and others.any():
        shares = own / own.sum() if own.any() else 1 / len(own)
        given[others] = shares * max(0, first[TOTAL] - given[~others].sum())
    return given


def with_cells(model: Model, cells: list[Placement] | None) -> Model:
    if cells is None:
        return model
    return model.model_copy(
        update={"seeding": [], "schedule": [_OPENING.model_copy(update={"place": cells}), *model.schedule]}
    )


def laid_out_by(model: Model, time: float) -> Model:
    """With the cells that were added and the scratches that were made until then as part of its seeding."""
    earlier = [placement for change in model.changes if change.at <= time for placement in change.place]
    lasting = [p for p in earlier if p.put != "empty" or (p.count is None and p.fraction is None)]
    return model.model_copy(update={"seeding": [*model.seeding, *lasting]})


def matches_listed(model: Model, pattern: Pattern, targets: list[Target], firsts: Array) -> bool | None:
    """Whether the cells on listed sites are as many as were first counted, in cells; None if there are none."""
    own = {Target("type", name): cells for name, cells in zip(model.type_names, pattern.own, strict=True)}
    own[TOTAL] = pattern.own.sum()
    pairs = [(firsts[:, number], own[target]) for number, target in enumerate(targets) if target in own]
    if not pairs or not any(map(has_listed_sites, model.seeding)):
        return None
    return all(np.allclose(counted, cells, rtol=0.1) for counted, cells in pairs)
