"""True rates, counted straight from the lattice with no help from any sampler's index."""

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import FASTEST, FREE, INFLOW, NOWHERE, SLOWEST, WALL
from cellweb.engine.compiler import as_pointers, inlined, kernel, routine
from cellweb.engine.samplers.hops import can_hop
from cellweb.engine.samplers.propensities import rate_of
from cellweb.engine.samplers.thinning import acceptance, weight_of
from cellweb.engine.state.directions import how_many, step_along
from cellweb.engine.state.neighbours import is_cell, look_around
from cellweb.engine.state.records import Rule, State


@kernel
def recount(
    arrays: State, twins: NDArray[np.int64], weights: NDArray[np.float64], rates: NDArray[np.float64], enough: float
) -> bool:
    """Each rule's `total_weight`, and its rate × h × modifiers. Its twin is the first rule with the same w.

    Says whether molecules can flow.
    """
    state = as_pointers(arrays)
    for number in range(state.now.rules):
        rule = state.rules[number]
        rates[number] = rate_of(state, rule)
        weights[number] = total_weight(state, rule, enough) if twins[number] == number else weights[twins[number]]
    return can_flow(state)


@routine
def can_fire(state: State, rule: Rule) -> bool:
    return rule.rate > 0 and rule.rate * total_weight(state, rule, SLOWEST / rule.rate) > SLOWEST


@routine
def total_weight(state: State, rule: Rule, enough: float) -> float:
    """A rule's w and local factors, summed over its cells, or over the sites of the medium.

    It stops counting once it has passed twice `enough`.
    """
    if not (rule.cell or rule.in_medium):
        return 1.0
    if rule.reach > 1:
        _mark_open_lines(state, rule.reach)
    total = 0.0
    for site in range(state.now.sites):
        can_act = state.grid[site] == rule.cell if rule.cell else _is_in_open_voxel(state, site)
        if can_act:
            total += _weight_at(state, rule, site) * _local_reactants(state, rule, site)
            if total > 2 * enough:
                break
    return total


@routine
def can_flow(state: State) -> bool:
    """Whether a molecule can hop, leave or come in."""
    for number in range(state.medium.channels):
        channel = state.channels[number]
        if channel.kind == INFLOW and channel.scale > 0:
            for position in range(channel.first_voxel, channel.end_voxel):
                if state.passage[state.voxel_lists[position]] != WALL:
                    return True
    found = False
    for number in range(state.now.fields):
        found = found or can_hop(state, state.fields[number])
    return found


@inlined
def _is_in_open_voxel(state: State, site: int) -> bool:
    return state.voxel_of[site] != NOWHERE and state.passage[state.voxel_of[site]] != WALL


@inlined
def _local_reactants(state: State, rule: Rule, site: int) -> float:
    product = 1.0
    for number in range(rule.first_local, rule.first_local + rule.local_reactants):
        factor = state.factors[number]
        molecules = state.in_voxel[state.fields[factor.counter].first_voxel + state.voxel_of[site]]
        product = min(product * (molecules - factor.less) / ((factor.less + 1) * state.medium.voxel_sites), FASTEST)
    return product


@routine
def _acceptance(state: State, rule: Rule, site: int, target: int) -> float:
    return acceptance(state, rule, site, target) if rule.is_thinned else 1.0


@inlined
def _weight_at(state: State, rule: Rule, site: int) -> float:
    if not rule.has_target:
        weight = state.weights[rule.weights + look_around(state, site, rule.contacts)[1]] if rule.cell else 1.0
        return weight * _acceptance(state, rule, site, NOWHERE)
    directions = direction = 0
    factors = 0.0
    while direction < state.now.eta:
        target, content = step_along(state, site, direction)
        if rule.reach > 1:
            is_open = state.open_lines[site] & (1 << direction) != 0
        else:
            is_open = state.in_set[rule.open + content] != 0
        if is_open:
            directions |= 1 << direction
            factors += _acceptance(state, rule, site, target)
        direction += 1
    return weight_of(state, rule, site, directions) * factors / max(1, how_many(directions))


@routine
def _mark_open_lines(state: State, reach: int) -> None:
    """Walking back from each free site meets a cell once for each direction, however long the lines are."""
    for site in range(state.now.sites):
        state.open_lines[site] = 0
    for gap in range(state.now.sites):
        direction = 0
        while state.grid[gap] == FREE and direction < state.now.eta:
            site, content = step_along(state, gap, state.now.eta - 1 - direction)
            steps = 1
            while steps <= reach and is_cell(content):
                state.open_lines[site] |= 1 << direction
                site, content = step_along(state, site, state.now.eta - 1 - direction)
                steps += 1
            direction += 1
