"""Which reactions can leave a trace in the measurements."""

from collections.abc import Iterable

from cellweb.model.schema import Model


def influential(model: Model, chemicals: Iterable[str] = ()) -> list[str]:
    """Those that act on cells, and those that make or use a chemical that is among the measured `chemicals`, or on
    which these reactions or a threshold depend.
    """
    on_cells = [each for each in model.reactions if each.action or each.becomes or each.partner_becomes]
    watched = {*chemicals, *(change.when.species for change in model.schedule if change.when)}
    found = on_cells
    needed: set[str | None] = set()
    while True:
        read = watched.union(*(reaction.species_read for reaction in found))
        if read <= needed:
            return [reaction.name for reaction in found]
        needed |= read
        found = [each for each in model.reactions if each in on_cells or needed & {*each.consumes, *each.produces}]


def with_only(model: Model, reactions: list[str]) -> Model:
    """What cannot change the measurements need not be simulated, and chemistry is often most of the events."""
    kept = [each if each.name in reactions else each.model_copy(update={"enabled": False}) for each in model.reactions]
    return model.model_copy(update={"reactions": kept})
