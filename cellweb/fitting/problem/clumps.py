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
    is_redrawn = any(p.put == "empty" or (p.put == "wall" and (p.count or p.fraction)) for p in model.seeding)
    return not is_redrawn and 0 < _MULTIPLIED * seeded < counted <= _MOST_CELLS


class Clumps:
    """Grows the seeded cells of models that differ only in their rates. In the dish that `took` so long.

    The first count is `at` this time of the model's.
    """

    def __init__(self, took: float, at: float, seed: int, max_sites: int | None = None) -> None:
        self._took, self._at, self._seed, self._max_sites = took, at, seed, max_sites
        self._simulation: Simulation | None = None

    @staticmethod
    def _stop_at(cells: float) -> Stop:
        return Stop().model_copy(update={"when": [Threshold.model_construct(at_least=max(1, round(cells)))]})

    def grown(
        self, model: Model, cells: float, run: int = 0, interrupted: Interrupted | None = None
    ) -> tuple[list[Placement], Array]:
        """The sites of about so many `cells`, and how many there are of each type. Later changes are left out.

        A cull or a dose shapes the clumps, so they first grow through the last of those, however many that makes.
        """
        earlier = [change for change in model.schedule if change.sets_start or change.at <= self._at]
        treated = max((change.at for change in earlier if not change.sets_start), default=None)
        model = model.model_copy(update={"schedule": earlier, "stop": self._stop_at(_MOST_CELLS)})
        counting = model.model_copy(update={"stop": self._stop_at(cells)})
        first = counting if treated is None else model
        if simulation := self._simulation:
            simulation.adopt(first)
            simulation.restart(self._seed, _OWN_RUNS + run)
        else:
            simulation = Simulation(first, self._seed, model.method, _OWN_RUNS + run, self._max_sites)
        self._simulation, unused = simulation, np.empty((1, simulation.width), np.int64)
        if treated is not None:
            simulation.sample(np.array([treated]), unused, interrupted)
            simulation.adopt(counting)
        simulation.sample(np.array([_PATIENCE * self._took]), unused, interrupted)
        contents = simulation.contents
        sites = [
            np.argwhere(contents == code)[:, ::-1] + simulation.origin for code, _ in enumerate(model.cell_types, 1)
        ]
        placements = [
            Placement.model_construct(put=name, region=Region.model_construct(shape="sites", sites=own.tolist()))
            for name, own in zip(model.type_names, sites, strict=True)
            if len(own)
        ]
        return placements, np.array(list(map(len, sites)), float)
