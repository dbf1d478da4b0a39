"""What an edit drops that a person made, so that the page can say so and offer it back."""

from collections import Counter

from cellweb.model.schema import Change, Model, Placement
from cellweb.model.wording import words


def dropped_changes(before: Model, after: Model) -> list[Change]:
    """Those made by hand. They are told apart by their times, since renaming and resizing rewrite what they hold."""
    remaining = Counter(change.at for change in after.schedule if change.live)
    dropped = []
    for change in (change for change in before.schedule if change.live):
        remaining[change.at] -= 1
        if remaining[change.at] < 0:
            dropped.append(change)
    return dropped


def kinds_of(changes: list[Change], sliders_stay_until: float = -1.0) -> str:
    """As in “brush strokes and doses”. Moves of a slider up to `sliders_stay_until` are no loss."""
    kinds = {}
    for change in changes:
        if change.place:
            kinds["brush strokes"] = True
        elif change.amounts or change.add:
            kinds["doses"] = True
        elif change.at > sliders_stay_until:
            kinds["later moves of the sliders" if sliders_stay_until >= 0 else "moves of the sliders"] = True
    return words.listed(kinds)


def dropped_placements(before: Model, after: Model) -> list[Placement]:
    """The starting cells and walls that nothing stands in for: a kind that is no longer placed, or chosen sites."""
    placed = {placement.put for placement in after.seeding}
    dropped = []
    for placement in before.seeding:
        if placement.put in (None, "empty") or placement in after.seeding:
            continue
        has_chosen_sites = placement.region is not None and placement.region.sites is not None
        if placement.put not in placed or has_chosen_sites:
            dropped.append(placement)
    return dropped


def things_in(placements: list[Placement]) -> str:
    """As in “walls and predator cells”."""
    names = dict.fromkeys(placement.put or "" for placement in placements)
    return words.listed("walls" if name == "wall" else f"{words.cell_noun(name)}s" for name in names)


def with_placements(model: Model, placements: list[Placement]) -> Model:
    """Walls come first, so that a share of the dish is a share of what they leave."""
    walls = [placement for placement in placements if placement.put == "wall"]
    cells = [placement for placement in placements if placement.put != "wall"]
    return model.model_copy(update={"seeding": [*walls, *model.seeding, *cells]})
