"""A run that can go back: its simulation, its curves, and a few snapshots to replay from."""

import math
import time
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from cellweb.engine.lineage.records import lineage_bytes
from cellweb.engine.memory import field_bytes, saved_bytes, saved_field_bytes, working_bytes
from cellweb.live.history import ROWS, History
from cellweb.live.tracing import UNTRACED, Tracing, needs_tree
from cellweb.model.changes.forks import Fork
from cellweb.model.checks import check_sites
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST
from cellweb.settings import MEGABYTE, limits

if TYPE_CHECKING:
    from cellweb.engine.lineage.keeping import Lineage
    from cellweb.engine.simulation import Simulation

SNAPSHOT_BYTES = 8 * MEGABYTE
FEWEST_SNAPSHOTS, MOST_SNAPSHOTS = 4, 16


class Snapshot(NamedTuple):
    time: float
    effort: float  # processor seconds from the start of the run
    state: dict[str, Any]


def natural_pace(model: Model) -> float:
    """Model time per second at normal speed: the model's own, or enough for a few of a cell's slow events."""
    if model.display.pace:
        return model.display.pace
    cellular = [r for r in model.reactions if r.cell and not r.consumes and r.rate]
    fates = [r for r in cellular if r.changes_cells]
    decays = [r for r in model.reactions if sum(r.consumes.values()) == 1 and not r.cell and r.rate]
    fastest = max((reaction.rate for reaction in fates or cellular or decays), default=1.0)
    return min(1e12, max(1e-12, 1.5 / fastest))


def memory_needed(model: Model, sites: int, molecules: int = 0) -> int:
    """An upper estimate, in bytes, that needs nothing allocated."""
    snapshot = sites * saved_bytes(model) + saved_field_bytes(model, molecules) + 8 * ROWS * len(model.columns)
    return (
        MEGABYTE + sites * working_bytes(model) + field_bytes(model, molecules) + snapshot * _snapshots_kept(snapshot)
    )


def _snapshots_kept(size: int) -> int:
    return min(MOST_SNAPSHOTS, max(FEWEST_SNAPSHOTS, SNAPSHOT_BYTES // size))


def tree_memory(sites: int) -> int:
    """What a family tree adds to `memory_needed`. Small snapshots are more in number, but share SNAPSHOT_BYTES."""
    tree = lineage_bytes(sites, limits().max_page_tree_cells)
    return tree + max(FEWEST_SNAPSHOTS * tree, SNAPSHOT_BYTES)


def simulation_of(model: Model, tracing: Tracing | None) -> "Simulation":
    """With a family tree, unless `tracing` is None."""
    from cellweb.engine.lineage.keeping import Lineage  # the server answers before the compiler has loaded
    from cellweb.engine.simulation import Simulation

    lineage = Lineage(model, limits().max_page_tree_cells, tracing.labels, tracing.cell) if tracing else None
    return Simulation(model, model.seed or 0, model.method, max_sites=limits().max_page_sites, follower=lineage)


class Timeline:
    def __init__(self, model: Model, tracing: Tracing = UNTRACED) -> None:
        check_sites(model.lattice, limits().max_page_sites, "CELLWEB_MAX_PAGE_SITES")
        self.tracing = tracing
        self.simulation = simulation_of(model, tracing if needs_tree(model, tracing) else None)
        self.snapshots: list[Snapshot] = []
        self.furthest = 0.0
        self._start_history()

    @property
    def model(self) -> Model:
        return self.simulation.model

    @property
    def lineage(self) -> "Lineage | None":
        return cast("Lineage | None", self.simulation.dish.follower)

    def keep_tree(self) -> None:
        """If there is none yet, it goes back to the start. The tree then stays, so that only one replay is needed."""
        if not self.lineage:
            self.simulation, self.snapshots = simulation_of(self.model, self.tracing), []
            self._start_history()

    def trace(self, tracing: Tracing) -> None:
        """The present must know all that `tracing` says of the past, or be left next."""
        self.tracing = tracing
        if lineage := self.lineage:
            lineage.labels = sorted(tracing.labels)
            if lineage.wanted != tracing.cell:
                lineage.follow(tracing.cell, self.simulation.time)
            self.snapshots = [snapshot for snapshot in self.snapshots if tracing.fits(snapshot.state, snapshot.time)]

    def _start_history(self) -> None:
        self.effort = 0.0
        self.seeded = self.simulation.observe(), self.simulation.capacity
        self.history = History(self.simulation.width, natural_pace(self.model) / 24)

    def advance(self, until: float, budget: int, one_event: bool = False) -> bool:
        """One slice. Says whether it got to `until`, or to the next event if that was asked for, or ended."""
        simulation, history, began, events = self.simulation, self.history, time.thread_time(), self.simulation.events
        horizon = min(until, float(history.times[-1]), LARGEST)
        run = simulation.step if one_event else simulation.advance
        finished, samples = run(horizon, history.times[history.count :], history.rows[history.count :], budget)
        history.took(samples)
        if simulation.time >= LARGEST:
            simulation.reason = "time_limit"
        self.furthest = max(self.furthest, simulation.time)
        self.effort += time.thread_time() - began
        latest = self.snapshots[-1] if self.snapshots else Snapshot(0.0, 0.0, {})
        if simulation.time > latest.time and self.effort > latest.effort + 0.2 + simulation.sites * 5e-7:
            self.remember(self.snapshot())
        return finished and bool(simulation.reason or horizon == until or (one_event and simulation.events > events))

    def snapshot(self) -> Snapshot:
        if self.lineage:
            self.lineage.catch_up(self.simulation.time)
        return Snapshot(self.simulation.time, self.effort, self.simulation.save() | self.history.save())

    def remember(self, snapshot: Snapshot) -> None:
        if self.lineage and not self.tracing.fits(snapshot.state, snapshot.time):
            return
        self.snapshots.append(snapshot)
        while len(self.snapshots) > _snapshots_kept(sum(array.nbytes for array in snapshot.state.values())):
            efforts = np.array([0.0, *(kept.effort for kept in self.snapshots)])
            del self.snapshots[int((efforts[2:] - efforts[:-2]).argmin())]  # the one least missed

    def approach(self, goal: float, present_holds: bool = True) -> None:
        """Jumps to the latest known state that is not after `goal`; `advance` replays the rest."""
        best = next((snapshot for snapshot in reversed(self.snapshots) if snapshot.time <= goal), None)
        if present_holds and (best.time if best else 0) <= self.simulation.time <= goal:
            return
        if best:
            self.simulation.restore(best.state)
            self.history.restore(best.state)
            self.effort = best.effort
        else:
            self.simulation.restart(self.model.seed or 0)
            self._start_history()

    def branch(self, model: Model, fork: Fork) -> None:
        """Takes a model whose run is the same up to `fork`, and goes back if the present is not part of that."""
        undoes = fork.change < self.simulation.applied
        is_past = undoes or fork.time < self.simulation.time or fork.replay_from <= self.simulation.time
        self.simulation.adopt(model)
        if fork.time < math.inf:
            self.trace(self.tracing.before(fork.time, undoes))
        shared_until = min(fork.time, fork.replay_from)
        self.snapshots = [snapshot for snapshot in self.snapshots if fork.shares(snapshot.time)]
        self.furthest = min(self.furthest, shared_until)
        if is_past:
            self.approach(shared_until, present_holds=False)
        self.history.forget_from(shared_until)
