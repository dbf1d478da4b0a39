"""Numbers as people write them: either decimal mark, grouped thousands, powers of ten, percent signs and gaps."""

import math
import re
import unicodedata
from contextlib import suppress

import numpy as np

MISSING = frozenset({"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "nd", "n.d.", "null"})
# What spreadsheets and plate readers write where they have no number, such as #DIV/0! or OVRFLW.
_ERROR = re.compile(
    r"#[^\W\d][\w/¡¿ ]{1,14}[!?]|#[¡¿][\w/]+[!?]|#n[/.]?[avdb]|#{3,}|\?{2,}|err:\d+|ovrflw|over(flow)?|invalid"
)
_SPACES = " \xa0\u202f\u2009'’"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    power = r"[eE][-+−]?\d+|\s?[x×*]\s?10(?:\^[-+−]?\d+|⁻?[⁰¹²³⁴-⁹]+)"
    return re.compile(rf"[-+−]?(?:{digits})(?:{power})?(?:\s?%)?(?:\s?(?:±|\+/-)\s?(?:{digits})(?:{power})?%?)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_IGNORED = dict.fromkeys(_SPACES + "%")
_PLAIN = {
    "point": str.maketrans({**_IGNORED, "−": "-", ",": None}),
    "comma": str.maketrans({**_IGNORED, "−": "-", ".": None, ",": "."}),
}
_TIMES_TEN = re.compile(r"[x×*]10\^?")
_SPREAD = re.compile(r"±|\+/-")
_NOT_SIMPLE = {"point": re.compile(r"[^-+0-9eE. \n]"), "comma": re.compile(r"[^-+0-9eE, \n]")}
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}(?:\s?[x×*±+].*)?")


def is_error(cell: str) -> bool:
    return _ERROR.fullmatch(cell.strip().lower()) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING or is_error(cell)


def fits(cell: str, decimal: str) -> bool:
    return len(cell) < 400 and _PATTERNS[decimal].fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    return fits(cell, "point") or fits(cell, "comma")


def unambiguous(text: str) -> str:
    """For a number that is known to group no thousands: another zero keeps 1.234 from being taken for 1234."""
    return f"{text}0" if is_ambiguous(text) else text


def is_ambiguous(cell: str) -> bool:
    """Whether the cell is like 1,234: a different number under each decimal mark."""
    return _AMBIGUOUS.fullmatch(cell.strip()) is not None


def mark_shown_by(cells: list[str]) -> str | None:
    """The decimal mark of the first cells that can be read only one way, by majority."""
    votes = {"point": 0, "comma": 0}
    for cell in cells:
        if "." in cell or "," in cell:
            point = fits(cell, "point")
            comma = fits(cell, "comma")
            if point != comma:
                votes["point" if point else "comma"] += 1
                if sum(votes.values()) > 50:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def number(cell: str, decimal: str) -> float:
    """The cell's value: NaN for a gap, and infinity for anything that is not a number."""
    if not fits(cell, decimal):
        return math.nan if is_missing(cell) else math.inf
    try:
        return float(cell.strip().translate(_PLAIN[decimal]))
    except ValueError:  # as "1.2 × 10⁵" and "100 ± 5" are
        mean = "".join(unicodedata.normalize("NFKC", _SPREAD.split(cell)[0]).split())
        return float(_TIMES_TEN.sub("e", mean.translate(_PLAIN[decimal])))


def rough_number(cell: str) -> float:
    """Before the file's decimal mark is known, and so with either as one. It serves to compare cells."""
    return number(cell.replace(",", "."), "point")


def has_spread(text: str) -> bool:
    return _SPREAD.search(text) is not None


def numbers(cells: list[str], decimal: str) -> np.ndarray:
    """`number` for a whole column. It goes in blocks, so that one "NA" does not slow the rest."""
    return np.concatenate([_block(cells[start : start + 250], decimal) for start in range(0, len(cells), 250)])


def _block(cells: list[str], decimal: str) -> np.ndarray:
    joined = "\n".join(cells)
    if not _NOT_SIMPLE[decimal].search(joined):
        with suppress(ValueError):
            plain = joined.replace(",", ".").split("\n")
            return np.array([cell or "nan" for cell in plain], dtype=float).reshape(len(cells))
    return np.array([number(cell, decimal) for cell in cells])
