"""The arrays that hold a run's family tree. Each dataclass is one row of a structured array, whose row 0 means none.

The tree holds the living cells, and a fork for each of them: one where a clone's founder was placed, and one for each
division of which both daughters have living descendants. So it is never larger than the dish's population.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.state.records import Rows, Small, dtype_of

MOST_CELLS = 5_000_000  # alive at once
CENSUSES = 128  # with this many, every other one is dropped
LISTED = 512  # the most clones in a census. If there are more, it lists those that hold one in so many cells
MEASURED = 512  # the most cells whose displacement one census takes
AGE_BINS, BINS_TO_DOUBLE = 512, 8
TRACK = 2000  # the latest steps of the followed cell that are kept

# A picture has the bytes 1 to SHADES for cells, and FREE and WALL as the lattice has.
SHADES = 200
COLOURINGS = ("clone", "generation", "age", "relatives")
BY_CLONE, BY_GENERATION, BY_AGE, BY_RELATIVES = range(4)
UNRELATED, RELATED, FOLLOWED = 1, 2, 3
MIXER = 0x5851F42D4C957F2D  # any large odd number


def scrambled(ids: Any) -> NDArray[np.uint64]:
    """A number for each id that has nothing to do with its order."""
    mixed = np.array(ids, np.uint64, ndmin=1) * np.uint64(MIXER)
    return (mixed ^ (mixed >> np.uint64(32))) * np.uint64(MIXER)


def clone_shade(clone: int) -> int:
    """The first clones all differ. Later ones are scrambled, or a full dish would be striped."""
    return clone if clone <= SHADES else 1 + (int(scrambled(clone)[0]) >> 40) % SHADES


@dataclass
class Cell:
    id: int  # counts from 1, in the order in which cells began
    born: float
    generation: int
    parent: Small  # a fork
    clone: Small
    start_x: Small  # where it began, less the dish's width for each lap of a torus
    start_y: Small
    start_z: Small


@dataclass
class Fork:
    time: float
    generation: int  # of the mother, or 0 for a founding
    parent: Small  # none for a founding
    children: Small  # their exclusive or, so that one gives the other. A cell counts as its row, a fork as minus its


@dataclass
class Clone:
    id: int  # its founder's


@dataclass
class Census:
    time: float
    cells: int
    clones: int
    listed: int  # how many of them


@dataclass
class Listing:
    clone: int  # its id
    size: int


@dataclass
class AgeBin:
    """Sums over the cells that censuses found at about one age, each weighed by the time that its census stands for."""

    count: int  # not weighed
    weight: float
    age: float
    square: float  # of the displacement


@dataclass
class Step:
    time: float
    x: Small
    y: Small
    z: Small


@dataclass
class Shape:
    """Of the lattice."""

    row: int  # from a site to the next along y
    plane: int  # likewise along z; all the sites in 2D
    first_x: int  # the coordinates of site 0, which is in the rim
    first_y: int
    first_z: int
    width: int
    height: int
    depth: int
    wraps: bool
    step_x: float  # as drawn
    step_y: float


@dataclass
class Totals:
    cells: int  # alive; there are as many forks
    clones: int
    founders: int  # of clones, living or not, since the latest labelling
    most_cells: int  # so far: no later row of any table has been used
    largest_clone: int  # no clone has been larger since the latest labelling
    last_id: int
    lost_at: float  # when the cells became too many; infinite until then

    labelled_at: float  # the latest labelling; minus infinity before any
    first_interval: float  # between censuses
    interval: float
    censuses: int  # that are kept
    censuses_taken: int
    next_census: float

    wanted_id: int  # of the cell to follow
    followed: int  # its row or its heir's, while that lives
    followed_generation: int  # of the wanted cell
    followed_clone: int  # the id of the clone in which the heir died
    followed_died: float
    steps: int  # of the track, with those that it no longer holds


class Arrays(NamedTuple):
    totals: Rows[Totals]  # one row
    shape: Rows[Shape]  # one row
    shifts: NDArray[np.float64]  # x and y, as drawn, beyond the even spacing: by the parity of x, then of y
    cell_at: NDArray[np.int32]  # by site
    cells: Rows[Cell]
    sites: NDArray[np.int32]  # of the cells, apart so that a move touches little memory; NOWHERE in a spare row
    forks: Rows[Fork]
    clones: Rows[Clone]
    sizes: NDArray[np.int32]  # of the clones
    spare_cells: NDArray[np.int32]  # with n cells alive, the rows from position n + 1 on are spare
    spare_forks: NDArray[np.int32]
    spare_clones: NDArray[np.int32]
    censuses: Rows[Census]
    listings: Rows[Listing]  # LISTED positions for each census
    ages: Rows[AgeBin]
    track: Rows[Step]  # a ring


def saved_totals(saved: Mapping[str, Any]) -> Any:
    """The `Totals` in a run's saved state, or None if it was saved without a tree."""
    return saved["lineage_totals"].view(dtype_of(Totals))[0] if "lineage_totals" in saved else None


_CELL_BYTES = sum(dtype_of(record).itemsize for record in (Cell, Fork, Clone)) + 5 * 4
_FIXED_BYTES = sum(
    dtype_of(record).itemsize * rows
    for record, rows in ((Census, CENSUSES), (Listing, CENSUSES * LISTED), (AgeBin, AGE_BINS), (Step, TRACK))
)


def lineage_bytes(sites: int, most_cells: int = MOST_CELLS) -> int:
    """The most that a `Lineage` holds, and that it adds to a saved state. It needs no compiler."""
    return _FIXED_BYTES + 4 * sites + _CELL_BYTES * (1 + min(sites, most_cells)) + 1024
