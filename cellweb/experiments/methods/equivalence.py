"""The paper's theorem on any model: from one state, every method waits Exp(a) and picks reaction μ with chance aμ/a."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.simulation import Simulation
from cellweb.experiments import tables
from cellweb.experiments.batches import packed, unpacked
from cellweb.experiments.ensembles import Comparison
from cellweb.experiments.execution.pools import Interrupted, Pool
from cellweb.experiments.experiment import Arrays
from cellweb.experiments.tables import Table
from cellweb.figures import ensembles
from cellweb.figures import methods as figures
from cellweb.figures.theme import Figure, empty
from cellweb.model.changes.live_changes import starting_with
from cellweb.model.files import load, to_document
from cellweb.model.number_values import settings_of
from cellweb.model.schema import Model

METHODS = {"PDM": "pdm", "RRM": "rrm", "mRRM": "mrrm"}
MOST_SITES = 50**3  # every draw lays the whole state out again
DRAWS, _DRAWS_AT_ONCE = 2000, 250
_SITES_LAID = 5 * 10**7  # by each method: a large lattice gets fewer draws, and takes no longer
_BINS, _LONGEST = 20, 5.0  # in mean waits


def _pours(name: str, amounts: NDArray[Any], voxel: int) -> list[dict[str, Any]]:
    """One for each binary digit of the amounts, onto the first site of each voxel that has it."""
    digits = (2**power for power in range(int(amounts.max()).bit_length()))
    sites = {digit: (np.argwhere(amounts & digit)[:, ::-1] * voxel).tolist() for digit in digits}
    return [{"pour": name, "amount": n, "region": {"shape": "sites", "sites": at}} for n, at in sites.items() if at]


def frozen(simulation: Simulation) -> Model:
    """A model that starts in the simulation's present state, with nothing scheduled, and its molecules held still."""
    model, lattice = simulation.model, simulation.lattice()
    document = {key: to_document(model).get(key, []) for key in ("format", "cell_types", "reactions")}
    # An unbounded lattice is always held with a margin, so no cell feels these walls before the next event.
    boundary = [word.replace("unbounded", "reflective") for word in model.lattice.boundaries]
    document["lattice"] = {"kind": model.lattice.kind, "size": list(lattice.shape[::-1]), "boundary": boundary}
    document["seeding"] = [
        {"put": name, "region": {"shape": "sites", "sites": sites}}
        for code, name in [(-1, "wall"), *enumerate(model.type_names, 1)]
        if (sites := np.argwhere(lattice == code)[:, ::-1].tolist())
    ]
    row = dict(zip(model.columns[1:], simulation.observe().tolist(), strict=True))
    document["species"] = [{"name": name, "initial": row[f"amount_{name}"]} for name in model.species_names]
    for species in document["species"]:
        if (amounts := simulation.fields.get(species["name"])) is not None:
            species |= {"initial": 0, "diffusion": 0}
            document["lattice"]["voxel"] = model.lattice.voxel
            document["seeding"] += _pours(species["name"], amounts, model.lattice.voxel)
    in_force = simulation.in_force.as_intervention().model_copy(update={"diffusions": {}, "edges": {}})
    return starting_with(load(document), settings_of([in_force]))


@dataclass(frozen=True)
class _Freeze:
    """Run 0 at the first of `times` at which anything can happen: the time, the propensities, and it as a model."""

    model: str
    seed: int
    times: tuple[float, ...]
    max_sites: int | None
    runs_alone = False

    def perform(self, interrupted: Interrupted) -> tuple[float, NDArray[Any], str]:
        model = unpacked(self.model)
        simulation = Simulation(model, self.seed, model.method, 0, self.max_sites)
        for time in self.times:
            simulation.restart(self.seed)
            if not simulation.sample(np.array([time]), np.empty((1, simulation.width), np.int64), interrupted):
                break
            if simulation.lattice().size <= MOST_SITES and (propensities := simulation.propensities()[0]).any():
                return time, propensities, packed(frozen(simulation))
        return 0.0, np.zeros(len(model.reactions)), ""


@dataclass(frozen=True)
class _Draws:
    """The next event from one state, again and again: its wait and its reaction."""

    state: str
    seed: int
    method: int
    first: int
    runs_alone = True

    def perform(self, interrupted: Interrupted) -> list[tuple[float, int]]:
        simulation = Simulation(unpacked(self.state), self.seed, list(METHODS.values())[self.method])
        drawn: list[tuple[float, int]] = []
        for draw in range(self.first, self.first + _DRAWS_AT_ONCE):
            # Each method gets streams of its own, or they would agree for the wrong reason.
            simulation.restart(self.seed, self.method * DRAWS + draw)
            finished = False
            while not finished:
                if interrupted():
                    return drawn
                finished = simulation.step()[0]
            drawn.append((simulation.changed_at, int(simulation.fired.argmax())) if simulation.events else (0.0, -1))
        return drawn


class Equivalence(Comparison):
    """An ensemble under each method, then up to DRAWS next events under each from run 0 at `state_time`.

    Only `compute` draws those events, so this needs a pool.
    """

    def __init__(self, model: Any, until: Any, runs: Any = 30, samples: Any = 101, seed: Any = None) -> None:
        self.model: Model = load(model)
        models = {label: self.model.model_copy(update={"method": method}) for label, method in METHODS.items()}
        super().__init__(models, until, runs, samples, seed)
        self.complete = False  # the draws too
        self.state_time, self.propensities = 0.0, np.zeros(len(self.model.reactions))
        self.draws = np.empty((0, 3))  # method, wait, reaction

    def compute(self, pool: Pool) -> None:
        super().compute(pool)
        if self.model.lattice.sites <= MOST_SITES and (state := self._freeze(pool)):
            self._draw_events(pool, state)
        self.complete = True

    def _freeze(self, pool: Pool) -> str:
        """Halfway through its events, a run is neither as seeded nor at rest."""
        events = self.run_set().values("events")[0]
        middle = min(int(events.searchsorted(events[-1] / 2)), len(events) - 1)
        times = tuple(dict.fromkeys(self.times[[middle, middle // 2, 0]].tolist()))
        [(_, found)] = pool.map([_Freeze(packed(self.models[0]), self.seed, times, pool.max_sites)])
        self.state_time, self.propensities, state = found
        return str(state)

    def _draw_events(self, pool: Pool, state: str) -> None:
        draws = min(DRAWS, _SITES_LAID // self.model.lattice.sites)
        firsts = range(0, draws, _DRAWS_AT_ONCE)
        tasks = (_Draws(state, self.seed, method, first) for first in firsts for method in range(len(METHODS)))
        for task, drawn in pool.map(tasks):
            more = [(task.method, wait, reaction) for wait, reaction in drawn if reaction >= 0]
            self.draws = np.concatenate([self.draws, np.reshape(more, (-1, 3))])

    def _drawn(self, method: int) -> NDArray[Any]:
        return self.draws[self.draws[:, 0] == method]

    def waiting_times(self) -> Table:
        """A histogram for each method, as a density, beside that of Exp(a) over the same bins."""
        parts = []
        total = self.propensities.sum()
        for number, label in enumerate(METHODS):
            if len(waits := self._drawn(number)[:, 1]):
                edges = np.linspace(0, _LONGEST / total, _BINS + 1)
                width = edges[1]
                counts = np.histogram(waits, edges)[0]
                expected = -np.diff(np.exp(-total * edges)) / width
                found = {"draws": counts, "density": counts / len(waits) / width, "expected": expected}
                parts.append(tables.table_of({"method": label, "from": edges[:-1], "to": edges[1:], **found}))
        return tables.concatenated(parts) or tables.empty("method", "from", "to", "draws", "density", "expected")

    def frequencies(self) -> Table:
        """How often each reaction came next under each method, beside its share of the propensities."""
        parts = []
        for number, label in enumerate(METHODS):
            if len(picked := self._drawn(number)[:, 2].astype(int)):
                counts = np.bincount(picked, minlength=len(self.propensities))
                expected = self.propensities / self.propensities.sum()
                found = {"draws": counts, "share": counts / len(picked), "expected": expected}
                parts.append(tables.table_of({"method": label, "reaction": self.model.reaction_names, **found}))
        return tables.concatenated(parts) or tables.empty("method", "reaction", "draws", "share", "expected")

    def figures(self, quantity: str = "cells") -> dict[str, Figure]:
        drawn = {"curves": figures.overlaid(self.run_sets(), quantity)}
        if len(self.draws):
            state = f"from the state of one run at {ensembles.moment(self.model, self.state_time)}"
            if self.model.spatial_names:
                state += ", molecules held still"
            waits = figures.waiting_times(self.model, self.waiting_times(), self.propensities.sum(), state)
            return drawn | {"waits": waits, "events": figures.frequencies(self.frequencies())}
        message = "Single events are drawn once the runs have finished."
        if self.complete:
            message = "Nothing can happen in this model, so there is no next event."
        if self.model.lattice.sites > MOST_SITES:
            message = f"Single events are drawn on up to {MOST_SITES:,} sites.<br>Use a smaller lattice to see them."
        return drawn | {"waits": empty(message), "events": empty(message)}

    def save(self) -> Arrays:
        return super().save() | {"draws": self.draws, "state": np.r_[self.state_time, self.propensities]}

    def restore(self, saved: Arrays) -> None:
        self.draws, self.state_time, self.propensities = saved["draws"], float(saved["state"][0]), saved["state"][1:]
        super().restore(saved)
        self.complete = True
