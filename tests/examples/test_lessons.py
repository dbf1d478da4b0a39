"""Every lesson's notice, and every button's outcome whenever and after whatever it is pressed."""

import itertools

import pytest

from cellweb.examples import GROUPS, example
from cellweb.model.changes.lessons import restarts, tried
from tests.examples import claims_clones, claims_dish, claims_gradients, claims_survival, claims_tissue  # noqa: F401 (they fill CLAIMS)
from tests.examples.stories import CLAIMS, Story

SLUGS = [slug for slugs in GROUPS.values() for slug in slugs]
BUTTONS = {(slug, button.label): button for slug in SLUGS for button in example(slug).lesson.tries}


def test_every_notice_and_every_button_has_its_check():
    assert set(CLAIMS) == {(slug, None) for slug in SLUGS} | set(BUTTONS)


@pytest.mark.parametrize("slug", SLUGS)
def test_what_a_lesson_says_to_notice_happens(slug):
    CLAIMS[slug, None](Story(example(slug)))


@pytest.mark.parametrize(("slug", "label"), [key for key, button in BUTTONS.items() if restarts(button)])
def test_a_button_that_starts_again_has_its_outcome_after_any_others(slug, label):
    model, button = example(slug), BUTTONS[slug, label]
    fresh = tried(model, button, 0)
    for first, second in itertools.product(model.lesson.tries, repeat=2):
        assert tried(tried(tried(model, first, 1), second, 2), button, 3) == fresh
    CLAIMS[slug, label](Story(fresh))


@pytest.mark.parametrize(("slug", "label"), [key for key, button in BUTTONS.items() if not restarts(button)])
def test_a_button_that_acts_at_once_has_its_outcome_early_late_and_after_any_other(slug, label):
    model, button = example(slug), BUTTONS[slug, label]
    late = 40 * model.display.pace
    pasts = [(model, 0), (model, late / 5), (model, late)]
    pasts += [(tried(model, other, late / 4), late) for other in model.lesson.tries]
    for past, at in pasts:
        CLAIMS[slug, label](Story(tried(past, button, at), at))
