"""Reads a model's JSON, also where it was pasted from a web page, a message or a program."""

import json
import re
from typing import Any

from cellweb.model.errors import ModelError
from cellweb.model.values import quoted

_FENCE = re.compile(r"^[ \t]*(?:`{3,}+|~{3,}+)[\w ]{0,20}+\r?$", re.MULTILINE)
# Each token may run unclosed to its end, so that no text is scanned twice.
_STRING_OR_FILLER = re.compile(
    r"""
      (?P<string> "(?:[^"\\\n]|\\.)*+"? )
    | (?<!\w) // .*                         # not 1//2
    | /\* [\s\S]*? (?:\*/|\Z)
    | ^[ \t]*+ \# .* | (?<=\s) \#[ ] .*     # not a colour that lacks its quotes
    | [\u00a0\u2000-\u200b\u202f\u3000\ufeff]++  # the spaces with which web pages indent
    """,
    re.MULTILINE | re.VERBOSE,
)
# What stands where the reader gave up, with the cause and the mend.
_SLIPS = {
    r"[“”„‘’]": 'this quote is curly. Retype the quotes as straight ones, ", in a plain text editor',
    r"'": 'this is a single quote. Put names and text in double quotes, "',
    r"(True|False|None)\b": "this is Python's spelling. Write true, false or null",
    r"(\.\.\.|…)": "a part of the model is left out here. Fill it in, or remove the dots",
    r"(```|~~~)": "this code fence is no part of the model. Keep only what stands from the first { to the last }",
    r"\{\\rtf": "this is a rich text file. Save it again as plain text",
}


def parse(text: str) -> Any:
    """A code fence, the words around it, and comments are passed over. Raises ModelError."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError:
        text = _STRING_OR_FILLER.sub(lambda token: token["string"] or _blanked(token[0]), _inside_fence(text))
    if not text.strip():
        raise ModelError("The file is empty. Choose a model saved by cellweb")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ModelError(f"Line {error.lineno}, column {error.colno}: {_cause_and_mend(error)}") from None


def _blanked(text: str) -> str:
    """As spaces, so that a message still names the right line and column."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _inside_fence(text: str) -> str:
    """Half a fence counts too, since a selection easily misses the other half."""
    fences = list(_FENCE.finditer(text))
    if len(fences) > 2:
        raise ModelError("The file holds more than one block of code. Keep only the one with the model")
    if not fences:
        return text
    first = fences[0]
    if len(fences) == 2:
        return _blanked(text[: first.end()]) + text[first.end() : fences[1].start()]
    if "{" in text[: first.start()]:
        return text[: first.start()]
    return _blanked(text[: first.end()]) + text[first.end() :]


def _cause_and_mend(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].strip(), error.doc[error.pos :].rstrip()
    for pattern, explanation in _SLIPS.items():
        if re.match(pattern, rest) or (before == "{" and re.match(pattern, before + rest)):
            return explanation
    if error.msg == "Extra data" and before.startswith("{"):
        return "the model has ended, but the text goes on. Remove the rest, or a } too many before it"
    # All that is left may be the start of a number, a word or an escape.
    if error.msg.startswith("Unterminated") or (before.startswith("{") and re.fullmatch(r"[\w.+\\-]{0,6}", rest)):
        return "the file ends too early. Get the whole file again"
    # Python 3.13 points at the comma, and older ones at the bracket.
    if "trailing comma" in error.msg or (before.endswith(",") and rest.startswith(("]", "}"))):
        return "a comma stands before the closing bracket. Remove that comma"
    if not before:
        return "the text does not begin with {. A model file is JSON: remove what stands before the model"
    return f"{error.msg.removesuffix(' at').lower()}. A model file is JSON: check the commas, quotes and brackets"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise ModelError(f"The key {quoted(key)} is given twice in one object. Keep one")
        document[key] = value
    return document
