"""People's own measurements: growth curves and cell positions."""

from cellweb.measurements.reader import read
from cellweb.measurements.reading import EVERY, SECONDS, Choices, DataError, Outline, Reading

__all__ = ["EVERY", "SECONDS", "Choices", "DataError", "Outline", "Reading", "read"]
