"""The simplest model that could give a person's curves, at a first guess of their pace."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from cellweb.model import files
from cellweb.model.schema import Model
from cellweb.model.values import quoted
from cellweb.model.wording.words import listed

if TYPE_CHECKING:
    import pandas as pd

    from cellweb.fitting.data.curves import Curves

_SIDES = {"count": 70, "other": 50, "largest": 400}  # a larger lattice than the start needs only makes the fit slower
_FEWEST_FIRST, _MOST_LAST = 100, 20_000  # cells on the lattice
_MOVES_PER_DIVISION = 10
_MOVES_IN_BROTH = 100  # or daughters would crowd each other, and division would have to be faster than it is
_MOVES_ACROSS_A_SCRATCH = 40  # only where the search starts; it reaches thirty times as high
_DWINDLED = 0.8  # of the first value
_COLONY_RADIUS, _LARGEST_COLONY = 24, 90  # sites
_MOST_POPULATIONS = 6  # each has a rate to fit
_DEAD = ("dead", "apoptotic", "necrotic", "subg")

_Reaction = dict[str, Any]


class Plain(NamedTuple):
    """`rates` are those worth fitting, and `about` says what the model is."""

    model: Model
    rates: list[str]
    about: str


class _Behaviour(NamedTuple):
    reactions: list[_Reaction]
    rates: list[str]  # to fit
    about: str


def _one_figure(value: float) -> float:
    return float(f"{value:.1g}")


def _means(curves: "Curves", populations: str | None) -> "pd.DataFrame":
    """[time, condition]: the size of a whole culture, or the mean of a profile."""
    table = curves.table
    names = table["series"].map(lambda _: "")
    for column in curves.conditions:
        names += "," + table["series"].map(curves.labels[column])
    means = table.groupby(["time", names])["value"].mean().unstack()
    if len(means) < 2 or means.max().max() <= 0:
        raise ValueError("A growth model needs values above 0, at two times or more.")
    return means * (len(set(curves.labels[populations].values())) if populations else 1)


def _pace(means: "pd.DataFrame", first: float, whole: float | None) -> float:
    """The logistic rate at which the fastest condition gets most of its way."""
    top = means.max(axis="columns")
    last = 0.9 * top.max()
    span = max(top.index[top >= last][0], top.index[1]) - top.index[0]
    if last <= first:
        span = top.index[-1] - top.index[0]
    crowding = (1 - min(0.9, first / whole)) / (1 - min(0.9, last / whole)) if whole else 1
    return _one_figure(max(0.5, math.log(last / first * crowding)) / span)


def _side(curves: "Curves", first: float, last: float, whole: float) -> int:
    """Enough sites for a sparse start to hold some cells, and no more than the dish has."""
    usual = _SIDES["count" if curves.quantity == "count" else "other"]
    sparse = math.sqrt(whole * min(_FEWEST_FIRST / first, _MOST_LAST / last))
    dish = math.sqrt(whole) if curves.quantity == "count" else math.inf
    return max(3, round(min(dish, _SIDES["largest"], max(usual, sparse))))


def _one_type(rate: float, means: "pd.DataFrame") -> _Behaviour:
    firsts = means.bfill().iloc[0]
    lasts = means.ffill().iloc[-1]
    dies = (lasts / firsts < _DWINDLED).any()
    divides = (means.max() > firsts / _DWINDLED).any() or not dies
    division: _Reaction = {"name": "division", "cell": "cell", "action": "divide", "rate": rate if divides else 0.0}
    death: _Reaction = {"name": "death", "cell": "cell", "action": "die", "rate": rate / 2 if dies else 0.0}
    acting = [reaction for reaction in (division, death) if reaction["rate"]]
    verbs = [reaction["action"] for reaction in acting]
    about = f"Scattered cells that {listed([*verbs, 'crawl'])}"
    return _Behaviour([division, death], [reaction["name"] for reaction in acting], about)


def _several_types(rate: float, types: list[str]) -> _Behaviour:
    from cellweb.measurements.notation.populations import are_phases, in_cycle_order

    dead = [name for name in types if _is_dead(name)]
    living = [name for name in types if not _is_dead(name)]

    def deaths(name: str) -> list[_Reaction]:
        return [{"name": f"{name} to {end}", "cell": name, "becomes": end, "rate": rate / 5} for end in dead]

    reactions: list[_Reaction] = []
    if are_phases(types) and len(living) > 1:
        cycle = in_cycle_order(living)
        phase_rate = _one_figure(rate * len(living))
        for phase, following in zip(cycle, [*cycle[1:], cycle[0]], strict=True):
            reactions.append({"name": f"leaving {phase}", "cell": phase, "becomes": following, "rate": phase_rate})
        reactions[-1]["action"] = "divide"
        reactions += deaths(cycle[0])
        about = f"Cells that crawl, pass through {listed(map(quoted, cycle))} in this order, and then divide"
    else:
        for name in living:
            reactions.append({"name": f"division of {name}", "cell": name, "action": "divide", "rate": rate})
            reactions += deaths(name)
        names = listed(map(quoted, types))
        about = f"The types {names}, mixed. Each living one crawls, and divides at a rate of its own"
    return _Behaviour(reactions, [reaction["name"] for reaction in reactions][:_MOST_POPULATIONS], about)


def _is_dead(name: str) -> bool:
    return any(word in "".join(filter(str.isalnum, name.casefold())) for word in _DEAD)


def _colony(curves: "Curves", means: "pd.DataFrame", first: float) -> tuple[dict[str, Any], list[str], str]:
    """A radius is that of a solid disc, whose edge advances by about a site for each division."""
    last = float(means.max().max())
    site = curves.scale * math.sqrt(math.pi) if curves.scale else last / _COLONY_RADIUS  # a radius of one site reads so
    if last / site > _LARGEST_COLONY:
        raise ValueError(
            f"The colony grows to {last / site:,.0f} cells in radius, and the plain model stops at {_LARGEST_COLONY}. "
            "Check what one cell reads, or fit a model of your own."
        )
    middle = math.ceil(1.25 * last / site) + 2
    rate = _one_figure(max(1, (last - first) / site) / (means.index[-1] - means.index[0]))
    start = {"shape": "disc", "centre": [middle, middle], "radius": first / site + 0.5}
    parts = {
        "lattice": {"size": [2 * middle + 1] * 2},
        "seeding": [{"put": "cell", "region": start}],
        "reactions": [{"name": "division", "cell": "cell", "action": "divide", "rate": rate}],
    }
    return parts, ["division"], "One flat, round colony whose cells divide where they have room"


def _scattered(
    curves: "Curves", means: "pd.DataFrame", first: float, types: list[str], has_populations: bool
) -> tuple[dict[str, Any], list[str], str]:
    """As `_colony`: parts of a model, the rates to fit, and what it is."""
    _check_limit(curves)
    starts = means.bfill().iloc[0]
    last = float(means.max().max())
    rate = _pace(means, max(first, float(starts.median())), curves.whole)
    reactions, rates, about = _several_types(rate, types) if has_populations else _one_type(rate, means)

    lattice: dict[str, Any] = {}
    if curves.are_profiles:
        moves = _MOVES_ACROSS_A_SCRATCH
        rates.append("movement")
        about = about.replace("Scattered cells", "Cells")
    elif curves.quantity == "optical-density":  # a stirred broth
        moves = _MOVES_IN_BROTH
        lattice["kind"] = "moore"
        about = about.replace("crawl", "mix fast")
    else:
        moves = _MOVES_PER_DIVISION
    for name in types:
        if not _is_dead(name):
            movement = f"movement of {name}" if has_populations else "movement"
            reactions.append({"name": movement, "cell": name, "action": "move", "rate": _one_figure(moves * rate)})

    if curves.scale:  # the lattice is then the dish itself
        side = _room_for(last / curves.scale)
        whole = side**2 * curves.scale
    else:
        whole = curves.whole or 1.2 * last
        side = _side(curves, first, last, whole)
    lattice["size"] = [side, side]
    share = min(1, float(starts.mean()) / whole) / len(types)
    seeding = [{"put": name, "count": max(1, math.floor(share * side**2 + 1e-6))} for name in types]
    return {"lattice": lattice, "seeding": seeding, "reactions": reactions}, rates, about


def plain_model(curves: "Curves", populations: str | None = None, diameter: float | None = None) -> Plain:
    """`populations` is the column whose labels name the parts of one culture. Profiles need a cell's `diameter`."""
    from cellweb.measurements import SECONDS

    types = list(dict.fromkeys(curves.labels[populations].values())) if populations else ["cell"]
    if len(types) > _MOST_POPULATIONS:
        raise ValueError(f"The plain model takes up to {_MOST_POPULATIONS} populations. Leave some out.")
    means = _means(curves, populations)
    starts = means.bfill().iloc[0]
    first = max(float(starts.min()), float(means.max().max()) / _MOST_LAST)
    if curves.quantity in ("radius", "diameter") and not (populations or curves.are_profiles):
        parts, rates, about = _colony(curves, means, max(first, float(starts.max())))
    else:
        parts, rates, about = _scattered(curves, means, first, types, has_populations=bool(populations))

    units: dict[str, Any] = {"time": curves.unit if curves.unit in SECONDS else None}
    if curves.are_profiles:
        units["cell_diameter"] = diameter
    document = {"format": 1, "name": "Plain growth", "cell_types": [{"name": name} for name in types], "units": units}
    return Plain(files.from_document(document | parts), rates, about)


def _room_for(cells: float) -> int:
    """The side of a lattice that these cells are far from filling."""
    if cells > _MOST_LAST:
        raise ValueError(
            f"At that scale the values reach {cells:,.0f} cells, which is slow to fit. Give what a full dish reads "
            "instead, and a smaller lattice stands for it."
        )
    return max(10, min(_SIDES["largest"], round(math.sqrt(20 * cells))))


def _check_limit(curves: "Curves") -> None:
    if curves.quantity != "count" or curves.whole or curves.scale or curves.strip_area:
        return
    if curves.are_profiles:
        raise ValueError("Give the cells in a full strip: growth and movement slow as the count nears it.")
    if "image" in curves.labels:
        raise ValueError("Give the cells that would fill one image, as when the culture is confluent.")
    raise ValueError("Choose what the cells were counted in, or give the cells in a full dish: growth slows near that.")
