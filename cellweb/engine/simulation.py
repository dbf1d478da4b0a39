"""One run of a model, advanced in slices of any length."""

import bisect
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes, kernels, stalls, tallies
from cellweb.engine.dish import Dish, SavedState
from cellweb.engine.follower import Follower
from cellweb.engine.in_force import InForce
from cellweb.engine.kernels import Samples
from cellweb.engine.readout import NO_TIMES, Readout
from cellweb.engine.schedule import Schedule
from cellweb.model.checks import too_many
from cellweb.model.files import from_document
from cellweb.model.schema import Change, Model
from cellweb.model.values import LARGEST
from cellweb.settings import limits

SLICE = 200_000  # trials: a few hundredths of a second at most, so that Ctrl-C and Pause get their turn
FOREVER = 1e290
MOST_TURNS = 100_000  # of recurring entries, beyond one for each event

_NO_ROWS = np.empty((0, 0), np.int64)


class Simulation(Readout):
    """The same model, seed, run number and method give the same trajectory, however it is sliced or sampled.

    `reason` is None while the run can go on. Then it is one of `model.endings.ENDINGS`.
    """

    def __init__(
        self,
        model: Model,
        seed: int,
        method: str,
        run: int = 0,
        max_sites: int | None = None,
        follower: Follower | None = None,
    ) -> None:
        super().__init__(model, Dish(model, method, max_sites or limits().max_sites, follower))
        self.schedule, self.in_force = Schedule(model), InForce(model, self.dish)
        self.adopt(model)
        self.restart(seed, run)

    def adopt(self, model: Model) -> None:
        """Takes a model that differs only in names, looks, stopping rules, or single changes that are still to come.

        Before a `restart` its rates, reaches, strengths, initial amounts, seeding and schedule may differ too.
        """
        self.model = model
        self.dish.tables.name_after(model)
        self.schedule.adopt(model)
        self.in_force.adopt(model)
        self._event_limit = 2**62 if model.stop.events is None else model.stop.events
        self._time_limit = math.inf if model.stop.time is None else model.stop.time
        self._look_again()

    def restart(self, seed: int, run: int = 0) -> None:
        """Goes back to time 0 with another random stream, which costs far less than a new Simulation."""
        self.dish.clear(seed, run)
        self.schedule.restart()
        self.in_force.restart()
        self.time = 0.0
        self._outgrown = False
        for species in self.model.species:
            self.dish.set_amount(species.name, species.initial)
        for index, placement in enumerate(self.model.seeding):
            wanted, eligible = self.dish.place(self.model, placement, key=index)
            if wanted > eligible:
                raise too_many(index, wanted, eligible)
        self._look_again()

    def _look_again(self) -> None:
        """After a change from outside, a threshold may be due, and an ending may be over."""
        self.reason: str | None = None
        self._within_instant = self.schedule.recurs
        self.dish.watch(self.model.stop.when, self.schedule.thresholds())

    @property
    def applied(self) -> int:
        """How many of the model's single `changes` have happened."""
        return self.schedule.applied

    @property
    def rates(self) -> NDArray[np.float64]:
        """In force now; 0 for a reaction that is switched off."""
        return self.in_force.rates

    def advance(
        self, until: float, times: NDArray[Any] = NO_TIMES, rows: NDArray[Any] = _NO_ROWS, budget: int = SLICE
    ) -> tuple[bool, int]:
        """Runs towards `until` for about `budget` trials. Says whether it got there or ended, and how many samples
        it took: the state at `times[i]` goes into `rows[i]`, a C-ordered int64 row of the table without its time.

        `times` ascend from the present. Those after an ending are left for the caller.
        """
        return self._run(max(until, self.time), times, rows, budget, self._event_limit)

    def step(
        self,
        until: float = FOREVER,
        times: NDArray[Any] = NO_TIMES,
        rows: NDArray[Any] = _NO_ROWS,
        budget: int = SLICE,
    ) -> tuple[bool, int]:
        """As `advance`, but it stops at the next event."""
        now = self.dish.now
        if now.tallies:
            until = min(until, tallies.next_event_time(self.dish, self.time))
        now.stepping = now.tallies > 0
        outcome = self._run(max(until, self.time), times, rows, budget, min(self._event_limit, now.events + 1))
        now.stepping = False
        return outcome

    def _run(self, until: float, times: Any, rows: Any, budget: int, event_limit: int) -> tuple[bool, int]:
        if len(times) and (rows.dtype != np.int64 or rows.shape[1] != self.width or len(rows) < len(times)):
            raise TypeError(f"rows must be int64, {self.width} wide, and one for each time")
        now, flat, times = self.dish.now, rows.reshape(-1, copy=False), np.require(times, float, ["C", "W"])
        now.samples = 0
        now.event_limit = event_limit
        self.reason = None
        until = min(until, max(self._time_limit, self.time))
        while not (cut_short := self._cut_short()):
            spent = self.dish.work
            last_stretch = not self._within_instant and self.schedule.next_time > until * (1 + self.schedule.rounding)
            signal = self._run_kernel(until, times, rows, flat, budget)
            budget -= self.dish.work - spent + 2000 + (self.dish.layout.sites + self.molecules) // 4
            if signal == codes.AT_FRONTIER:
                self._outgrown = not self.dish.make_room()
            elif signal == codes.LIST_FULL:
                self.dish.lengthen_lists()
            elif signal == codes.TALLY_FULL:
                tallies.settle(self.dish, now.time)
            elif signal == codes.BUSY:
                return False, now.samples
            elif not self._follow_schedule(signal, last_stretch):
                self.reason = self._reason(signal)
                return True, now.samples
            # A step's `until` holds only at the tallies' present pace, which may just have changed.
            # After its last event the call must finish, or a step that is asked for again would take a second one.
            if (budget <= 0 or now.stepping) and not self._outgrown and now.events < event_limit:
                return False, now.samples
        self.reason = cut_short
        return True, now.samples

    def _cut_short(self) -> str | None:
        if not self._within_instant and self._has_too_many_turns():
            return "schedule_limit"
        return "lattice_limit" if self._outgrown else None

    def _has_too_many_turns(self) -> bool:
        return self.schedule.turns > MOST_TURNS and self.schedule.turns > self.events

    def _run_kernel(
        self, until: float, times: NDArray[Any], rows: NDArray[Any], flat: NDArray[Any], budget: int
    ) -> int:
        """Up to `until` or the schedule's next turn, with the samples that come before that."""
        now, turn, rounding = self.dish.now, self.schedule.next_time, self.schedule.rounding
        if self._within_instant:  # no trial and no sample, until all that is due has acted
            horizon, due = now.clock_start, now.samples
        elif turn <= until * (1 + rounding):
            horizon, due = turn, bisect.bisect_left(times, turn * (1 - rounding))
        else:
            horizon, due = until, bisect.bisect_right(times, until)
        signal = self.dish.advance(Samples(times, flat, due, self.width), float(horizon), budget)
        if signal == codes.STALLED and now.events < now.event_limit and self._awaits_schedule():
            if due > now.samples:
                rows[now.samples : due], now.samples = self.observe(), due
            signal = codes.ARRIVED
        last_sample = float(times[now.samples - 1]) if now.samples else 0.0
        if signal == codes.ARRIVED:
            self.time = max(self.time, float(horizon))
        else:
            self.time = max(self.time, self._trial_time(), last_sample)
        return signal

    def _trial_time(self) -> float:
        """The earliest time on the run's own clock that is not before the last trial."""
        start, elapsed = self.dish.now.clock_start, self.dish.now.time
        time = start + elapsed
        while time - start < elapsed:
            time = math.nextafter(time, math.inf)
        return time

    def _follow_schedule(self, signal: int, last_stretch: bool) -> bool:
        """Lets the next entry act, if one is due. Says whether the run goes on."""
        if due := self.schedule.take(self.time, self.dish.now.events, self.dish.is_met):
            self._apply(*due)
            return True
        if not self.schedule.recurs:
            return False
        if self.schedule.next_time <= self.time and not self._has_too_many_turns():  # a repeat with the same time
            self.schedule.begin_instant(self.time, self.dish.now.events)
            self._within_instant = True
            return True
        self._within_instant = False
        self.dish.watch(self.model.stop.when, self.schedule.thresholds())
        if signal == codes.THRESHOLD:
            return self._reason(signal) is None
        return signal == codes.ARRIVED and not last_stretch

    def _apply(self, change: Change, time: float) -> None:
        dish, now = self.dish, self.dish.now
        idle = change.recurs and not stalls.would_change(dish, self.in_force, change)
        changed_at = self.changed_at
        start = self._trial_time()
        if change.is_timed:
            start = max(start, time)
        self._keep_last_event()
        tallies.settle(dish, start - now.clock_start, restarts_clock=True)
        self.in_force.apply(change)
        for name, amount in change.amounts.items():
            dish.set_amount(name, amount)
        for name, amount in change.add.items():
            dish.add_amount(name, amount)
        now.clock_start = start
        now.earlier_change = changed_at if idle else now.clock_start
        now.time = now.last_time = now.last_flow = 0.0
        for placement in change.place:
            dish.place(self.model, placement)
        now.alert = True
        now.stale = max(now.stale, codes.STALE_RATES)
        self._within_instant = self.schedule.recurs

    def _keep_last_event(self) -> None:
        """The clock and the tallies are about to start afresh, and would forget it."""
        now = self.dish.now
        now.earlier_time = self._event_time
        if (tallied := tallies.latest_event(self.dish, self.time)) and tallied[0] >= now.earlier_time:
            now.earlier_time, now.last_rule = tallied
            now.last_site = codes.NOWHERE

    def _awaits_schedule(self) -> bool:
        """Whether a run in which no event can happen has a change still to come."""
        repeats = self.schedule.repeats()
        if self._within_instant or repeats is None:
            return True
        return any(stalls.would_change(self.dish, self.in_force, change) for change in repeats)

    def _reason(self, signal: int) -> str | None:
        if signal == codes.OVERFLOW or (signal == codes.THRESHOLD and self.dish.counts.max() > LARGEST):
            return "overflow"
        if signal == codes.TOO_MANY_MOLECULES:
            return "molecule_limit"
        if signal == codes.THRESHOLD:
            return "threshold" if any(map(self.dish.is_met, self.model.stop.when)) else None
        if self.dish.now.events >= self._event_limit:
            return "event_limit"
        if signal == codes.STALLED and not self._awaits_schedule():
            return stalls.why_stalled(self, self.rates)
        return "time_limit" if self.time >= self._time_limit else None

    def sample(self, times: NDArray[Any], rows: NDArray[Any], interrupted: Any = None) -> bool:
        """Fills every row; after an ending they hold the last state. False if `interrupted()` said to give up."""
        for _ in self.sampling(times, rows):  # noqa: SIM110
            if interrupted and interrupted():
                return False
        return True

    def sampling(self, times: NDArray[Any], rows: NDArray[Any], budget: int = SLICE) -> Iterator[None]:
        """As `sample`, but it pauses before each slice of about `budget` trials."""
        taken, finished = 0, False
        while not finished:
            yield
            finished, more = self.advance(float(times[-1]), times[taken:], rows[taken:], budget)
            taken += more
        if taken < len(times):
            rows[taken:] = self.observe()
        if self.reason in (None, "time_limit") and not self._awaits_schedule() and stalls.is_stalled(self.dish):
            self.reason = stalls.why_stalled(self, self.rates)

    @property
    def end_time(self) -> float:
        """When the run ended; the present if it could go on."""
        return self.time if self.reason in (None, "time_limit") else self.changed_at

    def save(self) -> SavedState:
        own = {
            "position": np.array([self.time, self._outgrown]),
            "in_force": self.in_force.by_reaction.copy(),
            "flows": self.in_force.by_field.copy(),
        }
        return self.dish.save() | self.schedule.save() | own

    def restore(self, saved: SavedState) -> None:
        """Returns to a saved state of this model, or of one that was the same up to then."""
        self.dish.restore(saved)
        self.schedule.restore(saved)
        self.in_force.by_reaction, self.in_force.by_field = saved["in_force"].copy(), saved["flows"].copy()
        self.time, outgrown = saved["position"].tolist()
        self._outgrown = bool(outgrown)
        self._look_again()


@cache
def load_kernels() -> None:
    """Compiles in the calling thread, which Ctrl-C can reach, and keeps the compiler out of all timings."""
    simulation = Simulation(from_document({"format": 1, "reactions": [], "seeding": [{"put": "cell"}]}), 0, "auto")
    simulation.sample(np.ones(1), np.empty((1, simulation.width), np.int64))
    simulation.propensities()
    kernels.look_up_tallies(simulation.dish.state, 0.0)
