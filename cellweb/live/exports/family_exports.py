"""A live run's cells and family tree as files. A run that keeps no tree is replayed with one, apart from the page's."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from cellweb.engine.codes import CELLS
from cellweb.live import exports
from cellweb.live.exports import Export, Slices
from cellweb.live.run import LiveRun
from cellweb.live.timeline import simulation_of
from cellweb.model.files.newick import newick_pieces

if TYPE_CHECKING:
    from cellweb.engine.lineage.families import Families

_REPLAYING, _WRITING = range(100), range(100, 200)  # the steps of each


def _export(run: LiveRun, bytes_a_cell: int, write: Callable[["Families"], Slices]) -> Export:
    from cellweb.engine.lineage.families import Families, TreeLost, why_lost

    with run.turn():
        timeline, model, end = run.timeline, run.model, run.time
        if timeline.lineage and (lost := why_lost(timeline.lineage)):
            raise TreeLost(lost)
        tracing, living = timeline.tracing, int(timeline.simulation.dish.counts[CELLS])
        start = timeline.snapshot() if timeline.lineage else None

    def slices() -> Slices:
        simulation = simulation_of(model, tracing)
        if start:
            simulation.restore(start.state)
        while not simulation.advance(end)[0]:
            yield int(len(_REPLAYING) * simulation.time / (end or 1))
        yield _WRITING.start
        return (yield from write(Families(simulation)))

    return Export(model, _WRITING.stop, living * bytes_a_cell, slices())


def cells(run: LiveRun) -> Export:
    return _export(run, 100 + max(len(name.encode()) for name in run.model.type_names), _write_cells)


def tree(run: LiveRun) -> Export:
    return _export(run, 50, _write_tree)


def _write_cells(families: "Families") -> Slices:
    table = families.cells()

    def rows_in(part: slice) -> exports.Table:
        return {name: column[part] for name, column in table.items()}

    return exports.csv_slices(len(table["id"]), rows_in, _WRITING)


def _write_tree(families: "Families") -> Slices:
    if not families.clones:
        raise ValueError("There are no living cells, and so no family tree. Rewind to a time that has some.")
    branches = families.tree()
    pieces: list[bytes] = []
    for piece in newick_pieces(branches.ids, branches.ends - branches.starts, exports.ROWS_A_STEP):
        yield _WRITING.start + len(_WRITING) * len(pieces) * exports.ROWS_A_STEP // len(branches.ids)
        pieces.append(piece.encode())
    return b"".join(pieces)
