"""Makes the state of a model's run, before any cell is placed."""

import math
from typing import Any, cast

import numpy as np

from cellweb.engine import codes
from cellweb.engine.state.groups import GROUP_SIZE, GroupTables
from cellweb.engine.state.layout import Layout
from cellweb.engine.state.lines import lines_of
from cellweb.engine.state.records import (
    AmountChange,
    Counter,
    Entry,
    Factor,
    Group,
    JournalEntry,
    Lines,
    Now,
    Partition,
    Rule,
    State,
    Tally,
    table_of,
)
from cellweb.engine.state.tables import RuleTables
from cellweb.engine.state.voxels import Voxels, field_tables
from cellweb.model.columns import Columns
from cellweb.model.schema import Model


def build_state(model: Model, method: str, tables: RuleTables, voxels: Voxels | None) -> State:
    """Its lattice has no sites until `with_lattice` gives it some."""
    groups, columns = GroupTables(tables, len(model.cell_types)), Columns.of(model)
    counters = np.repeat(table_of(Counter, [Counter()]), codes.FIRST_SPECIES + len(model.species))
    counters["column"][codes.CELLS] = columns.cells
    counters["column"][1 : 1 + len(model.cell_types)] = range(columns.width)[columns.types]
    counters["column"][codes.FIRST_SPECIES :] = range(columns.width)[columns.amounts]
    counters["value"][codes.ONE] = 1
    in_set = np.zeros((len(tables.sets), 256), np.int8)
    for row, names in zip(in_set, tables.sets, strict=True):
        row[[tables.contents[name] for name in names]] = 1
    edges = np.zeros(groups.edge_count, np.int64)
    edges[1] = 1  # the one member of “no cell”
    sampler = codes.SAMPLERS.index(method)
    if not any(rule.cell for rule in tables.rules):
        sampler = codes.DIRECT if len(tables.rules) <= GROUP_SIZE else codes.PDM
    now = Now(
        sampler,
        *groups.class_sampler(),
        rules=len(tables.rules),
        counters=len(counters),
        partitions=len(groups.partitions) - 1,
        layers=groups.layers,
        types=len(model.cell_types),
        eta=tables.eta,
        unbounded="unbounded" in model.lattice.boundaries,
        keeps_slots=any(rule.displaces or (rule.in_medium and rule.cell) for rule in tables.rules),
        pushes=any(reaction.reach for reaction in model.reactions),
        fields=len(tables.fields),
        tallies=len(groups.tallies),
        class_column=columns.classes.start,
        events_column=columns.events,
        trials_column=columns.trials,
    )
    by_lattice: dict[str, Any] = dict.fromkeys(
        ["grid", "steps", "jumps", "members", "slot", "rank", "lines", "gaps", "open_lines"]
    )
    return State(
        now=table_of(Now, [now])[0],
        counters=counters,
        rules=table_of(Rule, tables.rules),
        factors=table_of(Factor, tables.factors),
        amount_changes=table_of(AmountChange, tables.changes),
        readers=np.array(tables.readers, np.int64),
        weights=np.array(tables.weights, float),
        in_set=in_set.ravel(),
        strengths=np.zeros(256 * (1 + len(model.cell_types))),
        groups=table_of(Group, groups.groups),
        first_groups=np.array(groups.first_groups, np.int64),
        entries=table_of(Entry, groups.entries),
        outdated=np.array(groups.outdated, np.int64),
        first_outdated=np.array(groups.first_outdated, np.int64),
        partitions=table_of(Partition, groups.partitions),
        edges=edges,
        journal=table_of(JournalEntry, []),
        tallies=table_of(Tally, groups.tallies),
        **field_tables(model, tables, voxels),
        **by_lattice,
    )


def with_lattice(state: State, now: Now, layout: Layout) -> State:
    """The same tables around a blank lattice."""
    now.sites = layout.sites
    now.stride = layout.shape[-1]
    now.parity = cast(Any, layout.parity)
    now.index = codes.NO_INDEX
    now.stale = codes.STALE_SAMPLER
    now.counts_gaps = False
    lines = lines_of(layout) if now.pushes else []
    state.counters["value"][codes.SITES] = layout.sites
    state.counters["value"][codes.FREE] = math.prod(layout.size) - state.counters["value"][1 : codes.WALL + 1].sum()
    return state._replace(
        grid=layout.blank(),
        steps=layout.steps(),
        jumps=layout.jumps(),
        members=np.empty(now.partitions * layout.sites, np.int32),
        slot=np.empty(now.layers * layout.sites, np.uint32),
        rank=np.empty(now.layers * layout.sites, np.uint8),
        lines=table_of(Lines, lines),
        gaps=np.empty(sum(each.count for each in lines) // 2, np.int32),
        open_lines=np.empty(layout.sites if now.pushes else 0, np.uint8),
    )
