"""cellweb's own tables, known by their headers, so that no name in them can make the reader guess wrongly."""

import re
from collections.abc import Sequence
from typing import Any

from cellweb.measurements.reading import DataError, Findings

_MEASUREMENTS = {
    r"series,time,value": {"kind": "curves", "time": "time", "series": ("series",), "values": ("value",)},
    r"series,time,position,value": {"kind": "profiles", "time": "time", "series": ("series",), "values": ("value",)}
    | {"coordinate": "position"},
    r"x,y(,z)?,type(,free_neighbours|(,image)?(,frame)?)": {"kind": "positions"},
}
# The columns before `time` say which run or curve a row belongs to.
_CURVES = {
    r"(?>(.+?,)??time,cells,).*,events,trials(,reason,end_time)?": "cells",
    r"(model,)?quantity,time,runs,mean,sd,low,high": "mean",
    r"start,time,low,median,high": "median",
}
_RESULTS = {
    r"(model,)?run,reason,end_time,extinction_time,.*": "how runs ended",
    r".+,quantity,runs,(ended,)?mean,sd": "a sweep's points",
    r"reaction,estimate,low,high": "fitted rates",
    r"method,(from,to,draws,density|reaction,draws,share),expected": "single events",
    r"time,occupancy,events,trials,measured,predicted|movement,occupancy,runs,pdm_seconds,.*": "the methods' costs",
}


def _found(patterns: dict[str, Any], header: Sequence[str]) -> Any:
    line = ",".join(header)
    return next((meaning for pattern, meaning in patterns.items() if re.fullmatch(pattern, line)), None)


def is_own_header(header: Sequence[str]) -> bool:
    return bool(_found(_MEASUREMENTS | _CURVES | _RESULTS, header))


def settle_columns(header: Sequence[str], findings: Findings) -> None:
    """If the header is cellweb's, makes its meaning the choice wherever the person has made none."""
    asked = findings.asked
    if asked.time or asked.x or asked.y:
        return
    if not asked.values and (what := _found(_RESULTS, header)):
        raise DataError(f"This is cellweb's table of {what}, and holds no growth curves. Load a table of every run.")
    meaning = _found(_MEASUREMENTS, header) or {}
    if "time" in header and (value := _found(_CURVES, header)):
        labels = tuple(header[: header.index("time")])
        meaning = {"kind": "curves", "time": "time", "series": labels, "values": (value,)}
    asked_kind = asked.kind or ("curves" if asked.values else None)
    if meaning and asked_kind in (None, meaning["kind"]):
        findings.asked = asked.model_copy(update={key: v for key, v in meaning.items() if getattr(asked, key) is None})
