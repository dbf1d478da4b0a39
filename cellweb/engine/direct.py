"""Gillespie's direct method, for a few reactions and no cells: working out every rate beats asking which changed.

It is what all three lattice methods come to without cells. Larger networks go through their menus.
"""

from cellweb.engine.compiler import inlined, routine
from cellweb.engine.dice import bits, exponential, fraction, pick_up, put_down
from cellweb.engine.menu import count, mean_wait, note_event, rate_of
from cellweb.engine.world import World


@inlined
def weigh_all(w: World) -> float:
    total = 0.0
    for number in range(w.now.rules):
        total += rate_of(w, w.rules[number])
        w.entries[number].running = total
    return total


@routine
def sample_direct(w: World, until: float, most: int) -> int:
    now, dice, left = w.now, pick_up(w.now), most
    total, pending = now.total, now.pending
    while left and pending <= until:
        left, now.time = left - 1, pending
        word, dice = bits(dice)
        number, point = 0, fraction(word) * total
        while point >= w.entries[number].running:
            number += 1
        rule = w.rules[number]
        note_event(now, rule, number, 0, 0)
        count(w, rule)
        total = weigh_all(w)
        delay, dice = exponential(dice)
        pending += delay * mean_wait(w, total)
        if now.alert:
            break
    now.total, now.pending = total, pending
    put_down(now, dice)
    return most - left
