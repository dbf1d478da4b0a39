"""Fitting a diffusion, an edge or a strength of chemotaxis. A fit is on a log scale, so a strength keeps its sign."""

from cellweb.experiments.variables import Variable
from cellweb.model import spatial
from cellweb.model.schema import Model
from cellweb.model.values import quoted

# What each is called, and the multiple of its present value that the search goes up to: hops cost time.
_KINDS = {
    "diffusion": ("the diffusion of {}", 10),
    "edge": ("the amount of {} at the edge", 10),
    "chemotaxis": ("the strength of chemotaxis in {}", 30),
}


def is_of_field(variable: Variable) -> bool:
    return variable.kind in _KINDS


def name_of(variable: Variable) -> str:
    return _KINDS[variable.kind][0].format(quoted(variable.name))


def _present(variable: Variable, model: Model) -> float:
    if variable.kind == "chemotaxis":
        toward = model.reactions[model.reaction_names.index(variable.name)].toward
        return toward.strength if toward else 0
    species = model.species[model.species_names.index(variable.name)]
    return (species.diffusion or 0) if variable.kind == "diffusion" else spatial.edge_level(species.edge)


def searched(variable: Variable, model: Model) -> tuple[float, float]:
    start = abs(_present(variable, model)) or 1
    return start / 100, min(variable.largest, start * _KINDS[variable.kind][1])


def sign(variable: Variable | None, model: Model) -> int:
    return -1 if variable and variable.kind == "chemotaxis" and _present(variable, model) < 0 else 1


def applied(variable: Variable, model: Model, size: float) -> Model:
    """For any variable of a fit."""
    return variable.applied(model, sign(variable, model) * size)
