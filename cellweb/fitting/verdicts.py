"""The warnings and remarks on a finished fit as a whole."""

from collections import Counter

from cellweb.fitting.inference.outcomes import Outcome
from cellweb.fitting.wording import under
from cellweb.model.values import quoted
from cellweb.model.wording.endings import early_endings
from cellweb.model.wording.words import listed

_NOISY = 0.15
_MOST_TOLD, _MOST_NAMED = 3, 8  # conditions with one kind of trouble
# Endings after which the dish would have gone on.
_CUT_SHORT = frozenset({"threshold", "overflow", "lattice_limit", "schedule_limit", "molecule_limit"})


def _first_few(troubles: dict[str, str]) -> list[str]:
    names = list(troubles)
    told = [under(name, troubles[name]) for name in names[:_MOST_TOLD]]
    others = [quoted(name) for name in names[_MOST_TOLD:]]
    if len(others) > _MOST_NAMED:
        others[_MOST_NAMED:] = ["others"]
    if others:
        told.append(f"The same holds for {listed(others)}.")
    return told


def _ended(endings: Counter[str], cut_short: bool) -> str:
    reasons = {reason: count for reason, count in endings.items() if reason and (reason in _CUT_SHORT) == cut_short}
    return f"At the fitted rates, {early_endings(reasons, endings.total())}" if reasons else ""


def warnings(outcomes: dict[str, Outcome], endings: Counter[str]) -> list[str]:
    differing, missed, noisy = {}, {}, {}
    for name, outcome in outcomes.items():
        if outcome.disagreement:
            differing[name] = (
                f"The series disagree by more than chance and noise explain: {outcome.disagreement}. "
                "If they are not replicates, fit them apart."
            )
        elif outcome.miss:
            missed[name] = (
                "No rates that were tried give curves like these, so the intervals are too narrow to trust. "
                + outcome.miss
            )
        elif outcome.noise > _NOISY:
            noisy[name] = (
                f"The measurements lie about {outcome.noise:.0%} from the model's curves. Either they are that noisy, "
                "or the model misses something, such as a lag or series that are not replicates."
            )
    told = [*_first_few(differing), *_first_few(missed), *_first_few(noisy)]
    if ended := _ended(endings, cut_short=True):
        told.append(f"{ended} They were held at their last counts, which can bend the estimates.")
    return told


def remarks(outcomes: dict[str, Outcome], noise: float, endings: Counter[str]) -> list[str]:
    told = []
    if not any(outcome.trouble for outcome in outcomes.values()):
        told.append(f"The measurements scatter about {noise:.1%} around the model's curves.")
    if ended := _ended(endings, cut_short=False):
        told.append(f"{ended} Nothing changed in them after that, so later measurements say nothing of the rates.")
    return told
