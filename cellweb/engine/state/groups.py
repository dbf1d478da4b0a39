"""What each sampler draws from: its groups and entries, and the partitions into classes that they need."""

from collections import defaultdict
from typing import NamedTuple

from cellweb.engine import codes
from cellweb.engine.state.records import Entry, Group, Partition, Rule, Tally
from cellweb.engine.state.tables import NOT_FREE, RuleTables

GROUP_SIZE = 8  # near the square root of a large model's reactions: both steps of the search stay short


class Source(NamedTuple):
    """What a group's size counts."""

    first: int  # a counter, or the first of some classes
    weights: tuple[float, ...] = ()  # of the classes from there on


def _needs_room(rule: Rule) -> bool:
    return rule.has_target and not rule.displaces


def _needs_classes(rule: Rule) -> bool:
    """To know its rate in the whole dish."""
    return rule.decision != codes.ALWAYS


class GroupTables:
    def __init__(self, tables: RuleTables, types: int) -> None:
        self._tables = tables
        self.groups: list[Group] = []
        self.entries: list[Entry] = []
        self.first_groups = [0]
        self.outdated: list[int] = []
        self.first_outdated = [0]
        self.partitions = [Partition(codes.FREE, 0, 1)]  # its one class has one member, and stands for “no cell”
        for cell in range(1, types + 1):
            self.partitions.append(Partition(cell, self.edge_count, tables.eta + 1))
        for sampler in (codes.PDM, codes.FREE_SITES, codes.RRM, codes.MRRM):
            self._add_groups(sampler)
        self.first_groups.append(len(self.groups))  # the direct method has none
        self.tallies = [self._tally(tables.rules[number]) for number in tables.tallied]
        self.layers = 1 + max(partition.layer for partition in self.partitions)

    @property
    def edge_count(self) -> int:
        return self.partitions[-1].first_class + self.partitions[-1].classes + 1

    def class_sampler(self) -> tuple[int, float]:
        """Whichever of the RRM and the mRRM has less to add up after an event, and what an event then costs."""
        eta = self._tables.eta
        efforts = {codes.RRM: 0, codes.MRRM: eta + 2}  # the mRRM's second draw
        for sampler in efforts:
            groups = self.groups[self.first_groups[sampler] : self.first_groups[sampler + 1]]
            efforts[sampler] += sum(group.classes + 2 for group in groups)
        best = min(efforts, key=efforts.__getitem__)
        sites_changed = 1.0 if any(rule.moves or rule.displaces for rule in self._tables.rules) else 0.7
        return best, sites_changed * eta * (1 + self.layers) / 2 + efforts[best] / 25

    def _tally(self, rule: Rule) -> Tally:
        source = self._classes(rule) if _needs_classes(rule) else Source(rule.cell or codes.ONE)
        weights = self._tables.add_weights(source.weights)
        return Tally(rule.number, source.first, len(source.weights), weights, most_expected=8 / rule.share)

    def _add_groups(self, sampler: int) -> None:
        tables = self._tables
        by_source: dict[Source, list[Entry]] = defaultdict(list)
        # Reactions that read the same species sit together, so that a change outdates few groups.
        for rule in sorted(tables.rules, key=lambda rule: sorted(tables.reads[rule.number])):
            share = rule.share
            if not share:  # it is drawn in the medium
                continue
            if _needs_classes(rule) and sampler in (codes.PDM, codes.FREE_SITES):
                share = 1.0  # without classes, it cannot be tallied
            for source, factor in self._sources(sampler, rule):
                by_source[source].append(Entry(rule.number, factor * share))
        groups_of = defaultdict(list)
        for source, entries in by_source.items():
            weights = tables.add_weights(source.weights)
            for start in range(0, len(entries), GROUP_SIZE):
                first = len(self.entries)
                self.entries += entries[start : start + GROUP_SIZE]
                for entry in self.entries[first:]:
                    groups_of[entry.rule].append(len(self.groups))
                self.groups.append(Group(source.first, len(source.weights), weights, first, len(self.entries)))
        self.first_groups.append(len(self.groups))
        for rule in tables.rules:
            readers = tables.readers[rule.first_reader : rule.end_reader]
            self.outdated += sorted({group for reader in readers for group in groups_of[reader]})
            self.first_outdated.append(len(self.outdated))

    def _sources(self, sampler: int, rule: Rule) -> list[tuple[Source, float]]:
        """What a sampler draws this rule from, each with the entry's factor."""
        if sampler in (codes.RRM, codes.MRRM):
            first, weights = self._classes(rule)
            used = [offset for offset, weight in enumerate(weights) if weight]
            if sampler == codes.RRM:
                return [(Source(first + offset, (1.0,)), weights[offset]) for offset in used]
            return [(Source(first + used[0], weights[used[0] : used[-1] + 1]), 1.0)] if used else []
        if not rule.cell:
            return [(Source(codes.ONE), 1.0)]
        if sampler == codes.PDM:
            return [(Source(rule.cell), rule.bound)]
        if _needs_room(rule):
            return [(Source(codes.FREE), self._tables.eta * rule.bond_bound)]
        return [(Source(codes.SITES), rule.bound)]

    def _classes(self, rule: Rule) -> Source:
        """All the classes of the partition that suits the rule, and w for each."""
        if not rule.cell:
            return Source(0, (1.0,))
        by_contacts = self._tables.weights[rule.weights : rule.weights + self._tables.eta + 1]
        if rule.counts_closed and rule.inexact_classes:  # a push, whose k no class knows
            by_contacts = [rule.bound] * len(by_contacts)
        elif rule.counts_closed:
            by_contacts[-1] = 0.0
        without_room = [0.0] * len(by_contacts) if _needs_room(rule) else by_contacts
        partition = self._partition_for(rule)
        if rule.contacts == NOT_FREE:
            return Source(partition.first_class, (without_room[-1], *by_contacts[-2::-1]))
        return Source(partition.first_class, tuple(without_room + by_contacts if partition.by_room else by_contacts))

    def _partition_for(self, rule: Rule) -> Partition:
        partition = self.partitions[rule.cell]
        while partition.contacts != rule.contacts:
            if not partition.next:
                peers = (r for r in self._tables.rules if (r.cell, r.contacts) == (rule.cell, rule.contacts))
                by_room = any(map(_needs_room, peers))
                classes = self._tables.eta + 1
                if by_room:
                    classes *= 2
                added = Partition(rule.cell, self.edge_count, classes, rule.contacts, by_room, partition.layer + 1)
                partition.next = len(self.partitions)
                self.partitions.append(added)
            partition = self.partitions[partition.next]
        return partition
