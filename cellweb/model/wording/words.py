"""Reactions, placements and changes in a biologist's words, and rate laws as formulas."""

import math
from collections.abc import Collection, Iterable
from typing import Any

from cellweb.model import rates, spatial
from cellweb.model.number_values import values_set_by
from cellweb.model.numbers import NUMBERS, Number
from cellweb.model.schema import Change, Edge, Intervention, Model, Placement, Reaction, Region, Threshold

BY_DIRECTIONS = {
    "inhibited": "trying one direction at a time",
    "spontaneous": "whenever it can",
    "promoted": "the more often the fewer ways it has",
    "custom": "at a rate set by how many ways are closed",
}
_KEPT = {0.5: "two", 0.75: "four", 0.8: "five", 0.9: "ten", 0.95: "twenty", 0.99: "a hundred"}  # by the share removed
_RAISED = str.maketrans("0123456789.", "⁰¹²³⁴⁵⁶⁷⁸⁹·")


def numeral(value: float) -> str:
    """As short as it can be written, for a field or a sentence."""
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else f"{value:.12g}"


def listed(parts: Iterable[str], joint: str = "and") -> str:
    *first, last = list(parts) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def cell_noun(name: str) -> str:
    return name if name.lower().endswith("cell") else f"{name} cell"


def a_cell(name: str) -> str:
    spelt_out = name[0].isupper() and not name[1:2].islower()  # an S cell, an NK cell, a U2OS cell
    return f"{'an' if name[0].lower() in ('aefhilmnorsx' if spelt_out else 'aeiou') else 'a'} {cell_noun(name)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def per_time(model: Model, without_unit: str = "") -> str:
    """The unit of a rate, such as “per hour”."""
    return f"per {model.units.time.removesuffix('s')}" if model.units.time else without_unit


def _amounts(amounts: dict[str, int]) -> str:
    return listed(name if count == 1 else f"{count} {name}" for name, count in amounts.items() if count)


def targets(names: Iterable[str]) -> str:
    return listed(("a free site" if name == "empty" else a_cell(name) for name in names), "or")


def pushing(reach: int) -> str:
    noun = "site" if reach == 1 else "sites"
    return f"pushing toward a gap up to {reach:,} {noun} away"


def what_it_does(reaction: Reaction) -> str:
    """What the cell does, as in “divides into a free site and uses up food”."""
    parts = []
    if reaction.onto and not reaction.does.needs_room:
        parts.append(f"meets {targets(reaction.onto)}")
    if reaction.onto and reaction.does.at_target == "cell":
        parts.append(f"changes places with {targets(reaction.onto)}")
    elif reaction.action and not (reaction.daughter and reaction.does.at_site == "cell"):
        parts.append(reaction.does.phrase)
    if reaction.daughter:
        parts.append(f"buds off {a_cell(reaction.daughter)}")
    if reaction.onto and reaction.does.at_target == "daughter":
        parts[-1] += f" onto {targets(reaction.onto)}"
    if reaction.reach:
        parts[-1] += f", {pushing(reaction.reach)}"
    if partner := reaction.partner_becomes:
        parts.append("kills it" if partner == "empty" else f"turns it into {a_cell(partner)}")
    if reaction.becomes:
        parts.append(f"becomes {a_cell(reaction.becomes)}")
    used = {name: n for name, n in reaction.consumes.items() if n != reaction.produces.get(name)}
    made = {name: n for name, n in reaction.produces.items() if n != reaction.consumes.get(name)}
    parts += [f"{verb} {text}" for verb, amounts in (("uses up", used), ("makes", made)) if (text := _amounts(amounts))]
    helpers = _amounts({name: n for name, n in reaction.consumes.items() if name not in used})
    return (listed(parts) or "does nothing") + (f" on meeting {helpers}" if helpers else "")


def chemistry(reaction: Reaction) -> str:
    used, made = _amounts(reaction.consumes), _amounts(reaction.produces)
    if used and made:
        return f"{used} {'turns' if sum(reaction.consumes.values()) == 1 else 'turn'} into {made}"
    if used:
        return f"{used} {'decays' if sum(reaction.consumes.values()) == 1 else 'vanish together'}"
    return f"{made} flows in" if made else "nothing changes"


def neighbours(names: Iterable[str]) -> str:
    return listed(("walls" if name == "wall" else cell_noun(name) + "s" for name in names), "or") or "nothing"


def _contact_names(reaction: Reaction, model: Model) -> str | None:
    plain = rates.counts_closed(reaction) or rates.contacts(reaction, model) is None
    return None if plain else neighbours(reaction.neighbours or [])


def sentence(reaction: Reaction, model: Model) -> str:
    clauses = [f"{a_cell(reaction.cell)} {what_it_does(reaction)}" if reaction.cell else chemistry(reaction)]
    counted = _contact_names(reaction, model)
    where = f"next to {counted}" if counted else "when crowded"
    if reaction.displaces and rates.counts_closed(reaction):
        clauses.append(BY_DIRECTIONS[reaction.response])
    elif reaction.response == "inhibited":
        clauses.append(f"less often {where}")
    elif reaction.response == "promoted":
        clauses.append(f"the more often the more {counted or 'neighbours'} it touches")
    elif reaction.response == "custom":
        clauses.append(f"at a rate set by how many {counted or 'neighbours'} it touches")
    elif reaction.has_target:
        clauses.append("whenever it has room")
    if reaction.toward:
        clauses.append(f"{'away from' if reaction.toward.strength < 0 else 'toward'} {reaction.toward.species}")
    clauses += [
        f"{'switched on' if m.effect == 'activates' else 'held back'} by {m.species}" for m in reaction.modifiers
    ]
    text = ", ".join(clauses) + "."
    first = text.partition(" ")[0]  # a chemical may be called “a” or “mRNA”
    return capital(text) if reaction.cell or (first.islower() and len(first) > 2) else text


def formula(reaction: Reaction, model: Model, rate: float) -> tuple[str, str]:
    """The rate law written out, and what its letters mean."""
    local = reaction.species_named & set(model.spatial_names)
    eta, counted, terms = model.lattice.eta, _contact_names(reaction, model), [numeral(rate)]
    for name, needed in reaction.consumes.items():
        each = f"/{sites}" if name in local and (sites := spatial.voxel_sites(model.lattice)) > 1 else ""
        factors = [f"[{name}]", *(f"([{name}] − {taken}{each})" for taken in range(1, needed))]
        factors = factors if needed <= 4 else [*factors[:2], "…", factors[-1]]
        divisor = "" if needed < 2 else f" / {math.factorial(needed)}" if needed <= 4 else f" / {needed}!"
        if needed > 0:
            terms.append("".join(factors) + divisor)
    for modifier in reaction.modifiers:
        power = "" if modifier.hill == 1 else f"{modifier.hill:g}".translate(_RAISED)
        amount, half = f"[{modifier.species}]{power}", numeral(modifier.half) + power
        terms.append(f"{amount if modifier.effect == 'activates' else half} / ({half} + {amount})")
    notes = [f"For each {cell_noun(reaction.cell)}" if reaction.cell else "For the whole dish"]
    if local and not reaction.cell:
        notes = ["For each site"]
    notes[0] += f", {per_time(model, 'per unit time')}."
    if reaction.response == "inhibited" and not (counted or (reaction.displaces and rates.counts_closed(reaction))):
        terms.append(f"j/{eta}")
        notes.append("j counts its free neighbours.")
    elif reaction.response != "spontaneous":
        terms.append({"inhibited": f"(1 − k/{eta})", "promoted": f"k/{eta}", "custom": "w(k)"}[reaction.response])
        touched = f"k counts the {counted or 'cells and walls'} that it touches."
        closed = reaction.displaces and rates.counts_closed(reaction)
        notes.append("k counts the directions in which it cannot." if closed else touched)
    if reaction.has_target:
        notes.append(f"With no {'open direction' if reaction.displaces else 'free neighbour'} it is 0.")
    if reaction.does.at_target == "cell" and model.adhesion:
        terms.append("min(1, exp(ΔB))")
        notes.append("ΔB is the strength of the contacts that it gains, less that of those it loses.")
    if reaction.toward:
        terms.append("2 / (1 + exp(−χ Δ))")
        notes.append(f"χ is its strength, and Δ how much more {reaction.toward.species} a site has where it goes.")
    read = {*reaction.consumes, *(modifier.species for modifier in reaction.modifiers)}
    if read - local:
        notes.append("[ ] is a chemical's amount.")
    notes += [f"[{name}] is its molecules a site in that voxel." for name in sorted(read & local)]
    return " × ".join(terms), " ".join(notes)


def site(position: Iterable[float]) -> str:
    """Named so that nobody takes it for a distance."""
    return ", ".join(f"{axis} {numeral(at)}" for axis, at in zip(("column", "row", "layer"), position, strict=False))


def _region(region: Region | None) -> str:
    if region is None:
        return ""
    if region.shape == "stroke":
        return " along a stroke"
    shape = f"{len(region.sites or []):,} chosen sites" if region.shape == "sites" else f"a {region.shape}"
    return f" {'outside' if region.outside else 'in'} {shape}"


def placement(place: Placement) -> str:
    if place.pour:
        return f"pour {place.amount:,} {place.pour} a site{_region(place.region)}"
    target = place.only if place.put == "empty" else place.put
    things = "walls" if target == "wall" else cell_noun(target or "cell") + "s"
    if place.put == "empty" and target != "wall" and place.fraction in _KEPT:
        return f"keep one {things.removesuffix('s')} in {_KEPT[place.fraction]}{_region(place.region)}"
    if place.count is not None:
        things = f"{place.count:,} {things.removesuffix('s') if place.count == 1 else things}"
    elif place.fraction is not None:
        things = f"{numeral(place.fraction * 100)}% {things}"
    return f"{'remove' if place.put == 'empty' else 'add'} {things}{_region(place.region)}"


def edge(name: str, held: Edge) -> str:
    """As in “drug held at 5 a site at the left edge”."""
    if not isinstance(held, dict):
        return f"{name} held at {numeral(held)} a site at the edges" if held else f"{name} drains away at the edges"
    sides: dict[float, list[str]] = {}
    for side, amount in held.items():
        sides.setdefault(amount, []).append(side)
    parts = []
    for amount, some in sides.items():
        noun = "edges" if len(some) > 1 else "edge"
        parts.append(f"at {numeral(amount)} a site at the {listed(some)} {noun}")
    return f"{name} held {listed(parts)}" if held else f"edges closed to {name}"


def _setting(number: Number, owner: Any, value: Any, spreading: Collection[str]) -> str:
    if number.of == "adhesion":
        return number.said.format(name=value.between[0], other=value.between[1], value=numeral(value.strength))
    if number.shape == "edge":
        text = edge(owner, value)
    elif number.shape == "switch":
        text = "on" if value else "off"
    else:
        text = f"{value:,}" if number.shape == "whole" else numeral(value)
    return number.said.format(name=owner, value=text, each=" a site" if owner in spreading else "")


def intervention(change: Intervention, spreading: Collection[str] = ()) -> str:
    """Amounts of the chemicals that are `spreading` are for each site."""
    parts = []
    for number in sorted(NUMBERS, key=lambda number: not number.stays):
        parts += [_setting(number, owner, value, spreading) for owner, value in values_set_by(change, number).items()]
    return "; ".join([*parts, *map(placement, change.place)]) or "nothing yet"


def percent_full(cells: int, capacity: int) -> float:
    return float(f"{100 * cells / capacity:.3g}")


def stopped_by(threshold: Threshold) -> str:
    return f"The model stops when {_condition(threshold, None, is_checked=True)}. Change that under Protocol to go on."


def _condition(threshold: Threshold, capacity: int | None, is_checked: bool) -> str:
    """A check sees how things stand; otherwise it is the moment of getting there that counts."""
    verbs = ("is at least", "is at most") if is_checked else ("rises to", "falls to")
    bounds = [
        (verb, n) for verb, n in zip(verbs, (threshold.at_least, threshold.at_most), strict=True) if n is not None
    ]
    if capacity and not (threshold.cell or threshold.species):
        said = (
            f"{'is' if verb == 'rises to' else verb} {numeral(percent_full(n, capacity))}% full" for verb, n in bounds
        )
        return f"the dish {listed(said, 'or')}"
    counted = threshold.species or f"the number of {cell_noun(threshold.cell or 'cell')}s"
    return f"{counted} {listed((f'{verb} {n:,}' for verb, n in bounds), 'or')}"


def scheduled(change: Change, model: Model, capacity: int | None = None) -> str:
    """As in “when the dish is 80% full, keep one cell in ten”."""
    clauses = []
    if change.every is not None:
        interval = numeral(change.every)
        if unit := model.units.time:
            interval = unit.removesuffix("s") if change.every == 1 else f"{interval} {unit}"
        clauses.append(f"every {interval} from t = {numeral(change.at)}")
        if change.times:
            clauses.append("once" if change.times == 1 else f"{change.times:,} times")
    elif change.is_timed:
        clauses.append(f"at t = {numeral(change.at)}")
    if change.when:
        clauses.append(f"{'if' if change.is_timed else 'when'} {_condition(change.when, capacity, change.is_timed)}")
    return ", ".join([*clauses, intervention(change, model.spatial_names)])


def dose_amounts(model: Model, species: str) -> list[float]:
    """For a chemical that spreads, what is poured and what is held at an edge count too."""
    amounts: set[float] = {given.get(species, 0) for c in model.schedule for given in (c.amounts, c.add)}
    if species in model.spatial_names:
        edges = [
            model.species[model.species_names.index(species)].edge,
            *(c.edges.get(species) for c in model.schedule),
        ]
        amounts |= {amount for held in edges for amount in spatial.held_sides(held, model.lattice).values()}
        placements = [*model.seeding, *(place for change in model.schedule for place in change.place)]
        amounts |= {place.amount or 0 for place in placements if place.pour == species}
    return sorted(amounts - {0})


def doses(model: Model, species: str) -> str:
    """To stand beside a half-effect amount."""
    amounts = [f"{amount:,.15g}" for amount in dose_amounts(model, species)]
    is_local = species in model.spatial_names
    if not amounts:
        return ""
    if len(amounts) > 1:
        return f"{'the supply is' if is_local else 'doses are'} {amounts[0]} to {amounts[-1]}"
    return f"{'the supply is' if is_local else 'the dose is'} {amounts[0]}"


def half_effects(model: Model, species: str, dose: float | None = None) -> str:
    """To stand beside a dose: the amounts at which this chemical has half its effects, and what the dose does."""
    said = []
    is_local = species in model.spatial_names
    for reaction in model.reactions:
        for modifier in (modifier for modifier in reaction.modifiers if modifier.species == species):
            text = f"Half effect on {reaction.name} at {numeral(modifier.half)}"
            if is_local:
                text += " a site"
            if dose is not None:
                text += f": this dose runs it at {rates.modifier_factor(modifier, dose):.0%}"
            said.append(f"{text}.")
    return " ".join(said[:3])


def additions(before: Model, after: Model, asked_for: int) -> str:
    """What an edit added; nothing if that is only the `asked_for` number of reactions."""
    parts = [f"the cell type “{name}”" for name in after.type_names[len(before.cell_types) :]]
    parts += [f"the chemical “{name}”" for name in after.species_names[len(before.species) :]]
    planned = [change for change in after.schedule if not change.live]
    for change in planned[sum(not c.live for c in before.schedule) :]:
        is_dose = not change.edges or any(map(spatial.edge_level, change.edges.values()))
        parts += [] if change.recurs else [f"a {'dose' if is_dose else 'wash'} at t = {numeral(change.at)}"]
    set_by_hand = [entry for change in before.schedule if change.live for entry in change.adhesion]
    if any(entry not in (*before.adhesion, *set_by_hand) for entry in after.adhesion):
        parts.append("adhesion")
    reactions = after.reaction_names[len(before.reactions) :]
    if len(reactions) > asked_for:
        parts += reactions
    return f"Added {listed(parts)}." if parts else ""


def dish_changes(before: Model, after: Model, path: str = "") -> str:
    """What an edit did to the dish for the sake of the chemicals that spread, beside the field at `path`."""
    old, new, said = before.lattice, after.lattice, []
    if new.voxel not in (1, old.voxel) and path != "lattice/voxel":
        said.append(f"Chemicals are counted in voxels {new.voxel} sites wide.")
    if new.size != old.size and path == "lattice/voxel":
        said.append(f"To fit the voxels, the dish is now {' × '.join(map(str, new.size))}.")
    if new.boundaries != old.boundaries and not path.startswith("lattice/"):
        said.append("The dish got walls, which such a chemical needs.")

    def held(model: Model) -> set[str]:
        edges = [*(s.edge for s in model.species), *(e for change in model.schedule for e in change.edges.values())]
        return {side for each in edges for side in spatial.held_sides(each, model.lattice)}

    if path.startswith("lattice/") and (lost := held(before) - set(spatial.open_sides(new))):
        said.append(f"Nothing is held at the {listed(sorted(lost), 'or')} any more, since there is no edge there.")
    return " ".join(said)


def event(reaction: Reaction, where: list[int] | None, target: list[int] | None) -> str:
    if not reaction.cell:
        return f"{reaction.name}: {chemistry(reaction)}."
    if where is None:
        return f"{reaction.name}: {a_cell(reaction.cell)} {what_it_does(reaction)}."
    who = {"cell": "it is now", "daughter": "the new cell is now"}.get(reaction.does.at_target or "", "the other was")
    ending = f"; {who} at {site(target)}" if target else ""
    return f"{reaction.name}: the {cell_noun(reaction.cell)} at {site(where)} {what_it_does(reaction)}{ending}."
