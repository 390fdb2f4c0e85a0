"""The Data page's card where a count's dated rates are added and removed."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.count.adding import dates_in_words
from elaan.count.wording import capital
from elaan.data.limits import MAX_BYTES
from elaan.data.report import Note, listing
from elaan.study.dated_rates import DatedRates
from elaan.text import day
from layouts.components import aria, asks, icon, link
from layouts.state.view import View

EVERY_DATE = "all"
_MARKS: Any = {"data-add-rates": MAX_BYTES}


def rates_card(view: View) -> html.Section:
    """assets/js/rate-uploads.mjs sends what is dropped or chosen."""
    rates, can_change = view.study.attachments.rates, not view.library.read_only
    how = (
        "While a count runs, add each date’s rates to this study, with no refit. A Progress page "
        "then shows who is falling behind, and where each place will finish."
    )
    words = [html.H2("Follow a count"), html.P(how, className="note")]
    if rates:
        words[1:] = _kept(rates, can_change)
    zone = html.Button(
        [
            icon("upload"),
            html.Strong(
                f"Drop {'the next date’s' if rates else 'dated'} rates here, or choose them"
            ),
            html.Span(
                "The Bureau’s daily files, zipped or not; one long table; or a table with a column "
                "for each date."
            ),
        ],
        id="rates-drop",
        **_MARKS,
    )
    way_in = zone if can_change else html.P(html.Code("elaan add STUDY --rates FILE"))
    return html.Section([html.Div(words), way_in], className="card rates-card")


def add_rates_button() -> html.Button:
    return html.Button([icon("upload"), "Add a date"], className="button", **_MARKS)


def _kept(rates: DatedRates, can_change: bool) -> list[Any]:
    options: Any = [
        *({"value": when.isoformat(), "label": day(when, True)} for when in rates.dates[::-1]),
        {"value": EVERY_DATE, "label": "Every date"},
    ]
    which = dmc.Select(
        id="rates-which",
        data=options,
        value=options[0]["value"],
        allowDeselect=False,
        w=176,
        **aria(label="Date to remove"),
    )
    question = asks("Remove these rates?", "To have them back, add their files again.", "Remove")
    remove = html.Button(
        [icon("trash"), "Remove"], id="rates-remove", className="button", **question
    )
    see = link(["See progress", icon("forward")], "button primary", page="progress")
    return [
        html.P(f"{capital(dates_in_words(rates.dates))}."),
        html.Ul([_note(note) for note in rates.notes], **aria(label="What was found")),
        html.Div([see, *[which, remove] * can_change], className="row"),
    ]


def _note(note: Note) -> html.Li:
    items = html.Small(listing(note.items, 4)) if note.items else None
    return html.Li(
        [icon("warning" if note.kind == "warning" else "info"), html.P([note.text, items])]
    )
