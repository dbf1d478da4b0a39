"""A model's reactions as the tables that kernels read. They depend neither on its rates nor on its lattice's size."""

from collections.abc import Iterable
from typing import Any

from cellweb.engine import codes
from cellweb.engine.state.records import AmountChange, Factor, Rule
from cellweb.model import rates
from cellweb.model.schema import Model, Reaction

NOT_FREE = 0  # the first set of contents
SLIVER = 2.0**-40  # of a tallied reaction that makes one molecule: a thousand of its events come before an overflow


class RuleTables:
    def __init__(self, model: Model, tallies: bool) -> None:
        self.eta = model.lattice.eta
        self.name_after(model)
        self.weights: list[float] = []
        self.factors: list[Factor] = []
        self.changes: list[AmountChange] = []
        self.readers: list[int] = []
        self.sets: list[frozenset[str]] = [frozenset(self.contents) - {"empty"}]
        self.rules = [Rule(number) for number in range(len(model.reactions))]
        self.reads = [reaction.species_read - self.fields.keys() for reaction in model.reactions]
        self.tallied = rates.unread_syntheses(model) if tallies else []
        for rule, reaction in zip(self.rules, model.reactions, strict=True):
            self._set_rate_law(rule, reaction)
            self._set_local_factors(rule, reaction)
        for rule, reaction in zip(self.rules, model.reactions, strict=True):
            self._set_amount_changes(rule, reaction)
            if reaction.cell:
                self._set_writes(rule, reaction)
                self._set_contact(rule, reaction, rates.contacts(reaction, model))
            rule.changes_counts = rule.displaces or rule.writes_site or rule.writes_target or rule.changes_amounts

    def name_after(self, model: Model) -> None:
        """Names can change while a run goes on."""
        self.contents = {"empty": codes.FREE, "wall": codes.WALL} | {n: i for i, n in enumerate(model.type_names, 1)}
        self.species = {name: number for number, name in enumerate(model.species_names, codes.FIRST_SPECIES)}
        self.fields = {name: number for number, name in enumerate(model.spatial_names)}

    def add_weights(self, weights: Iterable[float]) -> int:
        """Says where they begin."""
        start = len(self.weights)
        self.weights += weights
        return start

    def _add_set(self, names: frozenset[str]) -> int:
        """Says where it begins in `in_set`."""
        if names not in self.sets:
            self.sets.append(names)
        return 256 * self.sets.index(names)

    def _set_writes(self, rule: Rule, reaction: Reaction) -> None:
        rule.cell = self.contents[reaction.cell or ""]
        rule.has_target = reaction.has_target
        rule.displaces = reaction.displaces
        rule.moves = reaction.does.at_target == "cell" and not rule.displaces
        written = [self.contents[name] for name in reaction.writes()]
        rule.at_site = written[0]
        rule.at_target = written[1] if len(written) > 1 else codes.FREE
        unchanged = (codes.FREE, rule.cell) if rule.moves else (rule.cell, codes.FREE)
        rule.writes_site = rule.at_site != unchanged[0]
        rule.writes_target = rule.at_target != unchanged[1]
        rule.open = self._add_set(frozenset(reaction.targets))
        if rule.displaces:
            if reaction.does.at_site == "partner":
                rule.at_site = codes.PARTNER
            if not reaction.does.needs_room:
                rule.at_target = codes.PARTNER
            rule.partner_becomes = self.contents.get(reaction.partner_becomes or "", codes.PARTNER)
            rule.writes_site = rule.writes_target = False  # it finds that out for each event

    def _set_contact(self, rule: Rule, reaction: Reaction, counted: frozenset[str] | None) -> None:
        weights = rates.weights(reaction, self.eta)
        contacts = self.sets[NOT_FREE] if counted is None else counted
        rule.weights = self.add_weights(weights)
        rule.contacts = self._add_set(contacts)
        rule.counts_closed = rates.counts_closed(reaction)
        rule.tries_one_direction = rule.counts_closed and reaction.response == "inhibited"
        rule.inexact_classes = reaction.reach is not None or (rule.displaces and not rule.counts_closed)
        if reaction.response == "custom":
            always_has_room = rule.has_target and (rule.counts_closed or not rule.displaces)
            rule.bound = max(weights[:-1] if always_has_room else weights)
        rule.bond_bound = max(w / (self.eta - k if counted is None else 1) for k, w in enumerate(weights[:-1]))
        rule.decision = codes.BY_DIRECTIONS if rule.displaces else codes.BY_ALL_NEIGHBOURS
        if rule.tries_one_direction and reaction.reach is None:
            rule.decision = codes.BY_ONE_NEIGHBOUR
            rule.accepting = rule.open
        elif reaction.response == "inhibited" and not rule.has_target:
            rule.decision = codes.BY_ONE_NEIGHBOUR
            rule.accepting = self._add_set(frozenset(self.contents) - contacts)
        elif reaction.response == "promoted" and not rule.has_target:
            rule.decision = codes.BY_ONE_NEIGHBOUR
            rule.accepting = rule.contacts
        elif reaction.response == "spontaneous" and not rule.has_target:
            rule.decision = codes.ALWAYS

    def _set_rate_law(self, rule: Rule, reaction: Reaction) -> None:
        """h is a product of (amount − less) / (less + 1). The first two factors' divisor goes into `scale`."""
        well_mixed = {name: counter for name, counter in self.species.items() if name not in self.fields}
        factors = _factors(reaction, well_mixed)
        first_two = [factor for factor in factors[:2] if factor.kind == codes.REACTANT]
        one = Factor(codes.REACTANT, codes.ONE)
        first, second = [*first_two, one, one][:2]
        rule.reactant, rule.second_reactant, rule.second_less = first.counter, second.counter, second.less
        rule.first_factor, rule.end_factor = _appended(self.factors, factors[len(first_two) :])

    def _set_local_factors(self, rule: Rule, reaction: Reaction) -> None:
        factors = _factors(reaction, self.fields)
        rule.first_local, rule.end_local = _appended(self.factors, factors)
        rule.local_reactants = sum(factor.kind == codes.REACTANT for factor in factors)
        rule.toward = self.fields[reaction.toward.species] if reaction.toward else -1
        rule.in_medium = bool(rule.local_reactants if reaction.cell else reaction.species_named & self.fields.keys())
        rule.share = 0.0 if rule.in_medium else 1.0
        if rule.number in self.tallied:
            rule.share = min(0.5, SLIVER * max(reaction.amount_changes.values()))

    def _set_amount_changes(self, rule: Rule, reaction: Reaction) -> None:
        changes = reaction.amount_changes
        well_mixed = [AmountChange(self.species[name], n) for name, n in changes.items() if name not in self.fields]
        local = [AmountChange(self.fields[name], n) for name, n in changes.items() if name in self.fields]
        readers = [number for number, read in enumerate(self.reads) if not read.isdisjoint(changes)]
        rule.first_change, rule.end_change = _appended(self.changes, well_mixed)
        rule.first_local_change, rule.end_local_change = _appended(self.changes, local)
        rule.first_reader, rule.end_reader = _appended(self.readers, readers)
        rule.changes_amounts = bool(changes)
        rule.changes_rates = bool(readers)
        rule.concerns_medium = bool(local) or any(self.rules[number].in_medium for number in readers)


def _factors(reaction: Reaction, numbers: dict[str, int]) -> list[Factor]:
    """The reactants, and then the modifiers, of the species that have `numbers`."""
    reactants = ((name, less) for name, needed in reaction.consumes.items() for less in range(needed))
    kinds = {"activates": codes.ACTIVATOR, "inhibits": codes.INHIBITOR}
    return [Factor(codes.REACTANT, numbers[name], less) for name, less in reactants if name in numbers] + [
        Factor(kinds[m.effect], numbers[m.species], half=m.half, hill=m.hill)
        for m in reaction.modifiers
        if m.species in numbers
    ]


def _appended(table: list[Any], rows: list[Any]) -> tuple[int, int]:
    """Says where they begin and end."""
    table += rows
    return len(table) - len(rows), len(table)
