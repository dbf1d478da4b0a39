"""Propensities: keeping them current, and drawing from them.

Every sum is made afresh from whole-number counts and present rates, so no rounding error builds up.
"""

from typing import Any

from cellweb.engine.compiler import inlined, routine
from cellweb.engine.world import ACTIVATES, FALLING, FASTEST, SLOWEST, World


@inlined
def rate_of(w: World, rule: Any) -> float:
    """rate × h × modifiers."""
    rate = rule.scale * w.tally[rule.first].value * (w.tally[rule.second].value - rule.second_less)
    if rule.first_factor != rule.last_factor:
        rate *= _further_factors(w.factors, w.tally, rule.first_factor, rule.last_factor)
    return float(rate)


@routine
def _further_factors(factors: Any, tally: Any, first: int, last: int) -> float:
    product = 1.0
    for index in range(first, last):
        factor = factors[index]
        amount = float(tally[factor.counter].value - factor.less)
        if factor.kind == FALLING:
            product = min(product * amount / (factor.less + 1), FASTEST)  # finite, so that 0 × it is 0
        else:
            ratio = factor.half / amount if factor.kind == ACTIVATES else amount / factor.half
            product /= 1 + (ratio if factor.hill == 1 else ratio * ratio if factor.hill == 2 else ratio**factor.hill)
    return product


@inlined
def add_up(w: World, group: Any) -> None:
    running = 0.0
    for index in range(group.first, group.last):
        entry = w.entries[index]
        running += entry.factor * w.rules[entry.rule].rate
        entry.running = running
    group.unit = running


@inlined
def count(w: World, rule: Any) -> None:
    """Changes the numbers of cells and molecules, raising the alert at a threshold."""
    for index in range(rule.first_change, rule.last_change):
        change = w.changes[index]
        counter = w.tally[change.counter]
        counter.value += change.amount
        if (counter.value <= counter.low) | (counter.value >= counter.high):
            w.now.alert = 1


@inlined
def book(w: World, number: int) -> None:
    """All that follows from a reaction, apart from the lattice: counts, and the rates that depend on them."""
    rule = w.rules[number]
    count(w, rule)
    if rule.first_reader != rule.last_reader:
        for index in range(rule.first_reader, rule.last_reader):
            reader = w.rules[w.readers[index]]
            reader.rate = rate_of(w, reader)
        row = w.now.sampler * w.now.rules + number
        for index in range(w.outdated_from[row], w.outdated_from[row + 1]):
            add_up(w, w.groups[w.outdated[index]])


@inlined
def weigh_by_counts(w: World, first: int, last: int) -> float:
    """The rate of trials of a sampler that rejects."""
    total = 0.0
    for index in range(first, last):
        group = w.groups[index]
        group.size, group.below = w.tally[group.source].value, total
        total += group.size * group.unit
        group.upto = total
    return total


@inlined
def weigh_by_classes(w: World, first: int, last: int) -> float:
    """The rate of events, a."""
    total = 0.0
    for index in range(first, last):
        group = w.groups[index]
        size = w.weights[group.weights] * (w.edges[group.source + 1] - w.edges[group.source])
        for offset in range(1, group.classes):
            edge = group.source + offset
            size += w.weights[group.weights + offset] * (w.edges[edge + 1] - w.edges[edge])
        group.size, group.below = size, total
        total += size * group.unit
        group.upto = total
    return total


@inlined
def mean_wait(w: World, total: float) -> float:
    if not SLOWEST < total < FASTEST:
        w.now.alert = 1
    return 1 / total


@inlined
def choose(w: World, first: int, point: float) -> tuple[int, int]:
    """The group and the reaction on which a point of [0, total) falls.

    The sums are formed just as they were when weighed, so rounding can never lead to an entry of no weight.
    """
    chosen = first
    while point >= w.groups[chosen].upto:
        chosen += 1
    group = w.groups[chosen]
    entry = group.first
    while entry < group.last - 1 and point >= group.below + group.size * w.entries[entry].running:
        entry += 1
    return chosen, w.entries[entry].rule


@inlined
def note_event(now: Any, rule: Any, number: int, site: int, target: int) -> None:
    rule.fired += 1
    now.events += 1
    now.rule, now.site, now.target, now.last_event = number, site, target, now.time
