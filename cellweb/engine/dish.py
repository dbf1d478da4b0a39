"""The state of a run, and what changes it from outside, between trials."""

import math
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes, kernels
from cellweb.engine.fields import Fields
from cellweb.engine.follower import JOURNAL, Follower
from cellweb.engine.state.building import build_state, with_lattice
from cellweb.engine.state.layout import MARGIN, Layout
from cellweb.engine.state.random_numbers import seed_words, set_stream
from cellweb.engine.state.records import JournalEntry, Now, Stream, blank_table, view_of
from cellweb.engine.state.tables import RuleTables
from cellweb.engine.state.voxels import Voxels
from cellweb.model import geometry
from cellweb.model.errors import ModelError
from cellweb.model.schema import Model, Placement, Region, Threshold
from cellweb.model.values import LARGEST

SavedState = dict[str, NDArray[Any]]

_SMALL = 2**17  # lattices up to this size keep their blank grid and seeding masks from run to run
_SAVED = ("grid", "counters", "rules", "groups", "entries", "edges", "strengths", "tallies")


class TooLarge(ModelError):
    """The lattice would outgrow what it may take."""


class Dish:
    def __init__(self, model: Model, method: str, max_sites: int, follower: Follower | None) -> None:
        self.tables = RuleTables(model, tallies=method == "auto")
        voxels = Voxels(model.lattice, len(model.spatial_names)) if model.spatial_names else None
        self.state = build_state(model, method, self.tables, voxels)
        self.now, self._now_bytes = view_of(Now, self.state.now)
        self.fields = Fields(self.state, model.lattice, voxels) if voxels else None
        self.follower = follower
        if follower:
            self.state = self.state._replace(journal=blank_table(JournalEntry, JOURNAL))
        self.counts = self.state.counters["value"]
        self.max_sites = min(max_sites, 2**31 // self.now.partitions)  # positions in `members` are 32 bits
        if model.lattice.sites > self.max_sites:
            raise TooLarge(f"is too large for this model. Use at most {self.max_sites:,} sites", ["lattice", "size"])
        self._first_layout = Layout.of(model.lattice)
        self._lay_out(self._first_layout)
        self._start = self._now_bytes.copy(), self.counts.copy()
        self._blank_tallies = cast(Any, self.state.tallies).copy()
        self._blank = self.state.grid.copy() if self.layout.sites <= _SMALL else None
        self._masks: dict[int, tuple[Region | None, NDArray[np.bool_]]] = {}

    def _lay_out(self, layout: Layout) -> None:
        self.layout = layout
        self.state = with_lattice(self.state, self.now, layout)

    def clear(self, seed: int, run: int) -> None:
        if self.layout is self._first_layout:
            self.state.grid[:] = self.layout.blank() if self._blank is None else self._blank
        else:
            self._lay_out(self._first_layout)
        self._now_bytes[:], self.counts[:] = self._start
        set_stream(self.now, seed, run)
        self.state.rules["fired"][:] = 0
        if self.now.tallies:
            self._blank_tallies["key"] = [seed_words(seed, run, f" tally {n}")[0] for n in range(self.now.tallies)]
            cast(Any, self.state.tallies)[:] = self._blank_tallies
        if self.fields:
            self.fields.clear()
            set_stream(view_of(Stream, self.state.hop_stream)[0], seed, run, " hops")
        self._set_journal()
        if self.follower:
            self.follower.start(self.layout)

    def _set_journal(self) -> None:
        self.now.keeps_journal = self.follower is not None
        self.now.watches_events = self.now.keeps_journal or self.now.unbounded

    def advance(self, samples: kernels.Samples, horizon: float, budget: int) -> int:
        """As `kernels.advance`. With a follower it goes in portions that the journal can hold."""
        if not self.follower:
            return kernels.advance(self.state, samples, horizon, budget)
        for left in range(max(1, budget), 0, -JOURNAL):
            self.now.journalled = 0
            signal = kernels.advance(self.state, samples, horizon, min(left, budget, JOURNAL))
            self.follower.follow_events(self.state, self.now.journalled)
            if signal != codes.BUSY or self.now.stepping:  # a step must look at the tallies again
                break
        return signal

    @property
    def work(self) -> int:
        """So far, in trials."""
        return self.now.trials + (self.fields.medium.work // codes.HOPS_A_TRIAL if self.fields else 0)

    def set_amount(self, species: str, amount: int) -> None:
        if self.fields and species in self.tables.fields:
            self.fields.fill(self.tables.fields[species], amount)
        else:
            self.counts[self.tables.species[species]] = amount

    def add_amount(self, species: str, amount: int) -> None:
        counter = self.tables.species[species]
        if self.fields and species in self.tables.fields:
            self.fields.add(self.tables.fields[species], amount)
        else:
            self.counts[counter] = min(self.counts[counter] + amount, 2**62)  # many doses at once must not wrap round

    def lengthen_lists(self) -> None:
        if self.fields:
            self.state = self.state._replace(molecules=self.fields.with_room(self.state.molecules))

    def _counter(self, threshold: Threshold) -> int:
        if threshold.species:
            return self.tables.species[threshold.species]
        return self.tables.contents[threshold.cell] if threshold.cell else codes.CELLS

    def is_met(self, threshold: Threshold) -> bool:
        return threshold.is_met_by(self.counts[self._counter(threshold)])

    def watch(self, stops: list[Threshold], triggers: list[Threshold]) -> None:
        """Has the samplers raise the alert when a stop is met, and when a trigger is met or ceases to be."""
        low, high = self.state.counters["low"], self.state.counters["high"]
        low[:], high[:] = -1, LARGEST + 1
        for number, threshold in enumerate([*stops, *triggers]):
            counter, least, most = self._counter(threshold), threshold.at_least, threshold.at_most
            if number >= len(stops) and self.is_met(threshold):  # watch for the way back
                if least is not None and self.counts[counter] >= least:
                    most = least - 1
                    least = None
                elif most is not None:
                    least = most + 1
                    most = None
            if most is not None:
                low[counter] = max(low[counter], most)
            if least is not None:
                high[counter] = min(high[counter], least)
        self.now.watches_cells = any(not threshold.species for threshold in (*stops, *triggers))
        self.now.alert = True

    def place(self, model: Model, placement: Placement, key: int | None = None) -> tuple[int, int]:
        """Says how many sites were wanted and how many could take it. A `key` lets the next run reuse the region."""
        inside = self._kept_mask(model, placement, key)
        if self.fields and placement.pour:
            self.fields.add(self.tables.fields[placement.pour], placement.amount or 0, self.layout.inside(inside))
            return 0, 0
        content = self.tables.contents[placement.put or ""]
        lowest = highest = codes.FREE
        if content == codes.WALL:
            highest = codes.WALL - 1
        elif content == codes.FREE and placement.only:
            lowest = highest = self.tables.contents[placement.only]
        elif content == codes.FREE:
            lowest, highest = 1, codes.WALL - 1
        count, fraction = (-1 if value is None else value for value in (placement.count, placement.fraction))
        wanted, eligible = kernels.place(self.state, inside, content, lowest, highest, int(count), float(fraction))
        if self.fields and codes.WALL in (content, lowest):
            self.fields.follow_walls(self.layout.inside(self.state.grid))
        if self.follower:
            self.follower.follow_placement(self.state, self.now.clock_start)
        return wanted, eligible

    def _kept_mask(self, model: Model, placement: Placement, key: int | None) -> NDArray[np.bool_]:
        if key in self._masks and self._masks[key][0] is placement.region:
            return self._masks[key][1]
        inside = self._mask(model, placement)
        if key is not None and self._blank is not None and not self.now.unbounded:
            self._masks[key] = placement.region, inside
        return inside

    def _mask(self, model: Model, placement: Placement) -> NDArray[np.bool_]:
        """On an unbounded lattice, cells and walls keep to the window unless their sites are named or drawn."""
        region, kind = placement.region, model.lattice.kind
        drawn = region is not None and region.sites is not None and not region.outside
        reaches_out = self.now.unbounded and drawn and placement.put != "empty"
        if reaches_out and region and (box := geometry.bounds(region, kind)):
            self._grow(self.layout.covering(np.subtract(box[0], MARGIN), np.add(box[1], MARGIN)))
        first, size = self.layout.origin, self.layout.size
        if not drawn and placement.put != "empty":
            first, size = (0,) * len(size), tuple(model.lattice.size)
        inside = np.zeros(self.layout.sites, bool)
        self.layout.window(inside, first, size)[...] = geometry.region_mask(region, kind, first, size) if region else 1
        return inside

    def make_room(self) -> bool:
        """Grows the lattice around the cell that reached its frontier. False if that was the last growth allowed."""
        site, size = np.array(self.layout.site(self.now.at_frontier)), np.array(self.layout.size)
        reach = np.maximum(8, size // 4)
        wanted = self.layout.covering(site - reach, site + reach)
        fits = math.prod(wanted.size) <= self.max_sites
        self._move_to(wanted if fits else self.layout.covering(site - MARGIN, site + MARGIN))
        self.now.at_frontier = codes.NOWHERE
        return fits

    def _grow(self, layout: Layout) -> None:
        if layout != self.layout:
            if math.prod(layout.size) > self.max_sites:
                raise TooLarge(f"These sites need a lattice of over {self.max_sites:,} sites. Keep them closer")
            self._move_to(layout)

    def _move_to(self, layout: Layout) -> None:
        old, content = self.layout, self.layout.inside(self.state.grid)
        self._lay_out(layout)
        layout.window(self.state.grid, old.origin, old.size)[...] = content
        for name in ("last_site", "last_target"):
            if site := getattr(self.now, name):
                setattr(self.now, name, layout.index(old.site(site)))
        if self.follower:
            self.follower.follow_growth(old, layout)

    def _lists(self) -> list[range]:
        """The stretches of `members` that are in use. Their order is part of the state."""
        now, partitions = self.now, self.state.partitions
        ends = {
            codes.NO_INDEX: [],
            codes.FREE_LIST: [self.counts[codes.FREE]],
            codes.CELL_LISTS: [(cell - 1) * now.sites + self.counts[cell] for cell in range(1, now.types + 1)],
            codes.CLASS_LISTS: list(self.state.edges[(partitions["first_class"] + partitions["classes"])[1:]]),
        }[now.index]
        return [range(number * now.sites, end) for number, end in enumerate(ends)]

    def save(self) -> SavedState:
        members = self.state.members
        return {name: getattr(self.state, name).copy() for name in _SAVED} | {
            **(self.follower.save() if self.follower else {}),
            **(self.fields.save(self.state.molecules) if self.fields else {}),
            "now": self._now_bytes.copy(),
            "box": np.array([self.layout.origin, self.layout.size]),
            "members": np.concatenate(
                [members[:0], *(members[positions.start : positions.stop] for positions in self._lists())]
            ),
        }

    def restore(self, saved: SavedState) -> None:
        origin, size = map(tuple, saved["box"].tolist())
        self._lay_out(Layout(self.layout.kind, self.layout.boundaries, origin, size))
        state, start = self.state, 0
        self._now_bytes[:] = saved["now"]
        self.now.counts_gaps = False  # they are not saved, but counted again
        self._set_journal()
        if self.follower:
            self.follower.restore(saved, self.layout)
        for name in _SAVED:
            getattr(state, name)[:] = saved[name]
        if self.fields:
            self.state = state._replace(molecules=self.fields.restore(saved))
        for number, positions in enumerate(self._lists(), 1):
            state.members[positions.start : positions.stop] = sites = saved["members"][start : start + len(positions)]
            start += len(positions)
            sites = sites + state.partitions["layer"][number] * self.now.sites
            state.slot[sites] = np.arange(positions.start, positions.stop)
            if self.now.index == codes.CLASS_LISTS:
                first, classes = state.partitions["first_class"][number], state.partitions["classes"][number]
                sizes = np.diff(state.edges[first : first + classes + 1]).astype(np.intp)
                state.rank[sites] = np.repeat(np.arange(classes), sizes)
