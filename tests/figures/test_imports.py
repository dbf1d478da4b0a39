import subprocess
import sys

DRAW_A_RUN = """
import sys
import threading

import numpy as np

for library in ("pandas", "scipy", "PIL", "plotly"):
    sys.modules[library] = None
threading.Thread.start = None

from cellweb.figures import curves, families, fields, pairs
from cellweb.live.mean_field import MeanField
from cellweb.model import files

model = files.load({
    "format": 1,
    "species": [{"name": "drug"}],
    "reactions": [{"name": "division", "cell": "cell", "action": "divide", "rate": 1}],
})
lattice = np.eye(20, dtype=int)
assert curves.population(model)["data"] and curves.products(model)["data"] and curves.profile(model)["data"]
assert families.palette("age") and fields.ramp(model, "drug") and pairs.pair_correlation(model, lattice)["data"]
assert MeanField().curves(model, (np.ones(len(model.columns)), 400), 1)["cells"][0][-1] > 1
"""


def test_the_charts_of_a_run_and_its_mean_field_need_no_heavy_library_and_no_thread():
    result = subprocess.run([sys.executable, "-c", DRAW_A_RUN], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
