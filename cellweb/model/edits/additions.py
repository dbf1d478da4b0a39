"""New parts for a model: reactions from templates in plain words, and entries for its other lists."""

import itertools
from typing import Any, NamedTuple

from cellweb.model.edits.fields import find
from cellweb.model.errors import ModelError
from cellweb.model.references import Document


class Template(NamedTuple):
    """In `reaction`, CELL is the chosen cell type, OTHER a second type and CHEMICAL a species."""

    title: str
    hint: str
    reaction: Document
    other: str = ""
    chemical: str = ""
    amount: int = 0


CELL, OTHER, CHEMICAL = "<cell>", "<other>", "<chemical>"


def _cellular(name: str, rate: float, **parts: Any) -> Document:
    return {"name": name, "cell": CELL, "rate": rate, **parts}


TEMPLATES = {
    "divides": Template("Divides", "into a free site beside it", _cellular("division", 1, action="divide")),
    "crawls": Template("Crawls", "to a free site beside it", _cellular("movement", 2, action="move")),
    "dies": Template("Dies", "at random, whatever is around it", _cellular("death", 0.1, action="die")),
    "crowded": Template(
        "Dies when crowded", "contact-promoted", _cellular("crowding death", 0.3, action="die", contact="promoted")
    ),
    "alone": Template(
        "Dies when alone", "contact-inhibited", _cellular("lonely death", 0.3, action="die", contact="inhibited")
    ),
    "infects": Template(
        "Gets infected",
        "a neighbour of another type infects it",
        _cellular("infection", 2, becomes=OTHER, contact="promoted", neighbours=[OTHER]),
        other="infected",
    ),
    "killed": Template(
        "Is killed on contact",
        "by another type, such as immune cells",
        _cellular("killing", 4, action="die", contact="promoted", neighbours=[OTHER]),
        other="immune",
    ),
    "differentiates": Template(
        "Differentiates", "or mutates, into another type", _cellular("differentiation", 0.1, becomes=OTHER), "mature"
    ),
    "secretes": Template(
        "Secretes", "a chemical", _cellular("secretion", 1, produces={CHEMICAL: 1}), chemical="product"
    ),
    "eats": Template(
        "Eats", "a nutrient", _cellular("feeding", 0.001, consumes={CHEMICAL: 1}), chemical="nutrient", amount=10000
    ),
    "drug": Template(
        "Is killed by a drug",
        "give the dose under Chemicals or Schedule",
        _cellular("drug kill", 2, action="die", modifiers=[{"species": CHEMICAL, "effect": "activates", "half": 100}]),
        chemical="drug",
    ),
    "decays": Template(
        "A chemical decays", "with or without cells", {"name": "decay", "rate": 0.1, "consumes": {CHEMICAL: 1}}, "", "*"
    ),
    "flows": Template(
        "A chemical flows in", "at a steady rate", {"name": "inflow", "rate": 10, "produces": {CHEMICAL: 1}}, "", "*"
    ),
    "blank": Template("Something else", "start from a blank reaction", _cellular("reaction", 1)),
}


def _names(document: Document, kind: str) -> list[str]:
    return [entry["name"] for entry in document.get(kind, [])]


def _unused(document: Document, kind: str, name: str) -> str:
    taken = _names(document, kind)
    return next(n for n in itertools.chain([name], (f"{name} {i}" for i in itertools.count(2))) if n not in taken)


def _append(document: Document, kind: str, name: str, **parts: Any) -> str:
    name = _unused(document, kind, name)
    document.setdefault(kind, []).append({**parts, "name": name})
    return name


def _filled(part: Any, names: dict[str, str]) -> Any:
    if isinstance(part, dict):
        return {names.get(key, key): _filled(value, names) for key, value in part.items()}
    return [_filled(entry, names) for entry in part] if isinstance(part, list) else names.get(part, part)


def add_reaction(document: Document, key: str, cell: str) -> None:
    """Also adds the second cell type or the chemical that the template needs, where the model lacks it."""
    template, names, species = TEMPLATES[key], {CELL: cell}, _names(document, "species")
    if template.other:
        others = [name for name in _names(document, "cell_types") if name != cell]
        if not others:
            others.append(_append(document, "cell_types", template.other))
            if "neighbours" in template.reaction:
                # A few to start from, with room made for them in case the dish is full.
                seeding = document.setdefault("seeding", [])
                seeding += [{"put": "empty", "fraction": 0.02}] * bool(seeding)
                seeding.append({"put": others[0], "fraction": 0.01})
        names[OTHER] = template.other if template.other in others else others[-1]
    if template.chemical == "*":
        names[CHEMICAL] = species[-1] if species else _append(document, "species", "chemical", initial=1000)
    elif template.chemical:
        names[CHEMICAL] = template.chemical
        if template.chemical not in species:
            _append(document, "species", template.chemical, initial=template.amount)
    _append(document, "reactions", **_filled(template.reaction, names))


def add_entry(document: Document, path: str, time: float) -> None:
    """Adds an entry with sensible values to the list at `path`. A scheduled one is put at `time`."""
    *steps, key = path.split("/")
    holder, types, species = find(document, steps), _names(document, "cell_types"), _names(document, "species")
    if key in ("cell_types", "species"):
        _append(document, key, f"type {len(types) + 1}" if key == "cell_types" else "chemical")
    elif key in ("rates", "amounts"):
        kind, field = ("reactions", "rate") if key == "rates" else ("species", "")
        if not document.get(kind):
            raise ModelError(f"The model has no {'reactions' if field else 'chemicals'} yet. Add one first")
        unset = [entry for entry in document[kind] if entry["name"] not in holder.setdefault(key, {})]
        if not unset:
            raise ModelError("This change sets all of them already. Edit the ones that are there")
        holder[key][unset[0]["name"]] = unset[0].get(field, 1000)
    else:
        if key == "modifiers" and not species:
            species = [_append(document, "species", "signal", initial=100)]
        seeded = {placement["put"] for placement in document.get("seeding", [])}
        placement = {"put": next((name for name in types if name not in seeded), types[-1]), "count": 10}
        entry = {
            "seeding": placement,
            "place": placement,
            "modifiers": {"species": species[-1] if species else "", "effect": "inhibits", "half": 100},
            "schedule": {"at": time, "amounts": dict.fromkeys(species[-1:], 1000)},
            "when": {"at_most": 0},
            "tries": {"label": "Try this"},
        }[key]
        holder.setdefault(key, []).append(entry)
