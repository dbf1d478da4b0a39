"""All that can be read from a run, as plain data. The same source runs natively and in the browser."""

import hashlib

import numpy as np

from cellweb.engine.lineage.families import Families
from cellweb.engine.lineage.keeping import Lineage
from cellweb.engine.lineage.records import COLOURINGS
from cellweb.engine.simulation import Simulation
from cellweb.model.files import from_document


def _digest(*arrays):
    """Of their values, to the last bit, however wide the platform's integers are."""
    digest = hashlib.sha256()
    for array in map(np.asarray, arrays):
        wide = array.astype(np.int64) if array.dtype.kind in "iu" else array
        digest.update(repr(wide.tolist()).encode() if wide.dtype == object else wide.tobytes())
    return digest.hexdigest()[:16]


def _families(simulation):
    families = Families(simulation)
    window = tuple(map(range, simulation.size))
    return {
        "cells": _digest(*families.cells().values()),
        "tree": _digest(*vars(families.tree()).values()),
        "sampled tree": _digest(*vars(families.tree(most=50)).values()),
        "clones": _digest(*vars(families.clone_history()).values()),
        "mutations": _digest(families.spectrum().mutations),
        "shades": [_digest(*families.picture(window, by)) for by in COLOURINGS],
    }


def outcome(document, until, method="auto", seed=1):
    """Halfway, the run is saved, and goes on in another simulation."""
    model = from_document(document)
    first, simulation = (Simulation(model, seed, method, follower=Lineage(model)) for _ in range(2))
    times = np.linspace(0, until, 20)
    rows = np.zeros((len(times), simulation.width), np.int64)
    first.sample(times[:10], rows[:10])
    simulation.restore(first.save())
    simulation.sample(times[10:], rows[10:])
    return {
        "events": int(simulation.events),
        "ending": [simulation.reason, simulation.end_time],
        "table": _digest(rows),
        "lattice": _digest(simulation.lattice(), simulation.origin),
        "picture": _digest(*simulation.picture(tuple(map(range, simulation.size)), first_class=100)),
        "fields": _digest(*simulation.fields.values()),
        "fired": simulation.fired.tolist(),
    } | _families(simulation)
