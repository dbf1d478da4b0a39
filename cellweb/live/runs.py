"""A host's open runs: who owns which, whether another fits, and a slice of work for one of them."""

import hashlib
import logging
import math
import re
import secrets
import time
from contextlib import AbstractContextManager, nullcontext

from cellweb.engine.memory import first_molecules
from cellweb.live.run import RESTS_AFTER, LiveRun
from cellweb.live.timeline import Snapshot, memory_needed, tree_memory
from cellweb.live.tracing import UNTRACED, Tracing, needs_tree
from cellweb.model.changes.forks import divergence
from cellweb.model.checks import check_sites
from cellweb.model.schema import Model
from cellweb.model.spatial import FEWER_MOLECULES, most_molecules
from cellweb.settings import MEGABYTE, limits

log = logging.getLogger(__name__)

_SPARE_MOLECULES = 20_000
_OWNER = re.compile(r"[\w-]{32}", re.ASCII)

Saved = tuple[Model, list[Snapshot]]


class Full(ValueError):
    """The host has no room for this run."""


def watch_id(owner: str) -> str:
    """Runs are filed under this. It follows from the owner's secret, and gives nothing of it away."""
    return hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:24]


class Runs:
    """It does nothing unless it is asked. A host with threads or a disk overrides the first few methods."""

    home = "this device"  # as messages call the host

    def __init__(self) -> None:
        self._runs: dict[str, LiveRun] = {}
        self._keys: dict[LiveRun, str] = {}
        self._admission: AbstractContextManager[object] = nullcontext()
        self.failure = ""  # why the engine could not be prepared
        self.viewers = 0  # runs that are playing on somebody's screen

    def is_ready(self) -> bool:
        return True

    def wake(self, run: LiveRun) -> None:
        """The run may have work to do."""

    def _new_run(self, model: Model, tracing: Tracing) -> LiveRun:
        return LiveRun(model, tracing)

    def _prepare_for_trees(self) -> None:
        """May raise Preparing."""

    def _saved(self, key: str) -> Saved | None:
        """What is left of a run that was put away."""
        return None

    def _put_away(self, run: LiveRun) -> None:
        self._drop(self._keys.get(run, ""))

    def __len__(self) -> int:
        return len(self._runs)

    def all(self) -> list[LiveRun]:
        return list(self._runs.values())

    def watched(self, key: str) -> LiveRun | None:
        if run := self._runs.get(key):
            run.seen = time.monotonic()
        return run

    def owned(self, owner: str) -> LiveRun | None:
        return self.watched(watch_id(owner))

    def open(
        self, model: Model, at: float = 0.0, owner: str = "", source: str = "", tracing: Tracing = UNTRACED
    ) -> tuple[str, LiveRun]:
        """A run of `model` at time `at`, and its owner's secret.

        An `owner` who comes back keeps their secret. `source` names a run whose snapshots may shorten the replay.
        """
        owner = owner if _OWNER.fullmatch(owner) else secrets.token_urlsafe(24)
        key = watch_id(owner)
        with self._admission:
            self.admit(model, self._runs.get(key), bool(tracing.cell))
        run = self._new_run(model, tracing)  # seeding a large lattice takes long, and must not hold up other visitors
        if at:
            for snapshot in self._snapshots(source or key, run.model):
                run.timeline.remember(snapshot)
            run.seek(at)
        with self._admission:
            self.admit(model, self._runs.get(key), bool(tracing.cell))  # others may have come in meanwhile
            self._drop(key)
            self._runs[key], self._keys[run] = run, key
        return owner, run

    def _snapshots(self, key: str, model: Model) -> list[Snapshot]:
        """Those of the run with this key that belong to a run of `model` too."""
        other = self._runs.get(key)
        saved = _saved_from(other) if other else self._saved(key)
        if not saved:
            return []
        its_model, snapshots = saved
        fork = divergence(its_model, model)
        return [snapshot for snapshot in snapshots if fork and fork.shares(snapshot.time)]

    def admit(self, model: Model, replacing: LiveRun | None, with_tree: bool = False, molecules: int = 0) -> None:
        """Makes room for a run of `model` by putting resting ones away, or refuses before anything is allocated."""
        check_sites(model.lattice, limits().max_page_sites, "CELLWEB_MAX_PAGE_SITES")
        sites = math.prod(length + 2 for length in model.lattice.size)
        molecules = max(molecules, first_molecules(model))
        needed = memory_needed(model, sites, molecules)
        with_tree = with_tree or needs_tree(model)
        if with_tree:
            self._prepare_for_trees()
            needed += tree_memory(sites)

        allowed = limits().max_memory_mb * MEGABYTE
        others = sorted((run for run in self.all() if run is not replacing), key=lambda run: run.seen)
        used = sum(map(memory_of, others))
        while len(others) >= limits().max_open_runs or used + needed > allowed:
            if needed <= allowed and time.monotonic() - others[0].seen >= RESTS_AFTER:
                used -= memory_of(others[0])
                self._put_away(others.pop(0))
            elif used + needed <= allowed:
                raise Full(f"This server has {len(others)} runs open, its limit. Close a tab, or try again soon.")
            else:
                raise Full(self._too_large(needed, used, with_tree, molecules))

    def _too_large(self, needed: int, used: int, with_tree: bool, molecules: int) -> str:
        tree = " with its family tree" if with_tree else ""
        left = max(0, limits().max_memory_mb - used // MEGABYTE)
        return (
            f"This model needs about {needed // MEGABYTE:,} MB{tree}, and {self.home} has {left:,} MB left for runs. "
            f"Use a smaller lattice or fewer {'molecules' if molecules else 'types'}."
        )

    def _drop(self, key: str) -> None:
        if run := self._runs.pop(key, None):
            self._keys.pop(run, None)

    def work_on(self, run: LiveRun) -> float | None:
        """One slice, as `LiveRun.work`. A fault stops this run alone."""
        try:
            with run.turn():
                delay = run.work()
            self._after_slice(run)
        except MemoryError:
            with run.turn():
                run.give_up(f"Stopped: {self.home} ran out of memory. Use a smaller lattice or fewer molecules.")
            return None
        except Exception as error:
            is_explained = isinstance(error, ValueError)
            log.error("A run stopped: %s", error, exc_info=not is_explained)
            run.fail(str(error) if is_explained else "This run stopped on an internal fault. Start it again.")
            return None
        return delay

    def _after_slice(self, run: LiveRun) -> None:
        """One dose can bring millions of molecules, so room for them cannot wait until the runs are tended."""
        timeline = run.timeline
        molecules = timeline.simulation.molecules
        if molecules <= run.room_for:
            return
        wanted = min(most_molecules(), molecules + molecules // 4) + _SPARE_MOLECULES
        try:
            with self._admission:
                self.admit(run.model, run, bool(timeline.lineage), wanted)
                run.room_for = wanted
        except Full:
            with run.turn():
                if run.timeline is timeline:
                    run.give_up(f"Stopped: {self.home} has no memory left for so many molecules. {FEWER_MOLECULES}.")

    def tend(self) -> None:
        """To be called about once a second. Unbounded lattices grow after they were admitted."""
        now, runs = time.monotonic(), self.all()
        self.viewers = sum(run.busy and now - run.seen < RESTS_AFTER for run in runs)
        growing = [run for run in runs if run.busy and not run.fault and "unbounded" in run.model.lattice.boundaries]
        if growing and sum(map(memory_of, runs)) > limits().max_memory_mb * MEGABYTE:
            largest = max(growing, key=memory_of)
            largest.fail(f"Stopped: {self.home} has no memory left for the cells to spread. Start again.")


def _saved_from(run: LiveRun) -> Saved:
    with run.turn():
        present = [] if run.fault else [run.timeline.snapshot()]
        return run.model, sorted([*run.timeline.snapshots, *present], key=lambda snapshot: snapshot.time)


def memory_of(run: LiveRun) -> int:
    sites = run.timeline.simulation.sites
    needed = memory_needed(run.model, sites, run.room_for)
    return needed + tree_memory(sites) if run.timeline.lineage else needed
