"""For someone who has no measurements: counts made from a model."""

from typing import TYPE_CHECKING

import numpy as np

from cellweb.figures import theme
from cellweb.live.timeline import natural_pace
from cellweb.model.files.text import to_csv
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST
from cellweb.model.wording import words

if TYPE_CHECKING:
    from cellweb.experiments.ensembles import Ensemble

_DISHES, _COUNTS, _NOISE = 3, 13, 0.03


def rates_of(model: Model, names: list[str]) -> str:
    rates = [f"{r.name[:40]} {r.rate:.3g}" for r in model.reactions if r.name in names and r.enabled]
    if len(rates) > 8:
        rates[8:] = [f"{len(rates) - 8} more"]
    return f"{words.listed(rates)} {words.per_time(model)}" if rates else ""


def sample_runs(model: Model) -> "Ensemble":
    from cellweb.experiments.ensembles import Ensemble

    until = model.stop.time or min(LARGEST, (_COUNTS - 1) * float(f"{natural_pace(model):.1g}"))
    return Ensemble(model, until, _DISHES, _COUNTS, seed=1)


def simulated_counts(runs: "Ensemble") -> tuple[bytes, str]:
    """A CSV file as a laboratory might save it, from the finished `sample_runs`, and how it was made."""
    import pandas as pd

    from cellweb.fitting.problem.influence import influential

    model = runs.model
    table = pd.DataFrame(runs.table())
    if not table["cells"].any():
        raise ValueError("This model has no cells to count. Add some in Simulate, or open an example.")
    counts = table["cells"] * (1 + _NOISE * np.random.default_rng(1).standard_normal(len(table)))
    times = table["time"].map(lambda time: float(f"{time:.10g}"))  # 0.4, not 0.4000000000000001
    wide = table.assign(time=times, cells=counts.round().astype(int)).pivot(index="time", columns="run", values="cells")
    wide.columns = [f"count {run + 1}" for run in range(_DISHES)]
    about = f"Simulated, not measured: {_DISHES} runs of the model, with a counting error of {_NOISE:.0%}."
    if rates := rates_of(model, influential(model)):
        about += f" A fit should find {rates}."
    text = to_csv(wide.rename_axis(theme.time_title(model)).reset_index())
    return text.encode(), about
