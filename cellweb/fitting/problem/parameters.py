"""Which numbers of a model can be fitted, over what range they are searched, and what they are called."""

from cellweb.experiments.variables import Variable, variables
from cellweb.model.number_values import values_set_by
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST, quoted

MOST_VARIED = 6
DENSITY = Variable("density")
# Where a number's own label would read badly in a sentence.
_NAMES = {
    "rate": "the rate of {name}",
    "edge": "the amount of {name} at the edge",
    "chemotaxis": "the strength of chemotaxis in {name}",
}


def _searched_multiple(variable: Variable) -> float:
    """The multiple of its value up to which the table of numbers has it searched. Rates have a rule of their own."""
    return variable.number.fitted_up_to if variable.number else 0


def check(model: Model, varied: list[Variable], needed: list[str]) -> None:
    """`needed` are the reactions that can change the measurements."""
    if not 1 <= len(varied) <= MOST_VARIED:
        raise ValueError(f"Choose 1 to {MOST_VARIED} rates to fit, not {len(varied)}.")
    available = variables(model).values()
    if DENSITY not in available and not needed:
        raise ValueError("This model has no cells to compare with the measurements. Add a reaction of cells.")
    for index, variable in enumerate(varied):
        can_be_fitted = variable.kind in ("rate", "density") or _searched_multiple(variable) > 0
        if not can_be_fitted or variable not in available:
            raise ValueError(f"{quoted(variable.label)} cannot be fitted. Choose the model's rates, or its density.")
        if variable.kind == "rate" and variable.name not in needed:
            raise ValueError(
                f"{quoted(variable.name)} cannot change the number of cells, or any chemical that was measured, so the "
                "data say nothing about its rate. Leave it out."
            )
        if variable in varied[:index]:
            raise ValueError(f"{quoted(variable.label)} is named twice. Name it once.")


def searched(variable: Variable, model: Model, duration: float, room: float) -> tuple[float, float]:
    """The lowest and highest value, given the experiment's `duration` and the seeding's `room` for cells."""
    if variable == DENSITY:
        return 0.5 / room, 1
    if multiple := _searched_multiple(variable):
        size = abs(variable.value_in(model)) or 1
        return size / 100, min(variable.largest, size * multiple)
    reaction = model.reactions[model.reaction_names.index(variable.name)]
    once = 1 / duration  # the rate of one event for each cell in the experiment
    present = reaction.rate or once
    # Slow candidates cost little, so the search goes down to where a reaction stops mattering.
    lowest = min(present, once) / 100
    highest = 30 * present
    if not reaction.consumes:
        highest = max(highest, 100 * once)
    return lowest, min(LARGEST, highest)


def is_set_later(variable: Variable, model: Model) -> bool:
    number = variable.number
    later = [change for change in model.schedule if not change.sets_start]
    return number is not None and any(variable.name in values_set_by(change, number) for change in later)


def sign(variable: Variable | None, model: Model) -> int:
    """A fit is of logarithms, so a number keeps the sign that it has in the model."""
    if variable and variable.least < 0 and variable.value_in(model) < 0:
        return -1
    return 1


def applied(variable: Variable, model: Model, size: float) -> Model:
    return variable.applied(model, sign(variable, model) * size)


def name_of(variable: Variable | None) -> str:
    """None stands for the scale."""
    if not variable:
        return "the value of one cell on the lattice"
    if not variable.number:
        return "the initial density"
    words = _NAMES.get(variable.kind, f"the {variable.number.label}")
    return words.format(name=quoted(variable.name), other=quoted(variable.other))
