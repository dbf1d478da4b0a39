"""The PDM's mirror image, for crowds: draw a free site and a direction, and reject unless the right cell is there.

A cell with j free neighbours fires each of its bonds to them at 1/j of its rate, from whichever end the bond is drawn.
Reactions that need no room draw any site, which in a crowd mostly holds a cell. So only the holes need a list.
"""

from cellweb.engine.compiler import routine
from cellweb.engine.dice import below, bits, exponential, fraction, pick_up, put_down
from cellweb.engine.menu import book, choose, mean_wait, note_event, weigh_by_counts
from cellweb.engine.neighbours import look_around, mind_frontier, neighbour, steps_of
from cellweb.engine.world import ALWAYS, DIE, FREE, HOLES, IF_FREE, MOVE, SITES, World


@routine
def list_holes(w: World) -> None:
    end = 0
    for site in range(w.now.sites):
        w.members[end] = site
        end += w.grid[site] == FREE
    w.ends[FREE] = end


@routine
def sample_holes(w: World, until: float, most: int) -> int:
    now, dice, left = w.now, pick_up(w.now), most
    first, last, total, wait, pending = now.first_group, now.last_group, now.total, 1 / now.total, now.pending
    while left and pending <= until:
        left, now.time = left - 1, pending
        word, dice = bits(dice)
        index, number = choose(w, first, fraction(word) * total)
        group = w.groups[index]
        rule, site, target, accepted = w.rules[number], 0, 0, True
        word, dice = bits(dice)
        place, word = below(word, w.tally[group.source].value)
        if group.source == HOLES:
            target = w.members[place]
            site, content = neighbour(w, target, steps_of(w, target) + below(word, now.eta)[0])
            accepted = content == rule.cell
            if rule.decision != IF_FREE and accepted:
                free, touching = look_around(w, site, rule.contacts)
                word, dice = bits(dice)
                accepted = fraction(word) * rule.bond_bound * free < w.weights[rule.weights + touching]
            if accepted:
                if rule.action == MOVE:
                    w.grid[site], w.grid[target], w.members[place] = FREE, rule.becomes, site
                else:
                    w.ends[FREE] -= 1
                    w.grid[site], w.grid[target] = rule.becomes, rule.daughter
                    w.members[place] = w.members[w.ends[FREE]]
                mind_frontier(w, target)
        elif group.source == SITES:
            site = place
            accepted = w.grid[site] == rule.cell
            if rule.decision != ALWAYS and accepted:
                word, dice = bits(dice)
                touching = look_around(w, site, rule.contacts)[1]
                accepted = fraction(word) * rule.bound < w.weights[rule.weights + touching]
            if accepted:
                w.grid[site], w.members[w.ends[FREE]] = rule.becomes, site
                w.ends[FREE] += rule.action == DIE
        if accepted:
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
