"""The tabs beside Simulate. Each has a `layout()` and its callbacks, and meets the live page in four stores:

- `tab`: the name of the tab on screen.
- `model`: the present model's document, with the sliders' rates as its starting rates. Read only.
- `request`: write a command (see `ui.simulate.commands`) with a unique `serial`, and optionally a `tab` to go to
  and a `say`.
- `overlay`: measurements to draw on the population figure: `{"series": [{"name", "time", "value"}], "percent"}`,
  with times in the model's unit.
"""

import threading
from typing import TYPE_CHECKING

from cellweb.ui.slow_work import SlowWork

if TYPE_CHECKING:
    from cellweb.experiments.jobs import JobQueue


class Services:
    """What the tabs share. The job queue loads pandas and the compiler, so it is made when it is first needed."""

    def __init__(self, scheduler: str | None) -> None:
        self._scheduler, self._lock = scheduler, threading.Lock()
        self._jobs: JobQueue | None = None
        self.slow_work = SlowWork()

    @property
    def jobs(self) -> "JobQueue":
        from cellweb.experiments.jobs import JobQueue

        with self._lock:
            self._jobs = self._jobs or JobQueue(scheduler=self._scheduler)
            return self._jobs
