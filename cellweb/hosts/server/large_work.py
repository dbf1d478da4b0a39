"""Building a large model takes seconds, so few request threads may do it at once. The other pages ask again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cellweb.live.run import LiveRun
from cellweb.ui.simulate.claims import Claim, Wait

AT_ONCE = 2


class LargeWork:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._claims: set[Claim] = set()

    @contextmanager
    def request(self) -> Iterator[Claim]:
        claim = _SharedClaim(self)
        try:
            yield claim
        finally:
            with self._lock:
                self._claims.discard(claim)

    def admit(self, claim: Claim) -> None:
        with self._lock:
            if len(self._claims - {claim}) >= AT_ONCE:
                raise Wait
            self._claims.add(claim)

    def occupies(self, run: LiveRun) -> bool:
        with self._lock:
            return any(claim.run is run for claim in self._claims)


class _SharedClaim(Claim):
    def __init__(self, work: LargeWork) -> None:
        self._work = work

    def make(self, large: bool) -> None:
        if large:
            self._work.admit(self)

    def check(self, run: LiveRun) -> None:
        if self._work.occupies(run):  # whoever asked for its turn would hold a thread too
            raise Wait
