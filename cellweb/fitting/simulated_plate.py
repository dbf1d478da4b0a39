"""A drug plate that no laboratory measured, to try the fit on."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.model.files import from_document

DIVISION, MOVEMENT = 0.035, 0.3  # per hour, without the drug
HALF, HILL = 30.0, 1.3  # nM
DOSES = (0, 1, 3, 6, 12, 25, 50, 100, 300, 1000)  # in the columns 2 to 11
_ROWS, _HOURS, _SIDE, _SEEDED, _NOISE = "BCDEFG", np.arange(0, 97, 8.0), 70, 0.1, 0.03


class SimulatedPlate(NamedTuple):
    """Two CSV files, and a sentence on how they were made."""

    export: bytes
    plate_map: bytes
    about: str


def _confluence(dose: float, seed: int, first_run: int) -> np.ndarray:
    """[well, time], in percent."""
    reactions = [
        {"name": "division", "cell": "cell", "action": "divide", "rate": DIVISION / (1 + (dose / HALF) ** HILL)},
        {"name": "movement", "cell": "cell", "action": "move", "rate": MOVEMENT},
    ]
    seeding = [{"put": "cell", "fraction": _SEEDED}]
    model = from_document({"format": 1, "lattice": {"size": [_SIDE] * 2}, "seeding": seeding, "reactions": reactions})
    simulation = Simulation(model, seed, "auto")
    rows = np.empty((len(_ROWS), len(_HOURS), simulation.width), np.int64)
    for number, well in enumerate(rows):
        simulation.restart(seed, first_run + number)
        simulation.sample(_HOURS, well)
    return 100 * rows[..., simulation.columns.cells] / _SIDE**2


@cache
def simulated_plate(seed: int = 1) -> SimulatedPlate:
    """Confluence in the inner 60 wells, which the export only names, and the map that gives their doses."""
    true = np.stack([_confluence(dose, seed, number * len(_ROWS)) for number, dose in enumerate(DOSES)], axis=1)
    measured = true * (1 + _NOISE * np.random.default_rng(seed).standard_normal(true.shape))
    wells = [f"{row}{column}" for row in _ROWS for column in range(2, 2 + len(DOSES))]
    export = ["Simulated plate: confluence (%)", ",".join(["Time (h)", *(f"{well} confluence (%)" for well in wells)])]
    for hours, values in zip(_HOURS, measured.reshape(len(wells), -1).T, strict=True):
        export.append(",".join([f"{hours:g}", *(f"{value:.2f}" for value in values)]))
    labels = ["", *(f"{dose} nM" if dose else "control" for dose in DOSES), ""]
    grid = [["", *map(str, range(1, 13))], *([row, *(labels if row in _ROWS else [""] * 12)] for row in "ABCDEFGH")]
    about = (
        f"Simulated, not measured: {len(DOSES)} doses in {len(_ROWS)} wells each, with an error of {_NOISE:.0%}. "
        f"The cells divide at {DIVISION} and move at {MOVEMENT} per hour, and {HALF:g} nM of the drug halves division."
    )
    return SimulatedPlate(
        "\n".join([*export, ""]).encode(), "".join(",".join(row) + "\n" for row in grid).encode(), about
    )
