"""Finds what a control pointed at, after edits that its page had not yet heard of.

A path such as `schedule/2/place/0` counts entries as the page drew them. If an earlier command has removed one, the
same numbers would hit its neighbour.
"""

import difflib
import json
from typing import Any, NamedTuple

from cellweb.model import files
from cellweb.model.numbers import BY_OWNER, STRENGTH
from cellweb.model.references import Document
from cellweb.model.schema import Model

# A number after one of these steps of a path counts in that list of the model.
_COUNTED_IN = {
    **dict.fromkeys(("cell_types", STRENGTH.name), "cell_types"),
    **dict.fromkeys(("species", "consumes", "produces"), "species"),
    "reactions": "reactions",
    **{step: number.of for number in BY_OWNER.values() for step in (number.name, number.key)},
}
_MOST_EDITS = 16  # that are remembered for a page which never says what it has seen


class Gone(Exception):
    """What a command points at is no longer in the model."""


class Edit(NamedTuple):
    before: Model
    after: Model
    removed: str = ""  # the path that it removed, which tells two equal entries apart
    is_opening: bool = False  # another model took this one's place


class Trail:
    """The latest edits of one run's model. `count` is the number that there have been."""

    def __init__(self) -> None:
        self.count = 0
        self._edits: list[Edit] = []

    def record(self, edit: Edit) -> None:
        self.count += 1
        self._edits = [*self._edits[1 - _MOST_EDITS :], edit]

    def unseen(self, seen: int | None) -> list[Edit]:
        """The edits after the first `seen`. Commands come in order, so the earlier ones are forgotten."""
        behind = 0 if seen is None else max(0, self.count - seen)
        self._edits = self._edits[max(0, len(self._edits) - behind) :]
        return self._edits


def path_after(edit: Edit, path: str) -> str:
    """The path of the same thing after the edit. Raises Gone."""
    if edit.is_opening or (edit.removed and f"{path}/".startswith(f"{edit.removed}/")):
        raise Gone
    steps = path.split("/")
    if not any(step.isdecimal() for step in steps):
        return path
    before, after = files.to_document(edit.before), files.to_document(edit.after)
    old: Any = before
    new: Any = after
    moved, word = [], ""
    for depth, step in enumerate(steps):
        if not step.isdecimal():
            word, old, new = step, _inside(old, step), _inside(new, step)
            moved.append(step)
            continue
        number = int(step)
        if kind := _COUNTED_IN.get(word):
            successor = _named_successor(before.get(kind, []), after.get(kind, []), number)
        else:
            holder, _, removed = edit.removed.rpartition("/")
            is_its_list = holder == "/".join(steps[:depth])
            successor = _successor(old or [], new or [], number, int(removed) if is_its_list else None)
        old, new = _inside(old, number), _inside(new, successor)
        moved.append(str(successor))
    return "/".join(moved)


def type_after(edit: Edit, name: str) -> str:
    """What a cell type is called after the edit; any other word stays. Raises Gone."""
    if name not in edit.before.type_names:
        return name
    number = path_after(edit, f"cell_types/{edit.before.type_names.index(name)}").rpartition("/")[2]
    return edit.after.type_names[int(number)]


def document_after(edit: Edit, offered: Document) -> Document:
    """A whole model that a button offered before the edit, with that edit made in it too. Raises Gone."""
    if edit.is_opening:
        raise Gone
    merged: Document = _merged(files.to_document(edit.before), files.to_document(edit.after), offered)
    return merged


def _merged(before: Any, after: Any, offered: Any) -> Any:
    """None stands for a key that is left out. Where both changed one value, the edit is the later wish."""
    if after == before:
        return offered
    if offered == before:
        return after
    if isinstance(after, dict) and isinstance(offered, dict):
        parts = {key: _merged(_inside(before, key), after.get(key), offered.get(key)) for key in offered | after}
        return {key: part for key, part in parts.items() if part is not None}
    if isinstance(after, list) and isinstance(offered, list):
        before = before or []
        if len(before) == len(after) == len(offered):
            return [_merged(*entries) for entries in zip(before, after, offered, strict=True)]
        kept = [entry for entry in offered if entry in after or entry not in before]
        return kept + [entry for entry in after if entry not in before]
    return after


def _inside(part: Any, step: str | int) -> Any:
    if isinstance(step, str):
        return part.get(step) if isinstance(part, dict) else None
    return part[step] if isinstance(part, list) and step < len(part) else None


def _named_successor(old: list[Document], new: list[Document], number: int) -> int:
    if number >= len(old):
        return len(new)  # the place after the last, where the table of adhesion has the wall
    old_names, new_names = [entry["name"] for entry in old], [entry["name"] for entry in new]
    if old_names[number] in new_names:
        return new_names.index(old_names[number])
    if len(new) >= len(old) and new_names[number] not in old_names:
        return number  # it was renamed
    raise Gone


def _successor(old: list[Any], new: list[Any], number: int, removed: int | None) -> int:
    """Entries without names are matched by what they hold, or else by their place among those that changed."""
    if removed is not None:
        return number - 1 if number > removed else number
    matcher = difflib.SequenceMatcher(a=list(map(json.dumps, old)), b=list(map(json.dumps, new)))
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if old_start <= number < old_end and old_end - old_start <= new_end - new_start:
            return new_start + number - old_start
    raise Gone
