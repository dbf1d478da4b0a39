"""The numbers that hold at present, and their way to the kernels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes
from cellweb.engine.dish import Dish
from cellweb.model.number_values import has, owner_names, value_in
from cellweb.model.numbers import CHEMOTAXIS, RATE, SWITCH, numbers_of
from cellweb.model.schema import SIDES, Adhesion, Intervention, Model

_ROWS = {number: row for row, number in enumerate(numbers_of("reactions"))}
_AS_WRITTEN = {"real": float, "whole": int, "switch": bool}


class InForce:
    """`by_reaction` has a row for each of the numbers that a reaction can have, and a column for each reaction.

    `by_field` has a row for each: its diffusion, and then what is held beyond each side.
    """

    def __init__(self, model: Model, dish: Dish) -> None:
        self._dish = dish
        rules = dish.state.rules
        self._is_move = np.array([reaction.does.at_target == "cell" for reaction in model.reactions], bool)
        self._reads_fields = (rules["toward"] >= 0) | (
            rules["first_local"] + rules["local_reactants"] < rules["end_local"]
        )
        self._divisor = (1 + rules["second_less"]) / (1 + (rules["toward"] >= 0))  # chemotaxis at most doubles a rate
        self.by_reaction = np.empty((len(_ROWS), 0))
        self.by_field = np.empty((0, 1 + len(SIDES)))

    def adopt(self, model: Model) -> None:
        self._model = model
        self._columns = {name: column for column, name in enumerate(model.reaction_names)}
        self._first = np.empty((len(_ROWS), len(model.reactions)))
        for number, row in _ROWS.items():
            neutral = max(0, number.least)  # for a reaction that lacks it
            self._first[row] = [value_in(each, number) if has(each, number) else neutral for each in model.reactions]

    def restart(self) -> None:
        self.by_reaction = self._first.copy()
        self._dish.state.strengths[:] = 0
        self._set_adhesion(self._model.adhesion)
        self._write()
        if fields := self._dish.fields:
            spreading = (species for species in self._model.species if species.is_spatial)
            self._set_flows(np.array([[species.diffusion, *fields.held(species.edge)] for species in spreading], float))

    def _flows_after(self, change: Intervention) -> NDArray[np.float64]:
        after, fields, numbers = self.by_field.copy(), self._dish.fields, self._dish.tables.fields
        for name, diffusion in change.diffusions.items():
            after[numbers[name], 0] = diffusion
        for name, edge in change.edges.items():
            after[numbers[name], 1:] = fields.held(edge) if fields else ()
        return after

    def changes_flow(self, change: Intervention) -> bool:
        return not np.array_equal(self._flows_after(change), self.by_field, equal_nan=True)

    def _set_flows(self, by_field: NDArray[np.float64]) -> None:
        self.by_field = by_field
        if self._dish.fields:
            for number, row in enumerate(by_field.tolist()):
                self._dish.fields.set_flow(number, row[0], row[1:])

    def _after(self, change: Intervention) -> NDArray[np.float64]:
        after = self.by_reaction.copy()
        for number, row in _ROWS.items():
            for name, value in getattr(change, number.key).items():
                after[row, self._columns[name]] = value
        return after

    def would_change(self, change: Intervention) -> bool:
        if any(self._dish.state.strengths[self._position(entry)] != entry.strength for entry in change.adhesion):
            return True
        return not np.array_equal(self._after(change), self.by_reaction)

    def apply(self, change: Intervention) -> None:
        self.by_reaction = self._after(change)
        if change.adhesion:
            self._set_adhesion(change.adhesion)
        if change.diffusions or change.edges:
            self._set_flows(self._flows_after(change))
        self._write()

    @property
    def rates(self) -> NDArray[np.float64]:
        """0 for a reaction that is switched off."""
        return np.asarray(self.by_reaction[_ROWS[RATE]] * self.by_reaction[_ROWS[SWITCH]])

    def as_intervention(self) -> Intervention:
        """The change that would set all of them as they are."""
        of_reactions: dict[str, Any] = {}
        for number, row in zip(_ROWS, self.by_reaction.tolist(), strict=True):
            written, owners = _AS_WRITTEN[number.shape], owner_names(self._model, number)
            of_reactions[number.key] = {name: written(row[self._columns[name]]) for name in owners}
        names = {code: name for name, code in self._dish.tables.contents.items()}
        strengths = self._dish.state.strengths
        not_zero = np.flatnonzero(np.triu(strengths.reshape(-1, 256))).tolist()
        positions = sorted({*not_zero, *map(self._position, self._model.adhesion)})
        flows = dict(zip(self._model.spatial_names, self.by_field.tolist(), strict=True))
        return Intervention(
            **of_reactions,
            diffusions={name: row[0] for name, row in flows.items()},
            edges={
                name: {side: n for side, n in zip(SIDES, row[1:], strict=True) if n >= 0} for name, row in flows.items()
            },
            adhesion=[
                Adhesion(between=[names[position // 256], names[position % 256]], strength=strengths[position])
                for position in positions
            ],
        )

    def _position(self, entry: Adhesion) -> int:
        """Of the pair in the table of strengths, with the lower code first."""
        cell, other = sorted(self._dish.tables.contents[name] for name in entry.between)
        return 256 * cell + other

    def _set_adhesion(self, entries: list[Adhesion]) -> None:
        state = self._dish.state
        for entry in entries:
            cell, other = divmod(self._position(entry), 256)
            state.strengths[256 * cell + other] = entry.strength
            if other != codes.WALL:
                state.strengths[256 * other + cell] = entry.strength
        state.rules["adheres"][:] = self._is_move & bool(entries and state.strengths.any())
        state.rules["is_thinned"][:] = state.rules["adheres"] | self._reads_fields
        self._dish.now.thins = bool(np.count_nonzero(state.rules["is_thinned"] | state.rules["inexact_classes"]))

    def _write(self) -> None:
        rules = self._dish.state.rules
        np.divide(self.rates, self._divisor, out=rules["scale"])
        for number, row in _ROWS.items():
            if number.read_as:
                rules[number.read_as][:] = self.by_reaction[row]
        if self._dish.fields:
            rules["attraction"][:] = self.by_reaction[_ROWS[CHEMOTAXIS]] / self._dish.fields.medium.voxel_sites
