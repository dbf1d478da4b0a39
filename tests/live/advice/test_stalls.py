import pytest

from cellweb.engine.simulation import Simulation
from cellweb.live.advice.stalls import why_stalled
from cellweb.model import files
from tests.engine.making import model_of, reaction

DRUG = [{"species": "drug", "effect": "activates", "half": 100}]
LATER = [{"at": 50, "amounts": {"drug": 1}}]


@pytest.mark.parametrize(
    ("given", "parts", "said"),
    [
        (reaction("division", 1, "divide"), {"cells": 100}, "cells have no room for division."),
        (reaction("kill", 1, "die", consumes={"drug": 1}), {"cells": 50}, "there is no drug left for kill."),
        (
            reaction("kill", 1, "die", modifiers=DRUG),
            {"cells": 50, "schedule": LATER},
            "there is too little drug for kill. The next change is at t = 50.",
        ),
        (
            reaction("death", 1, "die", contact="promoted"),
            {"cells": 1, "boundary": "periodic"},
            "hardly any cells have the right neighbours for death.",
        ),
        (
            reaction("death", 1e-6, "die"),
            {"cells": 50},
            "these rates are slow for this speed, so raise one or the other.",
        ),
        (reaction("death", 1, "die"), {"cells": 0}, "there are no cells."),
        (reaction("movement", 0.5, "move"), {"cells": 1}, ""),
        (reaction("division", 1, "divide"), {"cells": 50}, ""),
        (reaction("secretion", 1e-6, produces={"drug": 1}), {"cells": 50}, ""),
    ],
)
def test_a_dish_that_hardly_changes_says_why(given, parts, said):
    model = files.load(model_of(given, size=(10, 10), amounts={"drug": 0}, **parts))
    assert why_stalled(Simulation(model, 1, "auto"), pace=1) == (said and f"Nearly stalled: {said}")
