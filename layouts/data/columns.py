"""The table of columns. assets/js/columns.mjs draws its rows, which may be hundreds."""

from typing import Any

from dash import dcc, html

from elaan.data.columns.catalogue import CHOICES, describe, spell
from elaan.data.columns.directions import WORDS
from elaan.data.columns.labels_file import MEASURE, RESPONSE, UNDIVIDED
from elaan.workspace.column_list import column_rows
from elaan.workspace.drafts import Edits
from elaan.workspace.review import Outlook, study_facts
from layouts.state.view import View

_MENUS = {
    "roles": [[spell(meaning), describe(meaning)] for meaning in CHOICES],
    "targetRoles": [[RESPONSE, "A rate of response"], [MEASURE, "Another measure"]],
    "directions": [[WORDS[0], "Either way"], [WORDS[1], "Only raises"], [WORDS[-1], "Only lowers"]],
    "undivided": UNDIVIDED,
}


def study_columns(view: View) -> html.Section:
    about = "Only a barrier is ever given as a reason in a plan."
    if not view.library.read_only:
        about += " A new role is saved at once, with no new fit."
    return html.Section(
        [*_frame("study", "Its columns", about, study_listing(view)), dcc.Store("data-new-role")],
        className="card data-column-list",
    )


def study_listing(view: View) -> dict[str, Any]:
    mode = "fixed" if view.library.read_only else "study"
    facts = study_facts(view.study)
    return {"mode": mode, "rows": column_rows(facts), "slots": facts["slots"], **_MENUS}


def draft_columns(edits: Edits) -> html.Div:
    about = (
        "Tick what the model should use. A count is divided by its total, and only a barrier is "
        "ever given as a reason in a plan. Set a direction if more of something may only raise, "
        "or only lower, the prediction."
    )
    return html.Div(
        [
            *_frame("draft", "Your columns", about, None),
            dcc.Store("data-edits", data=edits.plain()),
        ],
        id="data-draft-list",
        className="data-column-list",
        hidden=True,
    )


def draft_listing(review: Outlook, edits: Edits) -> dict[str, Any]:
    return {
        "mode": "draft",
        "rows": column_rows(review.facts) if review.facts else [],
        "slots": review.facts["slots"] if review.facts else [],
        "totals": review.totals,
        "edits": edits.plain(),
        **_MENUS,
    }


def slot_list(owner: str) -> html.Div:
    """The short list of what a plan needs, which is drawn with the owner's table of columns."""
    return html.Div(id=f"data-{owner}-slots", className="data-slots")


def _frame(owner: str, title: str, about: str, listing: dict[str, Any] | None) -> list[Any]:
    return [
        html.Div([html.H2(title), html.P(about, className="note")]),
        html.Div(id=f"data-{owner}-table", className="data-table"),
        dcc.Store(f"data-{owner}-columns", data=listing),
    ]
