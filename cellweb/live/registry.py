"""The server's open runs: who owns which, how many may be open, and putting idle ones away."""

import contextlib
import ctypes
import hashlib
import logging
import math
import re
import secrets
import threading
import time

from cellweb.cache import open_cache
from cellweb.engine.memory import first_molecules
from cellweb.live import checkpoints
from cellweb.live.run import RESTS_AFTER, LiveRun
from cellweb.live.timeline import Snapshot, memory_needed, tree_memory
from cellweb.live.tracing import UNTRACED, Tracing, needs_tree, require_kernels
from cellweb.live.worker import Worker
from cellweb.model.checks import check_sites
from cellweb.model.forks import divergence
from cellweb.model.schema import Model
from cellweb.model.spatial import FEWER_MOLECULES, most_molecules
from cellweb.settings import MEGABYTE, limits

log = logging.getLogger(__name__)

CHECKPOINT_EVERY = 2.0  # processor seconds, which is then about the longest replay after a restart
_CHECKPOINT_RATE = 4 * MEGABYTE  # at most, for each processor second
_SPARE_MOLECULES = 20_000
_OWNER = re.compile(r"[\w-]{32}", re.ASCII)


class Full(ValueError):
    """The server has no room for this run."""


def watch_id(owner: str) -> str:
    """Runs are filed under this. It follows from the owner's secret, and gives nothing of it away."""
    return hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:24]


class Registry:
    def __init__(self) -> None:
        self._runs: dict[str, LiveRun] = {}
        self._keys: dict[LiveRun, str] = {}
        self._admission = threading.RLock()
        self._cache = open_cache("runs")
        self._closed = threading.Event()
        self.ready = threading.Event()
        self.failure = ""
        self.viewers = 0  # runs that are playing on somebody's screen
        self.worker = Worker(self._after_slice)
        threading.Thread(target=self._maintain, name="cellweb-maintenance", daemon=True).start()

    def __len__(self) -> int:
        return len(self._runs)

    def close(self) -> None:
        self._closed.set()
        self.worker.close()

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
        run = LiveRun(model, tracing)  # seeding a large lattice takes long, and must not hold up other visitors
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
        if other := self._runs.get(key):
            with other.turn():
                present = [] if other.fault else [other.timeline.snapshot()]
                found = other.model, sorted([*other.timeline.snapshots, *present], key=lambda snapshot: snapshot.time)
        elif not (found := checkpoints.read(self._cache, key)):  # type: ignore[assignment]
            return []
        fork = divergence(found[0], model)
        return [snapshot for snapshot in found[1] if fork and fork.shares(snapshot.time)]

    def admit(self, model: Model, replacing: LiveRun | None, with_tree: bool = False, molecules: int = 0) -> None:
        """Makes room for a run of `model` by putting resting ones away, or refuses before anything is allocated."""
        check_sites(model.lattice, limits().max_page_sites, "CELLWEB_MAX_PAGE_SITES")
        sites, with_tree = math.prod(n + 2 for n in model.lattice.size), with_tree or needs_tree(model)
        if with_tree:
            require_kernels()
        molecules = max(molecules, first_molecules(model))
        needed, allowed = (
            memory_needed(model, sites, molecules) + with_tree * tree_memory(sites),
            limits().max_memory_mb,
        )
        others = sorted((run for run in list(self._runs.values()) if run is not replacing), key=lambda run: run.seen)
        used = sum(map(_memory, others))
        while len(others) >= limits().max_open_runs or used + needed > allowed * MEGABYTE:
            if needed > allowed * MEGABYTE or time.monotonic() - others[0].seen < RESTS_AFTER:
                if used + needed <= allowed * MEGABYTE:
                    raise Full(f"This server has {len(others)} runs open, its limit. Close a tab, or try again soon.")
                raise Full(
                    f"This model needs about {needed // MEGABYTE:,} MB{' with its family tree' * with_tree}, "
                    "and the server has "
                    f"{max(0, allowed - used // MEGABYTE):,} MB left for runs. Use a smaller lattice or fewer "
                    + ("molecules." if molecules else "types.")
                )
            used -= _memory(others[0])
            self._put_away(others.pop(0))

    def _after_slice(self, run: LiveRun) -> None:
        self._make_room_for_molecules(run)
        self._checkpoint(run)

    def _make_room_for_molecules(self, run: LiveRun) -> None:
        """One dose can bring millions, so this cannot wait for the round of maintenance."""
        timeline = run.timeline
        if (molecules := timeline.simulation.molecules) <= run.room_for:
            return
        wanted = min(most_molecules(), molecules + molecules // 4) + _SPARE_MOLECULES
        try:
            with self._admission:
                self.admit(run.model, run, bool(timeline.lineage), wanted)
                run.room_for = wanted
        except Full:
            with run.turn():
                if run.timeline is timeline:
                    run.give_up(f"Stopped: the server has no memory left for so many molecules. {FEWER_MOLECULES}.")

    def _checkpoint(self, run: LiveRun) -> None:
        if (snapshots := run.timeline.snapshots[-1:]) and _is_worth_writing(snapshots[0], run.checkpointed):
            with run.turn():  # so that the model is the one that the snapshot belongs to
                model, snapshots = run.model, run.timeline.snapshots[-1:]
            if snapshots and (key := self._keys.get(run)):
                run.checkpointed = snapshots[0].effort
                checkpoints.write(self._cache, key, model, snapshots[0])

    def _put_away(self, run: LiveRun) -> None:
        """Resting runs are never in a turn for long, and the page brings back whatever the checkpoint lacks."""
        if key := self._keys.get(run):
            if run.timeline.effort > 0.2 and not run.fault:
                with run.turn():
                    model, snapshot = run.model, run.timeline.snapshot()
                checkpoints.write(self._cache, key, model, snapshot)
            self._drop(key)

    def _drop(self, key: str) -> None:
        if run := self._runs.pop(key, None):
            self._keys.pop(run, None)

    def _maintain(self) -> None:
        try:
            from cellweb.engine.simulation import load_kernels  # the server answers before the compiler has loaded

            load_kernels()
        except Exception as error:
            log.exception("The engine could not be prepared")
            self.failure = f"The engine could not be prepared: {error}"
        self.ready.set()
        while not self._closed.wait(1.0):
            try:
                self._put_idle_away()
            except Exception:
                log.exception("Could not put a run away")

    def _put_idle_away(self) -> None:
        now, runs = time.monotonic(), list(self._runs.values())
        self.viewers = sum(run.busy and now - run.seen < RESTS_AFTER for run in runs)
        idle = [run for run in runs if now - run.seen > limits().max_idle_seconds]
        _stop_growing_past_memory(runs)
        runs.clear()
        if idle:
            while idle:
                self._put_away(idle.pop())
            with contextlib.suppress(OSError, AttributeError):
                ctypes.CDLL("libc.so.6").malloc_trim(0)  # glibc keeps freed memory unless asked


def _is_worth_writing(snapshot: Snapshot, since: float) -> bool:
    """The run stands still meanwhile, so a large one, as with a family tree, is written less often."""
    spared = abs(snapshot.effort - since)
    return spared >= CHECKPOINT_EVERY and spared * _CHECKPOINT_RATE >= sum(a.nbytes for a in snapshot.state.values())


def _stop_growing_past_memory(runs: list[LiveRun]) -> None:
    """Unbounded lattices grow after they were admitted."""
    growing = [run for run in runs if run.busy and not run.fault and "unbounded" in run.model.lattice.boundaries]
    if growing and sum(map(_memory, runs)) > limits().max_memory_mb * MEGABYTE:
        max(growing, key=_memory).fail("Stopped: the server has no memory left for the cells to spread. Start again.")


def _memory(run: LiveRun) -> int:
    sites = run.timeline.simulation.sites
    return memory_needed(run.model, sites, run.room_for) + bool(run.timeline.lineage) * tree_memory(sites)
