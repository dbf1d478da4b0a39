"""Setting one field, and whatever else must change with it for the model to stay whole."""

import re
from typing import Any

from cellweb.model import references, values
from cellweb.model.actions import action_named
from cellweb.model.edits import dishes, edges, seedings, timing
from cellweb.model.errors import ModelError
from cellweb.model.numbers import BY_OWNER
from cellweb.model.rates import weights
from cellweb.model.references import Document
from cellweb.model.schema import ETA, Lattice, Reaction

_CELLULAR = (
    "cell",
    "action",
    "contact",
    "neighbours",
    "weights",
    "becomes",
    "daughter",
    "onto",
    "partner_becomes",
    "reach",
)
PUSH, _FIRST_REACH = "push", 5  # the choice for `onto` that gives a reach instead, and that reach
# A field with two controls needs two ids.
_SECOND_CONTROLS = {"subject": "cell", "counted": "neighbours", "picked": "onto"}
_MAY_BE_BLANK = re.compile(
    r"name|stop/(time|events)|units/\w+|display/pace|lesson/(question|notice)|.*/outcome|schedule/\d+/times"
    r"|reactions/\d+/(cell|action|becomes|daughter|neighbours)"
)


def find(document: Document, steps: list[str]) -> Any:
    """The part at a path, making the optional objects on the way."""
    part: Any = document
    for step in steps:
        part = part[int(step)] if isinstance(part, list) else part.setdefault(step, {})
    return part


def set_field(document: Document, path: str, value: Any) -> None:
    """`path` is like reactions/0/rate. Species and reactions are addressed by number, since names are free text."""
    *steps, key = path.split("/")
    key = _SECOND_CONTROLS.get(key, key)
    if isinstance(value, str) and not value.strip():
        value = None if _MAY_BE_BLANK.fullmatch(path) else ""
    match [*steps, key]:
        case ["cell_types" | "species" | "reactions" as kind, number, "name"]:
            _rename(document, kind, int(number), values.name(value))
        case ["lattice", *rest]:
            dishes.set_lattice(document, rest, value)
        case ["reactions", number, "cell" | "action" | "contact" | "neighbours" | "onto"]:
            _set_mechanism(document, document["reactions"][int(number)], key, value)
        case ["reactions", _, "consumes" | "produces", number, "target"]:
            _swap_chemical(document, find(document, steps[:-1]), number, value)
        case ["reactions", _, "consumes" | "produces", number]:
            amounts, name = find(document, steps), document["species"][int(number)]["name"]
            amounts[name] = values.number(value or 0)
            if not amounts[name]:
                del amounts[name]
        case ["reactions", number, "toward"]:
            reaction = document["reactions"][int(number)]
            references.drop_toward(document, reaction)
            reaction |= {"toward": {"species": value["species"], "strength": value["sign"]}} if value else {}
        case [*_, mapping, number] if mapping in BY_OWNER and number.isdecimal():
            find(document, steps)[_names(document, mapping)[int(number)]] = value
        case [*_, mapping, number, "target"] if mapping in BY_OWNER:
            settings, names = find(document, steps[:-1]), _names(document, mapping)
            if value in settings:
                raise ModelError(f"This change sets {values.quoted(value)} already. Choose another")
            settings[value] = settings.pop(names[int(number)])
        case [*change, "edges", number, _]:
            holder, species = find(document, change), document["species"][int(number)]
            lattice, name = Lattice.model_validate(holder.get("lattice", document["lattice"])), species["name"]
            holder["edges"][name] = edges.edited(holder["edges"][name], lattice, key, value, species.get("initial", 0))
        case ["schedule", _, "timing"]:
            timing.set_timing(document, find(document, steps), value)
        case ["stop", "when", _, "watch" | "bound" | "limit"] | ["schedule", _, "when", "watch" | "bound" | "limit"]:
            _set_threshold(find(document, steps), key, value)
        case [*_, "seeding" | "place", _, "what" | "where" | "measure" | "percent"]:
            seedings.set_placement(document, find(document, steps), key, value)
        case _:
            part = find(document, steps)
            part[int(key) if isinstance(part, list) else key] = value


def remove_entry(document: Document, path: str) -> list[str]:
    """Removes an entry of a list, or one setting of a change. Says what else went with it."""
    *steps, number = path.split("/")
    if steps in (["cell_types"], ["species"], ["reactions"]):
        if steps == ["cell_types"] and len(document["cell_types"]) == 1:
            raise ModelError("A model needs one cell type. Add another before removing this one")
        losses = references.remove(document, steps[0], document[steps[0]][int(number)]["name"])
        dishes.drop_unused_voxels(document)
        return losses
    part = find(document, steps)
    del part[int(number) if isinstance(part, list) else _names(document, steps[-1])[int(number)]]
    return []


def _names(document: Document, mapping: str) -> list[str]:
    return [entry["name"] for entry in document.get(BY_OWNER[mapping].of, [])]


def _rename(document: Document, kind: str, number: int, new: Any) -> None:
    old = document[kind][number]["name"]
    if new != old and any(entry["name"] == new for entry in document[kind]):
        raise ModelError(f"{values.quoted(new)} is taken. Choose another name")
    if not new:
        raise ModelError("is blank. Give it a name")
    references.rename(document, kind, lambda name: new if name == old else name)


def _set_mechanism(document: Document, reaction: Document, key: str, value: Any) -> None:
    if key == "contact":
        shape = weights(Reaction.model_validate(reaction), ETA[document["lattice"]["kind"]])
        reaction["weights"] = [round(weight, 2) for weight in shape] if value == "custom" else None
    if key == "onto":
        reaction["reach"] = reaction.get("reach", _FIRST_REACH) if value == PUSH else None
        value = None if value == PUSH else value
    reaction[key] = value or None
    dropped = [*_CELLULAR] if not reaction.get("cell") else []
    action = action_named(reaction.get("action"))
    if not action.leaves("daughter"):
        dropped += ["daughter", "reach"]
    if not action.leaves("cell"):
        dropped.append("becomes")
    if not reaction.get("onto") or (action.needs_room and not action.leaves("partner")):
        dropped.append("partner_becomes")
    for name in dropped:
        reaction.pop(name, None)
    if not (reaction.get("cell") and action.needs_room):
        references.drop_toward(document, reaction)
    references.drop_idle_settings(document, "reactions", reaction)


def _swap_chemical(document: Document, amounts: Document, number: str, name: str | None) -> None:
    """Puts `name`, or nothing, in place of the species with this number. With no number, it joins the others."""
    count = amounts.pop(document["species"][int(number)]["name"]) if number.isdecimal() else 1
    if name is not None:
        amounts[name] = amounts.get(name, 0) + count


def _set_threshold(threshold: Document, key: str, value: Any) -> None:
    bound = "at_least" if "at_least" in threshold else "at_most"
    if key == "limit":
        threshold[bound] = value
    elif key == "bound":
        threshold[value] = threshold.pop(bound)
    else:
        kind, _, name = value.partition(":")
        threshold |= {"cell": None, "species": None} | ({kind: name} if name else {})
