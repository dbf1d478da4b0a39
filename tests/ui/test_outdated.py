import pytest

from cellweb.experiments.ensembles import Comparison, Ensemble
from cellweb.experiments.methods.equivalence import Equivalence
from cellweb.experiments.methods.paper import Deaths
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.ui.outdated import warning
from tests.experiments.cultures import LIVELY, RESTLESS

USUAL = {"model": LIVELY, "until": 2, "runs": 3, "seed": 1}
MOVEMENT = Variable("rate", "movement")


def sweep(model, last=1, log=False, **sizes):
    return Sweep(model, [Axis(MOVEMENT, 0.5, last, 2, log)], **sizes)


def comparison(model, **sizes):
    return Comparison({"mine": model, "other": RESTLESS}, **sizes)


@pytest.mark.parametrize("make", [Ensemble, sweep, comparison, Equivalence])
def test_results_are_marked_once_the_model_or_any_size_differs(make):
    def said(**change):
        return warning(make(**USUAL), lambda: make(**USUAL | change))

    assert said() == said(until="2,0") == said(model=LIVELY | {"display": {"pace": 9}}) == ""
    assert ("other models" if make is comparison else "The model has changed since") in said(model=RESTLESS)
    for change in ({"until": 3}, {"runs": 4}, {"seed": 2}):
        assert "other settings" in said(**change)
    assert "not those that the form now asks for" in said(runs="many")


def test_a_sweeps_range_and_a_fixed_experiments_sizes_count_too():
    assert "other settings" in warning(sweep(**USUAL), lambda: sweep(**USUAL, last=2))
    assert "other settings" in warning(sweep(**USUAL), lambda: sweep(**USUAL, log=True))
    assert "other settings" in warning(Deaths(3, 1), lambda: Deaths(3, 2))
    assert warning(Deaths(3, 1), lambda: Deaths(3, 1)) == ""
