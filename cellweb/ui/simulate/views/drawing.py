"""What the page's scripts need to draw a model's frames: empty figures, colours, and the marks on the time axes."""

import itertools
from typing import Any

from cellweb.figures import curves, fields, theme
from cellweb.live.timeline import natural_pace
from cellweb.model.columns import Columns
from cellweb.model.files.text import spreadsheet_safe
from cellweb.model.number_values import values_set_by
from cellweb.model.numbers import NUMBERS
from cellweb.model.schema import Change, Model
from cellweb.model.wording import words
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.views import charts, families, field_key, stage

MOST_MARKS = 200


def _marked(model: Model) -> list[Change]:
    """A drag of a slider or brush is many changes, and is marked once, where it ended."""

    def touched(change: Change) -> tuple[Any, ...]:
        owners = [list(values_set_by(change, number)) for number in NUMBERS]
        return change.live, owners, len(change.place)

    changes, moment = [change for change in model.changes if change.at > 0], natural_pace(model) / 2
    return [
        change
        for change, then in itertools.zip_longest(changes, changes[1:])
        if not (then and change.live and touched(then) == touched(change) and then.at - change.at < moment)
    ]


def drawing(page: PageState) -> dict[str, Any]:
    model = page.model
    classes = {"now": curves.classes_now, "time": curves.classes_over_time, "selection": curves.class_selection}
    columns = Columns.of(model)
    profile = curves.profile(model)
    return {
        "figures": {
            "lattice": curves.lattice_axes(model),
            "population": curves.population(model),
            "classes": classes[page.view.classes](model),
            "products": curves.products(model, log_axis=page.view.log_amounts),
            "profile": fields.with_profile(profile, model, page.field) if page.field else profile,
        },
        "charts": charts.shown(page),
        "guided": stage.is_guided(page),
        "field": field_key.drawing(page),
        "title": model.name,
        "kind": model.lattice.kind,
        "types": model.type_names,
        "typeColours": theme.type_colours(model),
        "classColours": theme.class_colours(model.lattice.eta),
        "wallColour": theme.WALL,
        "neutralColour": theme.NEUTRAL,
        "measuredColour": theme.MEASURED,
        "byClass": model.display.colour_by == "class",
        "palettes": families.palettes(page),
        "meanField": model.display.mean_field,
        "columns": [spreadsheet_safe(column) for column in model.columns],
        "places": {"cells": columns.cells, "classes": columns.classes.start, "events": columns.events}
        | {"trials": columns.trials},
        "diameter": model.units.cell_diameter or 1,
        "lengthUnit": "µm" if model.units.cell_diameter else "",
        "timeUnit": theme.short_time_unit(model),
        "recurring": [theme.plain(words.scheduled(change, model, page.capacity)) for change in model.recurring],
        "pace": natural_pace(model),
    }


def marks(page: PageState) -> list[dict[str, Any]]:
    """Apart from the drawing, since each move of a slider changes them."""
    changes = _marked(page.model)
    return [
        {"at": change.at, "text": theme.plain(words.intervention(change, page.model.spatial_names))}
        for change in changes[:: 1 + len(changes) // MOST_MARKS]
    ]
