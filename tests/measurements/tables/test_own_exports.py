import io
import random

import pandas as pd
import pytest

from cellweb.experiments.ensembles import Comparison
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.measurements import DataError, read
from cellweb.measurements.positions.seeding import seed_from
from cellweb.model.files import load
from cellweb.model.files.text import spreadsheet_safe, to_csv, without_guard
from tests.experiments.cultures import LIVELY

FORMULAS = ["=1+1", "'=1+1", "''@a", "-", "-1", "+5", "'a"]
LOOKALIKES = ["1", "1.200", "50%", "NA", "#1", "mean", "total", "time", "x", "1;2;3", "1|2|3", 'a,"b"', "24 h", "Day 3"]


def rows(table):
    return table.astype(object).to_numpy().tolist()


def test_any_text_comes_back_from_its_guard():
    generator = random.Random(1)
    for _ in range(2000):
        text = "".join(generator.choices("'' =-a\t", k=generator.randrange(5)))
        assert without_guard(spreadsheet_safe(text)) == text


@pytest.mark.parametrize("name", FORMULAS + LOOKALIKES)
def test_curves_and_positions_read_back_as_they_were(name):
    for names in ([name], ["other", name]):
        points = [(series, time, 5.125 + time) for series in names for time in (0, 1.125)]
        cells = [(number, 2, kind) for number, kind in enumerate([names[0], *names])]
        for table in (
            pd.DataFrame(points, columns=["series", "time", "value"]),
            pd.DataFrame(cells, columns=["x", "y", "type"]),
        ):
            assert rows(read(to_csv(table)).table) == rows(table)


def test_series_with_no_time_in_common_stay_apart():
    table = pd.DataFrame([("a", 0, 5), ("a", 1, 6), ("b", 2, 6), ("b", 3, 7)], columns=["series", "time", "value"])
    assert rows(read(to_csv(table)).table) == rows(table)


def test_exported_cells_seed_their_own_types_also_after_a_spreadsheet_saved_them():
    model = load({"format": 1, "cell_types": [{"name": "a"}, {"name": "=1+1"}], "reactions": []})
    text = to_csv(pd.DataFrame({"x": [0, 2], "y": [1, 1], "type": model.type_names, "free_neighbours": 4}))
    pd.read_csv(io.StringIO(text)).to_excel(workbook := io.BytesIO(), index=False)
    for data in (text, workbook.getvalue()):
        seeded, _ = seed_from(model, read(data), 1)
        assert seeded.type_names == [placement.put for placement in seeded.seeding] == ["a", "=1+1"]


def test_a_guarded_column_name_is_a_series_of_that_name():
    assert read("day,'=a,'-1\n0,1,2\n1,3,4\n").table["series"].unique().tolist() == ["=a", "-1"]


def test_tables_of_experiments_give_their_cells_or_a_plain_refusal():
    comparison = Comparison({"=a": LIVELY | {"species": [{"name": "drug"}]}, "b": LIVELY}, 2, 2, 3, seed=1)
    sweep = Sweep(LIVELY, [Axis(Variable("rate", "death"), 0, 9, 3)], 2, 2, seed=1)
    for experiment in (comparison, sweep):
        experiment.compute(ThreadPool())
        assert read(to_csv(experiment.table())).table["value"].tolist() == experiment.table()["cells"].tolist()
    assert read(to_csv(comparison.table())).table["series"][0] == "=a, run 0"
    assert read(to_csv(comparison.summary())).table["value"].tolist() == comparison.summary()["mean"].tolist()
    for table in (comparison.outcomes(), sweep.summary(), sweep.summary("end_time")):
        with pytest.raises(DataError, match="holds no growth curves"):
            read(to_csv(table))
