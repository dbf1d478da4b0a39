"""Boldog's prompt decision method: draw a reaction and any cell of its type, then look, and perhaps reject.

It keeps nothing but a list of each type's cells, so it is the fastest wherever most trials succeed.
"""

from typing import Any

from cellweb.engine.compiler import inlined, routine
from cellweb.engine.dice import below, bits, exponential, fraction, pick_up, put_down
from cellweb.engine.menu import book, choose, mean_wait, note_event, weigh_by_counts
from cellweb.engine.neighbours import free_neighbour, is_cell, look_around, mind_frontier, neighbour, steps_of
from cellweb.engine.world import ALWAYS, BY_COUNTING, DIE, DIVIDE, FREE, IF_CONTACT, IF_FREE, MOVE, STAY, World


@routine
def list_cells(w: World) -> None:
    for cell in range(1, w.now.types + 1):
        w.ends[cell] = (cell - 1) * w.now.sites
    for site in range(w.now.sites):
        if is_cell(w.grid[site]):
            _enlist(w, w.grid[site], site)


@inlined
def _enlist(w: World, cell: int, site: int) -> None:
    w.members[w.ends[cell]] = site
    w.ends[cell] += 1
    w.grid[site] = cell


@inlined
def _execute(w: World, rule: Any, place: int, site: int, target: int) -> None:
    if rule.action == MOVE:
        w.grid[site], w.grid[target], w.members[place] = FREE, rule.cell, target
        site = target
        mind_frontier(w, target)
    elif rule.action == DIVIDE:
        _enlist(w, rule.daughter, target)
        mind_frontier(w, target)
    if rule.becomes != rule.cell:
        w.ends[rule.cell] -= 1
        w.members[place], w.grid[site] = w.members[w.ends[rule.cell]], FREE
        if rule.action != DIE:
            _enlist(w, rule.becomes, site)


@routine
def sample_pdm(w: World, until: float, most: int) -> int:
    """Makes the trials that are due by `until`, at most `most` of them, and says how many it made."""
    now, dice, left = w.now, pick_up(w.now), most
    first, last, total, wait, pending = now.first_group, now.last_group, now.total, 1 / now.total, now.pending
    while left and pending <= until:
        left, now.time = left - 1, pending
        word, dice = bits(dice)
        index, number = choose(w, first, fraction(word) * total)
        group = w.groups[index]
        rule, site, target, place, accepted = w.rules[number], 0, 0, 0, True
        if rule.cell:
            word, dice = bits(dice)
            place, word = below(word, w.tally[group.source].value)
            place += (rule.cell - 1) * now.sites
            site = w.members[place]
            if rule.decision == IF_FREE:
                target, content = neighbour(w, site, steps_of(w, site) + below(word, now.eta)[0])
                accepted = content == FREE
            elif rule.decision == BY_COUNTING:
                free, touching = look_around(w, site, rule.contacts)
                chance, dice = bits(dice)
                accepted = fraction(chance) * rule.bound < w.weights[rule.weights + touching]
                if rule.action != STAY and rule.action != DIE:
                    accepted &= free > 0
                    target = free_neighbour(w, site, free, word)
            elif rule.decision != ALWAYS:
                content = neighbour(w, site, steps_of(w, site) + below(word, now.eta)[0])[1]
                accepted = w.is_contact[rule.contacts + content] == (rule.decision == IF_CONTACT)
        if accepted:
            _execute(w, rule, place, site, target)
            note_event(now, rule, number, site, target)
            if rule.first_change != rule.last_change:
                book(w, number)
                now.total = total = weigh_by_counts(w, first, last)
                wait = mean_wait(w, total)
            if now.alert:
                most, left = most - left, 0
        delay, dice = exponential(dice)
        pending += delay * wait
    now.pending = pending
    put_down(now, dice)
    return most - left
