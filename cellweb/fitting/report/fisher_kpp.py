"""The Fisher–KPP equation, ∂u/∂t = D ∂²u/∂x² + r u (1 − u), fitted to density profiles by least squares."""

from typing import NamedTuple

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem.profiles import running_total

_NODES, _STEPS = 400, 100


class FisherKPP(NamedTuple):
    """In the units of the positions and times. `profiles` is [time, strip]."""

    diffusivity: float
    growth: float
    profiles: Array


def solved(diffusivity: float, growth: float, edges: Array, times: Array, first: Array) -> Array:
    """The filled share of each strip between `edges`, as [time, strip], from the `first`. Nothing crosses the ends.

    Growth and diffusion take turns, and each is solved exactly.
    """
    from scipy.fft import dct, idct

    nodes = np.linspace(edges[0], edges[-1], _NODES + 1)
    overlaps = (np.minimum(nodes[1:], edges[1:, None]) - np.maximum(nodes[:-1], edges[:-1, None])).clip(0)
    decay = diffusivity * (2 * np.sin(np.pi * np.arange(_NODES) / (2 * _NODES)) / (nodes[1] - nodes[0])) ** 2
    filled, profiles = np.diff(running_total(edges, first * np.diff(edges), nodes, 0.5)) / np.diff(nodes), [first]
    for span in np.diff(times):
        steps = int(np.ceil(_STEPS * span / (times[-1] - times[0])))
        half, gain = np.exp(-decay * span / steps / 2), np.exp(growth * span / steps)
        for _ in range(steps):
            filled = idct(dct(filled) * half).clip(0)
            filled = idct(dct(filled * gain / (1 + filled * (gain - 1))) * half)
        profiles.append(overlaps @ filled / overlaps.sum(axis=1))
    return np.array(profiles)


def fitted(edges: Array, times: Array, measured: Array) -> FisherKPP:
    """`measured` is the filled share of each strip, as [time, strip], with NaN where there is none."""
    from scipy.optimize import least_squares  # Slow to import, and few fits are of profiles.

    span, seen = times[-1] - times[0], ~np.isnan(measured)
    guess = np.log([(edges[-1] - edges[0]) ** 2 / span / 100, 1 / span])

    def profiles(logs: Array) -> Array:
        return solved(np.exp(logs[0]), np.exp(logs[1]), edges, times, measured[0])

    best = least_squares(lambda logs: (profiles(logs) - measured)[seen], guess, bounds=(guess - 12, guess + 6)).x
    return FisherKPP(float(np.exp(best[0])), float(np.exp(best[1])), profiles(best))
