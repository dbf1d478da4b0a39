"""What the page would fit as it stands: the model, the curves by condition and type, and the rates to start with."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from dash import State

from cellweb.model.schema import Model
from cellweb.ui import forms
from cellweb.ui.data.describe.plain_model import plain_model
from cellweb.ui.data.state import selection
from cellweb.ui.data.state.loaded_file import NONE, LoadedFile
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.fitting.data.curves import Curves
    from cellweb.measurements import Reading

STATES = selection.STATES | {
    "whose": State("data-model", "value"),
    "model": State("model", "data"),
    "matches": State("data-matches", "data"),
}
_MOST_MATCHED = 24
_MOST_RATES = 6


@dataclass(frozen=True)
class Proposal:
    """`rates` are fitted unless the person chooses others among the `fittable`. `about` describes a plain model."""

    model: Model
    curves: "Curves"
    rates: list[str]
    fittable: list[str]
    about: str


def populations_of(reading: "Reading") -> str | None:
    return next(
        (name for name, role in reading.roles.items() if role == "population" and reading.labels[name].nunique() > 1),
        None,
    )


def matchable(curves: "Curves", populations: str | None) -> dict[str, str]:
    """The labels, or else the series, that a person can match to parts of the model; and a series of each."""
    if curves.are_profiles:
        return {}
    columns = [populations] if populations else curves.conditions
    names = {str(name): str(name) for name in curves.table["series"].unique()}
    for labels in [*(curves.labels[column] for column in columns), names]:
        found = {label: series for series, label in labels.items() if label}
        if len(found) <= _MOST_MATCHED:
            return found
    return {}


def _by_hand(source: LoadedFile, stored: Any, curves: "Curves", model: Model) -> dict[str, str]:
    """Those of `data-matches` that still make sense, after other corrections or with another model."""
    from cellweb.fitting.data.matching import targets_of

    if not (isinstance(stored, dict) and stored.get("key") == source.key and isinstance(stored.get("chosen"), dict)):
        return {}
    labels = {*curves.table["series"].unique(), *(text for each in curves.labels.values() for text in each.values())}
    known = [] if curves.are_profiles else list(targets_of(model))
    return {label: name for label, name in stored["chosen"].items() if label in labels and name in known}


def conditions_of(curves: "Curves", model: Model | None) -> tuple[str, ...]:
    """The file's conditions, but for a column whose labels turn out to name the model's types or chemicals."""
    from cellweb.fitting.data.matching import suggested

    parts = suggested(curves, model) if model else {}
    if len(set(parts.values())) < 2:
        return curves.conditions

    def names_parts(labels: dict[str, str]) -> bool:
        return len({(labels[series], part) for series, part in parts.items()}) == len(set(labels.values()))

    return tuple(column for column in curves.conditions if not names_parts(curves.labels[column]))


def _by(source: LoadedFile, curves: "Curves", model: Model) -> tuple[str, ...]:
    chosen = [name for name in source.corrections.get("by", []) if name in (NONE, "series", *curves.labels)]
    return tuple(name for name in chosen if name != NONE) if chosen else conditions_of(curves, model)


def _likely_rates(model: Model, curves: "Curves", measured: set[str], fittable: list[str]) -> list[str]:
    reactions = [reaction for reaction in model.reactions if reaction.name in fittable and reaction.enabled]
    direct = [r.name for r in reactions if measured & {*r.cell_changes(), *r.amount_changes}]
    dividing = [reaction.name for reaction in reactions if reaction.does.leaves("daughter")]
    moving = [reaction.name for reaction in reactions if reaction.action == "move" and curves.are_profiles]
    return direct[:_MOST_RATES] or list(dict.fromkeys((dividing or fittable)[:1] + moving[:1]))


def proposal(source: LoadedFile, uploads: Uploads, page: Values) -> Proposal:
    from cellweb.fitting.data.matching import TOTAL, suggested
    from cellweb.fitting.problem.influence import influential

    curves = selection.curves_of(source, uploads, page)
    plain = None
    if page["whose"] == "own":
        model = forms.current_model(page["model"])
    else:
        diameter = selection.cell_diameter(page) if curves.are_profiles else None
        plain = plain_model(curves, populations_of(source.read(uploads)), diameter)
        model = plain.model
    curves = replace(curves, matches={} if plain else _by_hand(source, page["matches"], curves, model))
    curves = replace(curves, by=_by(source, curves, model))
    measured = {name for name in suggested(curves, model).values() if name and name != TOTAL.name}
    fittable = influential(model, measured & set(model.species_names))
    rates = plain.rates if plain else _likely_rates(model, curves, measured, fittable)
    return Proposal(model, curves, rates, fittable, plain.about if plain else "")
