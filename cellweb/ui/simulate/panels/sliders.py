"""A slider over three decades, for a rate and for each number of the table that asks for one."""

from functools import lru_cache

from cellweb.model.numbers import Number, numbers_of
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html
from cellweb.ui.simulate.page_state import NOTCHES, PageState, notch_of, rate_at, scale_name


def slider(page: PageState, number: Number, index: int, label: str, unit: str = "") -> Node:
    """`index` counts among the reactions or the species."""
    name = getattr(page.model, number.of)[index].name
    value, scale = page.sliders[number.key][name], scale_name(number, name)
    notch = notch_of(value, scale, page.slider_scales)
    most = rate_at(NOTCHES, scale, page.slider_scales)
    return _slider(f"{number.name}/{index}", label, f"{words.numeral(value)} {unit}".strip(), notch, most)


@lru_cache(maxsize=256)  # a move of one slider leaves the others as they were
def _slider(path: str, label: str, spoken_value: str, notch: int, most: float) -> Node:
    return html.Div(
        html.Span("0"),
        nodes.slider(f"{path}/notch", f"{label} slider", notch, NOTCHES, spoken_value),
        html.Span(f"{most:g}", id=f"most:{path}"),
        className="ends",
    )


def sections(page: PageState, owners: str, index: int, without: Number | None = None) -> list[Node]:
    """A heading, a field and a slider for each such number of one reaction or species."""
    name = getattr(page.model, owners)[index].name
    found = []
    for number in numbers_of(owners):
        if number is without or not (number.has_slider and name in page.sliders[number.key]):
            continue
        title = number.label.format(name=name)
        label, value = words.capital(title), page.sliders[number.key][name]
        field = nodes.number(f"{number.name}/{index}", label, value, False, data_eager="true")
        heading = html.Div(html.Span(), html.H3(title), field, className="rate")
        found.append(html.Section(heading, slider(page, number, index, label), className="reaction"))
    return found
