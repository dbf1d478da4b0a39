"""From a saved record back to the experiment that it describes. Records of every release must stay readable."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, ValidationError

from cellweb.experiments import arguments
from cellweb.experiments.ensembles import Comparison, Ensemble
from cellweb.experiments.experiment import Experiment
from cellweb.experiments.methods.cost import RunningTimes, TrialCounts
from cellweb.experiments.methods.equivalence import Equivalence
from cellweb.experiments.methods.paper import Deaths, Synthesis
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable, variables
from cellweb.model.files import from_document
from cellweb.model.schema import Model
from cellweb.model.values import quoted

_Document = dict[str, Any]  # never text, which would be taken for a path
_Shape = TypeVar("_Shape", bound="Record")


class Record(BaseModel):
    """Keys that a later release adds are ignored."""

    experiment: str
    version: str = Field(default="", max_length=40)
    engine: str = ""
    seed: int


class _OfFixedModels(Record):
    runs: int


class _OfEnsemble(Record):
    model: _Document
    runs: int
    until: float
    samples: int


class _OfComparison(Record):
    models: dict[Annotated[str, Field(max_length=400)], _Document] = Field(min_length=1)
    runs: int
    until: float
    samples: int


class _OfSweep(Record):
    model: _Document
    runs: int
    until: float
    vary: dict[str, Annotated[list[float], Field(min_length=1)]]
    log: list[str]


class _OfFit(Record, extra="allow"):
    """The rest of it is read in `fitting/records.py`."""


_FIXED: dict[str, Callable[[int, int], Experiment]] = {
    "synthesis": Synthesis,
    "deaths": Deaths,
    "trialcounts": TrialCounts,
    "runningtimes": RunningTimes,
}
_SHAPES: dict[str, type[Record]] = {
    "ensemble": _OfEnsemble,
    "comparison": _OfComparison,
    "equivalence": _OfComparison,
    "sweep": _OfSweep,
    "fit": _OfFit,
    **dict.fromkeys(_FIXED, _OfFixedModels),
}


@dataclass(frozen=True)
class _ListedAxis(Axis):
    """Whole values are rounded, and repeats dropped, so their ends and their count would not give them back."""

    listed: tuple[float, ...] = ()

    def values(self) -> NDArray[Any]:
        name = f"Each value of {quoted(self.variable.label)}"
        check = arguments.whole if self.variable.is_whole else arguments.number
        return np.array([check(name, value, self.variable.least, self.variable.largest) for value in self.listed])


def read_record(text: str) -> Record:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or not isinstance(kind := document.get("experiment"), str):
        raise ValueError("This is not the record of an experiment. Choose a JSON file saved from under some results.")
    if kind not in _SHAPES:
        raise ValueError(f"This cellweb has no experiment called {quoted(kind)}. A later release may open the record.")
    return validated(_SHAPES[kind], document)


def validated(shape: type[_Shape], document: _Document) -> _Shape:
    try:
        return shape.model_validate(document)
    except ValidationError as error:
        key = quoted(error.errors()[0]["loc"][0])
        raise ValueError(f"The record's {key} is missing or damaged. Use the file as it was saved.") from None


def variable_in(model: Model, column: str) -> Variable:
    if column not in (known := variables(model)):
        raise ValueError(f"The record varies {quoted(column)}, which its model lacks. Use the file as it was saved.")
    return known[column]


def experiment_of(record: Record) -> Experiment:
    """Any but a fit, which needs its measurements."""
    if isinstance(record, _OfFixedModels):
        return _FIXED[record.experiment](record.runs, record.seed)
    if isinstance(record, _OfEnsemble):
        return Ensemble(from_document(record.model), record.until, record.runs, record.samples, record.seed)
    if isinstance(record, _OfComparison):
        models = {label: from_document(document) for label, document in record.models.items()}
        sizes = record.until, record.runs, record.samples, record.seed
        if record.experiment == "equivalence":
            return Equivalence(next(iter(models.values())).model_copy(update={"method": "auto"}), *sizes)
        return Comparison(models, *sizes)
    if isinstance(record, _OfSweep):
        model = from_document(record.model)
        axes = []
        for column, values in record.vary.items():
            variable, is_log = variable_in(model, column), column in record.log
            axes.append(_ListedAxis(variable, values[0], values[-1], len(values), is_log, (*values,)))
        return Sweep(model, axes, record.until, record.runs, record.seed)
    raise ValueError("This is the record of a fit. Open it in the Data tab.")
