"""Runs of an example as a pupil would see them, and the register of which test holds which part of a lesson."""

from types import SimpleNamespace

import numpy as np

from cellweb.engine.simulation import Simulation

SEED = 1
CLAIMS = {}


def holds(slug, *labels):
    """Registers the check of a lesson's notice or, with labels, of those buttons' outcomes."""

    def register(check):
        for label in labels or [None]:
            assert (slug, label) not in CLAIMS
            CLAIMS[slug, label] = check
        return check

    return register


class Story:
    """A model, watched from the time at which its last button was pressed."""

    def __init__(self, model, start=0.0):
        self.model, self.start = model, start

    def run(self, duration, samples=101, runs=1):
        """Columns as attributes, named without their prefix and averaged over `runs`; `each` has every run's cells."""
        simulation = Simulation(self.model, SEED, self.model.method)
        times = np.linspace(0, duration, samples)
        rows = np.empty((runs, samples, simulation.width), np.int64)
        for run, table in enumerate(rows):
            simulation.restart(SEED, run)
            simulation.sample(self.start + times, table)
        names = [name.removeprefix("cells_").removeprefix("amount_") for name in self.model.columns[1:]]
        columns = {name.replace(" ", "_"): mean for name, mean in zip(names, rows.mean(axis=0).T, strict=True)}
        return SimpleNamespace(**columns, time=times, each=rows[:, :, 0], end=simulation, lattice=simulation.lattice())

    def time_to(self, cells, within, runs=1):
        run = self.run(within, 201, runs)
        assert run.cells[-1] >= cells
        return run.time[np.argmax(run.cells >= cells)]


def logistic(run):
    """The dashed curve for division at rate 1."""
    room = run.end.capacity
    return room / (1 + (room / run.cells[0] - 1) * np.exp(-run.time))
