"""What goes on in the medium, between the cells' trials: hops, inflow at the edges, and local reactions.

The three have clocks of their own. They are independent Poisson processes until one of them changes another's rate,
and then that one's next time is drawn anew, so together they are one exact chain.

A local reaction that uses up molecules has no bound for each cell, so it is drawn from the molecule's side: a molecule,
then a site of its voxel, and then as in the PDM. One that needs no molecule and no cell draws a voxel.
"""

import math

from cellweb.engine import codes
from cellweb.engine.codes import BY_MOLECULE, INFLOW, NOWHERE, SLOWEST, WALL
from cellweb.engine.compiler import inlined, routine
from cellweb.engine.events import carry_out
from cellweb.engine.indexes import molecule_lists
from cellweb.engine.samplers import hops
from cellweb.engine.samplers.pdm import decide
from cellweb.engine.samplers.propensities import rate_of
from cellweb.engine.samplers.recount import can_fire, can_flow
from cellweb.engine.samplers.thinning import lets_go
from cellweb.engine.state.alerts import raise_alert
from cellweb.engine.state.random_numbers import below, bits, exponential, fraction
from cellweb.engine.state.records import Channel, Rule, State, Word

_SPARE = 64  # one imaginary molecule for this many real ones, so that the rates stand through many changes
_JUST_UNDER = 1 - 2.0**-53


@routine
def make_trials(state: State, until: float, budget: int) -> None:
    """Those that are due by `until` and before the cells' next trial, up to an alert or an event that stales it."""
    now, medium = state.now, state.medium
    limit = medium.work + codes.HOPS_A_TRIAL * budget
    while medium.work < limit and not (now.alert or now.stale) and now.events < now.event_limit:
        if medium.next_reaction <= min(until, medium.next_hop) and medium.next_reaction < now.next_time:
            _make_trial(state)
        else:
            last = min(until, _JUST_UNDER * min(medium.next_reaction, now.next_time))
            if not medium.next_hop <= last:
                return
            made = hops.make_hops(state, last, min(limit, medium.next_review) - medium.work)
            medium.hops += made
            medium.work += made
        if medium.work >= medium.next_review:
            _review(state)
        if medium.outdated:
            _weigh(state)


@inlined
def _make_trial(state: State) -> None:
    now, medium = state.now, state.medium
    now.time = medium.next_reaction
    medium.work += codes.HOPS_A_TRIAL
    point = fraction(bits(now)) * medium.reaction_total
    number = 0
    while point >= state.channels[number].rates_so_far:
        number += 1
    channel = state.channels[number]
    field = state.fields[channel.field]
    if channel.kind != INFLOW:
        medium.trials += 1
    if channel.kind == BY_MOLECULE:
        position = below(bits(now), field.most)[0]
        if position < field.listed:
            position += field.first_molecule
            voxel = state.molecules[position]
            if state.passage[voxel] and molecule_lists.drop_if_spent(state, field, position):
                _follow_list(state, channel.field)
            else:
                _try_reaction(state, channel, voxel - field.first_voxel)
    else:
        voxel = state.voxel_lists[channel.first_voxel + below(bits(now), channel.end_voxel - channel.first_voxel)[0]]
        if state.passage[voxel] != WALL and channel.kind == INFLOW:
            _change(state, channel.field, voxel, 1)
            now.last_flow = now.time
        elif state.passage[voxel] != WALL:
            _try_reaction(state, channel, voxel)
    medium.next_reaction = now.time + exponential(now) * medium.mean_reaction_wait


@inlined
def _try_reaction(state: State, channel: Channel, voxel: int) -> None:
    rule = state.rules[channel.rule]
    within, word = below(bits(state.now), state.medium.voxel_sites)
    site = state.first_sites[voxel] + state.site_offsets[within]
    if state.grid[site] == rule.cell or not rule.cell:
        _react(state, channel, voxel, site, word)


@routine
def _react(state: State, channel: Channel, voxel: int, site: int, word: Word) -> None:
    """Unless it is rejected."""
    now, rule = state.now, state.rules[channel.rule]
    accepted, target = decide(state, rule, site, word)
    if not accepted:
        return
    if rule.local_reactants > 1 and fraction(bits(now)) * channel.crowding >= _further_reactants(state, rule, voxel):
        return
    if lets_go(state, rule, site, target):
        carry_out(state, now.index, rule, site, target)
        now.reviewed_events += 1  # it says nothing of how the cells' sampler does
        follow_event(state)
        if rule.changes_rates or rule.moves or rule.displaces or rule.writes_site or rule.writes_target:
            now.stale = max(now.stale, codes.STALE_RATES)


@routine
def _further_reactants(state: State, rule: Rule, voxel: int) -> float:
    """The local factors of h after that of the molecule that was drawn. Without a voxel, a bound on them."""
    product = 1.0
    for number in range(rule.first_local + 1, rule.first_local + rule.local_reactants):
        factor = state.factors[number]
        field = state.fields[factor.counter]
        molecules = state.in_voxel[field.first_voxel + voxel] if voxel else field.fullest
        share = max(0, molecules - factor.less) / ((factor.less + 1) * state.medium.voxel_sites)
        product = min(product * share, codes.FASTEST)
    return product


@routine
def follow_event(state: State) -> None:
    """Changes the fields as the latest event demands, in the voxel where its cell stood."""
    rule, voxel = state.rules[state.now.last_rule], state.voxel_of[state.now.last_site]
    for number in range(rule.first_local_change, rule.end_local_change):
        _change(state, state.amount_changes[number].counter, voxel, state.amount_changes[number].amount)
    if state.medium.outdated or rule.changes_rates:
        _weigh(state)


@routine
def _change(state: State, number: int, voxel: int, amount: int) -> None:
    field = state.fields[number]
    listed = field.listed
    molecule_lists.change(state, field, field.first_voxel + voxel, amount)
    hops.keep_bound(state, field, field.first_voxel + voxel)
    if field.listed != listed:
        _follow_list(state, number)


@inlined
def _follow_list(state: State, number: int) -> None:
    field = state.fields[number]
    state.medium.outdated |= not field.fewest <= field.listed <= field.most
    _draw_next_hop(state)


@routine
def _draw_next_hop(state: State) -> None:
    hops.weigh(state)
    state.medium.next_hop = state.now.time + exponential(state.now) * state.medium.mean_hop_wait


@routine
def _weigh(state: State) -> None:
    """Works out the bound on each channel's rate, and draws the next trial's time anew."""
    now, medium = state.now, state.medium
    for number in range(now.fields):
        field = state.fields[number]
        field.fewest = field.listed - field.listed // _SPARE
        field.most = field.listed + field.listed // _SPARE
    total = 0.0
    for number in range(medium.channels):
        channel = state.channels[number]
        rate = channel.scale
        if channel.kind != INFLOW:
            rule = state.rules[channel.rule]
            channel.crowding = _further_reactants(state, rule, NOWHERE)
            rate = min(min(rate * rate_of(state, rule), codes.FASTEST) * channel.crowding, codes.FASTEST)
        total += rate * (state.fields[channel.field].most if channel.kind == BY_MOLECULE else 1)
        channel.rates_so_far = total
    medium.reaction_total = total
    medium.mean_reaction_wait = 1 / total
    medium.next_reaction = now.time + exponential(now) * medium.mean_reaction_wait
    medium.outdated = False
    if not SLOWEST < total + medium.hop_total < codes.FASTEST:
        raise_alert(now)


@routine
def _review(state: State) -> None:
    """Tightens the bounds, and has a medium in which nothing seems to happen looked at closely."""
    medium = state.medium
    _find_fullest(state)
    if medium.reviewed_events == state.now.events and not can_flow(state):
        state.now.stale = codes.STALE_SAMPLER
    medium.reviewed_events = state.now.events
    medium.next_review = medium.work + codes.HOPS_A_TRIAL * (32 + state.now.sites)


@routine
def _find_fullest(state: State) -> None:
    for number in range(state.now.fields):
        field = state.fields[number]
        if field.is_bounded:
            fullest = 0
            for voxel in range(field.first_voxel, field.first_voxel + state.medium.voxels):
                fullest = max(fullest, state.in_voxel[voxel])
            field.fullest = fullest + fullest // 8
            state.medium.outdated = True


@routine
def lack_of_room(state: State) -> int:
    """TOO_MANY_MOLECULES, LIST_FULL if the next event might not fit into a list, or else 0."""
    medium = state.medium
    if medium.molecules > medium.most_molecules:
        return codes.TOO_MANY_MOLECULES
    for number in range(state.now.fields):
        field = state.fields[number]
        if max(field.listed, state.counters[field.counter].value) + field.most_made > field.room:
            return codes.LIST_FULL
    return 0


@routine
def refresh(state: State, may_have_stalled: bool) -> None:
    """After the cells' sampler has been refreshed."""
    now, medium = state.now, state.medium
    if medium.unlisted:
        for number in range(now.fields):
            molecule_lists.build(state, state.fields[number])
        _find_fullest(state)
        hops.draw_ahead(state)
        medium.unlisted = False
    _draw_next_hop(state)
    _weigh(state)
    if may_have_stalled and not _can_anything_happen(state):
        now.total = medium.hop_total = medium.reaction_total = 0.0
        now.next_time = medium.next_hop = medium.next_reaction = math.inf
        raise_alert(now)


@inlined
def _can_anything_happen(state: State) -> bool:
    found = can_flow(state)
    for number in range(state.now.rules):
        found = found or can_fire(state, state.rules[number])
    return found
