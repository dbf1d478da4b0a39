"""A fit from its saved record, on the measurements in the record or, if it holds none, on those that are loaded."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cellweb.model import files
from cellweb.model.files.text import to_csv
from cellweb.ui.data.load import loading
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.loaded_file import NONE, LoadedFile, Recorded
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.progress import JobControls, Values
from cellweb.ui.records import Reopened, exactly
from cellweb.ui.services import Services

if TYPE_CHECKING:
    from cellweb.fitting.data.curves import Curves
    from cellweb.fitting.records import FitRecord

_NOT_LOADED = (
    "This record does not hold its measurements. Load the file that was fitted, with the same series, times and unit, "
    "and open the record again."
)


def _as_file(record: "FitRecord") -> bytes:
    return to_csv(record.curves().table).encode()


def _as_loaded(record: "FitRecord") -> LoadedFile:
    """Without a key, until the fit is known to be possible."""
    data = record.data
    known = {"quantity": data.quantity, "time_unit": data.unit}
    settled: Values = {name: value for name, value in known.items() if value in corrections.FIXED[name]}
    if record.curves().are_profiles:
        settled |= {"kind": "profiles", "coordinate": "position", "length_unit": "um"}
    recorded = Recorded(**data.model_dump(include=set(Recorded.model_fields)))
    return LoadedFile(key="", name="The record's measurements", recorded=recorded, corrections=settled)


def _own_curves(record: "FitRecord") -> "Curves":
    from cellweb.fitting.data.curves import Curves
    from cellweb.measurements import read

    source = _as_loaded(record)
    reading = read(_as_file(record), "", source.choices())
    reading = source.recorded.applied(reading) if source.recorded else reading
    return Curves.of(reading, full=record.data.full, scale=record.data.scale)


def _loaded_curves(record: "FitRecord", uploads: Uploads, page: Values) -> "Curves":
    sizes = {"full": record.data.full, "scale": record.data.scale, "vessel": None}
    try:
        curves = selection.curves_of(corrections.current(page), uploads, page | sizes)
    except ValueError:
        raise ValueError(_NOT_LOADED) from None
    is_same = curves.digest(files.from_document(record.model)) == record.data_digest
    if not is_same or curves.quantity != record.data.quantity or set(record.data.by) - {"series", *curves.labels}:
        raise ValueError(_NOT_LOADED)
    return curves


def _start_of(record: "FitRecord") -> str:
    if "density" in record.vary:
        return "density"
    return "first" if record.from_first_count else "model"


def reopen(job: JobControls, services: Services, uploads: Uploads, record: Any, page: Values) -> Reopened:
    from cellweb.experiments.ensembles import Ensemble
    from cellweb.fitting.fit import QUICK
    from cellweb.fitting.records import fit_of, fit_record

    record = fit_record(record)
    model = files.from_document(record.model)
    data = record.data
    services.jobs.check(Ensemble(model, 1, 1, 2))  # preparing a fit already lays out a lattice
    curves = _own_curves(record) if record.measurements else _loaded_curves(record, uploads, page)
    fit = fit_of(record, replace(curves, by=data.by, matches=data.matches))
    services.jobs.check(fit)
    values: Values = {"data-vessel": None, "data-model": "own"}
    if record.measurements:
        source = loading.keep(uploads, _as_file(record), _as_loaded(record), replacing=page["source"])
        values |= {"data-since": "", "data-until": ""}
    else:
        source = corrections.current(page)
    source = corrections.corrected(source, "by", list(data.by) or [NONE])
    values |= {f"data-{name}": exactly(size) if (size := getattr(data, name)) else "" for name in ("full", "scale")}
    values |= {
        job.id("from"): _start_of(record),
        job.id("effort"): "quick" if fit.rounds[0] == QUICK else "thorough",
        job.id("seed"): str(fit.seed),
    }
    rates = fit.problem.reactions or [NONE]
    form: dict[str, Values] = {
        "data-fields-for": {"data": {"key": source.key, "own_model": True}},  # or the fields would be emptied
        "data-matches": {"data": {"key": source.key, "chosen": data.matches}},
        "data-source": {"data": source.model_dump()},
        job.id("rates"): {"data": rates, "value": rates},
    }
    return Reopened(fit, form | {name: {"value": value} for name, value in values.items()}, model)
