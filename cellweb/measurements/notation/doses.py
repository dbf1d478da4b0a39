"""Labels such as "Taxol 10 nM" as numbers with a unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_number, mark_shown_by, number

_PREFIXES = {"": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}
# Each unit's family, within which it can be converted, and its size.
_UNITS = {
    **{f"{prefix}M": ("molar", size) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}g/mL": ("mass", size) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}g/L": ("mass", size / 1000) for prefix, size in _PREFIXES.items()},
    **{unit: (unit, 1.0) for unit in ("Gy", "%", "U/mL", "IU/mL", "mg/kg")},
}
_SPELLINGS = {unit.lower().replace("µ", micro): unit for unit in _UNITS for micro in "μu"}
_SPELLINGS |= {f"{spelling}ol/l": unit for spelling, unit in _SPELLINGS.items() if unit.endswith("M")}
_UNIT = "|".join(sorted(map(re.escape, _SPELLINGS), key=len, reverse=True))
_AMOUNT = r"(?<![\d.])(?<!\d,)(\d+(?:[.,]\d+)*(?:e[-+]?\d+)?|\.\d+)"
_DOSE = re.compile(rf"{_AMOUNT}[ _]?({_UNIT})(?![^\W_])", re.IGNORECASE)
_UNIT_IN_NAME = re.compile(rf"(?<![^\W_])({_UNIT})(?![^\W_])", re.IGNORECASE)
_CONTROLS = frozenset({"control", "ctrl", "ctl", "vehicle", "veh", "dmso", "untreated", "mock", "none", "pbs"})
_NO_DRUG = names.DOSES | {
    "condition",
    "treatment",
    "drug",
    "compound",
    "agent",
    "series",
    "label",
    "group",
    "level",
    "of",
}


@dataclass(frozen=True)
class Dose:
    """`unit` and `drug` are empty where none is written."""

    amount: float
    unit: str
    drug: str


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200])


def _tidy(text: str) -> str:
    return " ".join(re.sub(r"[(\[]\s*[)\]]", " ", text).split()).strip(" ,;:_-+@")


def _is_control(label: str) -> bool:
    own = set(names.words(_DOSE.sub(" ", label))) - {"only", "negative"}
    return bool(own) and own <= _CONTROLS


def _without_shared_start(texts: dict[str, str]) -> dict[str, str]:
    """In "HeLa DMSO" and "HeLa Taxol 10 nM", the cells' name is no part of the control's or the drug's."""
    words = {label: text.split() for label, text in texts.items()}
    shared = len(list(takewhile(lambda same: len(set(same)) == 1, zip(*words.values(), strict=False))))
    rests = {label: " ".join(own[shared:]) for label, own in words.items()}
    return rests if any(map(_is_control, rests.values())) else texts


def has_dose(label: str) -> bool:
    return _DOSE.search(_plain(label)) is not None


def names_dose(column: str) -> bool:
    """Whether a column is headed like "Dose" or "Taxol (nM)", and not for one dose, like "Taxol 10 nM"."""
    unit = _UNIT_IN_NAME.search(_plain(column))
    named = names.mentions(column, names.DOSES) or (unit is not None and unit[1].lower() not in ("%", "m"))
    return named and not has_dose(column)


def doses_of(labels: Iterable[str], column: str = "") -> dict[str, Dose]:
    """The dose of each label that has one, in the commonest unit. Empty unless two doses differ.

    A bare number might be a clone or a seeding density, so it needs a column named for doses, or a dose of 0 beside it.
    """
    texts = _without_shared_start({label: _plain(label) for label in labels})
    heading = _UNIT_IN_NAME.search(_plain(column))
    column_unit = _SPELLINGS[heading[1].lower()] if heading else ""
    parts = re.split(r"[\s_]+", _tidy(_UNIT_IN_NAME.sub("", _plain(column))))
    column_drug = " ".join(part for part in parts if part.lower().strip(".") not in _NO_DRUG and not part.isdigit())
    written: dict[str, tuple[str, str, str]] = {}
    controls = [label for label, text in texts.items() if _is_control(text)]
    has_zero = controls or any(number(text.replace(",", "."), "point") == 0 for text in texts.values())
    takes_bare = heading or names_dose(column) or (has_zero and not names.mentions(column, names.SEEDING))
    for label, text in texts.items():
        found = list(_DOSE.finditer(text))
        drug = _tidy(_DOSE.sub(" ", text))
        if len(found) == 1 and not _is_control(text):
            written[label] = found[0][1], _SPELLINGS[found[0][2].lower()], drug or column_drug
        elif is_number(text) and takes_bare:
            written[label] = text, column_unit, column_drug
    if not written:
        return {}
    unit = Counter(unit for _, unit, _ in written.values()).most_common(1)[0][0]
    family, size = _UNITS.get(unit, ("", 1.0))
    decimal = mark_shown_by([amount for amount, _, _ in written.values()]) or "point"
    doses = dict.fromkeys(controls, Dose(0.0, unit, ""))
    for label, (amount, own, drug) in written.items():
        own_family, own_size = _UNITS.get(own, ("", 1.0))
        value = number(amount, decimal) * own_size / size
        if value == 0 or (own_family == family and 0 < value < float("inf")):
            doses[label] = Dose(float(f"{value:.12g}"), unit, drug)
    differ = len({dose.amount for dose in doses.values()}) > 1
    return {label: doses[label] for label in texts if label in doses} if differ else {}
