"""The tabs beside Simulate. Each has `layout()` and `register(app, services)`, and meets the live page in four stores:

- `tab`: the name of the tab on screen.
- `model`: the present model's document, with the sliders' rates as its starting rates. Read only.
- `request`: write a command (see `ui.commands`) with a unique `serial`, and optionally a `tab` to go to and a `say`.
- `overlay`: measurements to draw on the population figure: `{"series": [{"name", "time", "value"}], "percent"}`,
  with times in the model's unit.
"""

import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cellweb.experiments.lab import Lab


class Services:
    """What the tabs share. The lab loads pandas and the compiler, so it is made when it is first needed."""

    def __init__(self, scheduler: str | None) -> None:
        self._scheduler, self._lock = scheduler, threading.Lock()
        self._lab: Lab | None = None

    @property
    def lab(self) -> "Lab":
        from cellweb.experiments.lab import Lab

        with self._lock:
            self._lab = self._lab or Lab(scheduler=self._scheduler)
            return self._lab
