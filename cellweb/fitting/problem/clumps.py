"""Where cells lie once they have multiplied. They have less room than scattered ones, so they grow more slowly."""

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.experiments.execution.pools import Interrupted
from cellweb.fitting.data.observations import Array
from cellweb.model.schema import Model, Placement, Region, Stop, Threshold

_MULTIPLIED = 1.3  # times the seeded cells
_MOST_CELLS = 100_000  # that a fitted model may have to list
_PATIENCE = 3  # times as long as the dish took, so that slow rates are tried on clumps too
_OWN_RUNS = 10**9  # from here on, no run of a fit has these random streams


def are_likely(model: Model, seeded: float, counted: float) -> bool:
    """Whether so many cells are the offspring of the seeded ones. Scratches and random walls are made anew instead."""
    for placement in model.seeding:
        is_random_wall = placement.put == "wall" and (placement.count or placement.fraction)
        if placement.put == "empty" or is_random_wall:
            return False
    return 0 < _MULTIPLIED * seeded < counted <= _MOST_CELLS


class Clumps:
    """Grows the seeded cells of models that differ only in their rates.

    In the dish that `took` so long, and the first count is `at` this time of the model's.
    """

    def __init__(self, took: float, at: float, seed: int, max_sites: int | None = None) -> None:
        self._took = took
        self._at = at
        self._seed = seed
        self._max_sites = max_sites
        self._simulation: Simulation | None = None

    def _started(self, model: Model, run: int) -> Simulation:
        if self._simulation:
            self._simulation.adopt(model)
            self._simulation.restart(self._seed, _OWN_RUNS + run)
        else:
            self._simulation = Simulation(model, self._seed, model.method, _OWN_RUNS + run, self._max_sites)
        return self._simulation

    def grown(
        self, model: Model, cells: float, run: int = 0, interrupted: Interrupted | None = None
    ) -> tuple[list[Placement], Array]:
        """The sites of about so many `cells`, and how many there are of each type. Later changes are left out.

        A cull or a dose shapes the clumps, so they first grow through the last of those, however many that makes.
        """
        earlier = [change for change in model.schedule if change.sets_start or change.at <= self._at]
        treatment_times = [change.at for change in earlier if not change.sets_start]
        model = model.model_copy(update={"schedule": earlier})
        if treatment_times:
            simulation = self._started(_stopping_at(model, _MOST_CELLS), run)
            _advance(simulation, max(treatment_times), interrupted)
            simulation.adopt(_stopping_at(model, cells))
        else:
            simulation = self._started(_stopping_at(model, cells), run)
        _advance(simulation, _PATIENCE * self._took, interrupted)

        contents = simulation.contents
        placements = []
        counts = []
        for code, name in enumerate(model.type_names, 1):
            sites = np.argwhere(contents == code)[:, ::-1] + simulation.origin
            counts.append(len(sites))
            if len(sites):
                region = Region.model_construct(shape="sites", sites=sites.tolist())
                placements.append(Placement.model_construct(put=name, region=region))
        return placements, np.array(counts, float)


def _stopping_at(model: Model, cells: float) -> Model:
    threshold = Threshold.model_construct(at_least=max(1, round(cells)))
    return model.model_copy(update={"stop": Stop().model_copy(update={"when": [threshold]})})


def _advance(simulation: Simulation, time: float, interrupted: Interrupted | None) -> None:
    simulation.sample(np.array([time]), np.empty((1, simulation.width), np.int64), interrupted)
