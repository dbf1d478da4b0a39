"""Pieces of notes and messages, kept short however large the file."""

from collections.abc import Sequence

from cellweb.model.values import quoted
from cellweb.model.wording.words import listed


def first_few(items: Sequence[object], most: int = 8, quote: bool = False) -> str:
    shown = [quoted(str(item)) if quote else str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return listed(shown)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def on_lines(lines: Sequence[int]) -> str:
    return f"line{'' if len(lines) == 1 else 's'} {first_few(lines)}"
