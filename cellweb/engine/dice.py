"""Random numbers: Chris Doty-Humphrey's SFC64, held in four registers, and Marsaglia and Tsang's ziggurat."""

import hashlib
import math
import struct
from typing import Any

import numpy as np
from numba import uint64

from cellweb.engine.compiler import inlined, wide_product

Dice = tuple[Any, Any, Any, Any]

_TAIL = 7.69711747013104972  # where the lowest of 256 strips of equal area ends


def _strip_widths() -> Any:
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTH = _strip_widths()
_HEIGHT = np.exp(-_WIDTH)


def seeded(seed: int, run: int) -> list[int]:
    """The state of run number `run`: a hash of the pair, which is spawned in a microsecond and needs no warming up."""
    return [*struct.unpack("<3Q", hashlib.blake2b(f"{seed:x} {run:x}".encode(), digest_size=24).digest()), 1]


@inlined
def pick_up(now: Any) -> Dice:
    return now.a, now.b, now.c, now.d


@inlined
def put_down(now: Any, dice: Dice) -> None:
    now.a, now.b, now.c, now.d = dice


@inlined
def bits(dice: Dice) -> tuple[Any, Dice]:
    a, b, c, count = dice
    word = a + b + count
    turned = (c << uint64(24)) | (c >> uint64(40))
    return word, (b ^ (b >> uint64(11)), c + (c << uint64(3)), turned + word, count + uint64(1))


@inlined
def fraction(word: Any) -> float:
    """Uniform on [0, 1)."""
    return float(np.int64(word >> uint64(11))) * 2.0**-53


@inlined
def below(word: Any, limit: int) -> tuple[int, Any]:
    """Uniform on 0 … limit − 1, and the bits left over, which serve for one more small choice."""
    return wide_product(word, uint64(limit))


@inlined
def exponential(dice: Dice) -> tuple[float, Dice]:
    """Exactly Exp(1), and 98 times in 100 without a logarithm."""
    start = 0.0
    while True:
        word, dice = bits(dice)
        strip = word & uint64(255)
        x = fraction(word) * _WIDTH[strip]
        if x < _WIDTH[strip + uint64(1)]:
            return start + x, dice
        if strip == 0:
            start += _TAIL  # the tail of an exponential is the same exponential, shifted
            continue
        word, dice = bits(dice)
        if _HEIGHT[strip] + fraction(word) * (_HEIGHT[strip + uint64(1)] - _HEIGHT[strip]) < math.exp(-x):
            return start + x, dice
