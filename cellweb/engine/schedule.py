"""Which entry of a model's schedule acts next: once, at each of its repeats, or when its threshold is met."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.model.schema import Change, Model, Threshold

ROUNDING = 1e-13  # in a model with entries that recur, times that differ by less than this share are one time
MOST_LOGGED = 256

IsMet = Callable[[Threshold], bool]


class _Progress:
    """Of one entry that recurs."""

    def __init__(self, change: Change) -> None:
        self.next_time = change.at  # infinity if it has no more, or waits for a threshold alone
        self.time = -math.inf  # of its latest turn
        self.passed = 0  # how many of its times have come
        self.waiting = False  # it has a turn at this instant
        self.acted = False  # at this instant
        self.met = False  # its threshold, when that was last looked at


class Schedule:
    """An instant is a time at which entries act, with no event between them. None acts twice in one.

    So repeats that are closer together than rounding get an instant each, even where they have the very same time.
    """

    def __init__(self, model: Model) -> None:
        self.adopt(model)
        self.restart()

    def adopt(self, model: Model) -> None:
        """Takes a model with the same recurring entries, and the same single ones so far."""
        entries = list(enumerate(model.schedule))
        self._single = sorted((entry for entry in entries if not entry[1].recurs), key=lambda entry: entry[1].at)
        self._recurring = [entry for entry in entries if entry[1].recurs]
        self.recurs = bool(self._recurring)
        self.rounding = ROUNDING if self.recurs else 0.0

    def restart(self) -> None:
        self.applied = 0  # single entries
        self.acted = 0  # entries of every kind
        self.turns = 0  # of recurring ones, acted on or not
        self.log: list[tuple[float, int]] = []  # when recurring entries acted, and which, counted among themselves
        self._instant = -math.inf, 0  # its time, and the events before it
        self._is_timed = False  # an entry's time has come in this instant
        self._progress = [_Progress(change) for _, change in self._recurring]

    @property
    def next_time(self) -> float:
        """Of the next turn that the clock brings."""
        single = self._single[self.applied][1].at if self.applied < len(self._single) else math.inf
        return min([single, *(progress.next_time for progress in self._progress)])

    def thresholds(self) -> list[Threshold]:
        """Those that act as soon as they are met."""
        return [change.when for _, change in self._recurring if change.when and not change.is_timed]

    def repeats(self) -> list[Change] | None:
        """The entries whose times are still to come; None if a single one is among them."""
        if self.applied < len(self._single):
            return None
        pairs = zip(self._recurring, self._progress, strict=True)
        return [change for (_, change), progress in pairs if progress.next_time < math.inf]

    def begin_instant(self, time: float, events: int) -> None:
        self._instant = time, events
        self._is_timed = False
        for progress in self._progress:
            progress.waiting = progress.acted = False

    def take(self, time: float, events: int, is_met: IsMet) -> tuple[Change, float] | None:
        """The first entry, as written, that is due in the present state, with its own time. It counts as done."""
        if events != self._instant[1] or time > self._instant[0] * (1 + self.rounding):
            self.begin_instant(time, events)
        if self.recurs and self.next_time <= time:
            self._is_timed = True
        # Only such an instant takes in what is due within rounding, or a mere look would skip the events up to then.
        latest = time * (1 + self.rounding) if self._is_timed else time
        due = [number for number in range(len(self._recurring)) if self._is_due(number, time, latest, is_met)]
        if self.applied < len(self._single):
            position, single = self._single[self.applied]
            is_written_first = not due or position < self._recurring[due[0]][0]
            if single.at <= latest and is_written_first:
                self.applied += 1
                self.acted += 1
                return single, single.at
        if not due:
            return None
        change, progress = self._recurring[due[0]][1], self._progress[due[0]]
        progress.acted = True
        self.acted += 1
        if not change.is_timed:  # the others' turns are counted as their times come
            self.turns += 1
        self.log = [*self.log[1 - MOST_LOGGED :], (progress.time, due[0])]
        return change, progress.time

    def _is_due(self, number: int, time: float, latest: float, is_met: IsMet) -> bool:
        change, progress = self._recurring[number][1], self._progress[number]
        met = change.when is None or is_met(change.when)
        if progress.next_time <= latest and not progress.waiting:
            progress.time = progress.next_time
            progress.passed += 1
            progress.next_time = change.time_of_turn(progress.passed)
            progress.waiting = True
            self.turns += 1
        elif not change.is_timed and met and not progress.met:
            progress.time = time
            progress.waiting = True
        progress.met = met
        return progress.waiting and met and not progress.acted

    def save(self) -> dict[str, NDArray[Any]]:
        return {
            "schedule": np.array([self.applied, self.acted, self.turns, *self._instant, self._is_timed], float),
            "progress": np.array([list(vars(progress).values()) for progress in self._progress], float),
            "log": np.array(self.log, float),
        }

    def restore(self, saved: dict[str, NDArray[Any]]) -> None:
        applied, acted, turns, time, events, is_timed = saved["schedule"].tolist()
        self.applied, self.acted, self.turns = int(applied), int(acted), int(turns)
        self._instant = time, int(events)
        self._is_timed = bool(is_timed)
        self.log = [(time, int(number)) for time, number in saved["log"].tolist()]
        for progress, values in zip(self._progress, saved["progress"].tolist(), strict=True):
            progress.next_time, progress.time = values[:2]
            progress.passed = int(values[2])
            progress.waiting, progress.acted, progress.met = map(bool, values[3:])
