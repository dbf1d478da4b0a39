"""The work that `site_engine` times and checks. The same source runs natively and in the browser."""

import base64

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.model.files import from_document


def work_done(document, until, method, counting):
    """The events or hops of one run."""
    simulation = Simulation(from_document(document), 1, method)
    while not simulation.advance(until)[0]:
        pass
    return int(getattr(simulation, counting))


def tables(document, times, method, runs):
    """The int64 rows of each run in turn, as base64."""
    simulation = Simulation(from_document(document), 1, method)
    times = np.array(times, float)
    rows = np.empty((runs, len(times), simulation.width), np.int64)
    for run in range(runs):
        simulation.restart(1, run)
        simulation.sample(times, rows[run])
    return base64.b64encode(rows.tobytes()).decode()
