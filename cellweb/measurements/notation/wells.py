"""The names of wells."""

import re

ROWS = "ABCDEFGHIJKLMNOP"
_WELL = re.compile(r"(?:well[ _]?)?(?<![^\W_])([A-P])[-:]?0?(2[0-4]|1\d|[1-9])(?![^\W_]|[.,]\d)", re.IGNORECASE)


def well_name(text: str) -> str | None:
    """ "B2" for "b02" or "Well B2"; None for anything that is not just a well."""
    match = _WELL.fullmatch(text.strip())
    return match[1].upper() + match[2] if match else None


def split_well(text: str) -> tuple[str, str] | None:
    """The well in "B2, Image 1" or "HeLa (B2)", and the rest. Of several, the one in brackets, or else the first."""
    found = list(_WELL.finditer(text[:200]))
    if not found:
        return None
    match = next((match for match in found if text[match.end() :].startswith((")", "]"))), found[0])
    rest = f"{text[: match.start()].rstrip('([ ')} {text[match.end() :].lstrip(')] ')}"
    return match[1].upper() + match[2], rest.strip(" ,;:_-")


def well_at(row: str, column: str) -> str | None:
    """The well in a row, given by letter or by number, and a column."""
    row = row.removesuffix(".0")
    column = column.removesuffix(".0")
    if len(row) < 3 and row.isdecimal() and 0 < int(row) <= len(ROWS):
        row = ROWS[int(row) - 1]
    return well_name(row + column) if len(row) == 1 else None
