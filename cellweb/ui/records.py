"""Opening the saved record of an experiment: it is run again, and its form and model are set as they were.

`assets/jobs.js` goes to the page of that kind of experiment, and puts the file's text into the job's `record` store.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cellweb.fingerprints import results_fingerprint
from cellweb.model import files
from cellweb.model.errors import cause_of
from cellweb.model.schema import Model
from cellweb.settings import limits
from cellweb.ui.callbacks import Callbacks, Changes, Input, Output, Script, State, Values, callback, setting
from cellweb.ui.nodes import Node, dmc, html, icon
from cellweb.ui.progress import JobControls
from cellweb.ui.services import Services

if TYPE_CHECKING:
    from cellweb.experiments.records import Record

# A list drops a choice that the present model lacks, so the form is filled once more when the record's has arrived.
_FILL_AGAIN = """function (model, form) {
    if (!form) throw dash_clientside.PreventUpdate;
    for (const [id, properties] of Object.entries(form)) dash_clientside.set_props(id, properties);
    return [null];
}"""


@dataclass(frozen=True)
class Reopened:
    """`form` holds properties by the id of their component. `model` becomes the one in Simulate."""

    experiment: Any
    form: dict[str, Values] = field(default_factory=dict)
    model: Model | None = None


def opener(tab: str) -> Node:
    look = {"size": "xs", "variant": "default", "leftSection": icon("folder")}
    return html.Div(
        dmc.Button("Open a record", data_record=limits().max_upload_mb, **look),
        html.P(id=f"{tab}-unopened", className="problem", role="alert"),
        className="record-opener",
    )


def recorded(record: "Record", kind: str) -> Any:
    """The experiment of a record that was sent to the page of `kind`."""
    from cellweb.experiments.records import experiment_of

    if record.experiment != kind:
        raise ValueError("This record belongs to another page. Open it again.")
    return experiment_of(record)


def size_fields(job: JobControls, experiment: Any, timed: bool = True) -> dict[str, Values]:
    sizes = {"runs": str(experiment.runs), "seed": str(experiment.seed)}
    if timed:
        sizes["until"] = exactly(experiment.times[-1])
    return {job.id(part): {"value": text} for part, text in sizes.items()}


def exactly(number: float) -> str:
    """For a field, from which the same number must be read again."""
    return repr(float(number)).removesuffix(".0")


def on_record(
    services: Services, job: JobControls, reopen: Callable[["Record", Values], Reopened], states: Values | None = None
) -> Callbacks:
    """`reopen` is given the record and the values of `states`. If it raises a ValueError, nothing changes."""
    kept_form = job.output("form", "data")

    @callback({"sent": Input(job.id("record"), "data"), "last": job.ticket, "chosen": states or {}}, at_start=False)
    def open_record(sent: Any, last: Any, chosen: Values) -> Changes:
        from cellweb.experiments.records import read_record

        if not isinstance(sent, str):
            return {}
        changes: Changes = {job.output("record", "data"): None}  # so that the same file can be opened again
        try:
            record = read_record(sent)
            reopened = reopen(record, chosen)
            ticket = services.jobs.submit(reopened.experiment)
        except ValueError as error:
            return changes | {Output(f"{job.tab}-unopened", "children"): cause_of(error)}
        services.jobs.cancel(last)
        changes |= setting(reopened.form)
        if reopened.model:
            changes[kept_form] = reopened.form
            changes[Output("request", "data")] = _opening(reopened.model)
        changes[job.output("ticket", "data")] = ticket
        changes[job.output("problem")] = ""
        changes[job.output("origin")] = _origin(record)
        return changes

    return [open_record, Script(_FILL_AGAIN, [Input("model", "data"), State(job.id("form"), "data")], [kept_form])]


def _opening(model: Model) -> Values:
    return {
        "do": "open",
        "model": files.to_document(model),
        "value": False,
        "say": "The record's model is now the one in Simulate. Undo brings back yours.",
        "serial": secrets.token_hex(8),
    }


def _origin(record: "Record") -> str:
    if record.engine == results_fingerprint():
        return ""
    return "Another version of cellweb saved this record, so its seed may draw other runs from the same model."
