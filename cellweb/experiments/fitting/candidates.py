"""Growth curves of one model under many sets of rates."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.simulation import Simulation
from cellweb.experiments.recording import Interrupted, is_light, unpacked
from cellweb.experiments.variables import Seeding
from cellweb.model.schema import Change


@dataclass(frozen=True)
class Candidates:
    """Run `first + i` has `rates[i]` for `reactions`, and is seeded at `densities[i]`, or as in the model."""

    model: str
    seed: int
    times: NDArray[np.float64]
    reactions: list[str]
    rates: NDArray[np.float64]
    densities: NDArray[np.float64] | None
    first: int
    max_sites: int | None
    light: bool

    def perform(self, interrupted: Interrupted) -> tuple[NDArray[np.int64], float, bool]:
        """The cells of the runs that finished, as [run, time], the seconds that each took, and if they are light."""
        model = unpacked(self.model)
        seeding = Seeding(model)
        # As a change at time 0, rates and seeding need no new Simulation, which would cost more than the run.
        blank = model if self.densities is None else model.model_copy(update={"seeding": []})
        simulation = Simulation(blank, self.seed, model.method, max_sites=self.max_sites)
        rows, start = np.zeros((len(self.rates), len(self.times), simulation.width), np.int64), time.perf_counter()
        done = 0
        for rates in self.rates.tolist():
            place = [] if self.densities is None else seeding.at(self.densities[done])
            opening = _OPENING.model_copy(
                update={"rates": dict(zip(self.reactions, rates, strict=True)), "place": place}
            )
            simulation.adopt(blank.model_copy(update={"schedule": [opening, *model.schedule]}))
            simulation.restart(self.seed, self.first + done)
            if not simulation.sample(self.times, rows[done], interrupted):
                break
            done += 1
        light = is_light(model, rows[:, -1, -1].mean(), len(self.times))
        return rows[:done, :, 0].copy(), (time.perf_counter() - start) / max(1, done), light


_OPENING = Change(at=0)
