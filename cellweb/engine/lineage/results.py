"""What `Families` hands out. It is plain data, in the model's units of time and in cell diameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.model.files.newick import newick_pieces


@dataclass(frozen=True)
class CloneHistory:
    """Since the latest labelling, with the present last."""

    times: NDArray[np.float64]
    cells: NDArray[np.int64]  # at each time
    surviving: NDArray[np.int64]  # clones, likewise
    clones: NDArray[np.int64]  # the ids of those that took the largest shares, ascending
    sizes: NDArray[np.int64]  # [clone, time]; 0 while one was too small to be listed


@dataclass(frozen=True)
class Displacement:
    ages: NDArray[np.float64]
    mean_squares: NDArray[np.float64]
    diffusivity: float  # NaN if no cell has been measured
    dimensions: int


@dataclass(frozen=True)
class Spectrum:
    """For one neutral mutation in each division, on average."""

    frequencies: NDArray[np.float64]  # shares of the living cells, ascending
    mutations: NDArray[np.float64]  # expected on this tree, in at least that share
    law: NDArray[np.float64]  # the same, had the founders' families reached their sizes by free growth with no deaths


@dataclass(frozen=True)
class Followed:
    """A cell, and after each division the daughter that stayed on its site."""

    id: int  # that was asked for
    track: NDArray[np.int64]  # sites, [step, axis], the latest last
    times: NDArray[np.float64]  # at which it came to each
    clone: int
    relatives: int  # the other living cells of that clone
    divisions: int | None  # since it was followed; None once it has died
    cell: dict[str, Any] | None  # its row of `Families.cells`, likewise
    died: float | None


@dataclass(frozen=True)
class Tree:
    """Branches, each followed by all that descend from it. One without a parent begins where a founder was placed."""

    parents: NDArray[np.int64]  # a position here, or −1
    starts: NDArray[np.float64]
    ends: NDArray[np.float64]  # at a division, or at the present
    ids: NDArray[np.int64]  # of the living cell at its end, or 0
    clones: NDArray[np.int64]  # likewise
    living: int  # all the cells, of which these may be a sample

    def newick(self) -> str:
        return "".join(newick_pieces(self.ids, self.ends - self.starts))
