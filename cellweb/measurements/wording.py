"""Pieces of notes and messages, kept short however large the file."""

from collections.abc import Sequence


def quoted(text: str) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text[:60])
    return f"“{shown}{'…' if len(text) > 60 else ''}”"


def listed(items: Sequence[object], most: int = 8, quote: bool = False) -> str:
    shown = [quoted(str(item)) if quote else str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def on_lines(lines: Sequence[int]) -> str:
    return f"line{'' if len(lines) == 1 else 's'} {listed(lines)}"
