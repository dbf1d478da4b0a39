"""A Poisson process of rate 1 as a fixed random function of a key: any part of it can be looked up, in any order.

Arrival 2k comes a Gamma(k) time after arrival k. Between two known arrivals 2m apart, the middle one lies at a
Beta(m, m) share of the gap. Each such draw has its own random numbers, made from the key and its arrival's number.
"""

import math

from cellweb.engine.compiler import inlined, routine, uint64
from cellweb.engine.state.random_numbers import fraction
from cellweb.engine.state.records import Word


@routine
def arrivals_by(key: Word, time: float) -> tuple[int, float, float]:
    """How many there are up to `time`, the time of the last of them, and that of the next."""
    key = _mixed(key)
    low, high = 0, 1
    earlier, later = 0.0, _gamma(_mixed(key + uint64(1)), 1)
    while later <= time and high < 2**61:
        low, high = high, 2 * high
        earlier, later = later, later + _gamma(_mixed(key + uint64(high)), low)
    while high - low > 1:
        middle = (low + high) // 2
        between = earlier + (later - earlier) * _symmetric_beta(_mixed(key + uint64(middle)), middle - low)
        if between <= time:
            low, earlier = middle, between
        else:
            high, later = middle, between
    return low, earlier, later


@inlined
def _mixed(word: Word) -> Word:
    """SplitMix64, by Steele, Lea and Flood."""
    word *= uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@inlined
def _uniform(key: Word, number: int) -> float:
    """On (0, 1]."""
    return 1 - fraction(_mixed(key + uint64(number)))


@inlined
def _symmetric_beta(key: Word, shape: int) -> float:
    """By Ulrich's method, as a coordinate of a point on a sphere."""
    radius = math.sqrt(-math.expm1(math.log(_uniform(key, 0)) / (shape - 0.5)))
    return 0.5 + 0.5 * radius * math.cos(2 * math.pi * _uniform(key, 1))


@routine
def _gamma(key: Word, shape: int) -> float:
    """By Marsaglia and Tsang's method, written so that it keeps its digits at a shape of 10¹⁵."""
    mode = shape - 1 / 3
    used = 0
    while True:
        normal = math.sqrt(-2 * math.log(_uniform(key, used))) * math.cos(2 * math.pi * _uniform(key, used + 1))
        step = normal / math.sqrt(9 * mode)
        if step > -1:
            excess = 3 * (math.log1p(step) - step) - step * step * (3 + step)
            if math.log(_uniform(key, used + 2)) < normal * normal / 2 + mode * excess:
                return mode * (1 + step) * (1 + step) * (1 + step)
        used += 3
