"""A list of cells may span several images and frames. These find them, and pick one."""

from collections import Counter
from typing import Literal

import numpy as np
import pandas as pd

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_number, number, rough_number
from cellweb.measurements.reading import EVERY, DataError, Findings
from cellweb.measurements.tables import programs
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few
from cellweb.model.values import quoted


def _columns_called(table: Table, keys: tuple[str, ...]) -> list[str]:
    """In the order of the keys."""
    return [name for key in keys for name in table.names if names.key(name) == key]


def _varying_or_first(table: Table, columns: list[str]) -> list[str]:
    return [name for name in columns if table.varies(name)] or columns[:1]


def image_labels(table: Table) -> list[str] | None:
    """Each row's image."""
    columns = _columns_called(table, names.IMAGES)
    if columns and names.key(columns[0]) == "imagenumber":
        return table.labels(columns[0])
    if columns:
        parts = [table.labels(name) for name in _varying_or_first(table, columns)]
        return [", ".join(own) for own in zip(*parts, strict=True)]

    columns = _columns_called(table, ("label",))
    if not columns or table.findings.export == programs.TRACKMATE:
        return None
    # ImageJ labels a row "image.tif:selection", or "image.tif" alone.
    images = [text.partition(":")[0] for text in table.labels(columns[0])]
    recur = len(set(images)) < len(images)
    are_files = table.findings.export == programs.IMAGEJ or "." in images[0]
    return images if recur and are_files else None


def frame_column(table: Table, axes: dict[str, str]) -> str | None:
    if table.findings.asked.time:
        return table.find(table.findings.asked.time, "time")
    columns = _columns_called(table, names.FRAMES)
    columns += [name for name in table.names if names.time_rank(name)]
    columns += names.array_axes(table.names)[:-3]  # those before z, y and x
    found = _varying_or_first(table, [name for name in columns if name not in axes.values()])
    return found[0] if found else None


def picked(
    role: Literal["image", "frame"], labels: list[str] | None, findings: Findings, cells: pd.DataFrame, keep: np.ndarray
) -> np.ndarray:
    """The mask `keep`, narrowed to one image or frame. If all are asked for, the `cells` get a column of labels."""
    asked = findings.asked.image if role == "image" else findings.asked.frame
    if labels is None:
        if asked and asked != EVERY:
            raise DataError(f"The file has no column of {role}s, so {role} {quoted(asked)} can't be chosen.", role)
        return keep
    column = np.array([label or "unnamed" for label in labels], dtype=object)
    counts = dict(Counter(column[keep].tolist()))
    if all(map(is_number, counts)):
        counts = {label: counts[label] for label in sorted(counts, key=rough_number)}
    offered = findings.outline.images if role == "image" else findings.outline.frames
    offered.update(counts)
    if asked == EVERY and EVERY not in counts:
        cells[role] = column
        return keep

    chosen = _match(asked, counts, role) if asked else next(iter(counts))
    findings.settled[role] = chosen
    if len(counts) > 1:
        sizes = first_few([f"{count:,}" for count in counts.values()])
        ending = "." if asked else "; you can choose another, or all."
        findings.note(
            f"There are {int(keep.sum()):,} rows in {len(counts):,} {role}s (of {sizes}). "
            f"Only {role} {quoted(chosen)} was read{ending}"
        )
    return keep & (column == chosen)


def _match(asked: str, counts: dict[str, int], role: str) -> str:
    if asked in counts:
        return asked
    for label in counts:
        if is_number(label) and number(label, "point") == number(asked, "point") < np.inf:
            return label
    raise DataError(f"There is no {role} {quoted(asked)}. Choose one that the file has.", role, [*counts, EVERY])
