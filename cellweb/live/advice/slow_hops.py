"""Notices that hops hold a run back, and works out what would mend it. Nothing is changed unasked."""

import math
import time
from typing import TYPE_CHECKING, Any

from cellweb.engine.codes import HOPS_A_TRIAL
from cellweb.model import files, spatial
from cellweb.model.edits.molecules import can_recount
from cellweb.model.schema import Model
from cellweb.model.values import quoted

if TYPE_CHECKING:
    from cellweb.engine.simulation import Simulation

WATCHED_FOR = 1.5  # seconds of play before each verdict
BEHIND = 0.5  # the share of the pace below which a run is slow
_FEWEST_ACROSS = 8  # voxels
_DIVISORS = (2, 3, 4, 5, 10, 20, 100, 1000)

Advice = dict[str, Any]  # a notice: its text, and its offers


def _offer(label: str, path: str, value: int, gain: float) -> dict[str, Any]:
    return {"label": label, "gain": gain, "command": {"do": "set", "path": path, "value": value}}


def _larger_voxels(model: Model, needed: float) -> list[dict[str, Any]]:
    """The smallest that is enough, or else the largest that still shows a gradient. It rather keeps the dish's size."""
    lattice = model.lattice
    larger = range(lattice.voxel + 1, min(4 * lattice.voxel, max(lattice.size) // _FEWEST_ACROSS) + 1)
    fitting = [voxel for voxel in larger if spatial.fitting_size(lattice, voxel) == lattice.size]
    if not (voxels := fitting or [voxel for voxel in larger if voxel <= min(lattice.size)]):
        return []
    voxel = next((voxel for voxel in voxels if (voxel / lattice.voxel) ** 2 >= needed), voxels[-1])
    gain = (voxel / lattice.voxel) ** 2
    return [_offer(f"Larger voxels, {voxel} wide: {gain:.2g} × faster, less detail", "lattice/voxel", voxel, gain)]


def _fewer_molecules(model: Model, name: str, needed: float) -> list[dict[str, Any]]:
    document = files.to_document(model)
    if not (divisors := [divisor for divisor in _DIVISORS if can_recount(document, name, 1 / divisor)]):
        return []
    divisor = next((divisor for divisor in divisors if divisor >= needed), divisors[-1])
    label = f"Fewer molecules: {divisor:,} × faster, more noise"
    return [_offer(label, f"species/{model.species_names.index(name)}/fewer", divisor, divisor)]


def _busiest(simulation: "Simulation", by_hops: bool) -> str:
    fields = simulation.dish.state.fields
    loads = simulation.dish.counts[fields["counter"]] * (fields["hop_rate"] if by_hops else 1)
    return simulation.model.spatial_names[int(loads.argmax())]


def advice(simulation: "Simulation", slowness: float) -> Advice:
    """For a run that takes `slowness` times as long as it should."""
    model, name = simulation.model, _busiest(simulation, by_hops=True)
    offers = [*_larger_voxels(model, slowness), *_fewer_molecules(model, name, slowness)]
    text = (
        f"This run is about {float(f'{slowness:.1g}'):,.0f} times too slow, since it follows every hop of "
        f"{simulation.molecules:,} molecules, mostly of {quoted(name)}. It is still exact. "
    )
    mend = "A coarser model makes fewer hops:" if offers else "To speed it up, lower the diffusion under Dish."
    if offers and math.prod(offer["gain"] for offer in offers) < BEHIND * slowness:
        mend = "A coarser model helps, but you will also have to lower the diffusion under Dish."
    return {"text": text + mend, "offers": offers}


class HopWatch:
    """Its advice stands until the model changes, or the run has caught up or ended."""

    def __init__(self) -> None:
        self.advice: Advice | None = None
        self._began: tuple[float, float, int, int] | None = None

    def rest(self) -> None:
        """Time in which the run did not play says nothing of its speed."""
        self._began = None

    def look(self, simulation: "Simulation", pace: float) -> None:
        """After a slice of play that should show `pace` of model time in a second."""
        if simulation.reason == "molecule_limit":
            name = _busiest(simulation, by_hops=False)
            text = f"The dish holds as many molecules as it can, mostly of {quoted(name)}."
            offers = _fewer_molecules(simulation.model, name, 100)
            self.advice = {"text": text, "offers": offers} if offers else None
            return
        if simulation.reason:
            self.advice = None
            return
        now = time.monotonic(), simulation.time, simulation.hops, simulation.dish.now.trials
        self._began = self._began or now
        seconds, shown, hops, trials = (after - before for after, before in zip(now, self._began, strict=True))
        if seconds < WATCHED_FOR:
            return
        self._began = now
        slowness = min(1e9, pace * seconds / shown if shown else math.inf)
        if slowness * BEHIND >= 1 and hops > HOPS_A_TRIAL * trials:
            self.advice = self.advice or advice(simulation, slowness)
        elif slowness < 1.1:
            self.advice = None
