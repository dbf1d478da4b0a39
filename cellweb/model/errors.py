"""One plain message for whatever is wrong with a model: the place, the cause and the mend."""

import inspect
import re
import warnings
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from cellweb.model.values import quoted

Path = tuple[str | int, ...]


class ModelError(ValueError):
    """A model that cannot be read or run."""

    def __init__(self, cause: str, path: Sequence[str | int] = (), title: str = "") -> None:
        self._cause = cause if cause.endswith((".", "?")) else cause + "."
        self._path: Path = tuple(path)
        place = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in path).lstrip(".")
        place += f" ({quoted(title)})" if title else ""
        super().__init__(f"{place}: {self._cause}" if place else self._cause)


def warn(message: str) -> None:
    """A UserWarning that points at the user's own line, however deep in cellweb it arose."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "cellweb":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def cause_of(error: Exception) -> str:
    """The message without its place, to stand beside the field that it is about."""
    text = error._cause if isinstance(error, ModelError) else str(error)
    if text.startswith(("is ", "must ", "holds ", "needs ", "has ")):
        text = "This " + text
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def _cause(detail: Any) -> str:
    context, given = detail.get("ctx", {}), detail["input"]
    match detail["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "is missing. Add it"
        case "greater_than_equal" if context["ge"] == 0:
            return "must not be negative. Use 0 or more"
        case "greater_than_equal":
            return f"must be at least {context['ge']:g}"
        case "greater_than":
            return f"must be more than {context['gt']:g}"
        case "less_than_equal":
            return f"is too large. Use at most {context['le']:g}"
        case "int_parsing_size":
            return "is too large. Use a smaller number"
        case "int_from_float" | "int_type":
            return "must be a whole number"
        case "float_type" | "finite_number":
            return "must be a finite number"
        case "literal_error":
            return f"{quoted(given)} is not known. Use {context['expected']}"
        case "string_too_short":
            return "is blank. Give it a name"
        case "string_too_long":
            return f"is too long. Use at most {context['max_length']} characters"
        case "string_pattern_mismatch":
            return "must be a colour such as #0072b2"
        case "string_unicode":
            return "holds a character that cannot be shown. Retype it"
        case "string_type":
            return "must be text, in quotes"
        case "list_type":
            return "must be a list, in [ ]"
        case "dict_type" | "model_type":
            return "must be an object, in { }"
        case "bool_type" | "bool_parsing":
            return "must be true or false"
        case "too_short" if context["min_length"] == 1:
            return "is empty. Give it at least one entry"
        case "too_short":
            return f"needs at least {context['min_length']} entries"
        case "too_long":
            return f"has too many entries. Use at most {context['max_length']}"
    return str(detail["msg"])


def translated(error: ValidationError, document: Any) -> ModelError:
    details = error.errors()
    # Of a union's branches, the one that got furthest is the one that was meant.
    detail = max((d for d in details if d["loc"][:2] == details[0]["loc"][:2]), key=lambda d: len(d["loc"]))
    path = [step for step in detail["loc"] if isinstance(step, int) or not re.search(r"\[|^constrained-", step)]
    try:
        title = document[path[0]][path[1]]["name"] if path[-1] != "name" else ""
    except (LookupError, TypeError):
        title = ""
    return ModelError(_cause(detail), path, title if isinstance(title, str) and title.isprintable() else "")
