import io
import json
import subprocess
import sys

import pandas as pd
from pandas.testing import assert_frame_equal

import cellweb
from tests.experiments.cultures import LIVELY
from tests.serving import ROOT

MODEL = LIVELY | {"species": [{"name": "TGF-β"}]}
_SCRIPT = """
import _thread, json, sys, threading

sys.modules.update(dict.fromkeys(["pandas", "scipy", "PIL", "plotly", "dash", "flask", "waitress", "psutil"]))
sys.modules.update(dict.fromkeys(["cellweb.cache", "cellweb.hosts"]))
threading.Thread.start = _thread.start_new_thread = None

from tests.ui.experiments.bare_page import tour

print(json.dumps(tour(json.loads(sys.argv[1]))))
"""


def test_the_whole_tab_works_with_no_thread_and_none_of_the_servers_libraries():
    command = [sys.executable, "-c", _SCRIPT, json.dumps(MODEL)]
    process = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
    seen = json.loads(process.stdout)
    for job, runs, figure, files in [
        ("ensemble", 4, "population", ["summary", "outcomes", "table", "record"]),
        ("sweep", 9 * 5 * 4, "figure", ["summary", "table", "record"]),
        ("comparison", 2 * 4, "curves", ["summary", "outcomes", "table", "record"]),
    ]:
        assert seen[job]["status"] == f"Finished: {runs} of {runs} runs, seed 1."
        assert seen[job]["figures"][f"{job}-{figure}"]
        assert list(seen[job]["files"]) == files
        assert seen[f"{job} again"] == seen[job]
    table = pd.read_csv(io.BytesIO(seen["ensemble"]["files"]["table"].encode()))
    assert_frame_equal(table, cellweb.ensemble(MODEL, 4, 3, seed=1).table)
    assert "division rate 0.5 and initial density 0.3" in seen["opened"]
    assert seen["cancelled"].startswith("Cancelled after 0 of 4 runs")
