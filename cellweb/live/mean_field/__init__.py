"""The mean-field prediction: what the counts would do if the cells were stirred, so that neighbours were independent.

It is a curve to compare the exact run with, and no part of that run. Edges and walls only set the capacity.
"""

import bisect
import heapq
import math
import threading
from collections.abc import Iterator
from itertools import islice
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from cellweb.live.mean_field.integrator import Integrator, Vector
from cellweb.live.mean_field.rate_equations import LARGEST, RateEquations, after_change, changes_state, starting_state
from cellweb.model.schema import Change, Model

POINTS = 120
MOST_CHANGES = 10_000  # with every repeat counted
SECONDS_A_CALL = 0.05  # since a request waits
MOST_EVALUATIONS = 500  # for one new point
_STALLED_POINTS, _STALLED_SHARE = 30, 1e-9  # so many points within this share of the time axis will never cross it


class Point(NamedTuple):
    time: float
    applied: int  # the scheduled changes so far
    state: Vector


def why_there_is_none(model: Model) -> str:
    """A sentence, or nothing if the model has a mean field."""
    scheduled_adhesion = [entry for change in model.schedule for entry in change.adhesion]
    if any(entry.strength for entry in (*model.adhesion, *scheduled_adhesion)):
        return "No curve for stirred cells: adhesion is about who stays next to whom."
    if any(change.when for change in model.schedule):
        return "No curve for stirred cells: each run meets a threshold at its own time, and an average does not."
    for reaction in model.reactions:
        needed = reaction.species_read if reaction.cell else reaction.species_named
        felt = needed & set(model.spatial_names)
        if felt and changes_state(reaction, model):
            return f"No curve for stirred cells: {reaction.name} depends on where {min(felt)} is."
    return ""


def _written_out(model: Model, until: float) -> tuple[Model, float]:
    """The model with an entry for each repeat, and the time up to which those are complete."""

    def repeats(change: Change) -> Iterator[Change]:
        turn = 0
        while (time := change.time_of_turn(turn)) <= until:
            yield change.model_copy(update={"at": time, "every": None, "times": None})
            turn += 1

    if not model.recurring:
        return model, until
    in_order = heapq.merge(*map(repeats, model.schedule), key=lambda change: change.at)
    changes = list(islice(in_order, MOST_CHANGES + 1))
    complete_until = changes[-1].at if len(changes) > MOST_CHANGES else until
    return model.model_copy(update={"schedule": changes}), complete_until


class MeanField:
    """Keeps what it has worked out, so that an edit or a longer run costs only the new stretch."""

    def __init__(self) -> None:
        self._points: list[Point] = []
        self._lock = threading.Lock()  # on a server, a run's owner and its watchers may ask at once
        self._valid_before = math.inf

    def forget_from(self, time: float) -> None:
        self._valid_before = min(self._valid_before, time)

    def curves(self, model: Model, seeded: tuple[Any, int | None], until: float) -> dict[str, Any]:
        """Times, and each type's count at them. It may stop short of `until`; the next call goes on from there."""
        if objection := why_there_is_none(model):
            return {"time": [], "cells": [], "stuck": True, "note": objection}
        model, until = _written_out(model, until)
        with self._lock:
            self._drop_outdated()
            if not self._points:
                self._points = [Point(0.0, 0, starting_state(model, *seeded))]
            with np.errstate(all="ignore"):  # a step that overflows is tried again
                stuck = self._extend(model, until)
            if len(model.schedule) > MOST_CHANGES and self._points[-1].time >= until:
                stuck = True
            if len(self._points) > 8 * POINTS:
                self._points = [*self._points[:-1:2], self._points[-1]]
            counts = np.array([point.state[1 : 1 + len(model.cell_types)] for point in self._points])
            return {"time": [point.time for point in self._points], "cells": counts.T.tolist(), "stuck": stuck}

    def _drop_outdated(self) -> None:
        cut, self._valid_before = self._valid_before, math.inf
        first = bisect.bisect_left(self._points, cut, key=lambda point: point.time)
        del self._points[first:]

    def _extend(self, model: Model, until: float) -> bool:
        """Says whether the equations cannot be followed any further."""
        deadline = perf_counter() + SECONDS_A_CALL
        for point in _solution(model, self._points[-1], until):
            self._points.append(point)
            if self._has_stalled(until):
                return True
            if perf_counter() > deadline:
                return False
        return self._points[-1].time < until

    def _has_stalled(self, until: float) -> bool:
        if len(self._points) < _STALLED_POINTS:
            return False
        earlier, latest = self._points[-_STALLED_POINTS], self._points[-1]
        return earlier.applied == latest.applied and latest.time - earlier.time < _STALLED_SHARE * until


def _solution(model: Model, point: Point, until: float) -> Iterator[Point]:
    """The points after `point`, through the scheduled changes. They end early if the equations cannot be followed."""
    changes = model.changes
    while point.time < until:
        next_change = changes[point.applied].at if point.applied < len(changes) else math.inf
        if next_change <= point.time:
            point = Point(point.time, point.applied + 1, after_change(model, point.state, changes[point.applied]))
            yield point
            continue
        end = min(until, next_change)
        stretch = _between_changes(model, point, end, until / POINTS)
        for point in stretch:
            yield point
        if point.time < end:
            return


def _between_changes(model: Model, start: Point, end: float, spacing: float) -> Iterator[Point]:
    """Points at most about `spacing` apart, and closer where the curves bend."""
    equations = RateEquations(model, start.applied)
    integrator = Integrator(equations.slopes, start.state, end - start.time, spacing)
    last_time, last_evaluations = start.time, 0
    while not integrator.finished:
        if not integrator.advance() or abs(integrator.y).max() >= LARGEST:
            return
        time = end if integrator.finished else min(end, start.time + integrator.elapsed)
        is_costly = integrator.evaluations - last_evaluations > MOST_EVALUATIONS
        if integrator.finished or is_costly or time - last_time > spacing / 4:
            last_time, last_evaluations = time, integrator.evaluations
            yield Point(time, start.applied, integrator.y)
