"""How a run is started from the first measurement."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cellweb.fitting.data.matching import TOTAL, Target
from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem.patterns import OPENING, Pattern
from cellweb.model.schema import Model, Placement

Grower = Callable[[Model, float], tuple[list[Placement], Array]]  # as Clumps.grown


@dataclass(frozen=True, eq=False)
class Start:
    """At time `at`, the `targets` are set to their first measurements. Until then the model runs as it is."""

    at: float
    targets: list[Target]
    pattern: Pattern
    kept: list[Placement] | None = None  # cells on listed sites that match the first count
    grown_for: float = 0  # if the first count is of clumps, the time since their seeding

    def applied(self, model: Model, firsts: Array, own_parameters: Array, grow: Grower) -> Model:
        """`firsts` has cells or molecules for each target. They come as changes, which take what room there is."""
        first = dict(zip(self.targets, firsts.tolist(), strict=True))
        amounts = {target.name: round(value) for target, value in first.items() if target.kind == "chemical"}
        cells = self._clumped(model, first, grow) if self.grown_for else self._cells(model, first, own_parameters)
        if self.at:
            return self._after_history(model, cells, amounts)
        return self._at_time_zero(model, cells, amounts)

    def _cells(self, model: Model, first: dict[Target, float], own_parameters: Array) -> list[Placement] | None:
        """None if only chemicals were measured."""
        if self.kept:
            return self.kept
        by_type = _by_type(model, first, self.pattern.seeded)
        if by_type is not None:
            return self.pattern.with_types(by_type)
        if TOTAL in first:
            return self.pattern.with_total(first[TOTAL])
        return None

    def _clumped(self, model: Model, first: dict[Target, float], grow: Grower) -> list[Placement]:
        """The seeding's offspring, thinned or topped up at random where they are not as many as were counted."""
        wanted = _by_type(model, first, self.pattern.seeded)
        clumps, grown = grow(model, first[TOTAL] if wanted is None else wanted.sum())

        surplus: dict[str | None, float]  # by type, or under None for all alike
        wanted = _by_type(model, first, grown)
        if wanted is None:
            surplus = {None: grown.sum() - first[TOTAL]}
            top_up = self.pattern.with_total(max(0, -surplus[None]))
        else:
            surplus = dict(zip(model.type_names, grown - wanted, strict=True))
            top_up = self.pattern.with_types((wanted - grown).clip(0))

        walls_and_chemicals = [each for each in model.seeding if not each.puts_cells]
        removed = [Placement(put="empty", only=name, count=round(n)) for name, n in surplus.items() if n >= 1]
        added = [each for each in top_up if each.puts_cells and each.fraction != 0]
        return [*walls_and_chemicals, *clumps, *removed, *added]

    def _after_history(self, model: Model, cells: list[Placement] | None, amounts: dict[str, int]) -> Model:
        """The dish is cleared of its cells, and they are placed anew. Its walls stay."""
        place = []
        if cells is not None:
            place = [Placement(put="empty"), *(each for each in cells if each.put not in ("wall", None))]
        renewal = OPENING.model_copy(update={"at": self.at, "amounts": amounts, "place": place})
        return model.model_copy(update={"schedule": [*model.schedule, renewal]})

    def _at_time_zero(self, model: Model, cells: list[Placement] | None, amounts: dict[str, int]) -> Model:
        if amounts:
            dosing = OPENING.model_copy(update={"amounts": amounts})
            model = model.model_copy(update={"schedule": [*model.schedule, dosing]})
        return model if cells is None else with_cells(model, cells)


def _by_type(model: Model, first: dict[Target, float], present: Array) -> Array | None:
    """The cells of each type, if some were counted. The others stay as `present`, or share the total's rest."""
    cells = np.array([first.get(Target("type", name), np.nan) for name in model.type_names])
    is_uncounted = np.isnan(cells)
    if is_uncounted.all():
        return None
    others = present[is_uncounted]
    if TOTAL in first and is_uncounted.any():
        rest = max(0, first[TOTAL] - cells[~is_uncounted].sum())
        shares = others / others.sum() if others.any() else np.full(len(others), 1 / len(others))
        others = shares * rest
    cells[is_uncounted] = others
    return cells


def with_cells(model: Model, cells: list[Placement]) -> Model:
    opening = OPENING.model_copy(update={"place": cells})
    return model.model_copy(update={"seeding": [], "schedule": [opening, *model.schedule]})
