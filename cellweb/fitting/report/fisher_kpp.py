"""The Fisher–KPP equation, ∂u/∂t = D ∂²u/∂x² + r u (1 − u), fitted to density profiles by least squares."""

from typing import NamedTuple

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem.of_profiles import ProfileProblem
from cellweb.fitting.problem.strips import running_total

_NODES, _STEPS = 400, 100


class FisherKPP(NamedTuple):
    """In the units of the positions and times. `profiles` is [time, strip]."""

    diffusivity: float
    growth: float
    profiles: Array


def solved(diffusivity: float, growth: float, edges: Array, times: Array, first: Array) -> Array:
    """The filled share of each strip between `edges`, as [time, strip], from the `first`. Nothing crosses the ends.

    Growth and diffusion take turns, by Strang splitting (SIAM J Numer Anal 5:506, 1968). Each is solved exactly: growth
    by the logistic formula, and diffusion between the nodes in cosine modes.
    """
    from scipy.fft import dct, idct

    nodes = np.linspace(edges[0], edges[-1], _NODES + 1)
    overlap_starts = np.maximum(nodes[:-1], edges[:-1, None])
    overlap_ends = np.minimum(nodes[1:], edges[1:, None])
    overlaps = (overlap_ends - overlap_starts).clip(0)  # [strip, interval between nodes]
    wavenumbers = 2 * np.sin(np.pi * np.arange(_NODES) / (2 * _NODES)) / (nodes[1] - nodes[0])
    decay_rates = diffusivity * wavenumbers**2

    totals = running_total(edges, first * np.diff(edges), nodes, sharpness=0.5)
    filled = np.diff(totals) / np.diff(nodes)
    profiles = [first]
    for span in np.diff(times):
        steps = int(np.ceil(_STEPS * span / (times[-1] - times[0])))
        half_step_decay = np.exp(-decay_rates * span / steps / 2)
        gain = np.exp(growth * span / steps)
        for _ in range(steps):
            filled = idct(dct(filled) * half_step_decay).clip(0)
            filled = filled * gain / (1 + filled * (gain - 1))
            filled = idct(dct(filled) * half_step_decay)
        profiles.append(overlaps @ filled / overlaps.sum(axis=1))
    return np.array(profiles)


def fitted(edges: Array, times: Array, measured: Array) -> FisherKPP:
    """`measured` is the filled share of each strip, as [time, strip], with NaN where there is none."""
    from scipy.optimize import least_squares  # Slow to import, and few fits are of profiles.

    def profiles(logs: Array) -> Array:
        return solved(np.exp(logs[0]), np.exp(logs[1]), edges, times, measured[0])

    def residuals(logs: Array) -> Array:
        return np.asarray((profiles(logs) - measured)[~np.isnan(measured)])

    width = edges[-1] - edges[0]
    duration = times[-1] - times[0]
    guess = np.log([width**2 / duration / 100, 1 / duration])
    best = least_squares(residuals, guess, bounds=(guess - 12, guess + 6)).x
    return FisherKPP(float(np.exp(best[0])), float(np.exp(best[1])), profiles(best))


def of_condition(problem: ProfileProblem, condition: str) -> FisherKPP:
    """Fitted to the mean profiles of its cultures."""
    observed = problem.data.conditions[condition]
    means = np.where(observed.counts.any(axis=0), observed.pooled(observed.means), np.nan)
    means[0] = problem.firsts[condition].mean(axis=0)
    return fitted(problem.strips.bounds, problem.data.grid.times, means / problem.strips.full)
