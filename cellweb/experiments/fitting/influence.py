"""Which reactions can leave a trace in a growth curve."""

from cellweb.model.schema import Model


def influential(model: Model) -> list[str]:
    """Those that act on cells, and those that make or use a chemical on which one of these depends."""
    found = [r for r in model.reactions if r.action or r.becomes]
    needed: set[str] = set()
    while True:
        before = len(needed)
        needed.update(name for r in found for name in (*r.consumes, *(modifier.species for modifier in r.modifiers)))
        if len(needed) == before:
            return [reaction.name for reaction in found]
        found = [r for r in model.reactions if r.action or r.becomes or needed & {*r.consumes, *r.produces}]
