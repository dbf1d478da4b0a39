"""Arithmetic on colours, and as many as are needed that differ from each other."""

import itertools
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

# From linear sRGB to the cones' responses, and from their cube roots to Oklab (Ottosson 2020), where equal distances
# look about equally different.
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_TO_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
_RED_GREEN = 0.5  # what a difference along that axis counts for, since many eyes miss it
_LIGHTNESS = 0.5, 0.82  # within which a colour stands out from both the light and the dark page
_CHROMA = 0.06, 0.2  # neither grey, which is for walls and totals, nor glaring


def channels(colour: str) -> tuple[int, int, int]:
    """Red, green and blue of `#rrggbb`."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def as_hex(red: float, green: float, blue: float) -> str:
    return f"#{round(red):02x}{round(green):02x}{round(blue):02x}"


def oklab(colours: list[str]) -> NDArray[np.float64]:
    """A row for each colour: its lightness, then green to red, and blue to yellow."""
    encoded = np.array([channels(colour) for colour in colours]) / 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    return np.asarray(np.cbrt(linear @ _TO_CONES.T) @ _TO_OKLAB.T)


@cache
def _candidates() -> list[str]:
    grid = [as_hex(*colour) for colour in itertools.product(range(0, 256, 17), repeat=3)]
    lightness, green_red, blue_yellow = oklab(grid).T
    chroma = np.hypot(green_red, blue_yellow)
    visible = (_LIGHTNESS[0] < lightness) & (lightness < _LIGHTNESS[1])
    coloured = (_CHROMA[0] < chroma) & (chroma < _CHROMA[1])
    return list(itertools.compress(grid, visible & coloured))


@lru_cache(maxsize=16)
def unlike(taken: tuple[str, ...], count: int) -> tuple[str, ...]:
    """Each is the colour furthest from all before it, so asking for more changes none of the first.

    This is the sequential search of Glasbey, van der Heijden, Toh and Gray (2007), Colour displays for categorical
    images, Color Research and Application 32, 304.
    """
    candidates, weights = _candidates(), (1, _RED_GREEN, 1)
    points = oklab(candidates) * weights
    nearest = np.full(len(points), np.inf)
    for point in oklab(list(taken)) * weights:
        nearest = np.minimum(nearest, np.linalg.norm(points - point, axis=1))
    found = []
    for _ in range(count):
        furthest = int(nearest.argmax())
        found.append(candidates[furthest])
        nearest = np.minimum(nearest, np.linalg.norm(points - points[furthest], axis=1))
    return tuple(found)
