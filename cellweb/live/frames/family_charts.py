"""The page's chart of clones, tracks or pairs. It is made apart from the frames, once for all who watch the run."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from cellweb.figures import families, pairs, theme
from cellweb.figures.theme import Figure
from cellweb.live.run import LiveRun
from cellweb.model.schema import Model

_DRAWN_CELLS = 40  # of a tree, in a chart that may be little over 100 pixels high
_SHORTEST_REST = 0.2  # seconds between two figures of a playing run
_REST_FOR_WORK = 8  # so the figures of all playing runs take at most about a ninth of a core


class Made(NamedTuple):
    figure: Figure
    version: str  # as a frame has it
    revision: str
    ended: float
    cost: float  # processor seconds


def pair_shown(model: Model) -> list[str] | None:
    between = model.display.between
    return between if between and set(between) <= set(model.type_names) else None


def _read(run: LiveRun) -> Callable[[], Figure]:
    """Takes what the figure needs, in the run's turn. The rest of the work can be done while the run goes on."""
    from cellweb.engine.lineage.families import Families, TreeLost

    model, simulation = run.model, run.timeline.simulation
    if model.display.family_chart == "pairs":
        return partial(pairs.pair_correlation, model, simulation.lattice(), pair_shown(model))
    if not run.timeline.lineage:
        return partial(theme.empty, "This run keeps no family tree.")
    try:
        found = Families(simulation)
    except TreeLost:
        most = run.timeline.lineage.most_cells
        return partial(theme.empty, f"Over {most:,} cells are too many for a family tree.<br>Rewind to see it.")
    match model.display.family_chart:
        case "muller":
            return partial(families.muller, model, found.clone_history())
        case "clone_sizes":
            return partial(families.clone_sizes, found.clone_sizes(), found.extinct_clones())
        case "tree":
            return partial(families.family_tree, model, found.tree(_DRAWN_CELLS))
        case "displacement":
            return partial(families.displacement, model, found.displacement())
        case "mutations":
            return partial(families.spectrum, found.spectrum(), model.display.mutation_rate)


def make(run: LiveRun) -> Made:
    began = time.thread_time()
    with run.turn():
        draw, version, revision = _read(run), f"{run.name}.{run.version}", run.revision
    return Made(draw(), version, revision, time.monotonic(), time.thread_time() - began)


class FamilyCharts:
    """Makes a figure when it is asked for one and one is due."""

    def __init__(self) -> None:
        self._made: WeakKeyDictionary[LiveRun, Made] = WeakKeyDictionary()

    def newer(self, run: LiveRun, version: str, viewers: int) -> dict[str, Any]:
        """A figure other than that of `version`, or nothing if there is none yet."""
        made = self._latest(run, version, viewers)
        if made is None or made.version == version or made.revision != run.revision:
            return {}
        return {"figure": made.figure, "version": made.version}

    def _latest(self, run: LiveRun, version: str, viewers: int) -> Made | None:
        if run not in self._made or is_due(run, self._made[run], version, viewers):
            self._made[run] = make(run)
        return self._made[run]


def is_due(run: LiveRun, made: Made, version: str, viewers: int) -> bool:
    """`version` is that of the figure which the asking page has."""
    if made.revision != run.revision:
        return True
    if made.version == f"{run.name}.{run.version}":
        return False
    rest = max(_SHORTEST_REST, _REST_FOR_WORK * made.cost * max(1, viewers))
    return not run.busy or time.monotonic() > made.ended + rest * (1 if made.version == version else 2)
