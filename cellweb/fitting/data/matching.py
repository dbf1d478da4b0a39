"""What each series measures, in which culture, and under which condition."""

import re
from collections import Counter
from functools import cache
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
    targets = {TOTAL.name: TOTAL}
    for name in model.species_names:
        targets[name] = Target("chemical", name)
    for name in model.type_names:
        targets[name] = Target("type", name) if len(model.cell_types) > 1 else TOTAL
    return targets


class _Mention(NamedTuple):
    """A `label` that names a target. The `rest` of its words mark the replicate."""

    target: Target
    label: str
    rest: str


def _mark_a_replicate(words: list[str]) -> bool:
    return all(_REPLICATE.fullmatch(word) for word in words)


def _mention_in(label: str, known: dict[str, Target]) -> _Mention | None:
    """The target in a label such as "G1", "cells_G1" or "g1 count, rep 2"."""
    if label in known:
        return _Mention(known[label], label, "")
    words = _words(label)
    for name in sorted(known, key=len, reverse=True):
        own = _words(name)
        if not own or known[name] == TOTAL:
            continue
        for start in range(len(words) - len(own) + 1):
            end = start + len(own)
            rest = [word for word in words[:start] + words[end:] if word not in _FILLERS]
            if words[start:end] == own and _mark_a_replicate(rest):
                return _Mention(known[name], label, " ".join(rest))
    rest = [word for word in words if word not in _FILLERS | _TOTALS]
    if len(rest) < len(words) and _mark_a_replicate(rest):
        return _Mention(TOTAL, label, " ".join(rest))
    return None


def _by_hand(curves: Curves, known: dict[str, Target], series: list[str]) -> dict[str, Target]:
    """The person's own matches, by the label in lower case."""
    labels = [*series, *(label for column in curves.labels.values() for label in column.values())]
    folded_labels = {label.casefold() for label in labels}
    targets = {name.casefold(): target for name, target in known.items()} | known
    found = {}
    for label, name in curves.matches.items():
        if label.casefold() not in folded_labels:
            raise ValueError(f"There is no series called {quoted(label)}. {nearest(label, [*dict.fromkeys(labels)])}")
        target = targets.get(name) or targets.get(name.casefold())
        if not target:
            raise ValueError(f"The model has no cell type or chemical {quoted(name)}. {nearest(name, list(known))}")
        found[label.casefold()] = target
    return found


class _Named(NamedTuple):
    """A series' target, if its labels name one, and what is left of them."""

    target: Target | None
    culture: str


def _named(curves: Curves, model: Model) -> dict[str, _Named]:
    """By series. A match by hand goes before a name, and a type or a chemical before the total."""
    known = targets_of(model)
    series = [str(name) for name in curves.table["series"].unique()]
    by_hand = _by_hand(curves, known, series)
    columns = [labels for column, labels in curves.labels.items() if column not in curves.by]
    name_holds_condition = any(column != SERIES for column in curves.by)

    @cache
    def mention_in(label: str) -> _Mention | None:
        return _mention_in(label, known)

    found = {}
    for name in series:
        labels = [column[name] for column in columns if column.get(name)] if curves.labels else [name]
        mentions = [
            _Mention(by_hand[label.casefold()], label, "") for label in [*labels, name] if label.casefold() in by_hand
        ]
        if not curves.are_profiles:
            searched = labels if name_holds_condition else [name, *labels]
            by_name = [mention for label in searched if (mention := mention_in(label))]
            mentions += sorted(by_name, key=lambda mention: mention.target == TOTAL)

        target, used, rest = mentions[0] if mentions else (None, "", "")
        left = [rest] if used == name else [rest if label == used else label for label in labels]
        found[name] = _Named(target, ", ".join(filter(None, left)))
    return found


def _are_totals(named: dict[str, _Named]) -> bool:
    return all(each.target in (None, TOTAL) for each in named.values())


def suggested(curves: Curves, model: Model) -> dict[str, str | None]:
    """What each series would be fitted as, by its key in `targets_of`; None where a person has to say."""
    named = _named(curves, model)
    if _are_totals(named):
        return dict.fromkeys(named, TOTAL.name)
    return {series: each.target.name if each.target else None for series, each in named.items()}


def matched(curves: Curves, model: Model) -> dict[str, Match]:
    """By series."""
    named = _named(curves, model)
    if _are_totals(named):
        return {series: _as_total(curves, series) for series in named}
    if curves.are_profiles:
        raise ValueError("Density profiles are fitted as all cells together. Leave out the matches.")

    matches = {}
    seen: Counter[tuple[str, str, Target]] = Counter()
    for series, (target, culture) in named.items():
        if target is None:
            other = next(name for name, each in named.items() if each.target not in (None, TOTAL))
            choices = ", ".join(quoted(name) for name in list(targets_of(model))[:12])
            raise ValueError(
                f"The series {quoted(other)} is named like a part of the model, but {quoted(series)} is not. Match it "
                f"to one of {choices}, or leave it out."
            )
        # Series that nothing else tells apart are paired in their order.
        condition = _condition_labels(curves, series)
        seen[condition, culture, target] += 1
        number = seen[condition, culture, target]
        if not culture:
            culture = f"culture {number}"
        elif number > 1:
            culture = f"{culture} ({number})"
        if _is_by_culture(curves):
            condition = f"{condition}, {culture}" if condition else culture
        matches[series] = Match(target, culture, _or_unnamed(curves, condition))
    return matches


def _as_total(curves: Curves, series: str) -> Match:
    culture = curves.culture_of(series)
    condition = culture if _is_by_culture(curves) else _condition_labels(curves, series)
    return Match(TOTAL, culture, _or_unnamed(curves, condition))


def _is_by_culture(curves: Curves) -> bool:
    return any(column not in curves.labels for column in curves.by)


def _condition_labels(curves: Curves, series: str) -> str:
    labels = [curves.labels[column].get(series, "") for column in curves.by if column in curves.labels]
    return ", ".join(filter(None, labels))


def _or_unnamed(curves: Curves, condition: str) -> str:
    """Only the one condition of a fit that is not `by` any column has no name."""
    return "unnamed" if curves.by and not condition else condition
