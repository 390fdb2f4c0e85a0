"""What the reader made of some files, for the open study and for files under review alike."""

import re
from typing import Any
from urllib.parse import quote

from dash import html

from elaan.data.report import HEADINGS, listing
from elaan.forecast.wording import origin_note
from elaan.text import shorten
from elaan.workspace.column_list import reason_in
from elaan.workspace.review import study_facts
from layouts.components import icon
from layouts.data.columns import slot_list
from layouts.state.view import View

_ITEMS_INLINE = 8
_ITEMS_SHOWN = 600
# The readers' remedies name the command line's options, which are fields of the form here.
_FIELDS = {
    "target": "Target",
    "households": "Households",
    "sheet": "Sheet",
    "exclude": "Your columns",
    "missing": "Codes for a missing value",
}


def study_report(view: View) -> html.Section:
    study, facts = view.study, study_facts(view.study)
    source = (
        "Invented places and figures" if study.fictional else listing(study.provenance["files"])
    )
    source = origin_note(study) if study.forecast else source
    download = html.A(
        [icon("download"), "Whole report (JSON)"],
        href=f"data/reports/{quote(view.study_key)}",
        download="",
        className="button quiet",
    )
    heading = [
        html.P("What was read for the open study", className="eyebrow"),
        html.H2(study.name, id="data-open-name"),
        html.P(source, className="note"),
    ]
    return html.Section(
        [
            html.Div([html.Div(heading), download], className="data-heading"),
            html.Div(report(facts), id="data-study-report"),
            slot_list("study"),
        ],
        id="data-report",
        className="card stack",
    )


def report(facts: dict[str, Any]) -> html.Div:
    """The figures, then every note under its kind, with the warnings open."""
    target = facts["target"]
    figures = {
        f"{facts['area']}s": facts["rows"],
        "have a last rate" if facts.get("forecast") else "have the target": facts["observed"],
        "covariates": len(facts["covariates"]),
        "county" if facts["counties"] == 1 else "counties": facts["counties"],
    }
    tiles = [html.Div([html.Strong(f"{n:,}"), html.Span(what)]) for what, n in figures.items()]
    spread = " It runs from {min:,.4g} to {max:,.4g}, with a median of {median:,.4g}."
    sentence: list[Any] = [
        f"Covers {listing(facts['states'], 4)}. ",
        "The last count is " if facts.get("forecast") else "The target is ",
        html.Strong(target["label"]),
        ", from the column ",
        html.Code(target["name"]),
        ".",
        spread.format(**target) if facts["observed"] else "",
    ]
    return html.Div(
        [html.Div(tiles, className="data-figures"), html.P(sentence), note_list(facts["notes"])],
        className="data-report",
    )


def note_list(every: list[dict[str, Any]]) -> html.Div:
    # The table of columns says which were set aside.
    told = [note for note in every if not reason_in(note)]
    groups = [
        _fold(heading, len(notes), html.Ul([_note(note) for note in notes]), kind)
        for kind, heading in HEADINGS.items()
        if (notes := [note for note in told if note["kind"] == kind])
    ]
    return html.Div(groups)


def refusal(title: str, text: str) -> html.Div:
    """A refusal, in its own words."""
    words = html.Div([html.H3(title), html.P(_in_form_words(text))])
    return html.Div([icon("warning"), words], className="data-message problem", role="alert")


def _in_form_words(text: str) -> str:
    text = re.sub(r" (with --(boundaries|crosswalk)|\(--crosswalk\))", "", text)
    return re.sub(rf"(?<!\S)--({'|'.join(_FIELDS)})\b", lambda m: f"“{_FIELDS[m[1]]}”", text)


def _fold(heading: str, number: int, body: Any, kind: str) -> html.Details:
    title = html.Summary([heading, html.Span(f"{number:,}", className="data-count")])
    is_open = kind in ("warning", "dropped", "unmatched")
    return html.Details([title, body], open=is_open, className=f"data-fold {kind}")


def _note(note: dict[str, Any]) -> html.Li:
    items = note["items"]
    if len(items) <= _ITEMS_INLINE:
        return html.Li(
            [_in_form_words(note["text"]), *(html.Code(shorten(item)) for item in items)]
        )
    every = html.P(listing(items, _ITEMS_SHOWN), className="data-items", tabIndex=0)
    more = html.Details([html.Summary(f"List all {len(items):,}"), every], className="data-more")
    return html.Li([_in_form_words(note["text"]), more])
