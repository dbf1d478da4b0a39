"""One command's turn with a run: the ways in which it can change the model, and the reply that says so."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from cellweb.live.run import LiveRun
from cellweb.live.runs import Runs
from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.model.changes.forks import divergence
from cellweb.model.edits import dishes, losses
from cellweb.model.references import Document
from cellweb.model.schema import Change, Model
from cellweb.ui.simulate.claims import Claim, is_large
from cellweb.ui.simulate.page_state import View

Offer = tuple[str, dict[str, Any]]  # the label of a button in a notice, and its command

TAKE_BACK: Offer = "Take it back", {"local": "undo"}


def starting_again_with(model: Model) -> dict[str, Any]:
    return {"do": "replace", "restart": True, "model": files.to_document(model)}


@dataclass
class Turn:
    """`reply` collects what the page should show. Its notice says what was done, and then what came of that."""

    runs: Runs
    run: LiveRun
    view: View
    claim: Claim
    reply: dict[str, Any] = field(default_factory=dict)
    restarted: bool = False  # by an edit, in the middle of the run
    _sentences: list[str] = field(default_factory=list)
    _losses: list[str] = field(default_factory=list)
    _offers: list[Offer] = field(default_factory=list)

    def say(self, text: str, *offers: Offer) -> None:
        """A notice with offers stays until it is closed."""
        if text:
            self._sentences.append(text)
            self._offers += offers

    def say_loss(self, text: str, *offers: Offer) -> None:
        self._losses.append(text)
        self._offers += offers

    def offer_back(self, text: str, changes: list[Change]) -> None:
        """For changes by hand that can be added to the model again as they were."""
        entries = [change.model_dump(exclude_defaults=True) for change in changes]
        self.say_loss(text, ("Keep my changes", {"do": "restore", "value": entries}))

    def show(self, **view: Any) -> None:
        self.reply.setdefault("view", {}).update(view)

    def finish(self) -> None:
        sentences = self._sentences
        if self.restarted and sentences:
            sentences = [*sentences, "The run started again."]
        elif self.restarted:
            sentences = ["That changes the model itself, so the run started again."]
        if text := " ".join([*sentences, *filter(None, self._losses)]):
            offers = [{"label": label, "command": command} for label, command in self._offers]
            self.reply["notice"] = {"text": text, "offers": offers}

    def take(self, model: Model, restart: bool = False) -> None:
        self.claim.make(is_large(model))
        self.runs.admit(model, self.run, bool(self.run.timeline.lineage) and not restart)
        if restart:
            self.run.start(model)
        else:
            self.run.change(model)

    def edited(self, change: Callable[[Document], Any]) -> Model:
        document = files.to_document(self.run.model)
        change(document)
        dishes.check_pushing(document)
        return files.from_document(document)

    def edit(self, change: Callable[[Document], Any]) -> None:
        self.take_edit(self.edited(change))

    def take_edit(self, model: Model) -> None:
        """The run goes on if it can. Otherwise it starts again, as it does after Reset."""
        time = self.run.time
        if divergence(self.run.model, model) is not None:
            self.take(model)
            if self.run.time < time:
                self.say(f"That changes the past, so the run went back to t = {self.run.time:.4g}.")
            return
        self.take(live_changes.with_rates_kept(model, time), restart=True)
        self.restarted = time > 0
        if live_changes.made_midway(model):
            said = left_out(model, time) or "The sliders stay where you left them."
            self.say_loss(said, ("Keep my changes", starting_again_with(model)))

    def by_hand(self, **parts: Any) -> None:
        """A change made now. After a rewind, it replaces those that were made later."""
        before, time = self.run.model, self.run.time
        self.run.change(live_changes.with_change_by_hand(before, time, **parts))
        self.offer_later_changes(before, time)

    def offer_later_changes(self, before: Model, time: float) -> None:
        if later := [change for change in live_changes.made_midway(before) if change.at > time]:
            self.offer_back(f"That drops your {losses.kinds_of(later)} after t = {time:.4g}.", later)


def left_out(model: Model, time: float) -> str:
    """A sentence on what is lost by starting this model again from `time`, with the sliders where they stand."""
    kinds = losses.kinds_of(live_changes.made_midway(model), sliders_stay_until=time)
    return f"Your {kinds} are left out." if kinds else ""
