"""Draws from a posterior in a few dimensions, by sequential Monte Carlo with adaptive tempering.

Particles pass from the prior to the posterior through prior × likelihood^β, as β rises from 0 to 1. Each stage
reweights, resamples and moves them (Del Moral, Doucet and Jasra, J R Stat Soc B 68:411, 2006).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellweb.fitting.data.observations import Array

LogDensity = Callable[[Array], Array]  # of each row, but for a constant

_MOST_STAGES = 40
_INCREMENTS = np.geomspace(1e-7, 1, 29)  # of β, as shares of what it still lacks


class _Particles(NamedTuple):
    points: Array
    log_priors: Array
    log_likelihoods: Array


def posterior(random: np.random.Generator, points: Array, log_prior: LogDensity, log_likelihood: LogDensity) -> Array:
    """As many draws as there are `points`, which should be spread over the prior."""
    particles = _Particles(points, log_prior(points), log_likelihood(points))
    beta = 0.0
    for stage in range(1, _MOST_STAGES + 1):
        shares = _INCREMENTS if stage < _MOST_STAGES else _INCREMENTS[-1:]
        increments = (1 - beta) * shares
        chosen, weights = _longest_increment(particles, increments)
        beta += increments[chosen]
        is_last = chosen == len(increments) - 1

        ancestors = _systematic_resampling(random, weights)
        particles = _Particles(*(array[ancestors] for array in particles))

        moves = 2 + points.shape[1]
        if is_last:
            moves *= 3
        for _ in range(moves):
            _move(random, particles, beta, log_prior, log_likelihood)
        if is_last:
            break
    return particles.points


def _longest_increment(particles: _Particles, increments: Array) -> tuple[int, Array]:
    """The last of the `increments` that keeps the effective sample size above a half, and the weights after it."""
    is_possible = np.isfinite(particles.log_priors)
    relative = particles.log_likelihoods - particles.log_likelihoods.max()
    weights = np.where(is_possible, np.exp(increments[:, None] * relative), 0) + 1e-300
    weights /= weights.sum(axis=1, keepdims=True)
    effective_sizes = 1 / (weights**2).sum(axis=1)
    acceptable = int((effective_sizes > is_possible.sum() / 2).sum())
    chosen = max(0, acceptable - 1)
    return chosen, weights[chosen]


def _systematic_resampling(random: np.random.Generator, weights: Array) -> NDArray[np.intp]:
    count = len(weights)
    evenly_spaced = (random.random() + np.arange(count)) / count
    return np.searchsorted(weights.cumsum(), evenly_spaced).clip(0, count - 1)


def _move(
    random: np.random.Generator, particles: _Particles, beta: float, log_prior: LogDensity, log_likelihood: LogDensity
) -> None:
    """One Metropolis step of every particle, in place.

    The proposal is differential evolution's (ter Braak, Stat Comput 16:239, 2006): differences between particles have
    the posterior's own shape, whatever that is.
    """
    points, log_priors, log_likelihoods = particles
    count = len(points)
    step_sizes = np.exp(random.uniform(-2, 0.5, (count, 1)))
    differences = points[random.permutation(count)] - points[random.permutation(count)]
    proposed = points + step_sizes * differences

    proposed_priors = log_prior(proposed)
    is_possible = np.isfinite(proposed_priors)
    # The likelihood may be undefined where the prior is 0.
    proposed_likelihoods = log_likelihood(np.where(is_possible[:, None], proposed, points))

    log_uniform = -random.exponential(size=count)
    accepted = beta * (proposed_likelihoods - log_likelihoods) + proposed_priors > log_priors + log_uniform
    points[accepted] = proposed[accepted]
    log_priors[accepted] = proposed_priors[accepted]
    log_likelihoods[accepted] = proposed_likelihoods[accepted]


def inside(bounds: Array, points: Array) -> NDArray[np.bool_]:
    """`bounds` is [low or high, dimension]."""
    low, high = bounds
    return np.asarray(((points >= low) & (points <= high)).all(axis=1))
