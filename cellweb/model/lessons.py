"""What a lesson's button does to a model."""

from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Intervention, Model, Suggestion


def restarts(suggestion: Suggestion) -> bool:
    return suggestion.restart or suggestion.seeding is not None or suggestion.lattice is not None


def tried(model: Model, suggestion: Suggestion, at: float) -> Model:
    """The model after the button is pressed at model time `at`. Raises ModelError if the two no longer fit."""
    document, wanted = to_document(model), suggestion.model_dump(exclude_defaults=True)
    schedule = document.get("schedule", [])
    if not restarts(suggestion):
        change = {key: wanted[key] for key in Intervention.model_fields if key in wanted}
        return from_document(document | {"schedule": [*schedule, {"at": at, **change, "live": True}]})
    if suggestion.lattice:
        document["lattice"] = suggestion.lattice.model_dump()
    document["seeding"] = wanted.get("seeding", document.get("seeding", [])) + wanted.get("place", [])
    document["schedule"] = [change for change in schedule if not change.get("live")]
    for reaction in document["reactions"]:
        reaction["rate"] = suggestion.rates.get(reaction["name"], reaction["rate"])
        reaction["enabled"] = suggestion.enabled.get(reaction["name"], reaction.get("enabled"))
    for species in document.get("species", []):
        species["initial"] = suggestion.amounts.get(species["name"], species.get("initial"))
    return from_document(document)
