"""The engine must also run in a browser, which has NumPy and pydantic, but no threads and no disk."""

import subprocess
import sys

from tests.serving import ROOT

PROGRAM = """
import sys, threading

for name in ("pandas", "scipy", "PIL", "psutil", "plotly", "flask", "platformdirs"):
    sys.modules[name] = None  # importing it fails
threading.Thread.start = None

from cellweb.engine import memory
from cellweb.engine.lineage.families import Families, load_lineage_kernels
from cellweb.engine.lineage.keeping import Lineage
from cellweb.engine.simulation import Simulation, load_kernels
from cellweb.model.files import from_document

load_kernels()
load_lineage_kernels()


def refuse_files(event, arguments):
    if event in ("open", "os.mkdir") and not str(arguments[0]).endswith((".py", ".pyc")):
        raise RuntimeError(f"{event} {arguments}")


sys.dont_write_bytecode = True
sys.addaudithook(refuse_files)
model = from_document({
    "format": 2,
    "lattice": {"size": [4, 4]},
    "species": [{"name": "food", "initial": 2, "diffusion": 1}],
    "seeding": [{"put": "cell", "count": 2}],
    "reactions": [{"name": "division", "cell": "cell", "action": "divide", "rate": 1}],
})
run = Simulation(model, 1, "auto", follower=Lineage(model, wanted=1))
run.restore(run.save())
while not run.advance(100.0)[0]:
    pass
run.propensities()
families = Families(run)
for read in (families.followed, families.clone_history, families.displacement, families.spectrum):
    read()
print(len(families.cells()["id"]), families.tree().newick().count(";"), run.molecules, memory.first_molecules(model))
"""


def test_a_run_and_its_family_tree_need_no_other_library_no_thread_and_no_file():
    output = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=ROOT, text=True)
    assert output.split() == ["16", "2", "32", "32"]
