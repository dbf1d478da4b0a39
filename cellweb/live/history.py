"""The curves of a live run: a bounded table at evenly spaced times, thinned as the run grows."""

import math
import secrets
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROWS = 512


class History:
    """Row i belongs to time i × `interval`. The interval is a power of two, so those times are exact.

    `epoch` changes whenever rows that a page may hold stop being true.
    """

    def __init__(self, width: int, interval: float) -> None:
        self.rows = np.zeros((ROWS, width), np.int64)
        self.count, self.interval = 0, 2.0 ** math.floor(math.log2(interval))
        self._renew()

    def _renew(self) -> None:
        self.times = np.arange(ROWS) * self.interval
        self.epoch = secrets.token_hex(4)

    def took(self, samples: int) -> None:
        self.count += samples
        if self.count == ROWS:
            self.rows[: ROWS // 2] = self.rows[::2]
            self.count, self.interval = ROWS // 2, 2 * self.interval
            self._renew()

    def forget_from(self, time: float) -> None:
        if (count := int(self.times.searchsorted(time))) < self.count:
            self.count = count
            self._renew()

    def save(self) -> dict[str, NDArray[Any]]:
        return {"history": self.rows[: self.count].copy(), "interval": np.array(self.interval)}

    def restore(self, saved: dict[str, NDArray[Any]]) -> None:
        self.count, self.interval = len(saved["history"]), float(saved["interval"])
        self.rows[: self.count] = saved["history"]
        self._renew()
