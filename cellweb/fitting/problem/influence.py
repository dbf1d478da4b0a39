"""Which reactions can leave a trace in the measurements."""

from collections.abc import Iterable

from cellweb.model.schema import Model


def influential(model: Model, chemicals: Iterable[str] = ()) -> list[str]:
    """Those that act on cells, and those that make or use a chemical that is among the measured `chemicals`, or on
    which these reactions or a threshold depend.
    """
    found = on_cells = [r for r in model.reactions if r.action or r.becomes or r.partner_becomes]
    watched = {*chemicals, *(change.when.species for change in model.schedule if change.when)}
    needed: set[str | None] = set()
    while True:
        before = len(needed)
        needed.update(watched, *(r.species_read for r in found))
        if len(needed) == before:
            return [reaction.name for reaction in found]
        found = [r for r in model.reactions if r in on_cells or needed & {*r.consumes, *r.produces}]
