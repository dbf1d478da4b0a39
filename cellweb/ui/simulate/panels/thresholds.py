"""The fields of a count that is watched: to stop the run, or to set off a change."""

from typing import Any

from cellweb.model.schema import Model, Threshold
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, choice, number


def count_choice(model: Model, threshold: Threshold, path: str, label: str) -> Node:
    options: list[tuple[Any, str]] = [("all:", "all cells")]
    options += [(f"cell:{name}", words.cell_noun(name) + "s") for name in model.type_names]
    options += [
        (f"species:{name}", f"{name} in the whole dish" if name in model.spatial_names else name)
        for name in model.species_names
    ]
    options.append((nodes.NEW_TYPE[0] | {"prefix": "cell:"}, nodes.NEW_TYPE[1]))
    options.append((nodes.NEW_CHEMICAL[0] | {"prefix": "species:"}, nodes.NEW_CHEMICAL[1]))
    watched = "all:"
    if threshold.cell or threshold.species:
        watched = f"cell:{threshold.cell}" if threshold.cell else f"species:{threshold.species}"
    return choice(f"{path}/watch", label, watched, options)


def limit_fields(threshold: Threshold, path: str, capacity: int | None = None) -> list[Node]:
    """With a `capacity`, a limit on all cells can also be given as a share of the dish."""
    if threshold.at_least is not None and threshold.at_most is not None:
        return [
            number(f"{path}/at_most", "Falls to", threshold.at_most),
            number(f"{path}/limit", "Rises to", threshold.at_least),
        ]
    bound = "at_most" if threshold.at_least is None else "at_least"
    limit = getattr(threshold, bound)
    fields = [
        choice(f"{path}/bound", "Direction", bound, [("at_least", "rises to"), ("at_most", "falls to")]),
        number(f"{path}/limit", "Limit", limit),
    ]
    if capacity and not (threshold.cell or threshold.species):
        fields.append(number(f"{path}/percent", "% full", words.percent_full(limit, capacity)))
    return fields
