"""Random numbers: Chris Doty-Humphrey's SFC64, and Marsaglia and Tsang's ziggurat."""

import hashlib
import math
import struct

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.compiler import inlined, rarely, uint64, wide_product
from cellweb.engine.state.records import Now, Stream, Word

_TAIL = 7.69711747013104972  # where the lowest of 256 strips of equal area ends


def _strip_widths() -> NDArray[np.float64]:
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTH = _strip_widths()
_HEIGHT = np.exp(-_WIDTH)


def seed_words(seed: int, run: int, purpose: str = "") -> tuple[Word, ...]:
    """A hash, which is spawned in a microsecond and needs no warming up."""
    return struct.unpack("<3Q", hashlib.blake2b(f"{seed:x} {run:x}{purpose}".encode(), digest_size=24).digest())


def set_stream(now: Now | Stream, seed: int, run: int, purpose: str = "") -> None:
    now.random_a, now.random_b, now.random_c = seed_words(seed, run, purpose)
    now.random_count = Word(1)


@inlined
def bits(now: Now | Stream) -> Word:
    b, c = now.random_b, now.random_c
    word = now.random_a + b + now.random_count
    now.random_a = b ^ (b >> uint64(11))
    now.random_b = c + (c << uint64(3))
    now.random_c = ((c << uint64(24)) | (c >> uint64(40))) + word
    now.random_count += uint64(1)
    return word


@inlined
def fraction(word: Word) -> float:
    """Uniform on [0, 1)."""
    return float(np.int64(word >> uint64(11))) * 2.0**-53


@inlined
def below(word: Word, limit: int) -> tuple[int, Word]:
    """Uniform on 0 … limit − 1, and the bits left over, which serve for one more small choice."""
    return wide_product(word, uint64(limit))


@inlined
def exponential(now: Now | Stream) -> float:
    """Exactly Exp(1), and 98 times in 100 without a logarithm."""
    start = 0.0
    while True:
        word = bits(now)
        strip = word & uint64(255)
        x = fraction(word) * _WIDTH[strip]
        if not rarely(x >= _WIDTH[strip + uint64(1)]):
            return start + x
        if strip == 0:
            start += _TAIL  # the tail of an exponential is the same exponential, shifted
        elif _HEIGHT[strip] + fraction(bits(now)) * (_HEIGHT[strip + uint64(1)] - _HEIGHT[strip]) < math.exp(-x):
            return start + x
