"""The rules that relate one part of a model to another."""

import math
from collections import Counter
from collections.abc import Iterable

from cellweb.model import spatial
from cellweb.model.errors import ModelError, Path
from cellweb.model.number_values import owner_names
from cellweb.model.numbers import BY_OWNER, Number
from cellweb.model.schema import (
    Adhesion,
    Change,
    Intervention,
    Lattice,
    Model,
    Placement,
    Reaction,
    Region,
    Threshold,
    nearest,
)
from cellweb.model.values import quoted
from cellweb.settings import limits

MOST_TYPES = 200  # a site is one byte, which also has to name walls and edges
MOST_RECURRING = 200  # each is looked at whenever any entry acts
_NO_LINES = "triangles have no straight lines to push along. Choose another lattice, or remove “reach”"
_REGION_KEYS = {"box": {"start", "to"}, "disc": {"centre", "radius"}, "sites": {"sites"}, "stroke": {"sites", "radius"}}


def check_sizes(document: dict[str, object]) -> None:
    """Refuses over-long lists before any time is spent on their entries."""
    most = {
        "reactions": (limits().max_reactions, "REACTIONS"),
        "cell_types": (min(limits().max_types, MOST_TYPES), "TYPES"),
        "species": (limits().max_species, "SPECIES"),
        "schedule": (limits().max_changes, "CHANGES"),
    }
    for key, entries in document.items():
        limit, variable = most.get(str(key).strip().lower(), (math.inf, ""))
        if isinstance(entries, list) and len(entries) > limit:
            raise ModelError(
                f"has {len(entries):,} entries, and the limit is {limit:,}. Use fewer, or raise CELLWEB_MAX_{variable}",
                [key],
            )


def check_sites(lattice: Lattice, limit: int, variable: str) -> None:
    # The rim counts too: a thin lattice is mostly rim.
    if lattice.sites > limit or math.prod(n + 2 for n in lattice.size) > 4 * limit + 100:
        size = " × ".join(map(str, lattice.size))
        raise ModelError(
            f"is too large: {size} is past the limit of {limit:,} sites. Use a smaller lattice, or raise {variable}",
            ["lattice", "size"],
        )


def check(model: Model) -> None:
    _check_lattice(model.lattice, ("lattice",))
    check_sites(model.lattice, min(limits().max_sites, 2**28), "CELLWEB_MAX_SITES")
    for key, names in (
        ("cell_types", model.type_names),
        ("species", model.species_names),
        ("reactions", model.reaction_names),
    ):
        for index, name in enumerate(names):
            if name in names[:index]:
                raise ModelError(f"{quoted(name)} is taken. Choose another name", [key, index, "name"])
            if key == "cell_types" and name in ("empty", "wall"):
                raise ModelError(f"{quoted(name)} is reserved. Choose another name", [key, index, "name"])
    spatial.check_lattice(model, model.lattice, ("lattice",))
    for index, reaction in enumerate(model.reactions):
        try:
            _check_reaction(model, reaction)
        except ModelError as error:
            raise ModelError(error._cause, ("reactions", index, *error._path), reaction.name) from None
    _check_placements(model, model.lattice, model.seeding, ("seeding",))
    spatial.check_start(model, model.lattice, model.seeding, ("seeding",))
    _check_room(model)
    _check_adhesion(model, model.adhesion, ("adhesion",))
    if len(model.recurring) > MOST_RECURRING:
        raise ModelError(f"has more than {MOST_RECURRING} entries with “every” or “when”. Use fewer", ["schedule"])
    for index, change in enumerate(model.schedule):
        _check_timing(model, change, ("schedule", index))
        _check_intervention(model, model.lattice, change, ("schedule", index))
    for index, suggestion in enumerate(model.lesson.tries):
        path: Path = ("lesson", "tries", index)
        if suggestion.lattice:
            _check_lattice(suggestion.lattice, (*path, "lattice"))
            spatial.check_lattice(model, suggestion.lattice, (*path, "lattice"))
        lattice = suggestion.lattice or model.lattice
        if lattice.kind == "triangular" and any(reaction.reach for reaction in model.reactions):
            raise ModelError(f"has triangles, but a cell pushes, and {_NO_LINES}", (*path, "lattice"))
        _check_intervention(model, lattice, suggestion, path)
        _check_placements(model, lattice, suggestion.seeding or [], (*path, "seeding"))
        spatial.check_start(model, lattice, suggestion.seeding or [], (*path, "seeding"))
    for index, threshold in enumerate(model.stop.when):
        _check_threshold(model, threshold, ("stop", "when", index))


def _check_threshold(model: Model, threshold: Threshold, path: Path) -> None:
    _check_names([threshold.cell], model.type_names, "cell type", (*path, "cell"))
    _check_names([threshold.species], model.species_names, "species", (*path, "species"))
    if threshold.cell and threshold.species:
        raise ModelError("watches both a cell type and a species. Make it two entries", path)
    if threshold.at_least is None and threshold.at_most is None:
        raise ModelError("needs at_least or at_most", path)


def _check_timing(model: Model, change: Change, path: Path) -> None:
    if change.times is not None and change.every is None:
        raise ModelError("needs “every”, the interval between the repeats. Add it, or remove this", (*path, "times"))
    if not change.is_timed and change.every is not None:
        raise ModelError("needs “at”, the time of the first repeat. Add it, or remove this", (*path, "every"))
    if not change.is_timed and change.when is None:
        raise ModelError("is missing. Add it, or a threshold as “when”", (*path, "at"))
    if change.live and change.recurs:
        raise ModelError("marks a change made once, by hand. Remove it, or “every” and “when”", (*path, "live"))
    if change.when:
        _check_threshold(model, change.when, (*path, "when"))


def _check_adhesion(model: Model, entries: list[Adhesion], path: Path) -> None:
    pairs = set()
    for index, entry in enumerate(entries):
        _check_names(entry.between, [*model.type_names, "wall"], "cell type", (*path, index, "between"))
        if entry.pair == ("wall", "wall"):
            raise ModelError("walls never move. Make one of the two a cell type", (*path, index, "between"))
        if entry.pair in pairs:
            named = " and ".join(map(quoted, entry.between))
            raise ModelError(f"the pair {named} is listed twice. Keep one strength for it", (*path, index))
        pairs.add(entry.pair)


def _check_names(used: Iterable[str | None], known: list[str], what: str, path: Path) -> None:
    for name in used:
        if name is not None and name not in known:
            raise ModelError(f"there is no {what} called {quoted(name)}. {nearest(name, known)}", path)


def _check_lattice(lattice: Lattice, path: Path) -> None:
    axes = 3 if lattice.kind == "cubic" else 2
    if len(lattice.size) != axes:
        raise ModelError(f"needs {axes} numbers for a {lattice.kind} lattice", (*path, "size"))
    if len(lattice.boundaries) != axes:
        raise ModelError(f"needs one word, or a list of {axes}", (*path, "boundary"))
    for axis, length, boundary in zip("xyz", lattice.size, lattice.boundaries, strict=False):
        if boundary != "periodic":
            continue
        if length < 3:
            raise ModelError(
                f"a periodic axis needs at least 3 sites, or a cell would meet the same neighbour twice; "
                f"{axis} has {length}. Make it longer",
                (*path, "size"),
            )
        if length % 2 and (lattice.kind == "triangular" or (lattice.kind, axis) == ("hexagonal", "y")):
            raise ModelError(
                f"a {lattice.kind} lattice only joins up along {axis} with an even number of sites. Use {length + 1}",
                (*path, "size"),
            )


def _check_reaction(model: Model, reaction: Reaction) -> None:
    for key in ("cell", "becomes", "daughter"):
        _check_names([getattr(reaction, key)], model.type_names, "cell type", (key,))
    _check_names(reaction.neighbours or [], [*model.type_names, "wall"], "cell type", ("neighbours",))
    _check_names(reaction.consumes, model.species_names, "species", ("consumes",))
    _check_names(reaction.produces, model.species_names, "species", ("produces",))
    _check_names((m.species for m in reaction.modifiers), model.species_names, "species", ("modifiers",))
    _check_names(
        [reaction.toward.species if reaction.toward else None], model.species_names, "species", ("toward", "species")
    )
    if reaction.cell is None:
        for key in ("action", "contact", "neighbours", "weights", "becomes", "daughter", "onto", "reach", "toward"):
            value = getattr(reaction, key)
            if value is not None and (key, value) != ("contact", "spontaneous"):
                raise ModelError("needs a cell to act on. Add “cell”, or remove this", (key,))
    if reaction.daughter and not reaction.does.leaves("daughter"):
        raise ModelError("only a division has a daughter. Set “action” to “divide”, or remove this", ("daughter",))
    if reaction.becomes and not reaction.does.leaves("cell"):
        raise ModelError("a cell that dies cannot become another type. Remove one of the two", ("becomes",))
    _check_displacement(model, reaction)
    spatial.check_reaction(model, reaction)
    eta = model.lattice.eta
    if reaction.contact == "custom" and len(reaction.weights or []) != eta + 1:
        raise ModelError(f"needs {eta + 1} numbers, one for each of 0 to {eta} contacts", ("weights",))
    if reaction.contact != "custom" and reaction.weights is not None:
        raise ModelError("only a custom contact has weights. Set “contact” to “custom”, or remove this", ("weights",))


def _check_displacement(model: Model, reaction: Reaction) -> None:
    if "wall" in (reaction.onto or []):
        raise ModelError("a cell cannot act onto a wall. List cell types, and “empty” for a free site", ("onto",))
    _check_names(reaction.onto or [], [*model.type_names, "empty"], "cell type", ("onto",))
    _check_names([reaction.partner_becomes], [*model.type_names, "empty"], "cell type", ("partner_becomes",))
    if reaction.partner_becomes and not reaction.onto:
        raise ModelError("needs a partner. List what it may be as “onto”, or remove this", ("partner_becomes",))
    if reaction.partner_becomes and reaction.does.needs_room and not reaction.does.leaves("partner"):
        raise ModelError("the new cell takes the other's place, so that one dies. Remove this", ("partner_becomes",))
    if reaction.reach is None:
        return
    if (reaction.does.at_site, reaction.does.at_target) != ("cell", "daughter"):
        raise ModelError("only a division pushes. Set “action” to “divide”, or remove this", ("reach",))
    if reaction.onto:
        raise ModelError("a division either pushes cells or replaces one. Remove “reach” or “onto”", ("reach",))
    if model.lattice.kind == "triangular":
        raise ModelError(_NO_LINES, ("reach",))


def _check_intervention(model: Model, lattice: Lattice, intervention: Intervention, path: Path) -> None:
    _check_adhesion(model, intervention.adhesion, (*path, "adhesion"))
    for key, number in BY_OWNER.items():
        if names := getattr(intervention, key):
            _check_owners(model, number, names, (*path, key))
    _check_placements(model, lattice, intervention.place, (*path, "place"))
    if model.spatial_names or intervention.edges or any(placement.pour for placement in intervention.place):
        spatial.check_intervention(model, lattice, intervention, path)


def _check_owners(model: Model, number: Number, names: Iterable[str], path: Path) -> None:
    if number.of == "reactions":
        what = f"reaction with a {number.needs}" if number.needs else "reaction"
        _check_names(names, owner_names(model, number), what, path)
        return
    _check_names(names, model.species_names, "species", path)
    if number.needs == "diffusion" and number.shape != "edge":  # an edge has checks of its own
        spatial.check_spreads(model, names, f"has no {number.name} to change", path)


def _check_placements(model: Model, lattice: Lattice, placements: list[Placement], path: Path) -> None:
    for index, placement in enumerate(placements):
        here = (*path, index)
        _check_pour(model, placement, here)
        _check_names([placement.put], [*model.type_names, "wall", "empty"], "cell type", (*here, "put"))
        _check_names([placement.only], [*model.type_names, "wall"], "cell type", (*here, "only"))
        if placement.only and placement.put != "empty":
            raise ModelError("only goes with “put”: “empty”. Remove it", (*here, "only"))
        if placement.count is not None and placement.fraction is not None:
            raise ModelError("has both a count and a fraction. Keep one", here)
        if placement.region:
            _check_region(placement.region, lattice, (*here, "region"))


def _check_pour(model: Model, placement: Placement, path: Path) -> None:
    if placement.pour is None:
        if placement.put is None:
            raise ModelError("is missing. Add it, or a chemical to “pour”", (*path, "put"))
        if placement.amount is not None:
            raise ModelError("only goes with “pour”. For a number of cells, use “count”", (*path, "amount"))
        return
    _check_names([placement.pour], model.species_names, "species", (*path, "pour"))
    for key in ("put", "count", "fraction"):
        if getattr(placement, key) is not None:
            raise ModelError("does not go with “pour”, which takes an amount and a region. Remove it", (*path, key))
    if placement.amount is None:
        raise ModelError("is missing. Add the molecules to pour on each site", (*path, "amount"))


def _check_region(region: Region, lattice: Lattice, path: Path) -> None:
    for key in ("start", "to", "centre", "radius", "sites"):
        wanted, written = key in _REGION_KEYS[region.shape], "from" if key == "start" else key
        if wanted != (getattr(region, key) is not None):
            mend = f"needs {quoted(written)}" if wanted else f"has no {quoted(written)}. Remove it"
            raise ModelError(f"a region of shape {quoted(region.shape)} {mend}", path)
    size, boundaries = lattice.size, lattice.boundaries
    for site in filter(None, (region.start, region.to, region.centre, *(region.sites or []))):
        if len(site) != len(size):
            raise ModelError(f"the site {site} needs {len(size)} numbers on this lattice", path)
        for axis, position, length, boundary in zip("xyz", site, size, boundaries, strict=False):
            if boundary != "unbounded" and not 0 <= position <= length - 1:
                raise ModelError(
                    f"the site [{', '.join(f'{n:g}' for n in site)}] is off the lattice. "
                    f"Keep {axis} between 0 and {length - 1}",
                    path,
                )


def rounded_count(fraction: float, sites: int) -> int:
    return math.floor(fraction * sites + 0.5)


def too_many(index: int, wanted: int, available: int) -> ModelError:
    return ModelError(
        f"asks for {wanted:,} sites, but only {available:,} can take it. Ask for fewer, or make more room",
        ["seeding", index],
    )


def _check_room(model: Model) -> None:
    """Catches overfilling that needs no run to see. The engine catches the rest when it seeds."""
    sites = model.lattice.sites
    taken: Counter[str] | None = Counter()
    for index, placement in enumerate(model.seeding):
        if placement.put is None:
            continue
        region, available = placement.region, sites
        if region and not region.outside and region.start and region.to:
            available = math.prod(abs(a - b) + 1 for a, b in zip(region.start, region.to, strict=True))
        elif region and not region.outside and region.shape == "sites":
            available = len(set(map(tuple, region.sites or [])))
        if region or placement.put in ("wall", "empty"):
            taken = None
        wanted = placement.count
        if taken is not None:
            available -= taken.total()
            if placement.fraction is not None:
                wanted = rounded_count(placement.fraction, sites)
            taken[placement.put] += available if wanted is None else wanted
        if wanted is not None and wanted > available:
            raise too_many(index, wanted, available)
