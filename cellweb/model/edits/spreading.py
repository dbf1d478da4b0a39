"""The switch between a chemical that is well mixed and one that spreads, with the model's meaning kept."""

import math

from cellweb.model import files, geometry, references, spatial
from cellweb.model.edits import dishes, molecules, seedings
from cellweb.model.edits.additions import append
from cellweb.model.edits.molecules import species_in, tidy
from cellweb.model.references import Document, spreading_in
from cellweb.model.schema import SIDES, Edge, Intervention, Lattice, Reaction, Region
from cellweb.model.values import quoted
from cellweb.model.wording import gradients, words

_MOST_A_SITE = 20  # molecules; more only cost time
_AT_HALF_EFFECT = 4  # molecules in a voxel; with fewer, a response would be all or nothing
_MOST_FINER = 1000  # new molecules for an old one, for the sake of that
_HOPS_A_SECOND = 10**7  # on screen, which leaves a core time to spare


def set_spreading(document: Document, name: str, spreads: bool, sites: int, pace: float) -> str:
    """Says what it did. `sites` are those that are not wall, and `pace` is the model time in a second on screen."""
    if spreads == (name in spreading_in(document)):
        return ""
    return _spread(document, name, sites, pace) if spreads else _mix(document, name, sites)


def _rates_per_site(document: Document, name: str, sites: float) -> None:
    """From the whole dish's amount to a site's; or back, with 1 / `sites`."""
    others = set(spreading_in(document)) - {name}

    def factor(reaction: Reaction) -> float:
        goes_on_at_each_site = not reaction.cell and reaction.species_named.isdisjoint(others)
        return math.exp(min(700, (reaction.consumes.get(name, 0) - goes_on_at_each_site) * math.log(sites)))

    molecules.scale_rates(document, name, factor)


def _recounting(document: Document, name: str, sites: int) -> float:
    """How many new molecules an old one should become, for amounts that are whole at each site and quick to follow."""
    amounts = [part[key] / sites for part, key in molecules.whole_amounts(document, name)]
    voxel = spatial.voxel_sites(Lattice.model_validate(document["lattice"]))
    halves = [modifier["half"] / sites * voxel for modifier in molecules.modifiers(document, name)]
    smooth = min(_MOST_FINER, max([1.0, *(_AT_HALF_EFFECT / half for half in halves)]))
    if not amounts:
        return 1 if molecules.tied_reactions(document, name, math.ceil(smooth)) else math.ceil(smooth)
    least, most = min(amounts), max(amounts)
    factor = min(smooth, _MOST_A_SITE / most)
    if molecules.tied_reactions(document, name, factor):  # then only the old molecules mean the same
        factor = min(1.0, spatial.most_molecules() / 10 / sites / most)
    return max(1, round(least * factor)) / least


def _diffusion(document: Document, name: str, pace: float) -> float:
    """Such that a molecule crosses about a tenth of the dish before it is used up, or else in two seconds."""
    model = files.from_document(document)
    lattice, species = model.lattice, model.species[model.species_names.index(name)]
    loss = max(gradients.losses(model, name).values())
    diffusion = (dishes.breadth(document["lattice"]) / 10) ** 2 * (loss or 1 / (2 * pace))
    count = lattice.sites * max(1, species.initial, *words.dose_amounts(model, name))
    most = _HOPS_A_SECOND / (pace * count * 2 * sum(width**-2 for width in spatial.voxel_widths(lattice)))
    return float(f"{min(diffusion, most, 1e12):.1g}")


def _spread(document: Document, name: str, sites: int, pace: float) -> str:
    dishes.make_ready_for_fields(document)
    before = [part[key] for part, key in molecules.whole_amounts(document, name)]
    rates = {reaction["name"]: reaction["rate"] for reaction in document["reactions"]}
    factor = _recounting(document, name, sites)
    tied = molecules.tied_reactions(document, name, factor) if tidy(factor) != 1 else []
    molecules.scale_amounts(document, name, factor / sites)
    molecules.recount_reactions(document, name, factor)
    _rates_per_site(document, name, sites)
    species = species_in(document, name)
    species["diffusion"] = 0
    species["diffusion"] = _diffusion(document, name, pace)
    said = [f"{quoted(name)} now spreads, and is counted for each site.", _converted(document, name, before, rates)]
    if tidy(factor) != 1:
        said.append(f"Amounts a site are whole, so there are {factor:.3g} times as many molecules.")
    if tied:
        said.append(f"Each event of {words.listed(tied)} now takes or gives another share of the supply.")
    reactions = [Reaction.model_validate(reaction) for reaction in document["reactions"]]
    if not (before or any(name in r.produces or (r.cell and name in r.species_read) for r in reactions)):
        document.setdefault("seeding", []).append(seedings.pour(document, name))
        said.append("There was none, so a drop is poured in the middle at the start.")
    elif not any(r.cell and name in r.amount_changes for r in reactions):
        said.append("No cell makes or uses it, so for a gradient pour some with the pipette, or hold it at an edge.")
    return " ".join(filter(None, said))


def _converted(document: Document, name: str, amounts: list[int], rates: dict[str, float]) -> str:
    """`amounts` and `rates` are as they were."""
    now = [part[key] for part, key in molecules.whole_amounts(document, name)]
    unit = "a site" if name in spreading_in(document) else "in the dish"
    parts = [f"{old:,} became {new:,} {unit}" for old, new in list(dict(zip(amounts, now, strict=True)).items())[:2]]
    parts += [
        f"the rate of {r['name']} went from {rates[r['name']]:.4g} to {r['rate']:.4g}"
        for r in document["reactions"]
        if not math.isclose(rates[r["name"]], r["rate"], rel_tol=1e-4)
    ][:3]
    if molecules.modifiers(document, name):
        parts.append("half effects followed")
    return f"To match, {words.listed(parts)}." if parts else ""


def _mix(document: Document, name: str, sites: int) -> str:
    before = [part[key] for part, key in molecules.whole_amounts(document, name) if "pour" not in part]
    rates = {reaction["name"]: reaction["rate"] for reaction in document["reactions"]}
    species, changes = species_in(document, name), references.interventions(document)
    acting = [change for change in changes if _acts(change)]
    poured = _take_pours(document, name)
    molecules.scale_amounts(document, name, sites)
    _rates_per_site(document, name, 1 / sites)
    diffusion = species.pop("diffusion")
    said = [f"{quoted(name)} is now mixed through the dish.", _converted(document, name, before, rates)]
    for part, key, amount in poured:
        part[key] = part.get(key, 0) + amount
    if poured:
        said.append("What was poured is now added to the whole dish.")
    said.append(_exchange_for_edges(document, name, diffusion, sites))
    followers = [reaction for reaction in document["reactions"] if reaction.get("toward", {}).get("species") == name]
    for reaction in followers:
        references.drop_toward(document, reaction)
        said.append(f"With no gradient, {reaction['name']} goes in any direction.")
    references.drop_idle_settings(document, "species", species)
    idle = [id(change) for change in acting if not _acts(change)]
    for entries in (document.get("schedule", []), document.get("lesson", {}).get("tries", [])):
        entries[:] = [change for change in entries if id(change) not in idle]
    if idle:
        said.append("Changes that only set its diffusion or its pull are gone.")
    dishes.drop_unused_voxels(document)
    return " ".join(filter(None, said))


def _acts(change: Document) -> bool:
    return any(map(change.get, (*Intervention.model_fields, "seeding", "lattice")))


def _take_pours(document: Document, name: str) -> list[tuple[Document, str, int]]:
    """Removes them, and gives the part and the key to which each one's molecules should be added."""
    lists = [(document, "seeding", species_in(document, name), "initial")]
    for change in references.interventions(document):
        restarts = change.get("restart") or change.keys() & {"seeding", "lattice"}
        given = change.setdefault("amounts" if restarts else "add", {})
        lists += [(change, key, given, name) for key in ("seeding", "place")]
    poured = []
    for holder, key, part, field in lists:
        lattice = Lattice.model_validate(holder.get("lattice", document["lattice"]))
        for pour in [placement for placement in holder.get(key, []) if placement.get("pour") == name]:
            holder[key].remove(pour)
            sites, corner = lattice.sites, [0] * len(lattice.size)
            if region := pour.get("region"):
                sites = int(
                    geometry.region_mask(Region.model_validate(region), lattice.kind, corner, lattice.size).sum()
                )
            poured.append((part, field, pour["amount"] * sites))
    return poured


def _exchange(edge: Edge | None, lattice: Lattice, diffusion: float, sites: int) -> tuple[float, float]:
    """The inflow and the rate of outflow that fill or drain a stirred dish as fast as these edges do in the end."""
    held = spatial.held_sides(edge, lattice)
    lengths = [n / lattice.voxel * width for n, width in zip(lattice.size, spatial.voxel_widths(lattice), strict=True)]
    sides = [sum(side in held for side in SIDES[2 * axis : 2 * axis + 2]) for axis in range(len(lengths))]
    outflow = diffusion * sum((math.pi * count / 2 / length) ** 2 for count, length in zip(sides, lengths, strict=True))
    return tidy(outflow * sites * sum(held.values()) / max(1, len(held))), tidy(outflow)


def _exchange_for_edges(document: Document, name: str, diffusion: float, sites: int) -> str:
    lattice = Lattice.model_validate(document["lattice"])
    first = species_in(document, name).pop("edge", None)
    later = [(c, c["edges"].pop(name)) for c in references.interventions(document) if name in c.get("edges", {})]
    if not any(spatial.held_sides(edge, lattice) for edge in (first, *(edge for _, edge in later))):
        return ""
    inflow, outflow = _exchange(first, lattice, diffusion, sites)
    added = [
        append(document, "reactions", f"{name[:180]} inflow", rate=inflow, produces={name: 1}),
        append(document, "reactions", f"{name[:180]} outflow", rate=outflow, consumes={name: 1}),
    ]
    for change, edge in later:
        change.setdefault("rates", {}).update(zip(added, _exchange(edge, lattice, diffusion, sites), strict=True))
    return f"Its edges became the reactions {words.listed(added)}."
