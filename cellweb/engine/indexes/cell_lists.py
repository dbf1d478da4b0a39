"""The PDM's index: the sites of each cell type, in no order. A list is as long as its type's count."""

from cellweb.engine.codes import FREE
from cellweb.engine.compiler import inlined, rarely, routine
from cellweb.engine.state.records import State


@inlined
def start_of(state: State, cell: int) -> int:
    return (cell - 1) * state.now.sites


@inlined
def position_of(state: State, site: int) -> int:
    """Mostly, the only entry that an event needs is the one that the sampler drew."""
    return state.slot[site] if rarely(state.now.keeps_slots) else state.now.position


@inlined
def write(state: State, position: int, site: int) -> None:
    state.members[position] = site
    if rarely(state.now.keeps_slots):
        state.slot[site] = position


@routine
def build(state: State) -> None:
    for cell in range(1, state.now.types + 1):
        collect(state, cell, start_of(state, cell))


@routine
def collect(state: State, content: int, start: int) -> None:
    """Lists the sites that hold `content`. Writing every site, and keeping some, leaves no branch to mispredict."""
    end = start
    for site in range(state.now.sites):
        state.members[end] = site
        end += state.grid[site] == content
    if state.now.keeps_slots:
        for position in range(start, end):
            state.slot[state.members[position]] = position


@inlined
def site_changed(state: State, site: int, old: int, new: int) -> None:
    if old != FREE:
        last = start_of(state, old) + state.counters[old].value - 1
        write(state, position_of(state, site), state.members[last])
    if new != FREE:
        write(state, start_of(state, new) + state.counters[new].value, site)


@inlined
def cell_moved(state: State, site: int, target: int) -> None:
    write(state, position_of(state, site), target)
