"""A form for an experiment that brings its own models, and is given only a number of runs and a seed."""

from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash, Input, Output

from cellweb.ui import forms, records
from cellweb.ui.nodes import Node
from cellweb.ui.progress import JobControls, Values
from cellweb.ui.services import Services


def settings(job: JobControls, start: str, runs: int) -> list[Node]:
    files = job.downloads({"summary": "Plotted values (CSV)"} | forms.RECORD)
    return [forms.sizes(job, runs, "Runs of each", timed=False), job.controls(start), files]


def connect(app: Dash, services: Services, job: JobControls, kind: Callable[[], Any], figures: Iterable[str]) -> None:
    """`kind` imports the experiment's class, which is slow to load."""

    def write(experiment: Any, file: str, _: Values) -> tuple[str, Any]:
        content = experiment.summary() if file == "summary" else experiment.provenance()
        return f"{job.name} seed {experiment.seed} {file}", content

    def reopen(record: Any, _: Values) -> records.Reopened:
        experiment = records.recorded(record, kind().__name__.lower())
        return records.Reopened(experiment, records.size_fields(job, experiment, timed=False))

    def make(chosen: Values) -> Any:
        return kind()(**forms.read_sizes(chosen))

    outputs = {figure: Output(job.id(figure), "figure") for figure in figures}
    job.on_start(app, services, make, forms.size_states(job, timed=False))
    job.on_change(app, services, make, forms.size_states(job, timed=False, kind=Input))
    job.on_progress(app, services, lambda status, _: status.experiment.figures(), outputs)
    job.on_download(app, services, write)
    records.on_record(app, services, job, reopen)
