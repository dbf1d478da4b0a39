"""A bench for an experiment that brings its own models, and is given only a number of runs and a seed."""

from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash, Output

from cellweb.ui.nodes import Node
from cellweb.ui.tabs import Services, benches
from cellweb.ui.tabs.progress import Runner, Values


def settings(runner: Runner, start: str, runs: int) -> list[Node]:
    files = runner.downloads({"summary": "Plotted values (CSV)"} | benches.RECORD)
    return [benches.sizes(runner, runs, "Runs of each", timed=False), runner.controls(start), files]


def connect(app: Dash, services: Services, runner: Runner, kind: Callable[[], Any], figures: Iterable[str]) -> None:
    """`kind` imports the experiment's class, which is slow to load."""

    def write(experiment: Any, file: str, _: Values) -> tuple[str, Any]:
        content = experiment.summary() if file == "summary" else experiment.provenance()
        return f"{runner.name} seed {experiment.seed} {file}", content

    sizes = benches.size_states(runner, timed=False)
    outputs = {figure: Output(runner.id(figure), "figure") for figure in figures}
    runner.on_start(app, services, lambda chosen: kind()(**benches.read_sizes(chosen)), sizes)
    runner.on_progress(app, services, lambda status, _: status.experiment.figures(), outputs)
    runner.on_download(app, services, write)
