"""The chemicals that spread, as Python sets, pours, reads and saves them between trials."""

import math
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes
from cellweb.engine.state.records import Medium, State, view_of
from cellweb.engine.state.voxels import Voxels
from cellweb.model import spatial
from cellweb.model.schema import SIDES, Lattice


class Fields:
    """Field n is the model's n-th species that spreads. Its list of molecules is rebuilt after any change made here."""

    def __init__(self, state: State, lattice: Lattice, voxels: Voxels) -> None:
        self._state: Any = state
        self._lattice, self._voxels = lattice, voxels
        self._hop_rates = [width**-2 for width in spatial.voxel_widths(lattice)]  # for a diffusion of 1
        self.medium: Medium
        self.medium, self._medium_bytes = view_of(Medium, state.medium)
        self._counts, self._counters = state.counters["value"], state.fields["counter"].tolist()
        self.amounts = [voxels.layout.inside(flat) for flat in state.in_voxel.reshape(len(self._counters), -1)]
        self._passages = state.passage.reshape(len(self._counters), -1)
        self._blank = self._medium_bytes.copy(), self._passages.copy(), cast(Any, state.fields).copy()
        self._is_open = np.ones(self.amounts[0].shape, bool)

    def clear(self) -> None:
        fields, lists = self._state.fields, self._state.fields[["first_molecule", "room"]].copy()
        self._medium_bytes[:], self._passages[:], fields[:] = self._blank
        fields[["first_molecule", "room"]] = lists
        self._state.in_voxel[:] = 0
        self._is_open[:] = True

    def _counted(self, number: int) -> None:
        self._counts[self._counters[number]] = self.amounts[number].sum(dtype=np.int64)
        self.medium.molecules = int(self._counts[self._counters].sum())
        self.medium.unlisted = True

    def fill(self, number: int, amount: int) -> None:
        """Leaves `amount` for each site."""
        self.amounts[number][...] = 0
        self._counted(number)
        self.add(number, amount)

    def is_filled_with(self, number: int, amount: int) -> bool:
        return np.array_equal(self.amounts[number], self._is_open * np.int64(amount) * self.medium.voxel_sites)

    def add(self, number: int, amount: int, inside: NDArray[np.bool_] | None = None) -> None:
        """`amount` for each site of the lattice, or for each that is `inside`."""
        sites = self.medium.voxel_sites if inside is None else self._voxels.sums(inside)
        after = self.amounts[number] + self._is_open * sites * float(amount)
        self.amounts[number][...] = np.minimum(after, 2**30)  # it fits 32 bits, and is past any limit on molecules
        self._counted(number)

    def follow_walls(self, contents: NDArray[np.uint8]) -> None:
        is_open = self._voxels.sums(contents != codes.WALL) > 0
        if not np.array_equal(is_open, self._is_open):
            self._is_open = is_open
            for number, passage in enumerate(self._passages):
                self._voxels.layout.inside(passage)[...] = np.where(is_open, codes.OPEN, codes.WALL)
                self.amounts[number] *= is_open
                self._counted(number)

    def set_flow(self, number: int, diffusion: float, held: list[float]) -> None:
        """`held` has the amount a site beyond each of the SIDES, or NaN where that is closed."""
        fields, inflow = self._state.fields, self._state.channels["scale"][number * self.medium.directions :]
        for side, amount in enumerate(held[: self.medium.directions]):
            beyond, is_closed = self._voxels.beyond[side], math.isnan(amount)
            if self._voxels.layout.boundaries[side // 2] != "periodic":
                self._passages[number][beyond] = codes.WALL if is_closed else codes.SINK
            sites = len(beyond) * self.medium.voxel_sites
            inflow[side] = 0.0 if is_closed else diffusion * self._hop_rates[side // 2] * amount * sites
        has_nowhere_to_go = self._is_open.size == 1 and all(map(math.isnan, held))
        fields["hop_rate"][number] = 0.0 if has_nowhere_to_go else 2 * diffusion * sum(self._hop_rates)
        hopping = np.flatnonzero(fields["hop_rate"])
        self.medium.only_hopping = int(hopping[0]) if len(hopping) == 1 else -1

    def held(self, edge: Any) -> list[float]:
        sides = spatial.held_sides(edge, self._lattice)
        return [sides.get(side, math.nan) for side in SIDES]

    def _lists(self, molecules: NDArray[np.int32]) -> list[NDArray[np.int32]]:
        return [molecules[first : first + n] for first, n in self._state.fields[["first_molecule", "listed"]].tolist()]

    def with_room(self, molecules: NDArray[np.int32]) -> NDArray[np.int32]:
        """The lists in a new array, with room for half as many again."""
        fields, lists = self._state.fields, self._lists(molecules)
        needed = np.maximum(fields["listed"], self._counts[self._counters].clip(max=self.medium.most_molecules))
        fields["room"] = needed + needed // 2 + fields["most_made"] + 64
        fields["first_molecule"] = np.cumsum(fields["room"]) - fields["room"]
        molecules = np.empty(fields["room"].sum(), np.int32)
        for new, old in zip(self._lists(molecules), lists, strict=True):
            new[:] = old
        return molecules

    def save(self, molecules: NDArray[np.int32]) -> dict[str, NDArray[Any]]:
        return {name: getattr(self._state, name).copy() for name in _SAVED} | {
            "medium": self._medium_bytes.copy(),
            "hop_stream": self._state.hop_stream.base.copy(),
            "molecules": np.concatenate(self._lists(molecules)),
        }

    def restore(self, saved: dict[str, NDArray[Any]]) -> NDArray[np.int32]:
        """Gives the new array of molecules."""
        for name in _SAVED:
            getattr(self._state, name)[:] = saved[name]
        self._medium_bytes[:] = saved["medium"]
        self._state.hop_stream.base[:] = saved["hop_stream"]
        self._is_open = self._voxels.layout.inside(self._passages[0]) != codes.WALL
        fields = self._state.fields
        fields["first_molecule"] = np.cumsum(fields["listed"]) - fields["listed"]
        return self.with_room(saved["molecules"])


_SAVED = ("fields", "channels", "in_voxel", "spent", "passage", "hop_words")
