import codecs

from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.measurements import read
from cellweb.model.files.text import to_csv
from cellweb.ui.progress import as_file
from tests.experiments.cultures import LIVELY


def test_a_table_is_marked_as_utf_8_and_reads_back_as_it_would_unmarked():
    ensemble = Ensemble(LIVELY | {"species": [{"name": "TGF-β"}]}, 2, 3, 5, seed=1)
    ensemble.compute(ThreadPool(1))
    saved, unmarked = as_file("runs", ensemble.table())["content"].encode(), to_csv(ensemble.table()).encode()
    assert saved == codecs.BOM_UTF8 + unmarked
    assert len(read(saved).table) == 15
    assert read(saved).table.equals(read(unmarked).table)
    assert as_file("record", ensemble.provenance())["content"].startswith("{")
