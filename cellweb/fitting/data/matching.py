"""What each series measures, in which culture, and under which condition."""

import re
from collections import Counter
from typing import Literal, NamedTuple

from cellweb.fitting.data.curves import SERIES, Curves
from cellweb.model.schema import Model, nearest
from cellweb.model.values import quoted

_FILLERS = frozenset({"cell", "cells", "count", "counts", "amount", "number", "of", "phase", "n"})
_TOTALS = frozenset({"total", "all", "sum"})
_REPLICATE = re.compile(r"(rep|replicate|r|well|dish|run|sample)?\d*|[a-p]\d{1,2}")


class Target(NamedTuple):
    """Something that a run gives a number for."""

    kind: Literal["total", "type", "chemical", "strip"]
    name: str


TOTAL = Target("total", "cells")


class Match(NamedTuple):
    """Series of one `culture` were measured in one dish."""

    target: Target
    culture: str
    condition: str


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+[+−-]?(?![^\W_])|[^\W_]+", text[:400].casefold())


def targets_of(model: Model) -> dict[str, Target]:
    """By the names that a series can be matched to."""
    several = len(model.cell_types) > 1
    types = {name: Target("type", name) if several else TOTAL for name in model.type_names}
    return {TOTAL.name: TOTAL} | {name: Target("chemical", name) for name in model.species_names} | types


def _named_by(label: str, known: dict[str, Target]) -> tuple[Target, str] | None:
    """The target in a label such as "G1", "cells_G1" or "g1 count, rep 2", and the words that mark its replicate."""
    if label in known:
        return known[label], ""
    words = _words(label)
    for name, target in sorted(known.items(), key=lambda item: (item[1] == TOTAL, -len(item[0]))):
        own = _words(name)
        for start in range(len(words) - len(own) + 1 if own and target != TOTAL else 0):
            rest = [word for word in words[:start] + words[start + len(own) :] if word not in _FILLERS]
            if words[start : start + len(own)] == own and all(map(_REPLICATE.fullmatch, rest)):
                return target, " ".join(rest)
    rest = [word for word in words if word not in _FILLERS | _TOTALS]
    is_total = len(rest) < len(words) and all(map(_REPLICATE.fullmatch, rest))
    return (TOTAL, " ".join(rest)) if is_total else None


def _by_hand(curves: Curves, known: dict[str, Target], series: list[str]) -> dict[str, Target]:
    labels = [*series, *(label for column in curves.labels.values() for label in column.values())]
    spelt, named = {label.casefold() for label in labels}, {name.casefold(): known[name] for name in known} | known
    found = {}
    for label, name in curves.matches.items():
        if label.casefold() not in spelt:
            raise ValueError(f"There is no series called {quoted(label)}. {nearest(label, [*dict.fromkeys(labels)])}")
        if not (target := named.get(name) or named.get(name.casefold())):
            raise ValueError(f"The model has no cell type or chemical {quoted(name)}. {nearest(name, list(known))}")
        found[label.casefold()] = target
    return found


def _found(curves: Curves, model: Model) -> dict[str, tuple[Target | None, str]]:
    """Each series' target, if its labels name one, and what is left of them."""
    known, series = targets_of(model), [str(name) for name in curves.table["series"].unique()]
    by_hand, found = _by_hand(curves, known, series), dict[str, tuple[Target | None, str]]()
    columns = [labels for column, labels in curves.labels.items() if column not in curves.by]
    named: dict[str, tuple[Target, str] | None] = {}
    for name in series:
        parts = [label for labels in columns if (label := labels.get(name))] if curves.labels else [name]
        named |= {part: _named_by(part, known) for part in {name, *parts} - named.keys()}
        options = [(by_hand[part.casefold()], part, "") for part in [*parts, name] if part.casefold() in by_hand]
        if not curves.are_profiles:
            own = [(each[0], part, each[1]) for part in parts if (each := named[part])]
            whole = [(each[0], name, each[1])] if (each := named[name]) and not set(curves.by) - {SERIES} else []
            options += sorted(whole + own, key=lambda option: option[0] == TOTAL)
        target, used, rest = options[0] if options else (None, "", "")
        left = [rest] if used == name else [rest if part == used else part for part in parts]
        found[name] = target, ", ".join(filter(None, left))
    return found


def suggested(curves: Curves, model: Model) -> dict[str, str | None]:
    """What each series would be fitted as, by its key in `targets_of`; None where a person has to say."""
    found = {name: target for name, (target, _) in _found(curves, model).items()}
    totals = all(target in (None, TOTAL) for target in found.values())
    return {name: TOTAL.name if totals else target and target.name for name, target in found.items()}


def matched(curves: Curves, model: Model) -> dict[str, Match]:
    found, matches, seen = _found(curves, model), {}, Counter[tuple[str, str, Target]]()
    totals = all(target in (None, TOTAL) for target, _ in found.values())
    if curves.are_profiles and not totals:
        raise ValueError("Density profiles are fitted as all cells together. Leave out the matches.")
    for name, (target, culture) in found.items():
        if totals:
            target, culture = TOTAL, curves.culture_of(name)
        elif target is None:
            other = next(series for series, (each, _) in found.items() if each not in (None, TOTAL))
            raise ValueError(
                f"The series {quoted(other)} is named like a part of the model, but {quoted(name)} is not. Match it to "
                f"one of {', '.join(map(quoted, list(targets_of(model))[:12]))}, or leave it out."
            )
        labels = [curves.labels[column].get(name, "") for column in curves.by if column in curves.labels]
        condition = ", ".join(filter(None, labels))
        seen[condition, culture, target] += 1
        if not totals:  # series that nothing else tells apart are paired in their order
            number = seen[condition, culture, target]
            culture = f"{culture} ({number})" if culture and number > 1 else culture or f"culture {number}"
        if set(curves.by) - curves.labels.keys():
            condition = ", ".join(filter(None, [condition * (not totals), culture]))
        matches[name] = Match(target, culture, condition or "unnamed" * bool(curves.by))
    return matches
