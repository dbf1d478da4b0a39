"""Keeps the family tree of a run: it grows the arrays that the kernels fill, and saves and restores them."""

import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import CELLS
from cellweb.engine.lineage import records
from cellweb.engine.lineage.records import CENSUSES, LISTED, MOST_CELLS, Arrays
from cellweb.engine.lineage.replay import replay_journal, replay_placement, take_censuses
from cellweb.engine.state.layout import Layout
from cellweb.engine.state.records import State, blank_table
from cellweb.model import geometry
from cellweb.model.schema import Model

_SPARES = ("spare_cells", "spare_forks", "spare_clones")
_BY_CELL = ("cells", "sites", "forks", "clones", "sizes", *_SPARES)


def _first_interval(model: Model) -> float:
    """About an eighth of the wait for a cell's fastest event. It is a power of two, so that its multiples are exact."""
    fastest = max((reaction.rate for reaction in model.reactions if reaction.cell and reaction.rate), default=1.0)
    exponent = -3 - math.ceil(math.log2(fastest))
    return 2.0 ** min(100, max(-100, exponent))


def _shape_of(layout: Layout) -> dict[str, Any]:
    first = [start - 1 for start in layout.origin]
    size = list(layout.size)
    if len(size) == 2:
        first.append(0)
        size.append(1)
    row = layout.shape[-1]
    steps = geometry.spacing(layout.kind)
    shape = blank_table(records.Shape, 1)
    shape[0] = (row, row * layout.shape[-2], *first, *size, "periodic" in layout.boundaries, *steps)
    corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
    shifts = np.column_stack(geometry.centre_of(layout.kind, *corners.T)) - corners * steps
    return {"shape": shape, "shifts": shifts.ravel(), "cell_at": np.zeros(layout.sites, np.int32)}


class Lineage:
    """A `Follower` for one `Simulation`. With over `most_cells` alive it lets the tree go, and the run goes on.

    `labels` are the times at which every living cell founds a new clone, and `wanted` is the id of the cell to follow.
    Both outlast a restart and a restore. A state that was saved after one of those times, or after that cell ended, but
    before they were asked for, knows nothing of them.
    """

    def __init__(self, model: Model, most_cells: int = MOST_CELLS, labels: Iterable[float] = (), wanted: int = 0):
        self.most_cells, self.labels, self.wanted = most_cells, sorted(labels), wanted
        self._first_interval = _first_interval(model)

    @property
    def totals(self) -> Any:
        return self.arrays.totals[0]

    @property
    def is_lost(self) -> bool:
        return bool(self.totals["lost_at"] < math.inf)

    @property
    def nbytes(self) -> int:
        return sum(cast(Any, array).nbytes for array in self.arrays)

    def start(self, layout: Layout) -> None:
        self.layout, self._room = layout, 0
        self.arrays = Arrays(
            totals=blank_table(records.Totals, 1),
            cells=blank_table(records.Cell, 1),
            forks=blank_table(records.Fork, 1),
            clones=blank_table(records.Clone, 1),
            censuses=blank_table(records.Census, CENSUSES),
            listings=blank_table(records.Listing, CENSUSES * LISTED),
            ages=blank_table(records.AgeBin, records.AGE_BINS),
            track=blank_table(records.Step, records.TRACK),
            **{name: cast(Any, np.zeros(1, np.int32)) for name in ("sites", "sizes", *_SPARES)},
            **_shape_of(layout),
        )
        totals = self.totals
        totals["lost_at"], totals["labelled_at"] = math.inf, -math.inf
        totals["first_interval"] = totals["interval"] = self._first_interval
        totals["wanted_id"], totals["largest_clone"] = self.wanted, 1

    def follow_events(self, state: State, count: int) -> None:
        done = 0
        while done < count and not self.is_lost:
            done = replay_journal(state, self.arrays, done, count, self._next_label(), self._room)
            if done < count:
                time = float(state.journal["time"][done])
                if time > self._next_label():
                    self._label()
                else:
                    self._make_room(self._room + 1, time)

    def follow_placement(self, state: State, time: float) -> None:
        self.catch_up(time)
        self._make_room(int(state.counters["value"][CELLS]), time)
        if self.is_lost:
            return
        totals = self.totals
        last_id = int(totals["last_id"])
        replay_placement(state, self.arrays, float(time))
        totals["founders"] += totals["last_id"] - last_id
        if time == 0:  # a cell that the seeding wipes away again, as a scratch does, was never in the culture
            totals["founders"] = totals["clones"]

    def follow_growth(self, old: Layout, new: Layout) -> None:
        content = old.inside(self.arrays.cell_at)
        self.layout, self.arrays = new, self.arrays._replace(**_shape_of(new))
        new.window(self.arrays.cell_at, old.origin, old.size)[...] = content
        sites = np.flatnonzero(self.arrays.cell_at)
        self.arrays.sites[self.arrays.cell_at[sites]] = sites

    def catch_up(self, time: float) -> None:
        """Nothing more will happen before `time`, so the labels and censuses up to then can be had."""
        if self.is_lost:
            return
        while self._next_label() <= time:
            self._label()
        if self.totals["next_census"] < time:
            take_censuses(self.arrays, float(time))

    def follow(self, wanted: int, time: float) -> None:
        """The track begins where the cell is at present, or else where it will be born. 0 follows none."""
        self.wanted = wanted
        totals, cells, sites = self.totals, self.arrays.cells, self.arrays.sites
        totals["wanted_id"], totals["followed"], totals["steps"] = wanted, 0, 0
        for row in np.flatnonzero((cells["id"] == wanted) & (sites != 0)):
            totals["followed"], totals["followed_generation"], totals["steps"] = row, cells["generation"][row], 1
            site = self.layout.site(sites[row])
            if len(site) == 2:
                site.append(0)
            cast(Any, self.arrays.track)[0] = (time, *site)

    def _next_label(self) -> float:
        return next((float(time) for time in self.labels if time > self.totals["labelled_at"]), math.inf)

    def _label(self) -> None:
        time, tree, totals = self._next_label(), self.arrays, self.totals
        take_censuses(tree, time)
        rows = np.flatnonzero(tree.sites)
        clones = slice(1, len(rows) + 1)
        tree.spare_clones[:] = np.arange(self._room + 1)
        tree.cells["clone"][rows] = tree.spare_clones[clones]
        tree.clones["id"][clones] = tree.cells["id"][rows]
        tree.sizes[:] = 0
        tree.sizes[clones] = 1
        totals["clones"], totals["censuses"], totals["interval"] = len(rows), 0, totals["first_interval"]
        totals["labelled_at"] = totals["next_census"] = time
        totals["largest_clone"], totals["founders"] = 1, len(rows)

    def _make_room(self, cells: int, time: float) -> None:
        if self.is_lost or cells <= self._room:
            return
        if cells > self.most_cells:
            self.start(self.layout)
            self.totals["lost_at"] = time
        else:
            # Rows that are never written take no memory, so growing in few steps costs nothing.
            self._resize(min(max(4 * cells, 1024), self.most_cells, self.layout.sites))

    def _resize(self, room: int) -> None:
        tables: dict[str, Any] = {}
        used = self.totals["most_cells"] + 1
        for name in _BY_CELL:
            old = getattr(self.arrays, name)
            tables[name] = np.arange(room + 1, dtype=np.int32) if name in _SPARES else np.zeros(room + 1, old.dtype)
            tables[name][:used].view(np.uint8)[:] = old[:used].view(np.uint8)  # far quicker than field by field
        self.arrays, self._room = self.arrays._replace(**tables), room

    def _listed(self) -> NDArray[np.intp]:
        """The positions of `listings` that are in use."""
        return np.flatnonzero(np.arange(LISTED) < self.arrays.censuses["listed"][: self.totals["censuses"], None])

    def save(self) -> dict[str, NDArray[Any]]:
        used, tree = self.totals["most_cells"] + 1, self.arrays._asdict()
        parts = {name: tree[name][:used] for name in _BY_CELL} | {"listings": tree["listings"][self._listed()]}
        parts |= {name: tree[name] for name in ("totals", "censuses", "ages", "track")}
        return {f"lineage_{name}": part.view(np.uint8).copy() for name, part in parts.items()}

    def restore(self, saved: dict[str, NDArray[Any]], layout: Layout) -> None:
        if records.saved_totals(saved) is None:
            raise ValueError("This state was saved without its family tree. Replay the run from the start.")
        self.start(layout)
        parts = {
            name: saved[f"lineage_{name}"].view(np.asarray(array).dtype)
            for name, array in self.arrays._asdict().items()
            if f"lineage_{name}" in saved
        }
        listings = parts.pop("listings")
        self.arrays = self.arrays._replace(
            **{name: cast(Any, part) for name, part in parts.items() if name in _BY_CELL}
        )
        for name in parts.keys() - _BY_CELL:
            getattr(self.arrays, name)[:] = parts[name]
        self._resize(int(self.totals["most_cells"]))  # which copies them
        cast(Any, self.arrays.listings)[self._listed()] = listings
        rows = np.flatnonzero(self.arrays.sites)
        self.arrays.cell_at[self.arrays.sites[rows]] = rows
        if self.totals["wanted_id"] != self.wanted:
            self.follow(self.wanted, float(saved["position"][0]))
