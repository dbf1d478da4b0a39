"""Whether results on screen are still those that their form asks for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cellweb.model import files
from cellweb.model.schema import Model

if TYPE_CHECKING:
    from cellweb.experiments.experiment import Experiment

_RENEW = "Run it again to renew them."
_ONLY_SHOWN = ("display", "lesson", "seed")  # of a model: no experiment reads these


def warning(shown: "Experiment", ask: Callable[[], "Experiment"]) -> str:
    """Empty if `ask`, which reads the form, gives the experiment that is `shown`."""
    try:
        asked = ask()
    except ValueError:  # starting it says what is wrong
        return "These results are not those that the form now asks for."
    if _subject(shown) != _subject(asked):
        title = _subject(shown).get("name", "").strip() or "My model"
        return f"These results are for “{title}” as it was. The model has changed since. {_RENEW}"
    settings, asked_settings = shown.settings(), asked.settings()
    if _compared(settings) != _compared(asked_settings):
        return f"These results are for other models than the form now compares. {_RENEW}"
    if shown.seed != asked.seed or _sizes(settings) != _sizes(asked_settings):
        return f"These results are for other settings than those now in the form. {_RENEW}"
    return ""


def _what_runs(document: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in document.items() if key not in _ONLY_SHOWN}


def _subject(experiment: "Experiment") -> dict[str, Any]:
    """Its one model. A comparison has none."""
    model: Model | None = getattr(experiment, "model", None)
    return _what_runs(files.to_document(model)) if model else {}


def _compared(settings: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    return [(label, _what_runs(document)) for label, document in settings.get("models", {}).items()]


def _sizes(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key not in ("model", "models")}
