"""People's own measurements: growth curves, density profiles and cell positions."""

from cellweb.measurements.columns.quantities import QUANTITIES
from cellweb.measurements.notation.doses import Dose, doses_of
from cellweb.measurements.reader import read
from cellweb.measurements.reading import EVERY, SECONDS, Choices, DataError, Outline, Question, Reading

__all__ = [
    "EVERY",
    "QUANTITIES",
    "SECONDS",
    "Choices",
    "DataError",
    "Dose",
    "Outline",
    "Question",
    "Reading",
    "doses_of",
    "read",
]
