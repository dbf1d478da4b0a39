"""The kinds of measurement that a curve may hold, and how a file shows which it has."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from cellweb.measurements.notation import names
from cellweb.measurements.notation.populations import are_populations
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


@dataclass(frozen=True)
class Quantity:
    """`title` heads an axis, and `words` go in a sentence."""

    title: str
    words: str


QUANTITIES = {
    "count": Quantity("Cells", "cell counts"),
    "confluence": Quantity("Confluence (%)", "percent confluence"),
    "density": Quantity("Cell density", "cell density"),
    "area": Quantity("Area", "area"),
    "radius": Quantity("Radius", "radius"),
    "diameter": Quantity("Diameter", "diameter"),
    "volume": Quantity("Volume", "volume"),
    "optical-density": Quantity("Optical density", "optical density"),
    "cell-index": Quantity("Cell index", "cell index"),
    "signal": Quantity("Signal", "fluorescence or another signal"),
}
# Searched for in a name's words. The first that is found holds, so "optical density" comes before "density".
_NAMED = {
    "confluence": r"\b[ck]onflu",
    "optical-density": r"\b(od|o d|abs|absorbance|absorption|extinktion|turbidity|optical density)\b|^a [3-9]\d\d\b",
    "cell-index": r"\bcell ?index\b",
    "signal": r"\b(fluorescence|luminescence|intensity|rfu|rlu|signal|impedance|wound)\b",
    "count": r"\b(counts?|nuclei|zellzahl|anzahl|cell (numbers?|no)|(number|num|no) (of )?cells)\b",
    "area": r"\b(area|fläche|surface)\b",
    "radius": r"\b(radius|radii)\b|^r [μum]m$",
    "diameter": r"\b(diameter|diam|feret|durchmesser)\b",
    "volume": r"\bvolume\b",
    "density": r"(?<!seeding )\b(dens|density|densities)\b",
}
_BY_UNIT = {"2": "area", "3": "volume"}
_POWER_OF_LENGTH = re.compile(r"[(\[] ?(?:[μumc]m|px|pixels?)\^?([23])\b")
_UNIT = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
# A plate reader titles a table with its wavelength, or with those of excitation and emission.
_WAVELENGTHS = re.compile(r"(?:.*: ?|wavelength )?[2-9]\d\d(?P<second> ?[,/ ] ?[2-9]\d\d)?(?: ?nm)?", re.IGNORECASE)
_RELATIVE = re.compile(r"\b(normali[sz]ed|relative|fold|of (control|initial|start))\b")
_FEW_CELLS = 10


def quantity_named(text: str) -> str | None:
    """The measurement that a column's name or a title speaks of."""
    plain = unicodedata.normalize("NFKC", text[:200]).lower()
    spellings = " ".join(names.words(text)), " ".join(names.words(plain))
    found = next((name for name, mark in _NAMED.items() if any(re.search(mark, s) for s in spellings)), None)
    if found in (None, "area") and names.is_confluence(text) and not names.mentions(text, names.OTHER_MEASURES):
        return "confluence"
    if found is None and (power := _POWER_OF_LENGTH.search(plain)):
        return _BY_UNIT[power[1]]
    return found


def names_a_measurement(name: str) -> bool:
    return bool(quantity_named(name)) or names.mentions(name, names.COUNTS)


def settle_quantity(table: Table, values: list[str]) -> tuple[str, str]:
    """What the columns of values measure, and in which unit if the file says."""
    findings = table.findings
    found, source = _described(table, values)
    if found in ("count", "confluence") and _RELATIVE.search(" ".join(names.words(source))):
        found = "signal"
        findings.note(f"{quoted(source)} is relative, and so says nothing of how full the dish is. Raw values would.")
    quantity = findings.asked.quantity or found or _assumed(table, values, source)
    findings.settled["quantity"] = quantity
    if "wound" in names.words(source):
        findings.note("A wound's size or density does not follow the number of cells, so a fit to it would mislead.")
    elif _are_shares(table, values):
        findings.note("These are shares of a culture, not numbers of cells. To fit them, multiply each by the total.")
    if quantity != found or quantity in ("count", "confluence"):
        return quantity, ""
    return quantity, _unit_in(source)


def _unit_in(text: str) -> str:
    """The last thing in brackets that is no number and no well."""
    units = [unit for unit in _UNIT.findall(text) if not unit.isdigit() and not re.fullmatch(r"[A-Pa-p]\d+", unit)]
    return units[-1] if units else ""


def _are_shares(table: Table, values: list[str]) -> bool:
    return are_populations(values) and any("%" in name + "".join(table.excerpt(name)) for name in values)


def _described(table: Table, values: list[str]) -> tuple[str | None, str]:
    """The quantity that the file names, and the text that names it."""
    # Incucyte names its measure above the table, and its columns after whatever was seeded.
    if metric := next((title for title in reversed(table.titles) if title.lower().startswith("metric")), None):
        return quantity_named(metric), metric
    if _are_shares(table, values):
        return "signal", ""
    if all("%" in "".join(table.excerpt(name)) for name in values):
        return "confluence", ""
    named = {quantity_named(name) for name in values} - {None}
    if len(named) == 1:
        return named.pop(), next(name for name in values if quantity_named(name))
    if all(names.mentions(name, names.COUNTS) for name in values):
        return "count", ""
    corner = table.names[:1] if table.times_across else []
    for title in [*corner, *reversed(table.titles)]:
        if light := _WAVELENGTHS.fullmatch(title):
            if light["second"]:
                return "signal", ""
            if max(table.rough_numbers(name).max(initial=0) for name in values) < _FEW_CELLS:
                return "optical-density", ""
        elif (found := quantity_named(title)) and not names.mentions(title, names.SEEDING):
            is_setting = found in ("volume", "diameter", "radius", "area") and re.search(r"[\s:]\d", title)
            if not is_setting:  # as "Volume: 200 µl" is
                return found, title
    return None, ""


def _assumed(table: Table, values: list[str], metric: str) -> str:
    excerpt = np.concatenate([table.rough_numbers(name) for name in values[:200]])
    if metric:
        quantity = "signal"
        doubt = f"{quoted(metric)} is no measurement that cellweb knows"
    elif (excerpt % 1).any() and excerpt.max() < _FEW_CELLS and excerpt.min() <= 1:
        quantity = "density" if table.findings.outline.coordinate else "signal"
        doubt = "The file does not say what was measured, and the values are too small for counts"
    else:
        text = "The values were taken for cell counts. If they are percent confluence or something else, choose that."
        table.findings.ask(text, "quantity", QUANTITIES)
        return "count"
    text = f"{doubt}. They were taken for a {quantity} that grows with the cells. Choose what they are."
    table.findings.ask(text, "quantity", QUANTITIES)
    return quantity
