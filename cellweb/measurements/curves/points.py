"""From every value that was read to one for each series, time and position."""

import pandas as pd

from cellweb.measurements.columns.roles import Columns
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.wording import counted, on_lines
from cellweb.model.values import quoted


def without_gaps(points: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """`points` has each value's series, time, line and perhaps position."""

    def lines_of(mask: pd.Series) -> str:
        return on_lines(sorted(set(points["line"][mask])))

    unplaced = pd.Series(False, index=points.index)
    for axis in points.columns.intersection(["time", "position"]):
        lacking = points[axis].isna() & ~unplaced
        if lacking.any():
            findings.note(f"Skipped {lines_of(lacking)}: no {axis} is given.")
        unplaced |= lacking
    empty = points["value"].isna() & ~unplaced
    if empty.any():
        findings.note(f"Skipped {counted(int(empty.sum()), 'empty value')}, on {lines_of(empty)}.")
    if (unplaced | empty).all():
        raise DataError("No row has both a time and a value. Choose other columns.", "values", findings.outline.columns)
    return points[~(unplaced | empty)]


def combined(points: pd.DataFrame, columns: Columns, counts_rows: bool) -> pd.DataFrame:
    """Series come in the file's order, and times and positions ascend. With `counts_rows`, each row is one cell."""
    findings = columns.table.findings
    is_profile = "position" in points
    groups = points.groupby(["series", "time", "position"] if is_profile else ["series", "time"])["value"]
    sizes = groups.size()
    if counts_rows:
        how = "sum"
    elif sizes.max() > 1:
        how = _settle_combining(columns, sizes, is_profile)
    else:
        how = "mean"  # of one row each
    if findings.outline.coordinate and not is_profile:
        along = quoted(findings.outline.coordinate)
        findings.note(f"To keep each value's place along {along}, read the file as profiles.")
    return groups.agg(how).reset_index()


def _settle_combining(columns: Columns, sizes: pd.Series, is_profile: bool) -> str:
    """Whether rows of one series and time are summed or averaged. `sizes` says how many there are."""
    findings = columns.table.findings
    count = f"{sizes.max():,}" if sizes.min() == sizes.max() else f"{sizes.min():,} to {sizes.max():,}"
    rows = f"the {count} rows of each time and position" if is_profile else f"the {count} rows of each time"
    parts = [] if is_profile else columns.having("coordinate") + columns.having("part")

    how: str | None = findings.asked.combine
    if how:
        findings.note(f"Summed {rows}." if how == "sum" else f"Averaged {rows}.")
    elif not parts:
        how = "mean"
        findings.note(f"Averaged {rows}, as replicates. If they are parts of one dish, choose sum.")
    else:
        as_parts = f"as parts of one dish (they differ in {quoted(parts[0])})"
        if findings.settled["quantity"] == "count":
            how = "sum"
            findings.note(f"Summed {rows}, {as_parts}. For replicates, choose mean.")
        else:
            how = "mean"
            findings.note(f"Averaged {rows}, {as_parts}.")

    findings.settled["combine"] = how
    if how == "sum" and (sizes.groupby("series").nunique() > 1).any():
        findings.note("Some times have fewer rows than others, so their sums are too low. Fill the gaps.")
    return how
