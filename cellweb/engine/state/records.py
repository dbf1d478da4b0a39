"""The state that kernels work on. Each dataclass is one row of a structured array, whose fields kernels read by name.

A pair `first_…` and `end_…` is a range of rows in the table that it names.
"""

import ctypes
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Annotated, Any, NamedTuple, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import ALWAYS, FREE, NO_INDEX, NOWHERE, ONE, PARTNER, STALE_SAMPLER

Row = TypeVar("Row", covariant=True)
Viewed = TypeVar("Viewed")
Word = np.uint64
Small = Annotated[int, np.int32]  # where 32 bits are enough, and rows are many
ZERO = Word(0)


@dataclass
class Now:
    """All that a run has one of."""

    method: int  # the sampler that was asked for, or AUTO
    class_sampler: int  # RRM or MRRM, whichever suits the model
    class_cost: float  # of one of its events, in trials of the PDM
    rules: int  # how many there are
    counters: int  # likewise
    partitions: int  # likewise, without the first
    layers: int  # likewise, of `slot` and `rank`
    types: int  # likewise
    eta: int  # neighbours of a site
    unbounded: bool  # along any axis
    keeps_slots: bool  # events change sites that no sampler drew, so the PDM's and the free-site lists keep `slot` too
    pushes: bool  # some rule has a reach
    fields: int  # how many species spread
    tallies: int  # how many reactions are counted, and not carried out
    class_column: int  # of class 0, in a row of the run's table
    events_column: int  # likewise
    trials_column: int  # likewise

    sites: int = 0  # in the grid, with the rim
    stride: int = 0  # from one row of the grid to the next
    parity: Word = ZERO  # times a site, this has the site's parity in its top bit

    # Times count from `clock_start`, so that a huge rate that is switched on late still moves the clock.
    clock_start: float = 0.0  # the time of the latest scheduled change
    time: float = 0.0  # of the latest trial
    next_time: float = 0.0  # of the next trial, which is drawn once and kept
    total: float = 0.0  # the rate of trials: a or â
    mean_wait: float = 0.0  # 1 / total

    sampler: int = 0  # that is running
    index: int = NO_INDEX  # the lists that are up to date
    first_group: int = 0  # of the sampler
    end_group: int = 0
    free_bound: int = 0  # the number of free sites that the free-site sampler draws among, some of them imaginary
    free_floor: int = 0  # with fewer real ones than this, that number is lowered
    one_entry: bool = False  # it has no choice of reaction to make
    position: int = 0  # in `members`, of the site that the PDM or the free-site sampler has drawn
    watches_cells: bool = False  # a threshold does
    direction: int = 0  # of the target that has been drawn, for a push
    longest_reach: int = 1  # of any rule, at present
    counts_gaps: bool = False  # `gaps` is up to date
    thins: bool = False  # some rule is, so even the class samplers reject
    known_to_go_on: bool = False  # an event was found possible, and none has happened since
    patience: float = 1.0  # doubles whenever choosing again changes nothing
    stale: int = STALE_SAMPLER
    alert: bool = True  # something may have ended the run, so the sampler hands over
    at_frontier: int = NOWHERE  # a cell that could feel an unbounded edge
    next_review: int = 0  # the trial at which the choice of sampler is looked at again
    reviewed_events: int = 0  # `events` at the last review, without those that could be tallied
    wasted_work: float = 0.0  # work that another sampler would have saved, in trials of the PDM

    events: int = 0  # so far
    trials: int = 0  # so far
    tallied: int = 0  # events that the tallies have handed over
    stepping: bool = False  # the caller must know whenever the tallies' pace may have changed
    sites_looked_at: int = 0  # along lines, or to build an index: that counts as work
    event_limit: int = 0  # for this call of `advance`
    trial_limit: int = 0  # for this call of the sampler
    samples: int = 0  # taken in this call of `advance`

    keeps_journal: bool = False  # something follows the cells
    journalled: int = 0  # events in this call of `advance`
    watches_events: bool = False  # it keeps a journal, or is unbounded

    last_rule: int = 0  # of the latest event
    last_site: int = NOWHERE  # its cell's site
    last_target: int = NOWHERE  # the neighbour that it took
    last_time: float = 0.0  # its time, or 0 if it came before `clock_start`
    last_flow: float = 0.0  # likewise, when a molecule last crossed an edge
    earlier_time: float = 0.0  # the latest event's time in that case, on the run's own clock
    earlier_change: float = 0.0  # and then the time of the last event or entry that changed anything
    last_loss: float = 0.0  # when a cell last left its type, on the run's own clock

    random_a: Word = ZERO  # SFC64's three words
    random_b: Word = ZERO
    random_c: Word = ZERO
    random_count: Word = ZERO  # and its counter


@dataclass
class Rule:
    """A reaction."""

    number: int  # its position in the model
    cell: int = FREE  # the type that it happens to; FREE if it is chemistry alone
    has_target: bool = False  # it picks a neighbour
    moves: bool = False  # the cell goes there, and it is always free
    displaces: bool = False  # it has `onto` or `reach`
    writes_site: bool = False  # its site ends up other than that leaves it
    writes_target: bool = False  # likewise its target
    changes_amounts: bool = False  # of any species
    changes_counts: bool = False  # by any of these three
    changes_rates: bool = False  # through those amounts
    at_site: int = FREE  # what the cell's site holds afterwards; it may be PARTNER
    at_target: int = FREE  # and its target
    partner_becomes: int = PARTNER  # what a cell that was there turns into
    open: int = 0  # the set of contents that it may pick
    reach: int = 1  # how far along a line that may lie

    decision: int = ALWAYS  # of a trial
    accepting: int = 0  # the set of contents that accepts a trial BY_ONE_NEIGHBOUR
    contacts: int = 0  # the set that k counts
    counts_closed: bool = False  # k is the number of closed directions
    tries_one_direction: bool = False  # and w is the share of open ones
    adheres: bool = False  # it is a move, and some strength is not 0
    is_thinned: bool = False  # it adheres, or has a local modifier or a `toward`
    inexact_classes: bool = False  # its classes only bound its w
    weights: int = 0  # where w for k = 0 stands
    bound: float = 1.0  # the largest w
    bond_bound: float = 0.0  # the largest w / j

    scale: float = 0.0  # the part of `rate` that no species changes
    rate: float = 0.0  # the model's rate × h × modifiers, at present
    rates_so_far: float = 0.0  # the direct method's sum, up to and with this rule
    reactant: int = ONE  # the counter of h's first factor; with two of them here, most rules need no loop
    second_reactant: int = ONE  # and of its second
    second_less: int = 0  # 1 if that is the same species again
    first_factor: int = 0  # the rest of h, and the modifiers
    end_factor: int = 0

    first_change: int = 0  # to amounts
    end_change: int = 0
    first_reader: int = 0  # the rules whose rates those change
    end_reader: int = 0
    fired: int = 0  # its events so far

    share: float = 1.0  # of its rate that the cells' sampler draws: 0 if `in_medium`, a sliver if it is tallied
    in_medium: bool = False  # it is drawn from a molecule or a voxel
    concerns_medium: bool = False  # its events change a field, or the rate of a rule that is drawn there
    first_local: int = 0  # the factors that read a field: reactants, then modifiers
    end_local: int = 0
    local_reactants: int = 0  # how many of those there are
    first_local_change: int = 0  # to fields
    end_local_change: int = 0
    toward: int = -1  # the field that it follows
    attraction: float = 0.0  # for each molecule by which the target's voxel has more


@dataclass
class Factor:
    kind: int  # REACTANT, ACTIVATOR or INHIBITOR
    counter: int  # of its species; for a local factor, its field
    less: int = 0  # molecules that earlier factors of h have taken
    half: float = 0.0  # the amount at which a modifier halves the rate
    hill: float = 0.0  # its exponent


@dataclass
class AmountChange:
    counter: int  # of the species; for a local change, its field
    amount: int  # added by one event


@dataclass
class Counter:
    value: int = 0
    low: int = 0  # at or below this it raises the alert
    high: int = 0  # likewise at or above
    column: int = -1  # in a row of the run's table, if it has one


@dataclass
class Group:
    """A few entries whose rates are all multiplied by one size. A sampler draws a group, then an entry of it."""

    source: int  # the counter that gives the size, or the first of the classes that do
    classes: int  # how many of those
    weights: int  # where w for the first class stands
    first_entry: int
    end_entry: int
    count: int = 0  # the size, where that is a count
    size: float = 0.0  # the same, or the classes' weighted sum
    unit_rate: float = 0.0  # the sum of the entries' rates
    start: float = 0.0  # of the group's stretch of 0 … total
    end: float = 0.0


@dataclass
class Entry:
    rule: int
    factor: float  # the entry's rate is the rule's times this
    rates_so_far: float = 0.0  # in its group, up to and with this entry


@dataclass
class Partition:
    """The cells of one type, sorted into classes. Partition t sorts type t by j; any further ones sort it by k."""

    cell: int  # the type
    first_class: int  # in `edges`
    classes: int  # how many
    contacts: int = 0  # the set that k counts
    by_room: bool = False  # a cell with a free neighbour is in class k + η + 1
    layer: int = 0  # of `slot` and `rank`
    next: int = 0  # the type's next partition, if any


@dataclass
class Lines:
    """The parallel lines of one direction. The number of a site's line is a sum of three terms, modulo `count`."""

    count: int
    per_column: int = 0  # of the grid
    per_row: int = 0
    band: int = 1  # so many rows: a pair on hexagons, and a layer in 3D
    per_band: int = 0
    first: int = 0  # in `gaps`


@dataclass
class Medium:
    """All that the fields have one of. Its times count from `Now.clock_start`."""

    voxels: int = 0  # of one field, with the rim
    voxel_sites: int = 1  # V
    directions: int = 0  # of a hop
    share_across: Word = ZERO  # of hops that go along x, out of 2⁶⁴; 0 if all directions are alike
    channels: int = 0  # how many there are
    most_molecules: int = 0  # the limit

    molecules: int = 0  # of all fields
    unlisted: bool = True  # amounts were changed from outside, so the lists must be built
    only_hopping: int = -1  # the field, if just one has a rate of hops
    hop_total: float = 0.0  # the rate of hops
    mean_hop_wait: float = 0.0  # 1 / that
    next_hop: float = math.inf  # its time, which is drawn once and kept
    reaction_total: float = 0.0  # the rate of the channels' trials
    mean_reaction_wait: float = 0.0
    next_reaction: float = math.inf
    outdated: bool = False  # a bound that went into that total has changed

    hops: int = 0  # so far, blocked ones included
    trials: int = 0  # of local reactions, so far
    work: int = 0  # of both, in hops
    next_review: int = 1  # the `work` at which the bounds are looked at again
    reviewed_events: int = -1  # `Now.events` at the last review


@dataclass
class Stream:
    """Random numbers of their own, as in `Now`."""

    random_a: Word = ZERO
    random_b: Word = ZERO
    random_c: Word = ZERO
    random_count: Word = ZERO


@dataclass
class Field:
    """A species that spreads."""

    counter: int  # of its amount in the whole dish
    first_voxel: int  # in `in_voxel`, `spent` and `passage`
    most_made: int  # by one event
    is_bounded: bool  # a rate grows faster than its number of molecules, and so needs `fullest`
    fullest: int = 2**31  # no voxel holds more
    first_molecule: int = 0  # of its list
    room: int = 0  # for that list
    listed: int = 0  # its length, with the spent molecules
    most: int = 0  # the number that channels draw among, some of them imaginary
    fewest: int = 0  # with fewer listed than this, that number is lowered
    hop_rate: float = 0.0  # of one molecule, in all directions
    hops_so_far: float = 0.0  # the sum of the rates of hops, up to and with this field


@dataclass
class Channel:
    """Something that the medium draws: inflow across one side, or a rule. Those for inflow come first, by field."""

    kind: int  # INFLOW, BY_MOLECULE or BY_VOXEL
    field: int  # that flows in, or whose molecules it draws
    rule: int
    first_voxel: int = 0  # in `voxel_lists`: the voxels that it draws among
    end_voxel: int = 0
    scale: float = 0.0  # the rate of inflow, or what the rule's rate is multiplied by
    crowding: float = 1.0  # the bound on the local factors of h after the first
    rates_so_far: float = 0.0  # up to and with this channel


@dataclass
class Tally:
    """A reaction whose events are counted, and not carried out. Its times count from `Now.clock_start`."""

    rule: int
    source: int  # the counter that its rate is multiplied by, or the first of the classes that it is
    classes: int  # how many of those
    weights: int  # where w for the first class stands
    most_expected: float  # past this, it hands its events over
    key: Word = ZERO  # of its Poisson process
    pace: float = 0.0  # its rate of events
    since: float = 0.0  # when that was worked out
    expected: float = 0.0  # the integral of the pace up to then
    events: int = 0  # as last looked up
    latest: float = 0.0  # the integral at the last of them
    next: float = 0.0  # and at the one to come


@dataclass
class JournalEntry:
    """An event that happened to a cell."""

    time: float
    rule: int
    site: int  # the cell's, before the event
    target: int  # the neighbour that it picked, if its rule picks one
    direction: int  # of that neighbour, if its rule pushes


class Rows(Protocol[Row]):
    """A structured array: a number gives a row, and a field's name a column."""

    @overload
    def __getitem__(self, key: int) -> Row: ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...


class State(NamedTuple):
    now: Now
    grid: NDArray[np.uint8]  # what each site holds
    steps: NDArray[np.int64]  # from a site to its neighbours: eight positions for even sites, then eight for odd ones
    jumps: NDArray[np.int64]  # across periodic edges
    counters: Rows[Counter]
    rules: Rows[Rule]
    factors: Rows[Factor]
    amount_changes: Rows[AmountChange]
    readers: NDArray[np.int64]  # rules
    weights: NDArray[np.float64]  # rows of w
    in_set: NDArray[np.int8]  # 256 positions for each set of contents, with 1 for its members
    strengths: NDArray[np.float64]  # of adhesion: 256 positions for FREE and for each type, by the other's content
    groups: Rows[Group]
    first_groups: NDArray[np.int64]  # where each sampler's groups begin
    entries: Rows[Entry]
    outdated: NDArray[np.int64]  # the groups whose rates an event changes
    first_outdated: NDArray[np.int64]  # where those begin, by sampler and rule
    partitions: Rows[Partition]
    members: NDArray[np.int32]  # the lists of sites: a lattice's worth of positions for each partition
    edges: NDArray[np.int64]  # where each class begins in `members`
    slot: NDArray[np.uint32]  # each listed site's position in `members`, in a layer for each partition that it is in
    rank: NDArray[np.uint8]  # its class there
    tallies: Rows[Tally]
    medium: Medium
    hop_stream: Stream
    hop_words: NDArray[Word]  # drawn for the hops to come
    fields: Rows[Field]
    channels: Rows[Channel]
    in_voxel: NDArray[np.int32]  # molecules, for each field and voxel
    spent: NDArray[np.int32]  # likewise, those that are used up but still listed
    passage: NDArray[np.uint8]  # likewise, what it is to a molecule
    molecules: NDArray[np.int32]  # each field's list, of positions in those three
    voxel_steps: NDArray[np.int64]  # from a voxel to its neighbours
    voxel_jumps: NDArray[np.int64]  # across periodic edges
    voxel_lists: NDArray[np.int32]  # the voxels along each side, and then all of them
    voxel_of: NDArray[np.int32]  # each site's
    first_sites: NDArray[np.int32]  # each voxel's
    site_offsets: NDArray[np.int32]  # from there to each of its sites
    journal: Rows[JournalEntry]
    lines: Rows[Lines]  # for each direction, where cells push
    gaps: NDArray[np.int32]  # the free sites on each line
    open_lines: NDArray[np.uint8]  # scratch for a recount, where cells push: each one's open directions


@cache
def dtype_of(record: Any) -> np.dtype[Any]:
    widths: dict[Any, Any] = {int: np.int64, Small: np.int32}
    return np.dtype([(field.name, widths.get(field.type, field.type)) for field in fields(record)], True)


def table_of(record: Any, rows: Sequence[object]) -> Any:
    return np.array([tuple(vars(row).values()) for row in rows], dtype_of(record))


def blank_table(record: Any, rows: int) -> Any:
    return np.zeros(rows, dtype_of(record))


@cache
def _view_class(record: Any) -> Any:
    layout = [(field.name, np.ctypeslib.as_ctypes_type(dtype_of(record)[field.name])) for field in fields(record)]
    return type(record.__name__, (ctypes.Structure,), {"_fields_": layout})


def view_of(record: type[Viewed], row: Viewed) -> tuple[Viewed, NDArray[np.uint8]]:
    """A lone row, with attributes that Python can read and write as kernels do, and its bytes."""
    data = cast(Any, row).base.view(np.uint8)
    return _view_class(cast(Any, record)).from_buffer(data), data
