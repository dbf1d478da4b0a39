"""Every place in a model document that names a cell type, a species or a reaction."""

from collections.abc import Callable, Iterator
from typing import Any

from cellweb.model.numbers import numbers_of
from cellweb.model.schema import Intervention

Document = dict[str, Any]

_TYPE_KEYS = ("cell", "becomes", "daughter", "partner_becomes", "put", "only")
_TYPE_LISTS = ("neighbours", "onto", "between")
_SPECIES_KEYS = ("species", "pour")
_MAPPINGS = {
    "species": ("consumes", "produces", *(number.key for number in numbers_of("species"))),
    "reactions": tuple(number.key for number in numbers_of("reactions")),
}


def interventions(document: Document) -> list[Document]:
    return [*document.get("schedule", []), *document.get("lesson", {}).get("tries", [])]


def placement_lists(document: Document) -> Iterator[list[Document]]:
    yield document.get("seeding", [])
    for intervention in interventions(document):
        yield intervention.get("place", [])
        yield intervention.get("seeding", [])


def adhesion_lists(document: Document) -> list[list[Document]]:
    return [part.get("adhesion", []) for part in (document, *interventions(document))]


def holders(document: Document) -> Iterator[Document]:
    """The parts that can refer to something by name."""
    for reaction in document["reactions"]:
        yield reaction
        yield from reaction.get("modifiers", [])
        yield from [reaction["toward"]] if "toward" in reaction else []
    yield from interventions(document)
    yield from document.get("stop", {}).get("when", [])
    yield from (change["when"] for change in document.get("schedule", []) if "when" in change)
    for entries in (*placement_lists(document), *adhesion_lists(document)):
        yield from entries


def rename(document: Document, kind: str, renamed: Callable[[str], str]) -> None:
    """Passes every name of one `kind` (cell_types, species or reactions) through `renamed`, in place."""
    for entry in document.get(kind, []):
        entry["name"] = renamed(entry["name"])
    for holder in holders(document):
        for key in {"cell_types": _TYPE_KEYS, "species": _SPECIES_KEYS}.get(kind, ()):
            if key in holder:
                holder[key] = renamed(holder[key])
        for key in _TYPE_LISTS if kind == "cell_types" else ():
            if key in holder:
                holder[key] = [renamed(name) for name in holder[key]]
        for key in _MAPPINGS.get(kind, ()):
            if isinstance(holder.get(key), dict):
                holder[key] = {renamed(name): value for name, value in holder[key].items()}


def _uses(holder: Document, kind: str, name: str) -> bool:
    holder = holder.get("when", holder)
    if kind == "cell_types":
        alone_in_list = {name} in (set(holder.get(key, [])) for key in ("neighbours", "onto"))
        return alone_in_list or name in map(holder.get, _TYPE_KEYS) or name in holder.get("between", [])
    return kind == "species" and (
        name in map(holder.get, _SPECIES_KEYS)
        or name in holder.get("consumes", {})
        or (
            list(holder.get("produces", {})) == [name]
            and not holder.keys() & {"action", "becomes", "consumes", "partner_becomes"}
        )
        or any(modifier["species"] == name for modifier in holder.get("modifiers", []))
    )


def drop_idle_settings(document: Document, kind: str, owner: Document) -> None:
    """Those of the numbers that this reaction or species no longer has."""
    for number in numbers_of(kind):
        if number.needs and owner.get(number.needs) is None:
            for intervention in interventions(document):
                intervention.get(number.key, {}).pop(owner["name"], None)


def drop_toward(document: Document, reaction: Document) -> None:
    reaction.pop("toward", None)
    drop_idle_settings(document, "reactions", reaction)


def spreading_in(document: Document) -> list[str]:
    """The names of the chemicals that spread."""
    return [species["name"] for species in document.get("species", []) if species.get("diffusion") is not None]


def remove(document: Document, kind: str, name: str) -> list[str]:
    """Removes a cell type, species or reaction and all that depends on it, in place. Says what else went."""
    losses = []
    document[kind] = [entry for entry in document[kind] if entry["name"] != name]
    for reaction in list(document["reactions"]):
        if _uses(reaction, kind, name):
            losses += [f"the reaction “{reaction['name']}”", *remove(document, "reactions", reaction["name"])]
        elif kind == "cell_types" and name in (*reaction.get("neighbours", []), *reaction.get("onto", [])):
            for key in reaction.keys() & _TYPE_LISTS:
                reaction[key] = [other for other in reaction[key] if other != name]
            losses.append(f"its part as a contact in “{reaction['name']}”")
        elif kind == "species" and reaction.get("produces", {}).pop(name, None) is not None:
            losses.append(f"its production in “{reaction['name']}”")
        if kind == "species" and reaction.get("toward", {}).get("species") == name:
            drop_toward(document, reaction)
            losses.append(f"its pull on “{reaction['name']}”")
    for what, entries in [
        *(("its placements on the lattice", placements) for placements in placement_lists(document)),
        *(("its adhesion", entries) for entries in adhesion_lists(document)),
        ("the changes that wait for it", document.get("schedule", [])),
        ("its stopping rule", document.get("stop", {}).get("when", [])),
    ]:
        if any(_uses(entry, kind, name) for entry in entries):
            entries[:] = [entry for entry in entries if not _uses(entry, kind, name)]
            losses.append(what)
    for intervention in interventions(document):
        for key in _MAPPINGS.get(kind, ()):
            if intervention.get(key, {}).pop(name, None) is not None:
                losses.append("its scheduled changes" if "label" not in intervention else "its part in the lesson")
    if losses:
        for entries in (document.get("schedule", []), document.get("lesson", {}).get("tries", [])):
            acts = (*Intervention.model_fields, "seeding", "lattice", "restart", "colour_by", "family_chart")
            entries[:] = [entry for entry in entries if any(map(entry.get, acts))]
    return list(dict.fromkeys(losses))
