"""Reactions that only make what nothing reads. Their events are counted, not carried out one by one.

Such a reaction is a Poisson process on the integral of its rate, and that rate changes only at other events. So it is
enough to keep the integral, and to look the count up when somebody asks.

A sliver of its rate, `Rule.share`, stays with the sampler. The two parts add up to the whole exactly, and the sampler
still sees that the run can go on, and still stops by now and then to notice an overflow.
"""

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.compiler import inlined, rarely, routine
from cellweb.engine.state.alerts import raise_alert
from cellweb.engine.state.poisson import arrivals_by
from cellweb.engine.state.records import Counter, Rows, Rule, State, Tally


@inlined
def follow(state: State, has_classes: bool) -> None:
    """After counts or rates have changed. Without class lists, a reaction that depends on contact is carried out."""
    now = state.now
    if rarely(now.tallies > 0) and _integrate(
        state.tallies, state.rules, state.counters, state.edges, state.weights, now.tallies, now.time, has_classes
    ):
        raise_alert(now)


@routine
def _integrate(
    tallies: Rows[Tally],
    rules: Rows[Rule],
    counters: Rows[Counter],
    edges: NDArray[np.int64],
    weights: NDArray[np.float64],
    count: int,
    time: float,
    has_classes: bool,
) -> bool:
    """Says whether one is full."""
    is_full = False
    for number in range(count):
        tally = tallies[number]
        rule = rules[tally.rule]
        tally.expected += tally.pace * (time - tally.since)
        tally.since = time
        size = 0.0
        if not tally.classes:
            size = float(counters[tally.source].value)
        elif has_classes:
            for offset in range(tally.classes):
                members = edges[tally.source + offset + 1] - edges[tally.source + offset]
                size += weights[tally.weights + offset] * members
        tally.pace = rule.rate * (1 - rule.share) * size
        is_full |= tally.expected > tally.most_expected
    return is_full


@routine
def look_up(state: State, time: float) -> None:
    for number in range(state.now.tallies):
        tally = state.tallies[number]
        expected = tally.expected + (tally.pace * (time - tally.since) if time > tally.since else 0.0)
        if not tally.latest <= expected < tally.next:
            tally.events, tally.latest, tally.next = arrivals_by(tally.key, expected)
