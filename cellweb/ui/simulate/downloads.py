"""The file that a page asks for, or the work that will make it. The host decides when that work is done."""

import secrets
from collections.abc import Callable
from typing import Any

from cellweb.live import exports
from cellweb.live.exports import Export, family_exports
from cellweb.live.exports.film import film
from cellweb.live.run import LiveRun
from cellweb.model import files
from cellweb.model.values import LARGEST
from cellweb.ui.simulate.messages import Command, Malformed, Message

STOPPED = "The download was stopped. Ask for it again."

Progress = dict[str, Any]  # `done` and `total`, or `error`

_TABLES: dict[str, Callable[[LiveRun], Export]] = {
    "positions": exports.positions,
    "fields": exports.fields,
    "cells": family_exports.cells,
    "tree": family_exports.tree,
}


def asked_for(run: LiveRun, command: Command) -> bytes | Export:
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


class Downloads:
    """The files that are being made, for a host with one loop. It calls `work` when it has time."""

    def __init__(self) -> None:
        self._making: dict[str, Export] = {}
        self._ended: dict[str, Progress | bytes] = {}

    def file(self, run: LiveRun, message: Message) -> bytes | Export:
        """Raises a ValueError, worded for the person, if the run has nothing to give."""
        return asked_for(run, message.command)

    def start(self, export: Export) -> str:
        name = secrets.token_hex(8)
        self._making[name] = export
        return name

    def follow(self, name: str, cancel: bool) -> Progress | bytes:
        """How far a file has got, and in the end the file, which is then forgotten."""
        if cancel:
            self._making.pop(name, None)
        if export := self._making.get(name):
            return {"done": export.done, "total": export.steps}
        return self._ended.pop(name, {"error": STOPPED})

    def work(self) -> bool:
        """One slice of the oldest. Says whether there was any."""
        name = next(iter(self._making), None)
        if name is None:
            return False
        outcome: Progress | bytes | None
        try:
            outcome = self._making[name].work()
        except ValueError as error:
            outcome = {"error": str(error)}
        except MemoryError:
            outcome = {"error": "There is no memory for that file. Ask for a smaller one."}
        if outcome is not None:
            del self._making[name]
            self._ended[name] = outcome
        return True
