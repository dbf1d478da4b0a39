"""The model on the clock of the data: where its time 0 lies, and what happens before the first measurement."""

import math
from dataclasses import dataclass

from cellweb.experiments.variables import Variable
from cellweb.fitting.data.matching import Target
from cellweb.fitting.data.observations import tidy
from cellweb.fitting.problem.influence import with_only
from cellweb.fitting.problem.patterns import Pattern, placed
from cellweb.model.schema import Model, Stop


@dataclass(frozen=True)
class Setup:
    """The runs and the fitted model are made of this `model`, whose time 0 is the data's `shift`.

    If the dish has a history, there is no shift: the model runs through that, and `start_time` is that of the first
    measurement. `laid_out` then has what was placed until that time as part of its seeding.
    """

    model: Model
    shift: float
    start_time: float
    laid_out: Model
    pattern: Pattern
    capacity: int | None
    needed: list[str]  # the reactions that can change the measurements

    @classmethod
    def of(
        cls, model: Model, first_time: float, targets: list[Target], needed: list[str], from_first_count: bool
    ) -> "Setup":
        shift = start_time = 0.0
        laid_out = model
        if not from_first_count:
            if first_time < 0:
                raise ValueError("Some times are before 0, when the model starts. Start from the first count instead.")
        elif _has_history(with_only(model, needed), first_time, targets):
            start_time = first_time
            laid_out = _laid_out_by(model, first_time)
        else:
            shift = first_time
            model = laid_out = _shifted(model, shift)

        pattern = Pattern(laid_out)
        if not pattern.room:
            raise ValueError("The model's seeding has no room for a cell. Remove some walls, or seed another region.")
        if any(target.kind == "type" for target in targets):
            pattern.prepare_types()
        capacity = placed(laid_out, pattern.seeding.at(1)).capacity
        return cls(model, shift, start_time, laid_out, pattern, capacity, needed)

    def for_runs(self, varied_reactions: list[str]) -> Model:
        """Without its rules for stopping, and with 0 for the rates that each run sets."""
        model = with_only(self.model, self.needed).model_copy(update={"stop": Stop()})
        for name in varied_reactions:
            model = Variable("rate", name).applied(model, 0)
        return model

    def clock_notes(self) -> list[str]:
        if self.start_time:
            return [
                f"Until the first measurement, at {self.start_time:g}, the model runs as it is seeded and scheduled, "
                "so that its chemicals and rates are what they would be by then."
            ]
        if not self.shift:
            return []
        note = f"The model's time 0 is the first measurement, at {self.shift:g}"
        if any(0 < change.at < math.inf for change in self.model.schedule):
            note += ", and its schedule has moved with it"
        return [f"{note}."]


def _has_history(model: Model, time: float, measured: list[Target]) -> bool:
    """Whether the dish at this time depends on something earlier that no measurement shows."""
    if time <= 0:
        return False
    if all(target.kind == "chemical" for target in measured):
        return True
    if any(change.at <= time and not change.sets_start for change in model.schedule):
        return True
    if any(species.is_spatial for species in model.species):
        return True  # no total says where its molecules lie

    present = {species.name for species in model.species if species.initial}
    for change in model.schedule:
        if change.sets_start:
            present.update(change.amounts, change.add)
    acting = [reaction for reaction in model.reactions if reaction.enabled and present.issuperset(reaction.consumes)]
    changing = {name for reaction in acting for name in reaction.amount_changes}
    measured_chemicals = {target.name for target in measured if target.kind == "chemical"}
    return not changing <= measured_chemicals


def _shifted(model: Model, shift: float) -> Model:
    """The model whose time 0 is this one's `shift`. Nothing but its start may be scheduled before that."""
    if not shift:
        return model
    schedule = [
        change if change.sets_start and shift > 0 else change.model_copy(update={"at": tidy(change.at - shift)})
        for change in model.schedule
    ]
    limit = model.stop.time
    stop = model.stop.model_copy(update={"time": tidy(limit - shift) if limit and limit > shift else None})
    return model.model_copy(update={"schedule": schedule, "stop": stop})


def _laid_out_by(model: Model, time: float) -> Model:
    """With the cells that were added and the scratches that were made until then as part of its seeding."""
    seeding = list(model.seeding)
    for change in model.changes:
        if change.at > time:
            continue
        for placement in change.place:
            is_cull = placement.put == "empty" and (placement.count is not None or placement.fraction is not None)
            if not is_cull:
                seeding.append(placement)
    return model.model_copy(update={"seeding": seeding})
