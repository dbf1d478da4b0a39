"""A reaction as a sentence whose words can be changed. Opened, it also shows the clauses that it does not use."""

import itertools
from functools import lru_cache
from typing import Any

from pydantic_core import to_json

from cellweb.model import rates
from cellweb.model.actions import ACTIONS, STAY
from cellweb.model.edits.fields import PUSH
from cellweb.model.schema import Model
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import NEW_CHEMICAL, NEW_TYPE, Node, Options, html, same

Clause = list[Node | str]

# By who is on the picked neighbour afterwards.
_WITHOUT_TARGET = {"cell": "to a free site", "daughter": "into a free site", None: "on its own"}
_BEFORE_TARGET = {"cell": "by swapping with ", "daughter": "onto ", None: "on meeting "}


def sentence(model: Model, number: int, is_open: bool, reach: int | None, pull: float | None) -> Clause:
    """The same sentences are drawn for every move of every slider in a class, so recent ones are kept."""
    return _whole(_Sentence(model, number, is_open, reach, pull))


@lru_cache(maxsize=256)
def _whole(sentence: "_Sentence") -> Clause:
    return sentence.whole()


def reach_clause(name: str, number: int, reach: int) -> Clause:
    width = f"{len(str(reach)) + 2}ch"
    field = nodes.number(f"reach/{number}", f"{name}: reach", reach, False, w=width, data_eager="true")
    return [" up to ", field, " site away" if reach == 1 else " sites away"]


def pull_clause(name: str, number: int, pull: float) -> Clause:
    width = f"{len(words.numeral(abs(pull))) + 2}ch"
    field = nodes.number(f"chemotaxis/{number}/size", f"{name}: strength", abs(pull), False, w=width, data_eager="true")
    return [" with strength ", field]


def _joined(clauses: list[Clause]) -> Clause:
    """With commas, and “and” before the last."""
    joints = [*[", "] * (len(clauses) - 2), " and "][: len(clauses) - 1]
    pairs = itertools.zip_longest(clauses, joints, fillvalue="")
    return [part for clause, joint in pairs for part in (*clause, joint) if part]


def _marks_attached(parts: Clause) -> Clause:
    """A browser may break a line after a choice, and leave its comma or full stop alone on the next."""
    attached: Clause = []
    for part in parts:
        if part in (", ", ".") and attached and isinstance(attached[-1], dict):
            attached[-1] = html.Span(attached[-1], part[0], className="with-mark")
            if part == ", ":
                attached.append(" ")
        else:
            attached.append(part)
    return attached


class _Sentence:
    """It holds all that it needs of the model, so two with equal attributes read alike."""

    def __init__(self, model: Model, number: int, is_open: bool, reach: int | None, pull: float | None) -> None:
        self.reaction = model.reactions[number]
        self.number = number
        self.reach = reach  # in force
        self.pull = pull  # the strength of chemotaxis in force
        self.spatial_names = model.spatial_names
        self.path = f"reactions/{number}"
        self.is_open = is_open
        self.type_names = model.type_names
        self.species_names = model.species_names
        self.counts_all = rates.contacts(self.reaction, model) is None
        self.doses = [words.doses(model, modifier.species) for modifier in self.reaction.modifiers]
        self._key = to_json(vars(self))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Sentence) and self._key == other._key

    def whole(self) -> Clause:
        main = [*self._what_it_does(), *self._contact()] if self.reaction.cell else self._chemistry()
        return _marks_attached([*main, *self._toward(), *self._modifiers(), "."])

    def _word(self, key: str, label: str, value: Any, options: Options) -> Node:
        return nodes.word(f"{self.path}/{key}", f"{self.reaction.name}: {label}", value, options)

    def _number(self, key: str, label: str, value: float) -> Node:
        width = f"{len(words.numeral(value)) + 2}ch"
        return nodes.number(f"{self.path}/{key}", f"{self.reaction.name}: {label}", value, False, w=width)

    def _types(self, before: str = "") -> list[tuple[Any, str]]:
        options = [*((name, words.a_cell(name)) for name in self.type_names), NEW_TYPE]
        return [(value, before + text) for value, text in options]

    def _what_it_does(self) -> Clause:
        reaction = self.reaction
        subjects = [(value, words.capital(text)) for value, text in self._types()]
        clauses: list[Clause] = []
        keeps_partner = reaction.does.leaves("partner") or not reaction.does.needs_room
        if reaction.partner_becomes or (self.is_open and reaction.onto and keeps_partner):
            fates = [(None, "leaves it as it is"), ("empty", "kills it"), *self._types("turns it into ")]
            clauses.append([self._word("partner_becomes", "the other cell", reaction.partner_becomes, fates)])
        if reaction.becomes or (self.is_open and reaction.does.leaves("cell")):
            options = [(None, "keeps its type"), *self._types("becomes ")]
            clauses.append([self._word("becomes", "becomes", reaction.becomes, options)])
        for key, verb in (("consumes", "uses"), ("produces", "makes")):
            if chemicals := self._chemicals(key, verb):
                clauses.append([f"{verb} ", *chemicals])
        if reaction.onto and not (reaction.action or self.is_open):
            clauses.insert(0, self._target("meets "))
        elif reaction.action or self.is_open or not clauses:
            clauses.insert(0, self._action())
        return [self._word("cell", "cell type", reaction.cell, subjects), " ", *_joined(clauses)]

    def _action(self) -> Clause:
        reaction = self.reaction
        actions = [(None, STAY.verb), *((name, action.verb) for name, action in ACTIONS.items())]
        clause: Clause = [self._word("action", "action", reaction.action, actions)]
        if reaction.daughter or (self.is_open and reaction.does.leaves("daughter")):
            daughters = [(None, "one like itself"), *self._types()]
            clause += [" to make ", self._word("daughter", "daughter", reaction.daughter, daughters)]
        if reaction.displaces or self.is_open:
            before = _BEFORE_TARGET[reaction.does.at_target]
            clause += [", " if reaction.reach else " ", *self._target(before)]
        return clause

    def _target(self, before: str) -> Clause:
        """The neighbour that the cell picks."""
        reaction = self.reaction
        options: list[tuple[Any, str]] = [(None, _WITHOUT_TARGET[reaction.does.at_target])]
        if (reaction.does.at_site, reaction.does.at_target) == ("cell", "daughter"):
            options.append((PUSH, "pushing toward a gap"))
        lists = [*([name] for name in self.type_names), ["empty", *self.type_names]]
        if reaction.onto and reaction.onto not in lists:
            lists = [*(names for names in lists if set(names) != set(reaction.onto)), reaction.onto]
        options += [(names, before + self._contents(names)) for names in lists]
        options.append(([NEW_TYPE[0]], before + NEW_TYPE[1]))
        clause: Clause = [self._word("onto", "target", PUSH if reaction.reach else reaction.onto, options)]
        return [*clause, *reach_clause(reaction.name, self.number, self.reach)] if self.reach else clause

    def _contents(self, names: list[str]) -> str:
        left_out = {"empty", *self.type_names} - set(names)
        if not left_out:
            return "any neighbour"
        return "any but its own kind" if left_out == {self.reaction.cell} and len(names) > 2 else words.targets(names)

    def _chemicals(self, key: str, verb: str) -> Clause:
        names = self.species_names
        options = [*same(names), NEW_CHEMICAL]
        clauses: list[Clause] = []
        for name, count in getattr(self.reaction, key).items():
            here = f"{key}/{names.index(name)}"
            clause: Clause = [self._word(f"{here}/target", f"{verb} {name}", name, [(None, "nothing"), *options])]
            if count != 1 or self.is_open:
                clause = [self._number(here, f"{verb} how much {name}", count), " ", *clause]
            clauses.append(clause)
        if self.is_open:
            blank = (None, "nothing else" if clauses else "nothing")
            clauses.append([self._word(f"{key}/another/target", verb, None, [blank, *options])])
        return _joined(clauses)

    def _chemistry(self) -> Clause:
        used = self._chemicals("consumes", "uses")
        made = self._chemicals("produces", "makes")
        is_local = not self.reaction.species_named.isdisjoint(self.spatial_names)
        one = sum(self.reaction.consumes.values()) <= 1
        if used and made:
            return [*used, " turns into " if one else " turn into ", *made]
        if used:
            return [*used, " decays" if one else " vanish together"]
        if not made:
            return ["Nothing changes"]
        return [*made, " flows in at each site" if is_local else " flows in"]

    def _contact(self) -> Clause:
        reaction = self.reaction
        if reaction.response == "spontaneous" and not (self.is_open or reaction.has_target):
            return []
        if reaction.displaces and rates.counts_closed(reaction):
            if reaction.response == "inhibited" and not self.is_open:
                return []  # the usual way goes without saying
            return [", ", self._word("contact", "contact", reaction.response, words.BY_DIRECTIONS.items())]
        responses = [
            ("inhibited", "less often"),
            ("promoted", "more often"),
            ("spontaneous", "whenever it has room" if reaction.has_target else "whatever its neighbours"),
            ("custom", "at a rate that I draw"),
        ]
        clause: Clause = [", ", self._word("contact", "contact", reaction.response, responses)]
        return clause if reaction.response == "spontaneous" else [*clause, " ", self._neighbours()]

    def _neighbours(self) -> Node:
        reaction = self.reaction
        is_drawn = reaction.response == "custom"
        before = "by the number of " if is_drawn else "next to "
        chosen = None if self.counts_all and not reaction.displaces else reaction.neighbours
        lists = [[name] for name in (*self.type_names, "wall")]
        if chosen is not None and chosen not in lists:
            lists.append(chosen)
        options: list[tuple[Any, str]] = [(None, "by its neighbours" if is_drawn else "when crowded")]
        options += [(names, before + words.neighbours(names)) for names in lists]
        options.append(([NEW_TYPE[0]], before + NEW_TYPE[1]))
        return self._word("neighbours", "neighbours", chosen, options)

    def _toward(self) -> Clause:
        reaction, pull = self.reaction, self.pull or 0.0
        if not (reaction.toward or (self.is_open and reaction.does.needs_room and self.spatial_names)):
            return []
        options: list[tuple[Any, str]] = [(None, "in any direction")]
        for name in self.spatial_names:
            options += [
                ({"species": name, "sign": n}, f"{way} {name}") for n, way in ((1, "toward"), (-1, "away from"))
            ]
        chosen = reaction.toward and {"species": reaction.toward.species, "sign": -1 if pull < 0 else 1}
        clause: Clause = [", ", self._word("toward", "direction", chosen, options)]
        return [*clause, *pull_clause(reaction.name, self.number, pull)] if chosen else clause

    def _modifiers(self) -> Clause:
        effects = [("activates", "switched on"), ("inhibits", "held back")]
        chemicals = [*same(self.species_names), NEW_CHEMICAL]
        clause: Clause = []
        for number, modifier in enumerate(self.reaction.modifiers):
            here = f"modifiers/{number}"
            clause += [", ", self._word(f"{here}/effect", "effect", modifier.effect, effects)]
            clause += [" by ", self._word(f"{here}/species", "chemical", modifier.species, chemicals)]
            clause += [" with half effect at ", self._number(f"{here}/half", "half effect at", modifier.half)]
            if modifier.species in self.spatial_names:
                clause.append(" a site")
            if doses := self.doses[number]:
                clause.append(f" ({doses})")
        return clause
