"""What can be read from a run without changing it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes, kernels, tallies
from cellweb.engine.dish import Dish
from cellweb.engine.kernels import Picture, Samples
from cellweb.engine.samplers.recount import recount
from cellweb.model.columns import Columns
from cellweb.model.schema import Model, Reaction

NO_TIMES = np.empty(0)
_NO_PICTURE = Picture(np.empty(0, np.uint8), np.empty(0, np.int64), 0, 0, 0, 0)


@dataclass(frozen=True)
class Event:
    """The latest event. Sites are [x, y] or [x, y, z]. One that was tallied has none."""

    time: float
    reaction: int
    site: list[int] | None
    target: list[int] | None


class Readout:
    def __init__(self, model: Model, dish: Dish) -> None:
        self.model = model
        self.dish = dish
        self.time = 0.0
        self.columns = Columns.of(model)
        self.width = self.columns.width

    def observe(self, picture: Picture = _NO_PICTURE) -> NDArray[np.int64]:
        """The present row of the table, without its time. It fills the picture in the same call."""
        row = np.empty(self.width, np.int64)
        kernels.observe(
            self.dish.state, Samples(NO_TIMES, row, 0, self.width), picture, self.time - self.dish.now.clock_start
        )
        return row

    @property
    def events(self) -> int:
        """So far, tallied ones included."""
        now = self.dish.now
        if not now.tallies:
            return now.events
        return now.events + now.tallied + int(tallies.looked_up(self.dish, self.time)["events"].sum())

    @property
    def hops(self) -> int:
        """Of molecules, so far."""
        return self.dish.fields.medium.hops if self.dish.fields else 0

    @property
    def hop_rate(self) -> float:
        """Of all molecules, at present."""
        fields = self.dish.state.fields
        return float(fields["hop_rate"] @ self.dish.counts[fields["counter"]])

    @property
    def molecules(self) -> int:
        """Of all the species that spread."""
        return self.dish.fields.medium.molecules if self.dish.fields else 0

    @property
    def fields(self) -> dict[str, NDArray[np.int32]]:
        """Views of the molecules in each voxel, as [y, x] or [z, y, x], for each species that spreads."""
        return dict(zip(self.model.spatial_names, self.dish.fields.amounts if self.dish.fields else [], strict=True))

    @property
    def fired(self) -> NDArray[np.int64]:
        """Events so far, for each reaction."""
        fired, counted = self.dish.state.rules["fired"].copy(), tallies.looked_up(self.dish, self.time)
        fired[counted["rule"]] += counted["events"]
        return fired

    @property
    def sampler(self) -> str:
        return codes.SAMPLERS[self.dish.now.sampler]

    @property
    def changed_at(self) -> float:
        """The time of the latest event, scheduled change or crossing of an edge: when a run that stalled did so."""
        now = self.dish.now
        latest = max(now.last_time, now.last_flow)
        changed_at = now.clock_start + latest if latest else now.earlier_change
        tallied = tallies.latest_event(self.dish, self.time)
        return max(changed_at, tallied[0]) if tallied else changed_at

    @property
    def extinction_time(self) -> float:
        """Since when there have been no cells. NaN if there are some, or if the model places none."""
        gone = not self.dish.counts[codes.CELLS] and self.model.places_cells
        return self.dish.now.last_loss if gone else math.nan

    @property
    def _event_time(self) -> float:
        now = self.dish.now
        return now.clock_start + now.last_time if now.last_time else now.earlier_time

    @property
    def last_event(self) -> Event | None:
        now, rules = self.dish.now, self.dish.state.rules
        if (tallied := tallies.latest_event(self.dish, self.time)) and tallied[0] >= self._event_time:
            return Event(*tallied, None, None)
        if not (now.events or now.tallied):
            return None
        has_site = rules["cell"][now.last_rule] and now.last_site != codes.NOWHERE
        site = self.dish.layout.site(now.last_site) if has_site else None
        moved = rules["has_target"][now.last_rule]
        return Event(self._event_time, now.last_rule, site, self.dish.layout.site(now.last_target) if moved else None)

    @property
    def capacity(self) -> int | None:
        """The sites that are not wall; None on an unbounded lattice."""
        return None if self.dish.now.unbounded else int(self.dish.counts[codes.CELLS] + self.dish.counts[codes.FREE])

    @property
    def origin(self) -> tuple[int, ...]:
        """The site at which `lattice` begins: zeros unless the lattice is unbounded."""
        return self.dish.layout.origin

    @property
    def size(self) -> tuple[int, ...]:
        """Of `lattice`, along x, y and perhaps z."""
        return self.dish.layout.size

    @property
    def sites(self) -> int:
        """That are held in memory, with the rim."""
        return self.dish.layout.sites

    @property
    def contents(self) -> NDArray[np.uint8]:
        """As `lattice`, but a view of the run's own bytes, in which a wall is WALL."""
        return self.dish.layout.inside(self.dish.state.grid)

    def free_neighbours(self) -> NDArray[np.uint8]:
        """Each cell's j, where it stands in `lattice`."""
        self.observe()
        return self.dish.layout.inside(self.dish.state.rank).copy()

    def picture(self, window: tuple[range, ...], first_class: int = 0) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
        """The present row, and the `contents` in a window of ranges along x, y and z, counted from `origin`.

        With a `first_class`, a cell shows as that plus its j. It takes one call, since each NumPy operation on the
        sites would hand the interpreter to another thread.
        """
        starts, across = line_starts(self.dish.layout.shape, window), window[0]
        sites = np.empty(len(starts) * len(across), np.uint8)
        return self.observe(Picture(sites, starts, len(starts), len(across), across.step, first_class)), sites

    def lattice(self) -> NDArray[np.int16]:
        """[y, x] or [z, y, x]: −1 for a wall, 0 for a free site, 1 and up for the cell types."""
        content = self.dish.layout.inside(self.dish.state.grid).astype(np.int16)
        content[content == codes.WALL] = -1
        return content

    def propensities(self) -> tuple[NDArray[np.float64], float]:
        """Each reaction's present rate of events, and the PDM's rate of trials. It leaves the run as it is."""
        dish, rules = self.dish, self.dish.state.rules
        shapes = [self._shape_of(reaction, number) for number, reaction in enumerate(self.model.reactions)]
        weights, rates = np.empty((2, len(shapes)))
        twins = np.array([shapes.index(shape) for shape in shapes], np.int64)
        recount(dish.state, twins, weights, rates, math.inf)
        cells = np.where(rules["cell"], dish.counts[rules["cell"]], 1)
        return rates * weights, float(rates @ (rules["bound"] * cells))

    def _shape_of(self, reaction: Reaction, number: int) -> tuple[Any, ...]:
        """Equal for reactions whose w is equal on every site."""
        rules = self.dish.state.rules
        fields = [rules[name][number] for name in ("cell", "has_target", "open", "reach", "contacts", "counts_closed")]
        if rules["is_thinned"][number] or rules["in_medium"][number]:
            return (number,)  # it is like no other
        return reaction.response, reaction.weights, *fields


@lru_cache(maxsize=64)
def line_starts(shape: tuple[int, ...], ranges: tuple[range, ...]) -> NDArray[np.int64]:
    """Where each line of the view begins in the grid, which has a rim of one site."""
    across, *others = ranges
    by_grid_axis = [*reversed(others), across[:1]]
    positions = np.ix_(*(np.array(along) + 1 for along in by_grid_axis))
    return np.ravel_multi_index(positions, shape).astype(np.int64).ravel()
