"""Two tests of a finished fit: do the replicates share their rates, and can the model make such curves at all?

Each frees something that the fit held fixed, and lets the noise be what is left then, since a fit that is wrong
takes its own error for noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.likelihood import BACKGROUNDS, NOISES, Culture, Likelihood

_SMOOTH_SHAPES = 5  # for each target, in which a misfit is looked for


@dataclass(frozen=True)
class Spread:
    """Of one parameter between the cultures. `offsets` are their own logarithms, less the fit's.

    `excess` is their variance over what chance and noise explain, and `variance` is what those leave of their mean's.
    """

    p_value: float
    excess: float
    variance: float
    offsets: Array


def _shares(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


class Diagnosis:
    def __init__(self, likelihood: Likelihood, point: Array) -> None:
        self._likelihood, self._point = likelihood, point
        shares = _shares(likelihood.by_noise(point[None])[0]).reshape(-1, len(NOISES))
        self.noise = float(np.exp(shares.sum(axis=0) @ np.log(NOISES)))
        self.background = list(BACKGROUNDS)[shares.sum(axis=1).argmax()]
        self._cultures: list[Culture] = likelihood.cultures[shares.sum(axis=1).argmax()]
        self._misses = [self._terms(point) @ culture.misses for culture in self._cultures]
        pairs = zip(self._cultures, self._misses, strict=True)
        self._logs = sum(np.log(c.precisions).sum(axis=1) - c.precisions @ miss**2 for c, miss in pairs) / 2

    def _terms(self, point: Array) -> Array:
        return np.asarray(self._likelihood.regression.point_terms(point[None])[0])

    def spread(self, parameter: int) -> Spread:
        """Cochran's Q, with each culture's own value found by one step of Newton's method."""
        step = 0.01 * (np.arange(len(self._point)) == parameter)
        change = (self._terms(self._point - step) - self._terms(self._point + step)) / 0.02
        slopes = [change @ culture.misses for culture in self._cultures]
        each = list(zip(self._cultures, slopes, self._misses, strict=True))
        information = np.array([culture.precisions @ slope**2 for culture, slope, _ in each]) + 1e-9
        pulls = np.array([culture.precisions @ (slope * miss) for culture, slope, miss in each])
        gains = (pulls**2 / information).sum(axis=0)
        shares = _shares(self._logs + (gains - np.log(information).sum(axis=0)) / 2)
        q, freedom = (gains - pulls.sum(axis=0) ** 2 / information.sum(axis=0)).clip(0), max(1, len(each) - 1)
        variance, offsets = shares @ (1 / information.sum(axis=0)), (pulls / information) @ shares
        return Spread(float(shares @ chdtrc(freedom, q)), float(shares @ q / freedom), float(variance), offsets)

    def misfit(self) -> float:
        """The p-value of the smooth curves by which all the cultures alike miss the model."""
        compared = self._likelihood.compared
        times, targets = int(compared.any(axis=1).sum()), len(compared[0])
        count = min(_SMOOTH_SHAPES, times if len(self._cultures) > 1 else times // 2)
        if not count:
            return 1.0
        shapes = np.kron(np.polynomial.legendre.legvander(np.linspace(-1, 1, times), count - 1), np.eye(targets)).T
        information = np.tile(1e-6 * np.eye(len(shapes)), (len(NOISES), 1, 1))
        pulls = np.zeros((len(NOISES), len(shapes)))
        for culture, miss in zip(self._cultures, self._misses, strict=True):
            turned = shapes[:, culture.used] @ culture.turn
            information += (turned * culture.precisions[:, None]) @ turned.T
            pulls += (culture.precisions * miss) @ turned.T
        gains = (pulls * np.linalg.solve(information, pulls[..., None])[..., 0]).sum(axis=1).clip(0)
        shares = _shares(self._logs + (gains - np.linalg.slogdet(information)[1]) / 2)
        return float(shares @ chdtrc(max(1, len(shapes) - len(self._point)), gains))
