"""The lesson above the run, and the fields in which a teacher writes it."""

from cellweb.model.changes.lessons import in_force, restarts
from cellweb.model.schema import Model
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, row
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels.schedule import intervention
from cellweb.ui.simulate.views.families import COLOUR_BY, FAMILY_CHARTS

_AS_IT_IS = (None, "No change")


def strip(page: PageState) -> Node | str:
    """The question and what to try. The answers wait until they are asked for."""
    lesson = page.model.lesson
    if not (lesson.question or lesson.notice or lesson.tries):
        return ""
    pressed = in_force(page.model, page.sliders, page.view.pressed, page.time)
    buttons = [
        nodes.plain_button(
            entry.label,
            {"do": "try", "number": index},
            id=f"try:{index}",
            className="plain try",
            disabled=page.watching,
            aria_pressed=str(index in pressed).lower(),
        )
        for index, entry in enumerate(lesson.tries)
    ]
    is_explained = "explanation" in page.view.unfolded
    explain = nodes.plain_button(
        "Explain",
        {"local": "fold", "name": "explanation"},
        id="explain",
        className="fold",
        aria_expanded=str(is_explained).lower(),
    )
    latest = [lesson.tries[index] for index in pressed[-1:] if lesson.tries[index].outcome]
    outcomes = (html.P(html.Strong(f"{entry.label}: "), html.Span(entry.outcome, id="outcome")) for entry in latest)
    answers = [*outcomes, html.P(lesson.notice)] if is_explained else [""]
    has_answers = bool(lesson.notice) or any(entry.outcome for entry in lesson.tries)
    return html.Section(
        bool(lesson.question) and html.H2(lesson.question),
        html.Div(*buttons, has_answers and explain, className="tries"),
        html.Div(*answers, id="explanation", role="status"),
        className="card lesson",
        aria_label="Lesson",
        tabIndex=0 if is_explained else None,
        id="lesson",
    )


def editor(model: Model) -> list[Node]:
    cards = []
    for index, entry in enumerate(model.lesson.tries):
        path, own_start = f"lesson/tries/{index}", entry.seeding is not None or entry.lattice is not None
        cards.append(
            html.Div(
                row(nodes.text(f"{path}/label", "Button", entry.label), nodes.remover(f"button {entry.label}", path)),
                nodes.prose(f"{path}/outcome", "What will happen", entry.outcome),
                *intervention(model, entry, path),
                row(
                    nodes.choice(
                        f"{path}/colour_by", "Then colour by", entry.colour_by, [_AS_IT_IS, *COLOUR_BY.items()]
                    ),
                    nodes.choice(
                        f"{path}/family_chart", "And show", entry.family_chart, [_AS_IT_IS, *FAMILY_CHARTS.items()]
                    ),
                ),
                nodes.switch(
                    f"{path}/restart",
                    "Start again on its own dish" if own_start else "Start again",
                    restarts(entry),
                    disabled=own_start,
                ),
                className="card stack",
            )
        )
    return [
        nodes.prose("lesson/question", "Question", model.lesson.question),
        nodes.prose("lesson/notice", "What to notice", model.lesson.notice),
        *cards,
        nodes.adder("Add something to try", "lesson/tries"),
    ]
