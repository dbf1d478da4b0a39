"""A form for an experiment that brings its own models, and is given only a number of runs and a seed."""

from collections.abc import Callable, Iterable
from typing import Any

from cellweb.ui import forms, records
from cellweb.ui.callbacks import Callbacks, Values
from cellweb.ui.nodes import Node
from cellweb.ui.progress import JobControls
from cellweb.ui.services import Services


def settings(job: JobControls, start: str, runs: int) -> list[Node]:
    files = job.downloads({"summary": "Plotted values (CSV)"} | forms.RECORD)
    return [forms.sizes(job, runs, "Runs of each", timed=False), job.controls(start), files]


def callbacks(services: Services, job: JobControls, kind: Callable[[], Any], figures: Iterable[str]) -> Callbacks:
    """`kind` imports the experiment's class, which is slow to load."""

    def write(experiment: Any, file: str, _: Values) -> tuple[str, Any]:
        content = experiment.summary() if file == "summary" else experiment.provenance()
        return f"{job.name} seed {experiment.seed} {file}", content

    def reopen(record: Any, _: Values) -> records.Reopened:
        experiment = records.recorded(record, kind().__name__.lower())
        return records.Reopened(experiment, records.size_fields(job, experiment, timed=False))

    def make(chosen: Values) -> Any:
        return kind()(**forms.read_sizes(chosen))

    form = forms.size_states(job, timed=False)
    outputs = {figure: job.output(figure, "figure") for figure in figures}
    return [
        *job.on_start(services, make, form),
        *job.on_change(services, make, form),
        *job.on_progress(services, lambda status, _: status.experiment.figures(), outputs),
        *job.on_download(services, write),
        *records.on_record(services, job, reopen),
    ]
