"""The file that a page asks for, or the work that will make it. The host decides when that work is done."""

from collections.abc import Callable

from cellweb.live import exports, family_exports
from cellweb.live.exports import Export
from cellweb.live.film import film
from cellweb.live.run import LiveRun
from cellweb.model import files
from cellweb.model.values import LARGEST
from cellweb.ui.simulate.messages import Command

_TABLES: dict[str, Callable[[LiveRun], Export]] = {
    "positions": exports.positions,
    "fields": exports.fields,
    "cells": family_exports.cells,
    "tree": family_exports.tree,
}


class Malformed(Exception):
    """The page never sends such a request."""


def asked_for(run: LiveRun, command: Command) -> bytes | Export:
    """Raises a ValueError, worded for the person, if the run has nothing to give."""
    if command.name in _TABLES:
        return _TABLES[command.name](run)
    if command.name == "film":
        if not isinstance(command.value, dict):
            raise Malformed("The animation needs the part of the dish that is in view.")
        return film(run, {key: str(value) for key, value in command.value.items()}, command.time)
    if command.name == "script":
        interval = command.value if isinstance(command.value, float | int) else 0
        if not 0 < interval <= LARGEST or command.number > 10**6:
            raise Malformed("The script needs the interval and the number of the samples.")
        return exports.script(run.model, float(interval), command.number, command.time)
    return files.to_text(run.model).encode()
