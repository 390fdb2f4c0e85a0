"""Under a curve: leave its covariate out or fix its direction, and fit a new study."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.data.columns.directions import WORDS
from elaan.data.tract_table import Column
from elaan.study.revising import LEFT_OUT
from elaan.study.study import Study
from layouts.components import aria

_DIRECTIONS = {
    1: "More of it may only raise the prediction",
    -1: "More of it may only lower the prediction",
    0: "Let it go either way",
}


def revision_box() -> html.Details:
    about = "This makes a new study, which says what the change cost. This one stays as it is."
    fields = [
        dmc.RadioGroup([], id="revise-choice", size="xs", **aria(label="The change")),
        html.Div(
            [
                html.Button("Fit a new study", id="revise-start", className="button primary"),
                html.P(about, className="note grow"),
            ],
            className="row",
        ),
    ]
    return html.Details(
        [html.Summary("Leave it out, or fix its direction"), html.Div(fields, className="stack")],
        id="revise",
        hidden=True,
    )


def revision_choices(column: Column) -> Any:
    choices = {LEFT_OUT: "Leave it out of the model"}
    if not column.levels:
        choices |= {WORDS[d]: text for d, text in _DIRECTIONS.items() if d != column.direction}
    radios = [dmc.Radio(label=text, value=value, size="xs") for value, text in choices.items()]
    return dmc.Stack(radios, gap="xs")


def revision_notes(study: Study) -> list[html.P]:
    """What was changed to make this study, and what that cost."""
    said = study.provenance.get("revisions", ())
    return [html.P(html.Span(text, className="caveat"), className="note") for text in said]
