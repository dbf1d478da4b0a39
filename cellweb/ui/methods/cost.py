"""What the methods cost, in trials and in time."""

from importlib import import_module

from cellweb.ui import forms
from cellweb.ui.callbacks import Callbacks
from cellweb.ui.methods import fixed
from cellweb.ui.nodes import Node, stack
from cellweb.ui.progress import JobControls, figure_card
from cellweb.ui.services import Services

TRIALS, TIMES = JobControls("trials", tab="methods"), JobControls("times", tab="methods")
_HOME = "cellweb.experiments.methods.cost"


def layout() -> Node:
    trials = forms.with_results(
        "Wasted trials",
        "The PDM picks a cell and a direction blindly, and tries again if that site is taken. Here cells divide and "
        "move at rate 1 on 100×100 sites, from 5% full, and every try is counted.",
        fixed.settings(TRIALS, "Count the trials", 10),
        [
            TRIALS.outdated(),
            TRIALS.waiting("Count the trials to see them climb as the dish fills."),
            figure_card(TRIALS.id("trials"), "Trials for each event"),
            forms.reading(
                "The paper's proposition 1 predicts the count from the cells' free neighbours alone: if one "
                "neighbouring site in ten is free, an event takes ten trials on average. The dots should lie on the "
                "line. The RRM and the mRRM need one trial, however full the dish."
            ),
        ],
    )
    times = forms.with_results(
        "Running time",
        "The mRRM wastes no trials, but must keep its lists of cells up to date after every event. Both methods fill "
        "100×100 sites, from 5% to 95% full, with division at rate 1 and movement at 1, 0.5 or 0.",
        fixed.settings(TIMES, "Time the methods", 10),
        [
            TIMES.outdated(),
            TIMES.waiting("Time the methods to see which is faster on this machine."),
            figure_card(TIMES.id("times"), "The mRRM's time over the PDM's"),
            forms.reading(
                "Below the dashed line the mRRM wins, and above it the PDM. In the paper the PDM led on a sparse "
                "dish of moving cells, and the mRRM by up to ten times on a crowded one.",
                "These are medians, measured now on the computer that serves this page. They need not match the "
                "paper's: they depend on the program, the machine and what else it is doing. Every run goes on until "
                "the dish is full, and the last free sites cost the PDM most.",
            ),
        ],
    )
    return stack(trials, times)


def callbacks(services: Services) -> Callbacks:
    return [
        *fixed.callbacks(services, TRIALS, lambda: import_module(_HOME).TrialCounts, ["trials"]),
        *fixed.callbacks(services, TIMES, lambda: import_module(_HOME).RunningTimes, ["times"]),
    ]
