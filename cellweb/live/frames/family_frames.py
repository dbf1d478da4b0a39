"""What the family tree adds to a frame: shades in place of the cells' types, and the followed cell."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.lineage.records import COLOURINGS
from cellweb.figures.families import about

if TYPE_CHECKING:
    from cellweb.engine.lineage.keeping import Lineage
    from cellweb.engine.simulation import Simulation

MOST_STEPS = 500  # of a track


def shaded(simulation: "Simulation", window: tuple[range, ...]) -> tuple[NDArray[np.uint8] | None, dict[str, Any]]:
    """The window's bytes, unless the plain ones will do, and what the header says of them."""
    from cellweb.engine.lineage.families import Families, why_lost

    by: str = simulation.model.display.colour_by
    lineage = cast("Lineage | None", simulation.dish.follower)
    if lineage and lineage.is_lost:
        return None, {"text": why_lost(lineage)}
    if not (lineage and (by in COLOURINGS or lineage.wanted)):
        return None, {}
    families = Families(simulation)
    header: dict[str, Any] = {}
    if followed := families.followed():
        by = "relatives"
        header = {"text": about(families.model, followed, families.time), "alive": followed.cell is not None}
        header["track"] = followed.track[-MOST_STEPS:].tolist()
    elif lineage.wanted:
        header["text"] = "The followed cell is not born yet."
    if by not in COLOURINGS:
        return None, header
    sites, low, high = families.picture(window, by)
    return sites, header | {"by": by, "low": low, "high": high, "clones": families.clones}
