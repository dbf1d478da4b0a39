"""What a file leaves open, asked with a button for each likely answer."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from dash import ALL, Input

from cellweb.model.values import quoted
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import LoadedFile
from cellweb.ui.nodes import Node, dmc, html

if TYPE_CHECKING:
    from cellweb.measurements import Question, Reading

PRESSES = Input({"data-answer": ALL}, "n_clicks")
_MOST_ANSWERS = 10
_WHICH_UNIT = "Which unit are the times in? Until you say, the answer has none, or that of the model."


def layout() -> Node:
    return html.Div(id="data-question", role="alert")


def doubts(source: LoadedFile, reading: "Reading") -> list["Question"]:
    """Simulated data and records have nothing more to tell."""
    from cellweb.measurements import Question

    if source.about or source.recorded:
        return []
    found = [Question(_WHICH_UNIT, q.choice, q.options) if q.choice == "time_unit" else q for q in reading.questions]
    if reading.choices.kind == "curves" and reading.outline.coordinate and "kind" not in source.corrections:
        text = (
            f"Each value has a place along {quoted(reading.outline.coordinate)}, as across a scratch. Profiles give "
            "movement as well as division; growth curves use only the totals."
        )
        found.insert(0, Question(text, "kind", ("profiles", "curves")))
    return found


def options_of(question: "Question") -> tuple[str, ...]:
    """Too many for buttons are left to the control."""
    return question.options if len(question.options) <= _MOST_ANSWERS else ()


def asked(questions: list["Question"], refused: bool) -> tuple[list[Node], list[tuple[str, str]]]:
    """The questions, and the correction that each of their buttons makes."""
    nodes = []
    answers: list[tuple[str, str]] = []
    for question in questions:
        labels = corrections.FIXED.get(question.choice, {})
        buttons = []
        for option in options_of(question):
            look = {"id": {"data-answer": len(answers)}, "size": "compact-xs", "variant": "default"}
            buttons.append(dmc.Button(labels.get(option, option[:40]), **look))
            answers.append((question.choice, option))
        said = html.P(question.text, className="problem" if refused else "warning")
        nodes.append(html.Div(said, html.Div(*buttons, className="answers"), className="question"))
    return nodes, answers


def answered(source: LoadedFile, shown: Any, number: Any) -> LoadedFile:
    with suppress(LookupError, TypeError, ValueError):
        choice, answer = shown["answers"][number]
        return corrections.corrected(source, choice, [answer] if choice in ("values", "series") else answer)
    return source
