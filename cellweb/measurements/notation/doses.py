"""Labels such as "Taxol 10 nM" as numbers with a unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_number, mark_shown_by, number, rough_number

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
    shared = 0
    for nth_words in zip(*words.values(), strict=False):
        if len(set(nth_words)) > 1:
            break
        shared += 1
    rests = {label: " ".join(own[shared:]) for label, own in words.items()}
    return rests if any(map(_is_control, rests.values())) else texts


def has_dose(label: str) -> bool:
    return _DOSE.search(_plain(label)) is not None


def names_dose(column: str) -> bool:
    """Whether a column is headed like "Dose" or "Taxol (nM)", and not for one dose, like "Taxol 10 nM"."""
    unit = _UNIT_IN_NAME.search(_plain(column))
    named = names.mentions(column, names.DOSES) or (unit is not None and unit[1].lower() not in ("%", "m"))
    return named and not has_dose(column)


class _Written(NamedTuple):
    amount: str
    unit: str
    drug: str


def _unit_and_drug_of(column: str) -> tuple[str, str]:
    """Such as "nM" and "Taxol", of "Taxol dose (nM)"."""
    text = _plain(column)
    unit = _UNIT_IN_NAME.search(text)
    parts = re.split(r"[\s_]+", _tidy(_UNIT_IN_NAME.sub("", text)))
    drug = " ".join(part for part in parts if part.lower().strip(".") not in _NO_DRUG and not part.isdigit())
    return _SPELLINGS[unit[1].lower()] if unit else "", drug


def _as_written(texts: dict[str, str], column: str) -> dict[str, _Written]:
    """A bare number might be a clone or a seeding density, so it needs a column named for doses, or a 0 beside it."""
    column_unit, column_drug = _unit_and_drug_of(column)
    has_zero = any(_is_control(text) or rough_number(text) == 0 for text in texts.values())
    takes_bare = column_unit or names_dose(column) or (has_zero and not names.mentions(column, names.SEEDING))
    written = {}
    for label, text in texts.items():
        found = _DOSE.findall(text)
        if len(found) == 1 and not _is_control(text):
            [(amount, unit)] = found
            drug = _tidy(_DOSE.sub(" ", text))
            written[label] = _Written(amount, _SPELLINGS[unit.lower()], drug or column_drug)
        elif is_number(text) and takes_bare:
            written[label] = _Written(text, column_unit, column_drug)
    return written


def doses_of(labels: Iterable[str], column: str = "") -> dict[str, Dose]:
    """The dose of each label that has one, in the commonest unit. Empty unless two doses differ."""
    texts = _without_shared_start({label: _plain(label) for label in labels})
    written = _as_written(texts, column)
    if not written:
        return {}
    [(unit, _)] = Counter(each.unit for each in written.values()).most_common(1)
    family, size = _UNITS.get(unit, ("", 1.0))
    decimal = mark_shown_by([each.amount for each in written.values()]) or "point"

    doses = {label: Dose(0.0, unit, "") for label, text in texts.items() if _is_control(text)}
    for label, own in written.items():
        own_family, own_size = _UNITS.get(own.unit, ("", 1.0))
        amount = number(own.amount, decimal) * own_size / size
        if amount == 0 or (own_family == family and 0 < amount < float("inf")):
            doses[label] = Dose(float(f"{amount:.12g}"), unit, own.drug)
    if len({dose.amount for dose in doses.values()}) < 2:
        return {}
    return {label: doses[label] for label in texts if label in doses}
