"""Draws from a posterior in a few dimensions, by sequential Monte Carlo with tempering."""

from collections.abc import Callable

import numpy as np

from cellweb.fitting.data.observations import Array

_MOST_STAGES = 40
_STEPS = np.geomspace(1e-7, 1, 29)  # shares of the tempering that is still to do


def posterior(
    random: np.random.Generator, points: Array, log_prior: Callable[[Array], Array], score: Callable[[Array], Array]
) -> Array:
    """As many draws as there are `points`, which should be spread over the prior. `score` is the log likelihood."""
    count, dimensions = points.shape
    points, priors, scores, reached = points.copy(), log_prior(points), score(points), 0.0
    for stage in range(_MOST_STAGES):
        # The longest step that leaves the weights of half the points in play.
        steps = (1 - reached) * (_STEPS if stage < _MOST_STAGES - 1 else _STEPS[-1:])
        weights = np.exp(steps[:, None] * (scores - scores.max())) * np.isfinite(priors) + 1e-300
        weights /= weights.sum(axis=1, keepdims=True)
        step = max(0, int((1 / (weights**2).sum(axis=1) > np.isfinite(priors).sum() / 2).sum()) - 1)
        chosen = np.searchsorted(weights[step].cumsum(), (random.random() + np.arange(count)) / count).clip(
            0, count - 1
        )
        points, priors, scores, reached = points[chosen], priors[chosen], scores[chosen], reached + steps[step]
        last = step == len(steps) - 1
        for _ in range((2 + dimensions) * (3 if last else 1)):
            # Differences between points have the posterior's own shape, whatever that is.
            reach = np.exp(random.uniform(-2, 0.5, (count, 1)))
            tried = points + reach * (points[random.permutation(count)] - points[random.permutation(count)])
            tried_priors = log_prior(tried)
            tried_scores = score(np.where(np.isfinite(tried_priors)[:, None], tried, points))
            taken = reached * (tried_scores - scores) + tried_priors > priors - random.exponential(size=count)
            points[taken], priors[taken], scores[taken] = tried[taken], tried_priors[taken], tried_scores[taken]
        if last:
            break
    return points


def inside(box: Array, points: Array) -> np.ndarray:
    """`box` is [low or high, dimension]."""
    return np.asarray(((points >= box[0]) & (points <= box[1])).all(axis=1))
