"""The tabs beside Simulate. Each has a `layout()` and its callbacks, and meets the live page in four stores:

- `tab`: the name of the tab on screen.
- `model`: the present model's document, with the sliders' rates as its starting rates. Read only.
- `request`: write a command (see `ui.simulate.commands`) with a unique `serial`, and optionally a `tab` to go to
  and a `say`.
- `overlay`: measurements to draw on the population figure: `{"series": [{"name", "time", "value"}], "percent"}`,
  with times in the model's unit.
"""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from cellweb.ui.slow_work import SlowWork

if TYPE_CHECKING:
    from cellweb.experiments.jobs import JobQueue


class Services:
    """What the tabs share. The host's queue of jobs loads the engine, so it is made when it is first needed."""

    def __init__(self, make_queue: Callable[[], "JobQueue"]) -> None:
        self._make_queue = make_queue
        self._jobs: JobQueue | None = None
        self._lock = threading.Lock()
        self.slow_work = SlowWork()

    @property
    def jobs(self) -> "JobQueue":
        with self._lock:
            if self._jobs is None:
                self._jobs = self._make_queue()
            return self._jobs
