"""Where a cell may go when its rule has `onto` or `reach`, and how adhesion weighs a move.

A set of directions is a number with a bit for each. The opposite of direction d is η − 1 − d.
"""

import math

from cellweb.engine.codes import FREE
from cellweb.engine.compiler import inlined
from cellweb.engine.state.lines import line_through
from cellweb.engine.state.neighbours import first_step, is_cell, neighbour
from cellweb.engine.state.random_numbers import below
from cellweb.engine.state.records import Rule, State, Word


@inlined
def step_along(state: State, site: int, direction: int) -> tuple[int, int]:
    """The next site on the straight line, and what it holds."""
    return neighbour(state, site, first_step(state, site) + direction)


@inlined
def is_open(state: State, rule: Rule, site: int, direction: int) -> bool:
    if state.now.counts_gaps and rule.reach > 1 and not state.gaps[line_through(state, site, direction)]:
        return False
    other, content = step_along(state, site, direction)
    steps = 1
    while steps < rule.reach and is_cell(content) and other != site:
        other, content = step_along(state, other, direction)
        steps += 1
    state.now.sites_looked_at += steps
    state.now.trial_limit -= steps >> 2  # so that long lines do not make a slice long
    return state.in_set[rule.open + content] != 0


@inlined
def open_directions(state: State, rule: Rule, site: int) -> int:
    directions = direction = 0
    while direction < state.now.eta:
        directions |= is_open(state, rule, site, direction) << direction
        direction += 1
    return directions


@inlined
def how_many(directions: int) -> int:
    count = 0
    while directions:
        directions &= directions - 1
        count += 1
    return count


@inlined
def any_of(directions: int, word: Word) -> int:
    """One of the set, which is not empty, uniformly."""
    to_pass = below(word, how_many(directions))[0]
    direction = -1
    while to_pass >= 0:
        direction += 1
        to_pass -= (directions >> direction) & 1
    return direction


@inlined
def afterwards(rule: Rule, written: int, partner: int) -> int:
    """What the rule's `at_site` or `at_target` comes to, given what its target holds."""
    if written >= 0:
        return written
    return partner if partner == FREE or rule.partner_becomes < 0 else rule.partner_becomes


@inlined
def adhesion_factor(state: State, rule: Rule, site: int, target: int) -> float:
    """min(1, exp(B after − B before)). Only the pairs that one of the two sites is in can change."""
    partner = state.grid[target]
    left_behind = afterwards(rule, rule.at_site, partner)
    gain = state.strengths[256 * left_behind + rule.at_target] - state.strengths[256 * rule.cell + partner]
    gain += _gain_around(state, site, target, rule.cell, left_behind)
    gain += _gain_around(state, target, site, partner, rule.at_target)
    return 1.0 if gain >= 0 else math.exp(gain)


@inlined
def _gain_around(state: State, site: int, but: int, old: int, new: int) -> float:
    gain = 0.0
    step = first = first_step(state, site)
    while step < first + state.now.eta:
        other, content = neighbour(state, site, step)
        change = state.strengths[256 * new + content] - state.strengths[256 * old + content]
        gain += (other != but) * change  # `but` lies in a random direction, so a branch would be mispredicted
        step += 1
    return gain
