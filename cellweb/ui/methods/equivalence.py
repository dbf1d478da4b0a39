"""The three methods on the present model."""

from typing import Any

from cellweb.ui import forms, records
from cellweb.ui.callbacks import Callbacks, Input, Values
from cellweb.ui.nodes import Node
from cellweb.ui.progress import JobControls, figure_card, why_empty
from cellweb.ui.services import Services

JOB = JobControls("equivalence", tab="methods")
_FILES = {"curves": "Means and bands (CSV)", "waits": "Waiting times (CSV)", "events": "Event frequencies (CSV)"}
name = JOB.id


def layout() -> Node:
    return forms.with_results(
        "Three methods, one process",
        "The PDM tries events blindly and rejects those that cannot happen. The RRM sorts cells by their free "
        "neighbours, and draws a reaction and a class together. The mRRM draws the reaction first. The paper proves "
        "that all three give the same process. Test that on your own model.",
        [
            forms.subject(JOB),
            forms.sizes(JOB, 30, "Runs of each"),
            JOB.controls("Run all three"),
            JOB.downloads(_FILES | forms.RECORD),
        ],
        [
            JOB.outdated(),
            figure_card(name("curves"), "Whole runs", forms.quantity_picker(JOB), classes="wide"),
            figure_card(name("waits"), "When is the next event?"),
            figure_card(name("events"), "Which is the next event?"),
            JOB.waiting("Run all three to see their curves on top of each other."),
            forms.reading(
                "Single runs differ, but the means and bands should agree, and more closely with more runs. Only "
                "the quantity “trials” gives the PDM away.",
                "Then one run is frozen, and each method draws the next event from that state up to 2,000 times. A "
                "reaction's propensity is how often it would happen now, and a is the sum of them all. The waits "
                "should follow the exponential curve Exp(a), and each reaction should come next in proportion to its "
                "propensity. About one bar in twenty misses by more than its whiskers, through chance alone.",
                "Molecules that spread are held still for those draws, since each hop would change the propensities. "
                "Hops are not events, and all three methods make them alike.",
            ),
        ],
    )


def _make(chosen: Values) -> Any:
    from cellweb.experiments.methods.equivalence import Equivalence

    model = forms.current_model(chosen["model"])
    return Equivalence(model, **forms.read_sizes(chosen, model))


def _draw(status: Any, view: Values) -> Values:
    experiment = status.experiment
    column, picker = forms.read_quantity(view["quantity"], experiment.quantities(), experiment.model)
    drawn = experiment.figures(column)
    if not drawn["waits"]["data"]:
        drawn["waiting"] = why_empty(drawn["waits"])
    return picker | drawn


def _write(experiment: Any, kind: str, _: Values) -> tuple[str, Any]:
    makers = {"curves": experiment.summary, "waits": experiment.waiting_times, "events": experiment.frequencies}
    return f"equivalence seed {experiment.seed} {kind}", makers.get(kind, experiment.provenance)()


def _reopen(record: Any, _: Values) -> records.Reopened:
    experiment = records.recorded(record, "equivalence")
    return records.Reopened(experiment, records.size_fields(JOB, experiment), experiment.model)


def callbacks(services: Services) -> Callbacks:
    form = forms.size_states(JOB) | {"model": forms.MODEL}
    outputs = {figure: JOB.output(figure, "figure") for figure in _FILES} | forms.quantity_outputs(JOB)
    return [
        forms.follow_model(JOB),
        *JOB.on_start(services, _make, form),
        *JOB.on_change(services, _make, form),
        *JOB.on_progress(services, _draw, outputs, {"quantity": Input(name("quantity"), "value")}),
        *JOB.on_download(services, _write),
        *records.on_record(services, JOB, _reopen),
    ]
