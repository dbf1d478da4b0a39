"""Gives each measured cell a site of its own. Points are rows of drawn coordinates, in cell diameters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellweb.model import geometry

Points = NDArray[np.float64]
Sites = NDArray[np.int64]

_MOST_LOOKED_AT = 60_000_000  # sites, over all the searches of one seeding: about a second
_SEARCH_COST = 1500  # what starting a search costs, in sites


@dataclass(frozen=True)
class Snapped:
    """A site for each point. The counts are of cells that were moved; `farthest` is the longest such move."""

    sites: Sites
    collided: int
    outside: int
    farthest: float


def own_sites(kind: str, points: Points) -> Sites:
    """Where each point would go on an endless, empty lattice."""
    flat = geometry.site_at(kind, points[:, 0], points[:, 1])
    return np.column_stack([*flat, *np.floor(points[:, 2:].T + 0.5)]).astype(np.int64)


def _gaps(kind: str, sites: Sites, points: Points) -> Points:
    centres = np.column_stack([*geometry.centre_of(kind, sites[:, 0], sites[:, 1]), *sites[:, 2:].T])
    return np.asarray(np.linalg.norm(centres - points, axis=1))


def snap(kind: str, points: Points, walls: NDArray[np.bool_]) -> Snapped:
    """`walls` is [x, y] or [x, y, z]. Of the cells on one site, the one nearest its centre keeps it."""
    free = ~walls
    sites = own_sites(kind, points)
    if len(points) > free.sum():
        raise ValueError(
            f"There are {len(points):,} cells, but the lattice has room for {free.sum():,}. "
            "Use a smaller cell diameter, or a larger lattice."
        )
    within = np.clip(sites, 0, np.array(free.shape) - 1)
    outside = (within != sites).any(axis=1) | walls[tuple(within.T)]
    order = np.argsort(_gaps(kind, sites, points), kind="stable")
    claiming = order[~outside[order]]
    claimed = np.ravel_multi_index(tuple(sites[claiming].T), free.shape)
    _, first_claims = np.unique(claimed, return_index=True)
    keepers = claiming[first_claims]
    free[tuple(sites[keepers].T)] = False

    moved = order[~np.isin(order, keepers)]
    budget = _MOST_LOOKED_AT
    for cell in moved:
        sites[cell], looked_at = _nearest_free(kind, points[cell], within[cell], free)
        free[tuple(sites[cell])] = False
        budget -= looked_at
        if budget < 0:
            raise ValueError(f"{len(moved):,} cells fall on top of each other. Use a smaller cell diameter.")
    farthest = _gaps(kind, sites[moved], points[moved]).max(initial=0)
    return Snapped(sites, len(moved) - int(outside.sum()), int(outside.sum()), float(farthest))


def _nearest_free(kind: str, point: Points, start: Sites, free: NDArray[np.bool_]) -> tuple[Sites, int]:
    """Looks in ever larger boxes, until nothing outside the box could be nearer. Also says how much it looked at."""
    reach = 3
    looked_at = 0
    while True:
        low = np.maximum(0, start - reach)
        box = free[tuple(map(slice, low, start + reach + 1))]
        found = np.argwhere(box) + low
        looked_at += _SEARCH_COST + box.size
        if len(found):
            gaps = _gaps(kind, found, point)
            if gaps.min() <= min(geometry.spacing(kind)) * (reach - 0.5) or box.size == free.size:
                return found[gaps.argmin()], looked_at
        reach *= 2
