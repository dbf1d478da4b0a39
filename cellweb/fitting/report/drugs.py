"""Which conditions are doses of which drug, and how such a drug is put into a model."""

import math

from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import Match
from cellweb.fitting.report.dose_response import SLIGHT, DoseResponse
from cellweb.fitting.wording import four_figures
from cellweb.measurements import Dose, doses_of
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model
from cellweb.model.values import quoted

_MOLECULES = 1000  # at least, at the half-effect dose, so that whole numbers can stand for any dose that matters

_Groups = dict[tuple[str, ...], dict[str, Dose]]  # each condition's dose, by the drug and the other labels


def doses_by_drug(curves: Curves, matches: dict[str, Match]) -> dict[str, dict[str, Dose]]:
    """The conditions that are doses of each drug, by the first column that has doses.

    Controls that name no drug of their own are shared.
    """
    labels = _labels_of_conditions(curves, matches)
    for column in labels:
        groups = _grouped(labels, column)
        dosed = {key: doses for key, doses in groups.items() if any(dose.amount for dose in doses.values())}
        controls = {key: doses for key, doses in groups.items() if key not in dosed}
        if dosed:
            return {", ".join(filter(None, key)): _controls_of(key, dosed, controls) | dosed[key] for key in dosed}
    return {}


def _labels_of_conditions(curves: Curves, matches: dict[str, Match]) -> dict[str, dict[str, str]]:
    """{column: {condition: label}}"""
    series_of = {match.condition: series for series, match in matches.items()}
    labels = {}
    for column in curves.by:
        if column in curves.labels:
            labels[column] = {name: curves.labels[column].get(series, "") for name, series in series_of.items()}
        else:
            labels[column] = {name: name for name in series_of}
    return labels


def _grouped(labels: dict[str, dict[str, str]], dose_column: str) -> _Groups:
    doses = doses_of(labels[dose_column].values(), dose_column)
    groups: _Groups = {}
    for condition, label in labels[dose_column].items():
        if dose := doses.get(label):
            other_labels = [labels[column][condition] for column in labels if column != dose_column]
            groups.setdefault((dose.drug, *other_labels), {})[condition] = dose
    return groups


def _controls_of(key: tuple[str, ...], dosed: _Groups, controls: _Groups) -> dict[str, Dose]:
    """A label that no dosed group has, such as "DMSO", suits them all. Any other, such as a cell line, must agree."""
    has_own_control = not all(dose.amount for dose in dosed[key].values())
    if has_own_control:
        return {}
    dosed_labels = [set(labels) for labels in zip(*dosed, strict=True)]
    found: dict[str, Dose] = {}
    for control_key, doses in controls.items():
        by_column = zip(control_key, key, dosed_labels, strict=True)
        if all(label == own or label not in taken for label, own, taken in by_column):
            found |= doses
    return found


def with_drug(model: Model, response: DoseResponse) -> tuple[Model, str]:
    """The model with a chemical that changes the rate as the doses did, at the half-effect dose; and what was done.

    A modifier takes a rate to 0, so what the drug leaves of the rate stays a reaction of its own.
    """
    drug = _unused(response.drug[:30].strip() or "drug", model.species_names + model.type_names)
    molecules_per_unit = 10.0 ** math.ceil(math.log10(_MOLECULES / response.half))
    half = response.half * molecules_per_unit
    document = to_document(model)
    document["species"] = [*document.get("species", []), {"name": drug, "initial": round(half)}]

    inhibits = response.saturated < response.untreated
    effect = "inhibits" if inhibits else "activates"
    modifier = {"species": drug, "effect": effect, "half": four_figures(half), "hill": response.hill}
    index = model.reaction_names.index(response.reaction)
    reaction = document["reactions"][index]
    sensitive = reaction | {"modifiers": [*reaction.get("modifiers", []), modifier]}
    least, most = sorted([response.untreated, response.saturated])
    if least < SLIGHT * most:
        document["reactions"][index] = sensitive | {"rate": most}
    else:
        verb = "blocked" if inhibits else "caused"
        name = _unused(f"{response.reaction[:30]} {verb} by {drug}", model.reaction_names)
        reaction["rate"] = least
        document["reactions"].insert(index + 1, sensitive | {"name": name, "rate": four_figures(most - least)})

    unit = response.unit or "unit"
    if molecules_per_unit > 1:
        conversion = f"{molecules_per_unit:,.0f} molecules stand for 1 {unit}."
    else:
        conversion = f"One molecule stands for {1 / molecules_per_unit:,.0f} {unit}."
    told = f"The model now has the chemical {quoted(drug)}, at its half-effect dose. {conversion}"
    return from_document(document), told


def _unused(name: str, taken: list[str]) -> str:
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate
