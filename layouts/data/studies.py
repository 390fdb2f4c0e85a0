"""The list of studies, to open, rename and download."""

from datetime import datetime

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.text import count
from elaan.workspace.library import DEMO_KEY, LONGEST_NAME, Entry
from layouts.components import aria, icon, icon_button, link
from layouts.data.uploads import file_size
from layouts.state.view import View


def studies_card(view: View) -> html.Section:
    heading = html.H2("Studies")
    listed = html.Ul(study_rows(view), id="data-studies", className="data-rows")
    dialog = [] if view.library.read_only else [_rename_dialog(), dcc.Store("data-renaming")]
    return html.Section([heading, listed, *dialog], className="card")


def study_rows(view: View) -> list[html.Li]:
    return [_row(entry, view) for entry in view.library.entries()]


def _row(entry: Entry, view: View) -> html.Li:
    if entry.refusal:
        words = [html.Strong(entry.name), html.P(entry.refusal, className="note")]
        return html.Li([html.Div(words, className="grow"), icon("warning")], className="damaged")
    is_open = entry.key == view.study_key
    name = link(entry.name, "data-study-name", study=entry.key, page="map")
    badge = html.Span("Open now", className="data-badge") if is_open else None
    words = [html.Div([name, badge], className="row"), html.P(_about(entry), className="note")]
    label = f"Download {entry.name}"
    tools: list[html.A | html.Button] = [
        html.A(
            icon("download"),
            href=f"data/studies/{entry.key}",
            download="",
            title=label,
            className="icon-button",
            **aria(label=label),
        )
    ]
    if entry.key != DEMO_KEY and not view.library.read_only:
        tools.insert(0, icon_button("edit", f"Rename {entry.name}", id={"data-rename": entry.key}))
    return html.Li([html.Div(words, className="grow"), html.Div(tools)], key=entry.key)


def _about(entry: Entry) -> str:
    summary = entry.summary
    if summary is None:
        return "Fictional demo · fitted when first opened"
    parts = [count(summary.rows, summary.area), summary.target, file_size(summary.size_bytes)]
    return " · ".join(["Fictional demo" if summary.fictional else _date(summary.created), *parts])


def _date(created: str) -> str:
    try:
        moment = datetime.fromisoformat(created).astimezone()
    except (TypeError, ValueError):
        return "Undated"
    return f"{moment:%b} {moment.day}, {moment:%Y, %H:%M}"


def _rename_dialog() -> dmc.Modal:
    field = dmc.TextInput(
        id="data-new-name",
        label="Name",
        debounce=True,  # The text then travels with Enter, and cannot lag behind it.
        inputProps={"maxLength": LONGEST_NAME, "data-autofocus": True},
    )
    save = html.Button("Rename", id="data-rename", className="button primary")
    return dmc.Modal(
        html.Div([field, html.Div(save, className="row")], className="stack"),
        id="data-rename-dialog",
        title="Rename this study",
        centered=True,
        closeButtonProps={"aria-label": "Close"},
    )
