"""A drug plate that no laboratory measured, to try the fit on."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.model.files import from_document

DIVISION, MOVEMENT = 0.035, 0.3  # per hour, without the drug
HALF, HILL = 30.0, 1.3  # nM
DOSES = (0, 1, 3, 6, 12, 25, 50, 100, 300, 1000)  # in the columns 2 to 11
_ROWS = "BCDEFG"
_HOURS = np.arange(0, 97, 8.0)
_SIDE = 70
_SEEDED = 0.1
_NOISE = 0.03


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


def _export(measured: np.ndarray) -> list[list[str]]:
    """`measured` is [row, column, time]."""
    wells = [f"{row}{column}" for row in _ROWS for column in range(2, 2 + len(DOSES))]
    rows = [["Simulated plate: confluence (%)"], ["Time (h)", *(f"{well} confluence (%)" for well in wells)]]
    for hours, values in zip(_HOURS, measured.reshape(len(wells), -1).T, strict=True):
        rows.append([f"{hours:g}", *(f"{value:.2f}" for value in values)])
    return rows


def _plate_map() -> list[list[str]]:
    labels = ["", *(f"{dose} nM" if dose else "control" for dose in DOSES), ""]
    rows = [["", *(str(column) for column in range(1, 13))]]
    for row in "ABCDEFGH":
        rows.append([row, *labels] if row in _ROWS else [row, *[""] * 12])
    return rows


def _csv(rows: list[list[str]]) -> bytes:
    return "".join(",".join(row) + "\n" for row in rows).encode()


@cache
def simulated_plate(seed: int = 1) -> SimulatedPlate:
    """Confluence in the inner 60 wells, which the export only names, and the map that gives their doses."""
    true = np.stack([_confluence(dose, seed, number * len(_ROWS)) for number, dose in enumerate(DOSES)], axis=1)
    measured = true * (1 + _NOISE * np.random.default_rng(seed).standard_normal(true.shape))
    about = (
        f"Simulated, not measured: {len(DOSES)} doses in {len(_ROWS)} wells each, with an error of {_NOISE:.0%}. "
        f"The cells divide at {DIVISION} and move at {MOVEMENT} per hour, and {HALF:g} nM of the drug halves division."
    )
    return SimulatedPlate(_csv(_export(measured)), _csv(_plate_map()), about)
