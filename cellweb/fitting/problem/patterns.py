"""Where a model puts its cells, apart from how many."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.experiments.variables import Seeding
from cellweb.fitting.data.observations import Array
from cellweb.model.schema import Change, Model, Placement, Stop

OPENING = Change(at=0)  # to copy from
_NEARLY_FULL = 0.999999  # at 1, a seeding's last placement has no fraction


class Placed(NamedTuple):
    cells: Array  # of each type
    capacity: int | None


def placed(model: Model, placements: list[Placement]) -> Placed:
    """What these placements give, in place of the model's own seeding and schedule."""
    opening = OPENING.model_copy(update={"place": placements})
    bare = model.model_copy(update={"seeding": [], "schedule": [opening], "stop": Stop()})
    simulation = Simulation(bare, 0, "pdm")
    simulation.sample(np.zeros(1), np.empty((1, simulation.width), np.int64))
    cells = simulation.observe()[simulation.columns.types]
    return Placed(cells.astype(float), simulation.capacity)


class Pattern:
    """The model's regions, scratches and walls, filled with any number of cells of each type."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.seeding = Seeding(model)
        self.room = float(placed(model, self.seeding.at(1)).cells.sum())
        self.seeded = placed(model, model.seeding).cells
        self._layout: list[Placement] = []
        self._fractions = np.empty((0, 0))  # [type, placement], for one cell of the type

    def with_total(self, cells: float) -> list[Placement]:
        return self.seeding.at(min(1, cells / self.room))

    def prepare_types(self) -> None:
        """For `with_types`. A type that the model does not seed goes where the first that it does seed goes."""
        names = self._model.type_names
        layout = self.seeding.at(0.5)
        first = next(index for index, each in enumerate(layout) if each.put in names and each.fraction)
        absent = [name for name in names if not any(_fractions_of(name, layout))]
        layout[first:first] = [layout[first].model_copy(update={"put": name}) for name in absent]
        self._layout = layout

        self._fractions = np.zeros((len(names), len(layout)))
        for number, name in enumerate(names):
            alone = self._filled(_fractions_of(name, layout), _NEARLY_FULL)
            cells = max(1, placed(self._model, alone).cells.sum())
            self._fractions[number] = np.array(_fractions_of(name, alone)) / cells

    def _filled(self, fractions: list[float], density: float) -> list[Placement]:
        seeding = [
            each.model_copy(update={"fraction": fraction}) if each.put in self._model.type_names else each
            for each, fraction in zip(self._layout, fractions, strict=True)
        ]
        return Seeding(self._model.model_copy(update={"seeding": seeding})).at(density)

    def with_types(self, cells: Array) -> list[Placement]:
        fractions = (cells @ self._fractions).tolist()
        region_densities: dict[str, float] = defaultdict(float)
        for placement, fraction in zip(self._layout, fractions, strict=True):
            region_densities[repr(placement.region)] += fraction
        return self._filled(fractions, min(1, max(region_densities.values())))


def _fractions_of(cell_type: str, placements: list[Placement]) -> list[float]:
    return [(each.fraction or 0.0) if each.put == cell_type else 0.0 for each in placements]
