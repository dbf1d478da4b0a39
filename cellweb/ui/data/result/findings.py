"""A fit's answer in words and numbers: what to lead with, what to doubt, and the conditions in a table."""

import math
from typing import TYPE_CHECKING

from cellweb.model.values import quoted
from cellweb.model.wording.words import capital
from cellweb.ui.nodes import Node, hint, html

if TYPE_CHECKING:
    from cellweb.fitting.report.answers import Answer

_MOST_HEADLINES, _MOST_DOUBTS, _MOST_ROWS = 4, 3, 48


def _headlines(answer: "Answer") -> list[str]:
    """Where each of many conditions would have a sentence, one gives their range."""
    lines = answer.headlines()
    doses = [found.verdict for found in answer.dose_responses]
    if len(lines) - len(doses) <= _MOST_HEADLINES:
        return lines
    summary = _range_of_doubling_times(answer)
    return [summary, *doses] if summary else doses


def _range_of_doubling_times(answer: "Answer") -> str:
    from cellweb.fitting.wording import with_unit

    times = [each for each in answer.doubling_times if each.name == "doubling time" and each.high < math.inf]
    times.sort(key=lambda each: each.estimate)
    told = []
    if times:
        extremes = [times[0], times[-1]] if len(times) > 1 else times
        ends = [f"{with_unit(each.estimate, each.unit)} in {quoted(each.condition)}" for each in extremes]
        told.append(f"Cells with room to grow double every {', and up to '.join(ends)}.")
    if others := len(answer.doubling_times) - len(times):
        told.append(f"In {others:,} of {len(answer.doubling_times):,} conditions they may not multiply at all.")
    return " ".join(told)


def _paragraph(text: str, kind: str, in_doubt: bool) -> Node:
    return html.P(text, className=f"{kind} doubt" if in_doubt else kind)


def lead(answer: "Answer") -> list[Node]:
    """Of several conditions, only the rates in doubt have a sentence: the table has the rest."""
    fit = answer.fit
    estimates = fit.estimates()
    has_trouble = any(outcome.trouble for outcome in fit.outcomes.values())
    is_sound = fit.is_finished and not has_trouble and any(each.pinned for each in estimates if each.variable)
    doubtful = {found.verdict for found in answer.dose_responses if not found.pinned}

    warnings = fit.warnings()
    if any(outcome.miss for outcome in fit.outcomes.values()):
        warnings.append("The size of the dish, the model and the times to use are all set in step 2.")
    if len(fit.conditions) > 1:
        unsure = [each for each in estimates if each.variable and not each.pinned]
        estimates = unsure[:_MOST_DOUBTS] + [each for each in estimates if not each.variable]
        if len(unsure) > _MOST_DOUBTS:
            warnings.append(f"In all, {len(unsure):,} rates are in doubt.")

    nodes = [_paragraph(line, "headline", line in doubtful or not is_sound) for line in _headlines(answer)]
    nodes += [_paragraph(each.verdict, "verdict", not each.pinned) for each in estimates]
    if warnings:
        nodes.append(html.Div(*map(html.P, warnings), className="verdict doubt caution"))
    return nodes


def _interval(estimate: float, low: float, high: float) -> str:
    from cellweb.fitting.wording import rounded

    if high < math.inf:
        return f"{rounded(estimate)} ({rounded(low)} to {rounded(high)})"
    return f"over {rounded(low)}" if low < math.inf else "never"


def table(answer: "Answer") -> list[Node]:
    """A row for each condition, if there are several."""
    from cellweb.fitting.wording import titled

    fit = answer.fit
    if len(fit.conditions) < 2:
        return []
    doubts = {(each.condition, f"{each.name} rate") for each in fit.estimates() if each.variable and not each.pinned}
    if len(fit.problem.reactions) == 1:  # two rates can trade off, and still give a sure doubling time
        doubts |= {(condition, name) for condition, _ in doubts for name in ("doubling time", "halving time")}
    numbers = answer.table()
    numbers = numbers[~numbers["quantity"].str.startswith("half-effect dose") & (numbers["quantity"] != "scale")]
    columns: dict[str, dict[str, str]] = {}
    for condition, name, estimate, low, high, unit in numbers.itertuples(index=False):
        cells = columns.setdefault(titled(capital(name), unit), {})
        cells[condition] = _interval(estimate, low, high)
        if (condition, name) in doubts:
            cells[condition] += ", in doubt"
    rows = (
        html.Tr(html.Th(name[:80], scope="row"), *(html.Td(cells.get(name, "–")) for cells in columns.values()))
        for name in fit.conditions[:_MOST_ROWS]
    )
    head = html.Thead(html.Tr(*(html.Th(title, scope="col") for title in ["Condition", *columns])))
    note = "In brackets: 95% intervals."
    if len(fit.conditions) > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS}; the CSV files have all."
    return [html.Table(head, html.Tbody(*rows), className="numbers"), hint(note)]


def method(answer: "Answer") -> str:
    return " ".join([answer.method(), *answer.fit.remarks()])
