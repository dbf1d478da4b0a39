"""Every place in a model document that names a cell type, a species or a reaction."""

from collections.abc import Callable, Iterator
from typing import Any

Document = dict[str, Any]

_TYPE_KEYS = ("cell", "becomes", "daughter", "put", "only")
_MAPPINGS = {"species": ("consumes", "produces", "amounts"), "reactions": ("rates", "enabled")}


def interventions(document: Document) -> list[Document]:
    return [*document.get("schedule", []), *document.get("lesson", {}).get("tries", [])]


def placement_lists(document: Document) -> Iterator[list[Document]]:
    yield document.get("seeding", [])
    for intervention in interventions(document):
        yield intervention.get("place", [])
        yield intervention.get("seeding", [])


def holders(document: Document) -> Iterator[Document]:
    """The parts that can refer to something by name."""
    for reaction in document["reactions"]:
        yield reaction
        yield from reaction.get("modifiers", [])
    yield from interventions(document)
    yield from document.get("stop", {}).get("when", [])
    for placements in placement_lists(document):
        yield from placements


def rename(document: Document, kind: str, renamed: Callable[[str], str]) -> None:
    """Passes every name of one `kind` (cell_types, species or reactions) through `renamed`, in place."""
    for entry in document.get(kind, []):
        entry["name"] = renamed(entry["name"])
    for holder in holders(document):
        for key in {"cell_types": _TYPE_KEYS, "species": ("species",)}.get(kind, ()):
            if key in holder:
                holder[key] = renamed(holder[key])
        if kind == "cell_types" and "neighbours" in holder:
            holder["neighbours"] = [renamed(name) for name in holder["neighbours"]]
        for key in _MAPPINGS.get(kind, ()):
            if isinstance(holder.get(key), dict):
                holder[key] = {renamed(name): value for name, value in holder[key].items()}


def _uses(holder: Document, kind: str, name: str) -> bool:
    if kind == "cell_types":
        return name in map(holder.get, _TYPE_KEYS) or holder.get("neighbours") == [name]
    return kind == "species" and (
        holder.get("species") == name
        or name in holder.get("consumes", {})
        or (list(holder.get("produces", {})) == [name] and not holder.keys() & {"action", "becomes", "consumes"})
        or any(modifier["species"] == name for modifier in holder.get("modifiers", []))
    )


def remove(document: Document, kind: str, name: str) -> list[str]:
    """Removes a cell type, species or reaction and all that depends on it, in place. Says what else went."""
    losses = []
    document[kind] = [entry for entry in document[kind] if entry["name"] != name]
    for reaction in list(document["reactions"]):
        if _uses(reaction, kind, name):
            losses += [f"the reaction “{reaction['name']}”", *remove(document, "reactions", reaction["name"])]
        elif kind == "cell_types" and name in reaction.get("neighbours", []):
            reaction["neighbours"] = [other for other in reaction["neighbours"] if other != name]
            losses.append(f"its part as a contact in “{reaction['name']}”")
        elif kind == "species" and reaction.get("produces", {}).pop(name, None) is not None:
            losses.append(f"its production in “{reaction['name']}”")
    for what, entries in [
        *(("its placements on the lattice", placements) for placements in placement_lists(document)),
        ("its stopping rule", document.get("stop", {}).get("when", [])),
    ]:
        if any(_uses(entry, kind, name) for entry in entries):
            entries[:] = [entry for entry in entries if not _uses(entry, kind, name)]
            losses.append(what)
    for intervention in interventions(document):
        for key in _MAPPINGS.get(kind, ()):
            if intervention.get(key, {}).pop(name, None) is not None:
                losses.append("its scheduled changes" if "at" in intervention else "its part in the lesson")
    if losses:
        for entries in (document.get("schedule", []), document.get("lesson", {}).get("tries", [])):
            acts = ("rates", "enabled", "amounts", "place", "seeding", "lattice", "restart")
            entries[:] = [entry for entry in entries if any(map(entry.get, acts))]
    return list(dict.fromkeys(losses))
