"""One tab's run: what its controls ask for, and the slices of work that deliver it."""

import math
import secrets
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from cellweb.engine.memory import first_molecules
from cellweb.figures.fields import ColourScale
from cellweb.live.advice.slow_hops import HopWatch
from cellweb.live.advice.stalls import StallWatch
from cellweb.live.control import Control
from cellweb.live.mean_field import MeanField
from cellweb.live.timeline import Timeline, natural_pace
from cellweb.live.tracing import UNTRACED, Tracing, needs_tree
from cellweb.model.changes.forks import divergence
from cellweb.model.changes.live_changes import changes_by, sliders_at
from cellweb.model.edits.trail import Trail
from cellweb.model.number_values import Settings, settings_of
from cellweb.model.numbers import SLIDERS
from cellweb.model.schema import Model

# Each notch of the speed slider: its label, and events a second (the first two) or a multiple of the normal pace.
SPEEDS = (
    ("event by event", 1.25),
    ("10 events a second", 10),
    ("1/30 ×", 1 / 30),
    ("1/10 ×", 0.1),
    ("1/3 ×", 1 / 3),
    ("normal", 1),
    ("3 ×", 3),
    ("10 ×", 10),
    ("30 ×", 30),
    ("100 ×", 100),
    ("flat out", math.inf),
)
BY_EVENT, NORMAL = 1, 5
SLICE_SECONDS = 0.008
RESTS_AFTER = 2.0  # seconds without a frame being asked for
LONGEST_LAG = 0.5  # seconds: a run that cannot keep its pace slows down rather than running up a debt


def with_seed(model: Model, fresh: bool = False) -> Model:
    return model.model_copy(update={"seed": secrets.randbelow(10**6)}) if fresh or model.seed is None else model


class LiveRun:
    """Everything here is read and changed inside `turn()`. A host with threads makes that a lock, so that a control
    always lands between two slices.
    """

    def __init__(
        self, model: Model, tracing: Tracing = UNTRACED, turn: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> None:
        self.turn = turn
        self.playing, self.speed = False, NORMAL
        self.seen = self._clock = time.monotonic()
        self.version = 0  # of what a frame would show
        self.slider_scales: dict[str, float] = {}
        self.last_command = ""
        self.last_reply: dict[str, Any] = {}
        self.trail = Trail()
        # Of the lesson, as the owner's page has it, for those who watch or copy the run.
        self.pressed: list[int] = []
        self.control: Control | None = None
        self.shows_control = False
        self.start(model, tracing)

    @property
    def model(self) -> Model:
        return self.timeline.model

    @property
    def time(self) -> float:
        """The time on screen, or the one that is being replayed to."""
        return self.timeline.simulation.time if self.goal is None else self.goal

    @property
    def applied(self) -> int:
        """How many entries `sliders` takes to have acted. A frame that counts otherwise calls for new panels."""
        simulation = self.timeline.simulation
        return simulation.schedule.acted + max(0, changes_by(self.model, self.time) - simulation.applied)

    @property
    def busy(self) -> bool:
        return (
            self.goal is not None
            or bool(self._steps)
            or (self.playing and not (self.fault or self.timeline.simulation.reason))
        )

    def sliders(self) -> Settings:
        """The rates, and all else that changes live, at `time`. Only the run knows what its thresholds have set."""
        simulation, model = self.timeline.simulation, self.model
        if not simulation.schedule.recurs:
            return sliders_at(model, self.time)  # asking the run would cost a tenth of a reply
        still_due = model.changes[simulation.applied : changes_by(model, self.time)]
        return settings_of([simulation.in_force.as_intervention(), *still_due], SLIDERS)

    def start(self, model: Model, tracing: Tracing = UNTRACED) -> None:
        self.timeline = Timeline(with_seed(model), tracing)
        self.mean_field = MeanField()
        self.name = secrets.token_hex(4)  # frames carry it, so that a late one never lands after a reset
        self.checkpointed = 0.0
        self.room_for = first_molecules(self.model)  # the molecules that the host has set memory aside for
        self.colour_scales: dict[int, ColourScale] = {}  # by the number of the field
        self._budget = 20_000
        self._changed(0.0)

    def _changed(self, goal: float) -> None:
        self.revision, self._pace = secrets.token_hex(4), natural_pace(self.model)
        self.fault = ""
        self._stalls, self.hop_watch = StallWatch(), HopWatch()
        self._aim(goal)

    def _aim(self, goal: float) -> None:
        self.goal: float | None = goal
        self._target, self._steps, self.stepped = goal, 0, False
        self._step_began: tuple[float, int, int] | None = None  # the time, the events and the hops
        self.quiet_hops: int | None = None  # those of the last step, if it found no event
        self.hop_watch.rest()
        self._clicked: tuple[float, list[int]] | None = None
        self.version += 1

    def change(self, model: Model) -> bool:
        """Goes on with another model from the last moment at which the two agree. Says if that is the start."""
        model = with_seed(model)
        fork = None if self.fault else divergence(self.model, model)
        if fork is None:
            self.start(model)
            return True
        goal = min(self.time, fork.time, math.inf if model.stop.time is None else model.stop.time)
        self.timeline.branch(model, fork)
        if needs_tree(model):
            self.timeline.keep_tree()
        self.timeline.approach(goal)
        self.mean_field.forget_from(fork.time)
        self._changed(goal)
        return False

    def seek(self, goal: float) -> None:
        self.timeline.approach(goal)
        self.timeline.furthest = max(self.timeline.furthest, goal)
        self._aim(goal)

    def trace(self, tracing: Tracing) -> None:
        self.timeline.trace(tracing)
        self.revision = secrets.token_hex(4)  # so that the page asks for its copy
        self.version += 1

    def follow(self, site: list[int], moment: float) -> None:
        """Follows the cell that was on screen at `moment`. It may have moved on since, so the run replays to then."""
        goal = self.time
        self.timeline.keep_tree()
        self.timeline.approach(min(moment, goal))
        self._aim(goal)
        self._clicked = min(moment, goal), site

    def _follow_clicked(self, moment: float, site: list[int]) -> None:
        from cellweb.engine.lineage.families import Families

        if not self._slice(moment):
            return
        self._clicked, lineage = None, self.timeline.lineage
        if lineage and not lineage.is_lost and (cell := Families(self.timeline.simulation).cell_at(site)):
            self.trace(self.timeline.tracing.following(cell["id"], cell["born"], moment))

    def play(self, playing: bool, speed: int | None = None) -> None:
        self.playing, self.speed = playing, self.speed if speed is None else speed
        self._clock, self._target, self._steps = time.monotonic(), self.time, 0
        self._step_began = None
        self.hop_watch.rest()
        self.version += 1

    def step(self) -> None:
        steps = 0 if self.playing else self._steps
        self.play(False)
        self._steps = steps + 1

    def stall(self) -> str:
        """Why the dish hardly moves at this speed, if it doesn't."""
        if self.speed <= BY_EVENT:
            return ""
        return self._stalls.look(self.timeline.simulation, self._pace * min(100, max(1, SPEEDS[self.speed][1])))

    def fail(self, message: str) -> None:
        with self.turn():
            self.fault, self.goal, self._steps = message, None, 0
            self.version += 1

    def give_up(self, message: str) -> None:
        """Frees what the run has grown to, and rests at its start. The model stays whole."""
        self.start(self.model)
        self.fault, self.goal = message, None

    def work(self) -> float | None:
        """One slice. Says in how many seconds the next is due, or None if only a control or a viewer can wake it."""
        now, simulation = time.monotonic(), self.timeline.simulation
        if self.fault or now - self.seen > RESTS_AFTER:
            self.hop_watch.rest()
            return None
        if self._clicked and self.goal is not None:
            self._follow_clicked(*self._clicked)
            return 0.0
        if self.goal is not None:
            if self._slice(self.goal):
                if simulation.time < self.goal:  # it ended on the way
                    self.timeline.furthest = simulation.time
                self.goal, self._clock, self._target = None, time.monotonic(), simulation.time
            return 0.0
        if self._steps:
            if self._slice_of_step():
                self._steps -= 1
            self.stepped = True
            return 0.0
        if not self.playing or simulation.reason:
            return None
        elapsed, pace = now - self._clock, SPEEDS[self.speed][1]
        if self.speed <= BY_EVENT:
            if elapsed < 1 / pace:
                return 1 / pace - elapsed
            self._clock, self._steps = now, 1
            return 0.0
        pace *= self._pace
        self._clock, self.stepped = now, False
        self._target = min(self._target + pace * max(elapsed, 1e-9), simulation.time + pace * LONGEST_LAG)
        arrived = self._slice(self._target)
        if simulation.dish.fields:
            self.hop_watch.look(simulation, min(pace, self._pace))
        # On schedule, it waits for the next frame to be taken, so a slow screen costs few slices.
        return LONGEST_LAG / 2 if arrived else 0.0

    def _slice_of_step(self) -> bool:
        """Molecules may hop for ever with no event, so among them a step ends after a second's worth of time."""
        simulation = self.timeline.simulation
        if not simulation.dish.fields:
            return self._slice(math.inf, one_event=True)
        began, events, hops = self._step_began or (simulation.time, simulation.events, simulation.hops)
        finished = self._slice(began + self._pace, one_event=True)
        self._step_began = None if finished else (began, events, hops)
        is_quiet = simulation.events == events and not simulation.reason
        self.quiet_hops = simulation.hops - hops if is_quiet else None
        return finished

    def _slice(self, until: float, one_event: bool = False) -> bool:
        began = time.thread_time()
        finished = self.timeline.advance(until, self._budget, one_event)
        if not finished:
            scale = SLICE_SECONDS / max(time.thread_time() - began, SLICE_SECONDS / 2)
            self._budget = min(1_000_000, max(5_000, int(self._budget * scale)))
        self.version += 1
        return finished
