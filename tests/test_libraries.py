"""What cellweb assumes of its libraries. `make test-lowest` holds their lower bounds to it."""

import datetime
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from cellweb.live.mean_field import MeanField
from cellweb.live.timeline import Timeline
from cellweb.measurements import read
from cellweb.model import files
from tests.experiments.cultures import culture, division
from tests.measurements.formats.test_workbooks import workbook
from tests.serving import ROOT


def test_twelve_mean_fields_are_solved_at_once():
    model = files.load(culture(division(), cells=10))
    seeded = Timeline(model).seeded

    def final_cells(_):
        solver = MeanField()
        for _ in range(1000):
            if (curves := solver.curves(model, seeded, 5))["time"][-1] >= 5:
                break
        return curves["cells"][0][-1]

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)  # so that the threads take turns within a solution
    try:
        with ThreadPoolExecutor(12) as pool:
            found = list(pool.map(final_cells, range(12)))
    finally:
        sys.setswitchinterval(usual)
    assert found == pytest.approx([100 / (1 + 9 * np.exp(-5))] * 12, rel=1e-3)


def test_a_column_of_elapsed_hours_and_minutes_is_read():
    rows = [["n", "time"], [1, datetime.timedelta(0)], [2, datetime.timedelta(hours=36.5)]]
    assert read(workbook("[h]:mm", Plate=rows)).table["time"].tolist() == [0, 36.5]


def test_every_library_is_pinned_within_its_range():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = {canonicalize_name(line.partition("==")[0]): line.partition("==")[2] for line in lines if "==" in line}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in map(Requirement, project["dependencies"]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement
