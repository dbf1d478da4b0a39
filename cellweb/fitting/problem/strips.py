"""The strips of a density profile on a lattice: how cells are put into them, and counted in them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes
from cellweb.engine.simulation import Simulation
from cellweb.experiments.execution.pools import Interrupted
from cellweb.fitting.data.observations import Array
from cellweb.model.schema import Model, Placement

_MOST_PIECES = 120  # of a start, each a placement


@dataclass(frozen=True)
class Strips:
    """Strip i has the lattice's columns from `edges[i]` up to `edges[i + 1]`, each of `depth` sites.

    `positions` are their middles and `bounds` their edges, in µm. `full` is the value of a strip without a gap.
    """

    model: Model
    positions: Array
    bounds: Array
    edges: NDArray[np.int64]
    depth: int
    full: float

    @property
    def sites(self) -> NDArray[np.int64]:
        return np.diff(self.edges) * self.depth

    @cached_property
    def _pieces(self) -> tuple[NDArray[np.int64], list[Placement]]:
        """Thinner strips: their edges, and a placement each. All runs share them, so the engine keeps their masks."""
        seeded_types = [each.put for each in self.model.seeding if each.put in self.model.type_names]
        cell_type = seeded_types[0] if seeded_types else self.model.type_names[0]
        far_corner = [side - 1 for side in self.model.lattice.size[1:]]
        near_corner = [0] * len(far_corner)
        edges = np.union1d(self.edges, np.linspace(0, self.edges[-1], _MOST_PIECES).round()).astype(np.int64)
        placements = []
        for start, end in pairwise(edges.tolist()):
            box = {"shape": "box", "from": [start, *near_corner], "to": [end - 1, *far_corner]}
            placements.append(Placement.model_validate({"put": cell_type, "region": box}))
        return edges, placements

    def placements(self, cells: Array, sharpness: float) -> list[Placement]:
        """So many cells in each strip. How they lie within it is left to chance, as it was in the dish."""
        edges, pieces = self._pieces
        cells = cells.round()
        sites = np.diff(edges) * self.depth
        strip_of_piece = np.searchsorted(self.edges, edges[:-1], "right") - 1
        expected = np.diff(running_total(self.edges, cells, edges, sharpness)).clip(0, sites)

        # Normal deviations with a binomial variance, conditioned on summing to 0 in each strip.
        random = np.random.default_rng([round(sharpness * 1e15), *cells.astype(int).tolist()])  # each run has its own
        variances = expected * (1 - expected / sites)
        deviations = np.sqrt(variances) * random.standard_normal(len(sites))
        strip_deviations = np.bincount(strip_of_piece, deviations)
        strip_variances = np.bincount(strip_of_piece, variances) + 1e-9
        deviations -= variances * (strip_deviations / strip_variances)[strip_of_piece]

        # Rounding the running total loses no cell.
        totals = (expected + deviations).cumsum().round()
        counts = np.diff(totals, prepend=0).clip(0, sites).astype(int).tolist()
        return [piece.model_copy(update={"count": count}) for piece, count in zip(pieces, counts, strict=True)]

    def sample(
        self, simulation: Simulation, columns: list[str], times: Array, interrupted: Interrupted
    ) -> NDArray[np.int64] | None:
        """The cells in each strip, as [time, strip]."""
        counts = np.empty((len(times), len(self.positions)), np.int64)
        unused_row = np.empty((1, simulation.width), np.int64)
        for number in range(len(times)):
            if not simulation.sample(times[number : number + 1], unused_row, interrupted):
                return None
            sites = simulation.contents
            is_cell = (sites != codes.FREE) & (sites != codes.WALL)
            by_column = is_cell.reshape(-1, sites.shape[-1]).sum(axis=0)
            counts[number] = np.add.reduceat(by_column, self.edges[:-1])
        return counts


def running_total(edges: NDArray[Any], amounts: NDArray[Any], places: NDArray[Any], sharpness: float) -> NDArray[Any]:
    """How much lies before each place, of the `amounts` between `edges`.

    A count does not say where in its strip a scratch ends, and that sways the movement that a fit finds. At a
    `sharpness` of 0 each strip is even. At 1, one of a density between its neighbours' steps from one to the other.
    """
    widths = np.diff(edges)
    density = amounts / widths
    left = np.concatenate([density[:1], density[:-1]])
    right = np.concatenate([density[1:], density[-1:]])
    has_step = (left - density) * (density - right) > 0
    step_offset = widths * (density - right) / np.where(has_step, left - right, np.inf)
    after_step = np.where(has_step, right, density)

    strip = (np.searchsorted(edges, places, "right") - 1).clip(0, len(amounts) - 1)
    offset = places - edges[strip]
    in_earlier_strips = (amounts.cumsum() - amounts)[strip]
    stepped = after_step[strip] * offset + (left - right)[strip] * np.minimum(offset, step_offset[strip])
    return np.asarray(in_earlier_strips + sharpness * stepped + (1 - sharpness) * density[strip] * offset)
