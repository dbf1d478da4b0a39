"""Diffusion. All molecules of a field hop at one rate, so a hop changes no propensity and needs only a draw of each:
its time, a molecule and a direction.
"""

from cellweb.engine.codes import AHEAD, HOLDS_SPENT, SINK, WALL, WRAP
from cellweb.engine.compiler import copy_record, inlined, local_copy, prefetch_once, rarely, routine, uint64
from cellweb.engine.indexes import molecule_lists
from cellweb.engine.state.random_numbers import below, bits, exponential, fraction
from cellweb.engine.state.records import Field, State, Word


@inlined
def make_hops(state: State, until: float, most: int) -> int:
    """Says how many it made. It stops early after one that other clocks must know of.

    What each hop reads is held in local names, or it would be fetched again after every write to an array.
    """
    medium, stream = state.medium, local_copy(state.hop_stream)
    in_voxel, passage, molecules, steps = state.in_voxel, state.passage, state.molecules, state.voxel_steps
    directions, across = medium.directions, medium.share_across
    time, next_hop = state.now.time, medium.next_hop
    several, field = medium.only_hopping < 0, state.fields[max(0, medium.only_hopping)]
    made, before, wait, words = 0, medium.hops, medium.mean_hop_wait, state.hop_words
    listed, first, fullest = field.listed, field.first_molecule, field.fullest
    while next_hop <= until and made < most:
        time = next_hop
        made += 1
        if several:
            field = _draw_field(state, fraction(bits(stream)) * medium.hop_total)
            listed, first, fullest = field.listed, field.first_molecule, field.fullest
        turn = (before + made) & (AHEAD - 1)
        position, word = below(words[turn], listed)
        words[turn] = later = bits(stream)
        prefetch_once(molecules, first + below(later, listed)[0])
        position += first
        voxel = molecules[position]
        target = voxel + steps[_unevenly(word, across) if across else below(word, directions)[0]]
        if rarely((passage[voxel] | passage[target] != 0) | (in_voxel[target] >= fullest)):
            if passage[target] != WALL:
                state.now.time = time
                if _hop_with_care(state, field, position, target):
                    most = 0
                listed, fullest, wait = field.listed, field.fullest, medium.mean_hop_wait
        else:
            in_voxel[voxel] -= 1
            in_voxel[target] += 1
            molecules[position] = target
        next_hop = time + exponential(stream) * wait
    state.now.time, medium.next_hop = time, next_hop
    copy_record(state.hop_stream, stream)
    return made


@inlined
def draw_ahead(state: State) -> None:
    """A hop's molecule is drawn some hops early, so that it is in the processor's cache in time."""
    for turn in range(AHEAD):
        state.hop_words[turn] = bits(state.hop_stream)


@inlined
def _draw_field(state: State, point: float) -> Field:
    chosen = 0
    for number in range(state.now.fields - 1):  # counting the fields passed leaves no branch to mispredict
        chosen += point >= state.fields[number].hops_so_far
    return state.fields[chosen]


@inlined
def _unevenly(word: Word, across: Word) -> int:
    """Up, left, right or down, where voxels are not square."""
    onward = int(word >> uint64(63) != 0)
    return 1 + onward if word << uint64(1) < across else 3 * onward


@inlined
def destination(state: State, target: int) -> int:
    """The voxel that a step to `target` ends in, which is another one across a periodic edge."""
    passage = state.passage[target]
    return target + state.voxel_jumps[passage - WRAP] if passage >= WRAP else target


@routine
def _hop_with_care(state: State, field: Field, position: int, target: int) -> bool:
    """Says whether the bounds that local reactions are drawn at, or the run's end, need a look."""
    voxel, target = state.molecules[position], destination(state, target)
    if state.passage[voxel] == HOLDS_SPENT and molecule_lists.drop_if_spent(state, field, position):
        weigh(state)
    elif state.passage[target] == SINK:
        molecule_lists.count(state, field, voxel, -1)
        molecule_lists.drop(state, field, position)
        state.now.last_flow = state.now.time
        weigh(state)
    elif state.passage[target] != WALL:
        state.in_voxel[voxel] -= 1
        state.in_voxel[target] += 1
        state.molecules[position] = target
        keep_bound(state, field, target)
    state.medium.outdated |= field.listed < field.fewest
    return state.medium.outdated or state.now.alert


@inlined
def keep_bound(state: State, field: Field, voxel: int) -> None:
    if state.in_voxel[voxel] > field.fullest:
        field.fullest = state.in_voxel[voxel] + state.in_voxel[voxel] // 8
        state.medium.outdated = True


@inlined
def weigh(state: State) -> None:
    total = 0.0
    for number in range(state.now.fields):
        field = state.fields[number]
        total += field.listed * field.hop_rate
        field.hops_so_far = total
    state.medium.hop_total = total
    state.medium.mean_hop_wait = 1 / total


@routine
def can_hop(state: State, field: Field) -> bool:
    if not field.hop_rate:
        return False
    for voxel in range(field.first_voxel, field.first_voxel + state.medium.voxels):
        if not state.in_voxel[voxel]:
            continue
        for direction in range(state.medium.directions):
            target = destination(state, voxel + state.voxel_steps[direction])
            if target != voxel and state.passage[target] != WALL:
                return True
    return False
