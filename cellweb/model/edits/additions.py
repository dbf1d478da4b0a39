"""New entries for a model's lists, with names of their own and sensible values."""

import itertools
import math
from typing import Any

from cellweb.model.edits import seedings
from cellweb.model.edits.fields import find
from cellweb.model.errors import ModelError
from cellweb.model.numbers import BY_OWNER, Number
from cellweb.model.references import Document, spreading_in

DOSE, HALF_EFFECT = 1000, 100


def usual(document: Document, name: str, amount: int) -> int:
    """An amount that suits a whole dish; or for a chemical that spreads, what suits a site instead."""
    return max(1, amount // 100) if name in spreading_in(document) else amount


def names_in(document: Document, kind: str) -> list[str]:
    return [entry["name"] for entry in document.get(kind, [])]


def append(document: Document, kind: str, name: str, **parts: Any) -> str:
    """Gives the name that the entry got, which has a number added if `name` was taken."""
    taken = names_in(document, kind)
    candidates = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    name = next(candidate for candidate in candidates if candidate not in taken)
    document.setdefault(kind, []).append({**parts, "name": name})
    return name


def _most_taken(document: Document) -> float:
    """No less than the share of the dish that the seeding fills."""
    sites = math.prod(document["lattice"]["size"])
    placements = [placement for placement in document.get("seeding", []) if placement.get("put", "empty") != "empty"]
    if any(placement["put"] == "wall" for placement in placements):
        return 1.0
    return sum(placement.get("fraction", placement.get("count", sites) / sites) for placement in placements)


def scatter(document: Document, name: str, share: float) -> None:
    """Seeds about this share of the dish with a type, first making room if the dish may be too full."""
    sites = math.prod(document["lattice"]["size"])
    seeding = document.setdefault("seeding", [])
    if _most_taken(document) + share > 0.95:
        share = min(share, 0.3)
        seeding.append({"put": "empty", "fraction": min(1.0, 2 * max(share, 1 / sites))})
    seeding.append({"put": name, "fraction": share} if share * sites >= 1 else {"put": name, "count": 1})


def _add_named(document: Document, kind: str, needed: bool) -> str:
    """A cell type or a chemical. One that is `needed` for something to happen is there from the start."""
    if kind == "species":
        return append(document, kind, "chemical", initial=DOSE if needed else 0)
    name = append(document, "cell_types", f"type {len(document['cell_types']) + 1}")
    if needed:
        scatter(document, name, 0.01)
    return name


def with_new_names(document: Document, path: str, value: Any) -> Any:
    """The value for a field, once each `{"new": kind}` in it, which stands for “a new one”, has been added."""
    if isinstance(value, list):
        return [with_new_names(document, path, entry) for entry in value]
    if not (isinstance(value, dict) and "new" in value):
        return value
    needed = path.startswith("reactions/") and not {"becomes", "partner_becomes", "daughter", "produces"} & set(
        path.split("/")
    )
    return str(value.get("prefix", "")) + _add_named(document, value["new"], needed)


def _add_setting(document: Document, settings: Document, number: Number) -> None:
    """For the first reaction or species that has this number, and that the change does not set yet."""
    if number.of == "species" and not document.get("species"):
        append(document, "species", "drug")
    owners = [owner for owner in document[number.of] if not number.needs or number.needs in owner]
    if not owners:
        noun = "chemical" if number.of == "species" else "reaction"
        raise ModelError(f"The model has no {noun} with a {number.needs or 'rate'} yet. Add one first")
    owner = next((owner for owner in owners if owner["name"] not in settings), None)
    if owner is None:
        raise ModelError("This change sets all of them already. Edit the ones that are there")
    settings[owner["name"]] = _first_value(document, owner, number)


def _first_value(document: Document, owner: Document, number: Number) -> Any:
    if number.first is not None:
        return number.first
    if not number.stays:
        return usual(document, owner["name"], DOSE)
    return find(owner, list(number.at[:-1])).get(number.at[-1], number.typical)


def _unset_pair(types: list[str], entries: list[Document]) -> list[str]:
    listed = [sorted(entry["between"]) for entry in entries]
    pairs = (list(pair) for pair in itertools.combinations_with_replacement([*types, "wall"], 2))
    if (pair := next(pair for pair in pairs if sorted(pair) not in listed)) == ["wall", "wall"]:
        raise ModelError("This change sets all of them already. Edit the ones that are there")
    return pair


def add_entry(document: Document, path: str, time: float) -> None:
    """Adds an entry with sensible values to the list at `path`. A scheduled one is put at `time`."""
    *steps, key = path.split("/")
    holder, types, species = find(document, steps), names_in(document, "cell_types"), names_in(document, "species")
    if key in ("cell_types", "species"):
        _add_named(document, key, needed=False)
    elif key == "adhesion":
        entries = holder.setdefault(key, [])
        entries.append({"between": _unset_pair(types, entries), "strength": 0})
    elif key == "pour":
        pour = seedings.pour(document, spreading_in(document)[0])
        holder.setdefault("place" if steps else "seeding", []).append(pour)
    elif key in BY_OWNER:
        _add_setting(document, holder.setdefault(key, {}), BY_OWNER[key])
    else:
        if key == "modifiers" and not species:
            species = [append(document, "species", "signal", initial=100)]
        seeded = {placement.get("put") for placement in document.get("seeding", [])}
        placement = {"put": next((name for name in types if name not in seeded), types[-1]), "count": 10}
        latest = species[-1] if species else ""
        entry = {
            "seeding": placement,
            "place": placement,
            "modifiers": {"species": latest, "effect": "inhibits", "half": usual(document, latest, HALF_EFFECT)},
            "schedule": {"at": time, "amounts": dict.fromkeys(species[-1:], usual(document, latest, DOSE))},
            "when": {"at_most": 0},
            "tries": {"label": "Try this"},
        }[key]
        holder.setdefault(key, []).append(entry)
