"""The model that a command brings, names or points to."""

import base64
import binascii
from collections.abc import Sequence
from typing import Any, NamedTuple

from cellweb.examples import example
from cellweb.live.control import Control
from cellweb.live.run import with_seed
from cellweb.live.runs import Runs
from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.model.errors import ModelError
from cellweb.model.schema import Model
from cellweb.ui.simulate.messages import Command

# Links that are short enough for any QR code, since they only name an example, or a run that is open on a server.
EXAMPLE_PREFIX, COPY_PREFIX, WATCH_PREFIX = "example=", "copy=", "watch="
NEW = {
    "format": 1,
    "name": "My model",
    "lattice": {"size": [80, 80]},
    "reactions": [],
    "units": {"time": "days", "cell_diameter": 20},
    "display": {"pace": 2},
}
ANOTHER_STREAM = "Saved by another release of cellweb: the model is the same, but its seed draws another run here."


class Opening(NamedTuple):
    model: Model
    note: str = ""  # for the person who opens it
    pressed: Sequence[int] = ()  # the lesson's buttons that made it what it is
    control: Control | None = None

    def lesson_view(self) -> dict[str, Any]:
        return {"pressed": list(self.pressed), "control": self.control.name if self.control else ""}


def _document_in(command: Command) -> Any:
    if command.link is not None:
        return files.parse_fragment(command.link)
    if command.text is not None:
        return files.parse_json(command.text.encode())
    if command.file is not None:
        try:
            return files.parse_json(base64.b64decode(command.file))
        except binascii.Error:
            raise ModelError("The file did not arrive whole. Open it again") from None
    return NEW if command.model is None else command.model


def _copy_of(runs: Runs, key: str) -> Opening:
    """The model on someone's screen: with its sliders and buttons as they stand, and a seed of its own."""
    if not (run := runs.watched(key)):
        raise ModelError("The run that this link copies is no longer on screen. Ask for it to be shown again")
    model = with_seed(live_changes.with_rates_kept(run.model, run.time), fresh=True)
    return Opening(model, pressed=run.pressed, control=run.control if run.shows_control else None)


def opening_in(command: Command, runs: Runs) -> Opening:
    if command.name:
        return Opening(example(command.name))
    if command.link and command.link.startswith(EXAMPLE_PREFIX):
        return Opening(example(command.link.removeprefix(EXAMPLE_PREFIX)), pressed=command.pressed or ())
    if command.link and command.link.startswith(COPY_PREFIX):
        return _copy_of(runs, command.link.removeprefix(COPY_PREFIX))
    document = _document_in(command)
    model = files.from_document(document)
    notes = files.cautions(document)
    if files.has_another_stream(document):
        notes.append(ANOTHER_STREAM)
    return Opening(model, " ".join(notes), command.pressed or ())
