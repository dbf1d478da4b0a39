"""Boldog's reduced rate methods: cells are kept in classes, so every draw is an event. They suit colonies.

The RRM has an entry for each (reaction, class), and one draw settles both. The mRRM has an entry for each reaction,
weighed by all its classes, and a second draw settles the class. The steps have the paper's numbers, the RRM's and then
the mRRM's. Step 1, and steps 2 and 3 for the first event, are `auto.refresh`.
"""

from cellweb.engine.codes import CLASS_LISTS, NOWHERE
from cellweb.engine.compiler import hot_loop, inlined, rarely
from cellweb.engine.events import carry_out
from cellweb.engine.indexes.class_lists import class_size, fetch_surroundings
from cellweb.engine.samplers import tallying
from cellweb.engine.samplers.clock import draw_next_time, go_to_trial, set_total, trial_is_due
from cellweb.engine.samplers.propensities import append_group, draw_entry, update_rates
from cellweb.engine.samplers.thinning import decide_by_directions, lets_go
from cellweb.engine.state.neighbours import free_neighbour
from cellweb.engine.state.random_numbers import below, bits, fraction
from cellweb.engine.state.records import Group, State


@hot_loop
def make_trials(state: State, until: float) -> None:
    now = state.now
    while trial_is_due(now, until):  # step 6 or 7: halt, or go on
        group_number, rule_number = draw_entry(state)  # step 4: select (μ, j), or μ alone
        group, rule = state.groups[group_number], state.rules[rule_number]
        site = target = NOWHERE
        accepted = True  # always, for the paper's reactions
        if rule.cell:
            chosen = _draw_class(state, group) if group.classes > 1 else group.source  # the mRRM's step 5: j given μ
            position, word = below(bits(now), class_size(state, chosen))
            site = state.members[state.edges[chosen] + position]  # step 4 or 5: a cell of class j
            fetch_surroundings(state, site)
            if rarely(rule.displaces):
                accepted, target = decide_by_directions(state, rule, site, word, True)
            elif rule.has_target:
                target = free_neighbour(state, site, state.rank[site], word)  # and one of its j free neighbours
        go_to_trial(now)  # step 5 or 6: (a) update the time
        if accepted and lets_go(state, rule, site, target):
            carry_out(state, CLASS_LISTS, rule, site, target)  # (b) execute, and (c) update D, B and L
            if rule.changes_rates:
                update_rates(state, rule)
            weigh(state)  # step 2: the propensities, and a
        draw_next_time(now)  # step 3: τ from Exp(a)


@inlined
def _draw_class(state: State, group: Group) -> int:
    point = fraction(bits(state.now)) * group.size
    chosen = group.source
    so_far = 0.0
    for offset in range(group.classes - 1):
        so_far += state.weights[group.weights + offset] * class_size(state, group.source + offset)
        chosen += point >= so_far  # counting the classes passed leaves no branch to mispredict
    return chosen


@inlined
def weigh(state: State) -> None:
    """a: each class counts with its w."""
    total = 0.0
    for number in range(state.now.first_group, state.now.end_group):
        group = state.groups[number]
        size = state.weights[group.weights] * class_size(state, group.source)
        for offset in range(1, group.classes):
            size += state.weights[group.weights + offset] * class_size(state, group.source + offset)
        total = append_group(group, size, total)
    set_total(state.now, total)
    tallying.follow(state, True)
