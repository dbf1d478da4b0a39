import random

import numpy as np
import pytest

from cellweb.figures import colours, curves, theme
from cellweb.model.checks import MOST_TYPES
from cellweb.model.schema import CellType, Model, Species
from cellweb.settings import limits

FIRST_EIGHT = ["#1f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#b5a300", "#7a6fd0"]


def model_with(chosen, chemicals=0):
    types = [CellType(name=f"t{number}", colour=colour) for number, colour in enumerate(chosen)]
    return Model.model_construct(cell_types=types, species=[Species(name=f"s{n}") for n in range(chemicals)])


def test_no_two_types_or_chemicals_share_a_colour_and_one_more_changes_no_other():
    largest = model_with([None] * MOST_TYPES, limits().max_species)
    types, chemicals = theme.type_colours(largest), theme.species_colours(largest)
    everything = [*types, *chemicals, theme.NEUTRAL, theme.WALL, theme.FREE, theme.MEASURED]
    assert len(set(everything)) == MOST_TYPES + limits().max_species + 4
    assert types[:8] == FIRST_EIGHT
    for count in range(1, 40):
        model = model_with([None] * count, count)
        assert (theme.type_colours(model), theme.species_colours(model)) == (types[:count], chemicals[:count])


def test_further_colours_differ_visibly_from_each_other_and_from_both_pages():
    points = colours.oklab(theme.type_colours(model_with([None] * limits().max_types)))
    apart = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(points), 1)]
    just_noticeable = 0.02  # in Oklab, as CSS Color 4 takes it
    assert apart.min() > 2 * just_noticeable
    for free_site in colours.oklab([theme.FREE, "#2c3037"]):
        assert np.linalg.norm(points - free_site, axis=1).min() > 5 * just_noticeable


def test_oklab_gives_the_known_values_of_white_and_red():
    assert colours.oklab(["#ffffff", "#ff0000"]).ravel() == pytest.approx([1, 0, 0, 0.628, 0.225, 0.126], abs=1e-3)


def test_a_type_is_never_given_a_colour_that_another_has_chosen():
    assert theme.type_colours(model_with(["#009e73", None, None])) == ["#009e73", "#e69f00", "#1f83c4"]
    generator = random.Random(1)
    for _ in range(200):
        picks = generator.sample(FIRST_EIGHT, generator.randrange(9))
        chosen = picks + [None] * generator.randrange(1, 12)
        generator.shuffle(chosen)
        found = theme.type_colours(model_with(chosen))
        assert len(set(found)) == len(chosen)
        assert all(own in (None, colour) for own, colour in zip(chosen, found, strict=True))


def test_the_dish_and_its_charts_give_a_type_one_colour():
    model = model_with([None] * 12)
    on_the_dish = [colour for _, colour in curves.lattice_legend(model)]
    for figure in (curves.population(model), curves.profile(model)):
        assert [trace["line"]["color"] for trace in figure["data"][:12]] == on_the_dish
