"""What a density profile has beyond a curve: each value's place, and the area in which it was counted."""

import numpy as np

from cellweb.measurements.columns.quantities import quantity_named
from cellweb.measurements.columns.roles import Columns
from cellweb.measurements.notation import names
from cellweb.measurements.reading import MICROMETRES, DataError
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def settle_coordinate(columns: Columns) -> str:
    """Strips that are only numbered will do, where nothing gives their place."""
    table = columns.table
    found = columns.having("coordinate") or [name for name in columns.having("part") if table.is_numeric(name)]
    if not found:
        message = "No column gives each value's place along the profile. Choose it, or head it “position”."
        raise DataError(message, "coordinate", table.names)
    columns.give("coordinate", found[:1])
    table.findings.settled["coordinate"] = table.findings.outline.coordinate = found[0]
    return found[0]


def read_coordinate(table: Table, name: str, decimal: str) -> np.ndarray:
    """In micrometres, where their unit is known."""
    findings = table.findings
    asked = findings.asked
    unit = asked.length_unit or ("pixels" if asked.pixel_size else names.length_unit(name))
    size = asked.pixel_size if unit == "pixels" else MICROMETRES.get(unit or "")
    findings.settled["length_unit"] = unit if size else None
    if unit == "pixels" and not size:
        findings.ask(f"{quoted(name)} is in pixels. Give their size, or a fit takes them for µm.", "pixel_size", ())
    elif not size:
        findings.ask(f"The file gives no unit for {quoted(name)}. A fit takes it for µm.", "length_unit", MICROMETRES)
    elif unit != "um":
        findings.note(f"Turned {unit} into µm.")
    return np.round(table.numbers(name, decimal) * (size or 1), 9)


def strip_area(table: Table, values: list[str], decimal: str) -> float | None:
    """A density beside each count shows the area that was counted, if their ratio is the same throughout."""
    density = next((name for name in table.names if quantity_named(name) == "density"), None)
    if table.findings.settled["quantity"] != "count" or density is None or not values or not table.is_numeric(density):
        return None
    counts = table.numbers(values[0], decimal)
    densities = table.numbers(density, decimal)
    both = (counts > 0) & (densities > 0)
    ratios = counts[both] / densities[both]
    if names.length_unit(density) == "mm":
        ratios *= 1e6  # to µm²
    if not len(ratios) or np.abs(ratios / np.median(ratios) - 1).max() > 0.05:
        return None
    return float(f"{np.median(ratios):.3g}")
