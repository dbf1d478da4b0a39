"""A model as the tables that the kernels read. Every contact rule becomes a row of weights by contact count."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import world as codes
from cellweb.model import rates
from cellweb.model.schema import Model, Reaction

GROUP_SIZE = 8  # near the square root of a large model's reactions: both steps of the search stay short

Population = tuple[int, tuple[float, ...]]  # a counter, or a first class and the weights of the classes from there


def _table(kind: np.dtype[Any], rows: list[dict[str, Any]]) -> NDArray[Any]:
    return np.array([tuple(row.get(name, 0) for name in kind.names or ()) for row in rows], kind)


class Plan:
    """`tables` holds the parts of a World that depend on the reactions but not on their rates or the lattice's size."""

    def __init__(self, model: Model) -> None:
        self.model, self.eta = model, model.lattice.eta
        self.types = len(model.cell_types)
        self.first_species = codes.HOLES + self.types + 1
        self._code = {name: number for number, name in enumerate(model.type_names, 1)} | {"wall": codes.WALL}
        self._counter = {name: number for number, name in enumerate(model.species_names, self.first_species)}
        self._weights: list[float] = []
        self._contacts: list[frozenset[str] | None] = [None]
        self._factors: list[dict[str, Any]] = []
        self._changes: list[dict[str, Any]] = []
        # Class 0 belongs to no partition. It always has one member, and stands for "no cell".
        self._partitions: list[dict[str, Any]] = [{"classes": 1, "first_class": 0}]
        for cell in range(1, self.types + 1):
            self._add_partition(cell, 0, 0, False)
        self._rules = [self._rule(reaction) for reaction in model.reactions]
        self.orderings = np.array([1.0 + rule["second_less"] for rule in self._rules])
        self.tables = self._menus(self._link_readers())
        self.partitions = len(self._partitions) - 1
        self.layers = 1 + max(partition["layer"] for partition in self._partitions[1:])
        is_contact = np.zeros((len(self._contacts), 256), np.int8)
        is_contact[0, 1:] = 1
        for row, names in enumerate(self._contacts):
            is_contact[row, [self._code[name] for name in names or ()]] = 1
        edges = np.zeros(self._classes_so_far(), np.int64)
        edges[1] = 1
        self.tables |= {
            "rules": _table(codes.RULE, self._rules),
            "factors": _table(codes.FACTOR, self._factors),
            "changes": _table(codes.CHANGE, self._changes),
            "partitions": _table(codes.PARTITION, self._partitions),
            "weights": np.array(self._weights, float),
            "is_contact": is_contact.ravel(),
            "edges": edges,
            "ends": np.zeros(self.types + 1, np.int64),
        }

    def _row(self, weights: Any) -> int:
        self._weights += weights
        return len(self._weights) - len(weights)

    def _classes_so_far(self) -> int:
        return int(self._partitions[-1]["first_class"] + self._partitions[-1]["classes"] + 1)

    def _add_partition(self, cell: int, contacts: int, layer: int, by_room: bool) -> None:
        sizes = {"classes": (self.eta + 1) * (1 + by_room), "first_class": self._classes_so_far()}
        self._partitions.append({"cell": cell, "contacts": contacts, "layer": layer, "by_room": by_room, **sizes})

    def _rule(self, reaction: Reaction) -> dict[str, Any]:
        cell = self._code.get(reaction.cell or "", 0)
        becomes = codes.FREE if reaction.action == "die" else self._code.get(reaction.becomes or "", cell)
        daughter = self._code.get(reaction.daughter or "", becomes)
        counted, weights = rates.contacts(reaction, self.model), rates.weights(reaction, self.eta)
        if counted not in self._contacts:
            self._contacts.append(counted)
        possible = weights[: self.eta] if reaction.needs_room else weights
        if counted is None and reaction.response == "inhibited":
            decision, bond_bound = codes.IF_FREE, 1 / self.eta
        else:
            simple = {"spontaneous": codes.ALWAYS, "promoted": codes.IF_CONTACT, "inhibited": codes.UNLESS_CONTACT}
            decision = codes.BY_COUNTING if reaction.needs_room else simple.get(reaction.response, codes.BY_COUNTING)
            bond_bound = max(w / (1 if counted is not None else self.eta - k) for k, w in enumerate(weights[:-1]))
        return {
            "cell": cell,
            "action": {"move": codes.MOVE, "divide": codes.DIVIDE, "die": codes.DIE}.get(reaction.action or "", 0),
            "becomes": becomes,
            "daughter": daughter,
            "decision": decision,
            "contacts": 256 * self._contacts.index(counted),
            "weights": self._row(weights),
            "bound": max(possible) if reaction.response == "custom" else 1.0,
            "bond_bound": bond_bound,
            **self._rate_law(reaction),
            **self._effects(reaction, cell, becomes, daughter),
        }

    def _rate_law(self, reaction: Reaction) -> dict[str, Any]:
        """h as a product of (amount − less) / (less + 1). The first two factors' divisor goes into `scale`."""
        falling = [(self._counter[name], less) for name, n in reaction.consumes.items() for less in range(n)]
        (first, _), (second, less), *_ = [*falling, (codes.ONE, 0), (codes.ONE, 0)]
        start = len(self._factors)
        self._factors += [{"kind": codes.FALLING, "counter": counter, "less": less} for counter, less in falling[2:]]
        for modifier in reaction.modifiers:
            kind = codes.ACTIVATES if modifier.effect == "activates" else codes.INHIBITS
            counter = self._counter[modifier.species]
            self._factors.append({"kind": kind, "counter": counter, "half": modifier.half, "hill": modifier.hill})
        reads = {counter for counter, _ in falling} | {self._counter[m.species] for m in reaction.modifiers}
        spans = {"first_factor": start, "last_factor": len(self._factors)}
        return {"first": first, "second": second, "second_less": less, "reads": reads, **spans}

    def _effects(self, reaction: Reaction, cell: int, becomes: int, daughter: int) -> dict[str, Any]:
        net: dict[int, int] = defaultdict(int)
        swaps = [(cell, becomes)] + [(codes.FREE, daughter)] * (reaction.action == "divide")
        for old, new in swaps:
            net[codes.HOLES + old] -= 1
            net[codes.HOLES + new] += 1
        net[codes.CELLS] = -net[codes.HOLES]
        for sign, amounts in ((-1, reaction.consumes), (1, reaction.produces)):
            for name, amount in amounts.items():
                net[self._counter[name]] += sign * amount
        start = len(self._changes)
        self._changes += [{"counter": counter, "amount": amount} for counter, amount in net.items() if amount]
        return {"first_change": start, "last_change": len(self._changes), "writes": {c for c in net if net[c]}}

    def _link_readers(self) -> list[list[int]]:
        readers, start = [], 0
        for rule in self._rules:
            readers.append([number for number, other in enumerate(self._rules) if other["reads"] & rule["writes"]])
            rule["first_reader"], rule["last_reader"] = start, (start := start + len(readers[-1]))
        return readers

    def _classes(self, rule: dict[str, Any]) -> Population:
        """The classes that a reaction draws from, and w for each."""
        if not rule["cell"]:
            return 0, (1.0,)
        weights, room = self._weights[rule["weights"] :][: self.eta + 1], _needs_room(rule)
        partition = self._partitions[rule["cell"]]
        if not rule["contacts"]:
            return partition["first_class"], (0.0 if room else weights[-1], *weights[-2::-1])
        while partition["contacts"] != rule["contacts"]:
            if not partition.get("next"):
                peers = (r for r in self._rules if (r["cell"], r["contacts"]) == (rule["cell"], rule["contacts"]))
                partition["next"] = len(self._partitions)
                self._add_partition(
                    rule["cell"], rule["contacts"], partition["layer"] + 1, any(map(_needs_room, peers))
                )
            partition = self._partitions[partition["next"]]
        if partition["by_room"]:
            weights = ([0.0] * len(weights) if room else weights) + weights
        return partition["first_class"], tuple(weights)

    def _entries(self, sampler: int, rule: dict[str, Any]) -> list[tuple[Population, float]]:
        """The populations that a sampler draws this reaction from, each with its constant."""
        if sampler in (codes.RRM, codes.MRRM):
            first, weights = self._classes(rule)
            used = [offset for offset, weight in enumerate(weights) if weight]
            if sampler == codes.RRM:
                return [((first + offset, (1.0,)), weights[offset]) for offset in used]
            return [((first + used[0], weights[used[0] : used[-1] + 1]), 1.0)] if used else []
        if not rule["cell"]:
            return [((codes.ONE, ()), 1.0)]
        if sampler == codes.PDM:
            return [((codes.HOLES + rule["cell"], ()), rule["bound"])]
        if _needs_room(rule):
            return [((codes.HOLES, ()), self.eta * rule["bond_bound"])]
        return [((codes.SITES, ()), rule["bound"])]

    def _menus(self, readers: list[list[int]]) -> dict[str, NDArray[Any]]:
        menus, outdated, outdated_from = [0], [], [0]
        groups: list[dict[str, Any]] = []
        entries: list[dict[str, Any]] = []
        # Reactions that read the same species sit together, so that a change outdates few groups.
        order = sorted(range(len(self._rules)), key=lambda number: sorted(self._rules[number]["reads"]))
        for sampler in (codes.PDM, codes.FROM_HOLES, codes.RRM, codes.MRRM):
            shared, groups_of = defaultdict(list), defaultdict(list)
            for number in order:
                for population, factor in self._entries(sampler, self._rules[number]):
                    shared[population].append({"rule": number, "factor": factor})
            for (source, weights), members in shared.items():
                place = {"source": source, "classes": len(weights), "weights": self._row(weights)}
                for start in range(0, len(members), GROUP_SIZE):
                    chunk = members[start : start + GROUP_SIZE]
                    for entry in chunk:
                        groups_of[entry["rule"]].append(len(groups))
                    groups.append({**place, "first": len(entries), "last": len(entries) + len(chunk)})
                    entries += chunk
            menus.append(len(groups))
            for affected in readers:
                outdated += sorted({group for number in affected for group in groups_of[number]})
                outdated_from.append(len(outdated))
        lists = {
            "menus": [*menus, len(groups)],  # the direct method has none
            "readers": [number for affected in readers for number in affected],
            "outdated": outdated,
            "outdated_from": outdated_from,
        }
        arrays = {name: np.array(values, np.int64) for name, values in lists.items()}
        return arrays | {"groups": _table(codes.GROUP, groups), "entries": _table(codes.ENTRY, entries)}

    def samplers(self, method: str) -> dict[str, float]:
        """The fields of `now` that say which samplers may run. They follow from the model's structure."""
        menus, groups = self.tables["menus"], self.tables["groups"]
        effort = {s: float((groups["classes"][menus[s] : menus[s + 1]] + 2).sum()) for s in (codes.RRM, codes.MRRM)}
        effort[codes.MRRM] += self.eta + 2  # its second draw
        best = min(effort, key=lambda sampler: effort[sampler])
        chosen = codes.SAMPLERS.index(method)
        if not any(rule["cell"] for rule in self._rules):
            chosen = codes.DIRECT if len(self._rules) <= GROUP_SIZE else codes.PDM
        moving = any(rule["action"] == codes.MOVE for rule in self._rules)
        cost = (1.0 if moving else 0.7) * self.eta * (1 + self.layers) / 2 + effort[best] / 25
        return {"method": chosen, "class_sampler": best, "class_cost": cost}


def _needs_room(rule: dict[str, Any]) -> bool:
    return rule["action"] in (codes.MOVE, codes.DIVIDE)
