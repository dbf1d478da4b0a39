"""Boldog's reduced rate methods: cells are kept in classes, so every draw is an event.

The RRM's menu has an entry for each (reaction, class), and one draw settles both. The mRRM's has an entry for each
reaction, weighed by all its classes, and a second draw settles the class. They suit colonies and rare events.
"""

from typing import Any

from cellweb.engine.classes import enter, fetch_surroundings, leave, tell_neighbours
from cellweb.engine.compiler import inlined, routine
from cellweb.engine.dice import below, bits, exponential, fraction, pick_up, put_down
from cellweb.engine.menu import book, choose, mean_wait, note_event, weigh_by_classes
from cellweb.engine.neighbours import free_neighbour, mind_frontier
from cellweb.engine.world import DIVIDE, FREE, MOVE, World


@inlined
def _class_given_reaction(w: World, group: Any, point: float) -> int:
    chosen, running = group.source, 0.0
    for offset in range(group.classes - 1):
        edge = group.source + offset
        running += w.weights[group.weights + offset] * (w.edges[edge + 1] - w.edges[edge])
        chosen += point >= running
    return int(chosen)


@inlined
def _execute(w: World, rule: Any, site: int, target: int) -> None:
    """Changes the cell's own site, then the target, with the lists right after each."""
    here = FREE if rule.action == MOVE else rule.becomes
    came_from = site if rule.action == MOVE and rule.becomes == rule.cell else 0
    if here != rule.cell:
        if not came_from:
            leave(w, rule.cell, site)
        w.grid[site] = here
        free = tell_neighbours(w, site, rule.cell, here)
        if here != FREE:
            enter(w, here, site, free, 0)
    if target:
        there = rule.daughter if rule.action == DIVIDE else rule.becomes
        w.grid[target] = there
        enter(w, there, target, tell_neighbours(w, target, FREE, there), came_from)
        mind_frontier(w, target)


@routine
def sample_classes(w: World, until: float, most: int) -> int:
    now, dice, left = w.now, pick_up(w.now), most
    first, last, total, pending = now.first_group, now.last_group, now.total, now.pending
    while left and pending <= until:
        left, now.time = left - 1, pending
        word, dice = bits(dice)
        index, number = choose(w, first, fraction(word) * total)
        group = w.groups[index]
        rule, site, target = w.rules[number], 0, 0
        if rule.cell:
            chosen = group.source
            if group.classes > 1:
                word, dice = bits(dice)
                chosen = _class_given_reaction(w, group, fraction(word) * group.size)
            word, dice = bits(dice)
            place, word = below(word, w.edges[chosen + 1] - w.edges[chosen])
            site = w.members[w.edges[chosen] + place]
            fetch_surroundings(w, site)
            if rule.action == MOVE or rule.action == DIVIDE:
                target = free_neighbour(w, site, w.rank[site], word)
            _execute(w, rule, site, target)
        note_event(now, rule, number, site, target)
        book(w, number)
        now.total = total = weigh_by_classes(w, first, last)
        delay, dice = exponential(dice)
        pending += delay * mean_wait(w, total)
        if now.alert:
            break
    now.pending = pending
    put_down(now, dice)
    return most - left
