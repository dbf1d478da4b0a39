"""The numbers and files of an ensemble or a comparison."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from cellweb.figures import theme
from cellweb.figures.ensembles import END_TIME, END_TIME_LABEL
from cellweb.model.wording.endings import listed_reasons
from cellweb.ui.forms import RECORD
from cellweb.ui.nodes import Node, html

if TYPE_CHECKING:
    from cellweb.experiments.statistics import RunSet

FILES = {
    "summary": "Means and bands (CSV)",
    "outcomes": "How each run ended (CSV)",
    "table": "Every run (CSV)",
} | RECORD
MOST_NUMBERS = 5_000_000  # in one download, which is made in memory while live runs wait for the interpreter


def file_of(experiment: Any, kind: str) -> Any:
    if kind == "table" and experiment.result_bytes() / 16 * experiment.done / experiment.total > MOST_NUMBERS:
        raise ValueError("Every run would make too large a file for the page. Use fewer runs, or `cellweb run`.")
    makers = {"summary": experiment.summary, "outcomes": experiment.outcomes, "table": experiment.table}
    return makers.get(kind, experiment.provenance)()


def end_time_option(*run_sets: "RunSet") -> dict[str, str]:
    """For the quantity picker, once there is such a time to show."""
    return {END_TIME: END_TIME_LABEL} if any(len(run_set.end_times()) for run_set in run_sets) else {}


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _time(run_set: "RunSet", time: float) -> str:
    return f"{_amount(time)} {theme.short_time_unit(run_set.model)}".strip()


def _final(run_set: "RunSet", column: str) -> str:
    if column not in run_set.model.columns:
        return "none in this model"
    values = run_set.finals(column)
    return _amount(values.mean()) + (f" ± {_amount(values.std(ddof=1))}" if len(values) > 1 else "")


def _chance_of_extinction(run_set: "RunSet") -> str:
    found = run_set.extinction()
    low, high = found.interval
    return f"{found.chance:.1%} ({low:.1%} to {high:.1%})".replace(".0%", "%")


def _time_of_extinction(run_set: "RunSet") -> str:
    found = run_set.extinction()
    return _time(run_set, found.mean_time) if len(found.times) else "–"


def _median_end_time(run_set: "RunSet") -> str:
    median = run_set.median_end_time()
    return _time(run_set, median) if math.isfinite(median) else "not reached"


def numbers(run_sets: Mapping[str, "RunSet"], column: str, label: str) -> Node | None:
    """A table with a row for each model. A column that would be empty for all of them is left out."""
    if not (run_sets := {name: run_set for name, run_set in run_sets.items() if len(run_set.runs)}):
        return None
    every = run_sets.values()
    columns: dict[str, Callable[[RunSet], str]] = {"Runs": lambda run_set: f"{len(run_set.runs):,}"}
    if column != END_TIME:
        columns[f"Final {label} (mean ± SD)"] = lambda run_set: _final(run_set, column)
    if any(run_set.finals("cells").any() or len(run_set.extinction().times) for run_set in every):
        columns["Chance of extinction (95% limits)"] = _chance_of_extinction
    if any(len(run_set.extinction().times) for run_set in every):
        columns["Mean time of extinction, in runs that died out"] = _time_of_extinction
    if any(run_set.reasons() for run_set in every):
        columns["Ended early, and still counted"] = lambda run_set: listed_reasons(run_set.reasons()) or "none"
    if any(len(run_set.end_times()) for run_set in every):
        columns["Median time of ending"] = _median_end_time
    head = html.Tr(*(html.Th(title, scope="col") for title in ("Model", *columns)))
    rows = (
        html.Tr(html.Th(name, scope="row"), *(html.Td(cell(run_set)) for cell in columns.values()))
        for name, run_set in run_sets.items()
    )
    return html.Table(html.Thead(head), html.Tbody(*rows), className="numbers")


def numbers_card(name: str) -> Node:
    return html.Div(id=name, className="card wide findings", tabIndex=0, role="group", aria_label="The numbers")
