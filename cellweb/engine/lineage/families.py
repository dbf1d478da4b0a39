"""What can be read from a run's family tree."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.kernels import Picture
from cellweb.engine.lineage import queries
from cellweb.engine.lineage.keeping import Lineage
from cellweb.engine.lineage.records import COLOURINGS, LISTED, TRACK, scrambled
from cellweb.engine.lineage.results import CloneHistory, Displacement, Followed, Spectrum, Tree
from cellweb.engine.readout import line_starts
from cellweb.engine.simulation import Simulation
from cellweb.model import geometry
from cellweb.model.files import from_document


class TreeLost(ValueError):
    """The cells became too many to follow."""


def why_lost(lineage: Lineage) -> str:
    """Empty while the tree is kept."""
    if not lineage.is_lost:
        return ""
    return (
        f"At time {lineage.totals['lost_at']:.6g} there were over {lineage.most_cells:,} cells, too many for a family "
        "tree, and the run went on without one. Use a smaller dish or an earlier time."
    )


class Families:
    """A run whose follower is a `Lineage`, at present. It is quick to make, and holds only until the run goes on."""

    def __init__(self, simulation: Simulation, time: float | None = None) -> None:
        lineage = simulation.dish.follower
        assert isinstance(lineage, Lineage)
        if lineage.is_lost:
            raise TreeLost(why_lost(lineage))
        self.model, self.time = simulation.model, float(simulation.time if time is None else time)
        self._lineage, self._grid = lineage, simulation.dish.state.grid
        lineage.catch_up(self.time)

    @property
    def clones(self) -> int:
        """How many are alive."""
        return int(self._lineage.totals["clones"])

    def cell_at(self, site: list[int]) -> dict[str, Any] | None:
        """Its row of `cells`, or None if no cell is there."""
        layout = self._lineage.layout
        if not all(0 <= at - first < size for at, first, size in zip(site, layout.origin, layout.size, strict=True)):
            return None
        row = int(self._lineage.arrays.cell_at[layout.index(site)])
        return self._cell(row) if row else None

    def _cell(self, row: int) -> dict[str, Any]:
        return {name: column.tolist()[0] for name, column in self._columns(np.array([row])).items()}

    def followed(self) -> Followed | None:
        """None if no cell is followed, or it is not yet born."""
        tree, totals = self._lineage.arrays, self._lineage.totals
        row, steps = int(totals["followed"]), int(totals["steps"])
        if not steps:
            return None
        order = np.arange(max(0, steps - TRACK), steps) % TRACK
        clone = self._followed_clone()
        track = np.column_stack([tree.track[axis][order] for axis in self._axes]).astype(np.int64)
        known = int(totals["wanted_id"]), track, tree.track["time"][order], clone
        if not row:
            relatives = int(tree.sizes[tree.clones["id"] == clone].sum())
            return Followed(*known, relatives, divisions=None, cell=None, died=float(totals["followed_died"]))
        cell = self._cell(row)
        relatives = int(tree.sizes[tree.cells["clone"][row]]) - 1
        return Followed(*known, relatives, cell["generation"] - int(totals["followed_generation"]), cell, died=None)

    def _followed_clone(self) -> int:
        tree, totals = self._lineage.arrays, self._lineage.totals
        if totals["followed"]:
            return int(tree.clones["id"][tree.cells["clone"][totals["followed"]]])
        return int(totals["followed_clone"]) if totals["steps"] else 0

    def picture(self, window: tuple[range, ...], by: str) -> tuple[NDArray[np.uint8], float, float]:
        """A shade for each site of a window, as `Readout.picture` takes it, and what the first and last stand for."""
        starts, across = line_starts(self._lineage.layout.shape, window), window[0]
        sites = np.empty(len(starts) * len(across), np.uint8)
        view = Picture(sites, starts, len(starts), len(across), across.step, 0)
        tree, clone = self._lineage.arrays, self._followed_clone()
        return sites, *queries.shade_sites(tree, self._grid, view, COLOURINGS.index(by), self.time, clone)

    @property
    def _axes(self) -> str:
        return "xyz"[: len(self._lineage.layout.size)]

    def _rows(self) -> NDArray[np.int64]:
        used = self._lineage.totals["most_cells"] + 1
        return np.flatnonzero(self._lineage.arrays.sites[:used]).astype(np.int64, copy=False)

    def cells(self) -> dict[str, NDArray[Any]]:
        """The columns of a table with a row for each living cell, in the order of their ids."""
        rows = self._rows()
        return self._columns(rows[self._lineage.arrays.cells["id"][rows].argsort()])

    def _columns(self, rows: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
        layout, tree = self._lineage.layout, self._lineage.arrays
        sites = tree.sites[rows]
        indices = np.unravel_index(sites, layout.shape)[::-1]
        here = [index.astype(np.int64) - 1 + first for index, first in zip(indices, layout.origin, strict=True)]
        start = [tree.cells[f"start_{axis}"][rows] for axis in self._axes]
        drawn = [np.array([*geometry.centre_of(layout.kind, x, y), *rest]) for x, y, *rest in (here, start)]
        return {
            "id": tree.cells["id"][rows],
            **dict(zip(self._axes, here, strict=True)),
            "type": np.array(["", *self.model.type_names], object)[self._grid[sites]],
            "clone": tree.clones["id"][tree.cells["clone"][rows]],
            "generation": tree.cells["generation"][rows],
            "born": tree.cells["born"][rows],
            **{f"d{axis}": gone for axis, gone in zip(self._axes, drawn[0] - drawn[1], strict=True)},
        }

    def clone_sizes(self) -> NDArray[np.int32]:
        """Of the living clones, in no order."""
        sizes = self._lineage.arrays.sizes
        return sizes[sizes > 0]

    def extinct_clones(self) -> int:
        """How many have died out, of those founded since the latest labelling."""
        totals = self._lineage.totals
        return int(totals["founders"] - totals["clones"])

    def clone_history(self, most: int = 60) -> CloneHistory:
        """Of the `most` clones that took the largest shares."""
        tree, totals = self._lineage.arrays, self._lineage.totals
        past = int(tree.censuses["time"][: totals["censuses"]].searchsorted(self.time))
        times = np.append(tree.censuses["time"][:past], self.time)
        cells = np.append(tree.censuses["cells"][:past], totals["cells"])
        surviving = np.append(tree.censuses["clones"][:past], totals["clones"])
        moments, ids, sizes = self._listings(past)
        clones, which = np.unique(ids, return_inverse=True)
        shares = sizes / cells[moments]
        shares[moments == past] *= past + 1  # as much as the whole past, so that the winners are among those shown
        by_share = np.argsort(-np.bincount(which, shares), kind="stable")
        kept = np.sort(by_share[:most])
        shown = np.isin(which, kept)
        table = np.zeros((len(kept), past + 1), np.int64)
        table[kept.searchsorted(which[shown]), moments[shown]] = sizes[shown]
        return CloneHistory(times, cells, surviving, clones[kept], table)

    def _listings(self, past: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """The census's number, the clone's id and its size: in the first `past` censuses, and then at present."""
        tree, totals = self._lineage.arrays, self._lineage.totals
        positions = np.flatnonzero(np.arange(LISTED) < tree.censuses["listed"][:past, None])
        least = 1 if totals["clones"] <= LISTED else math.ceil(totals["cells"] / LISTED)
        present = np.flatnonzero(tree.sizes >= least)
        moments = np.append(positions // LISTED, np.full(len(present), past))
        ids = np.append(tree.listings["clone"][positions], tree.clones["id"][present])
        sizes = np.append(tree.listings["size"][positions], tree.sizes[present])
        return moments, ids, sizes

    def displacement(self) -> Displacement:
        """Of each cell since it began, against its age. Ages that far fewer cells reached than others are left out."""
        lattice, bins = self.model.lattice, self._lineage.arrays.ages
        axes = sum(size > 1 or edge == "unbounded" for size, edge in zip(lattice.size, lattice.boundaries, strict=True))
        shown = bins["count"] >= max(1, min(500, bins["count"].max() // 15))
        ages, squares = (bins[name][shown] / bins["weight"][shown] for name in ("age", "square"))
        slope = bins["square"].sum() / bins["age"].sum() if shown.any() else math.nan
        return Displacement(ages, squares, float(slope) / (2 * max(1, axes)), max(1, axes))

    def spectrum(self, points: int = 80) -> Spectrum:
        totals = self._lineage.totals
        living = int(totals["cells"])
        births, founders = np.zeros((2, living + 1), np.int64)
        queries.count_births(self._lineage.arrays, np.zeros(totals["most_cells"] + 1, np.int32), births, founders)
        if not living:
            return Spectrum(*np.empty((3, 0)))
        least = np.unique(np.geomspace(1, np.flatnonzero(founders)[-1], points).round().astype(int))

        def from_least(counts: NDArray[Any]) -> NDArray[Any]:
            return np.add.reduceat(counts, least)[::-1].cumsum()[::-1]

        law = from_least(founders * np.arange(living + 1)) / least - from_least(founders)
        return Spectrum(least / living, from_least(births) / 2, law)

    def tree(self, most: int | None = None) -> Tree:
        """Of all living cells, or of a sample of `most`, which changes little from one moment to the next."""
        tree, rows = self._lineage.arrays, self._rows()
        living = len(rows)
        if most is not None and living > most:
            rows = rows[scrambled(tree.cells["id"][rows]).argpartition(most)[:most]]
        rows = rows[tree.cells["id"][rows].argsort()]
        visits = np.zeros(self._lineage.totals["most_cells"] + 1, np.uint8)
        above = np.empty(len(visits) + len(rows), np.int32)
        queries.join_cells(tree, rows, visits, above)
        # The branches are numbered: first those that end in a fork, and then those that end in a cell.
        forks = np.flatnonzero(visits == 2)
        none = np.zeros(len(forks), np.int64)
        above = np.append(above[forks], above[len(visits) :])
        parents = np.where(visits[above] == 2, forks.searchsorted(above), -1).astype(np.int64)
        clones = np.append(none, tree.clones["id"][tree.cells["clone"][rows]])
        leaves = len(forks) + clones[len(forks) :].argsort(kind="stable").astype(np.int64)
        order = np.empty_like(parents)
        queries.order_branches(parents, leaves, np.full(4 * len(parents), -1, np.int64), order)
        position = np.append(order.argsort(), -1)  # in that order; a parent of −1 stays −1
        starts = tree.forks["time"][above]
        ends = np.append(tree.forks["time"][forks], np.full(len(rows), self.time))
        ids = np.append(none, tree.cells["id"][rows])
        return Tree(position[parents[order]], starts[order], ends[order], ids[order], clones[order], living)


@cache
def load_lineage_kernels() -> None:
    """Compiles them, or loads them from disk. Otherwise that happens when each is first needed."""
    reactions = [{"name": "divide", "cell": "cell", "action": "divide", "rate": 1}]
    seeding = [{"put": "cell", "count": 1}]
    model = from_document({"format": 1, "lattice": {"size": [3, 3]}, "reactions": reactions, "seeding": seeding})
    simulation = Simulation(model, 0, "auto", follower=Lineage(model))
    simulation.advance(100.0)
    families = Families(simulation, 100.0)
    families.picture((range(3), range(3)), "clone")
    families.tree()
    families.spectrum()
