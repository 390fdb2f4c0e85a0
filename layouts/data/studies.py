"""The list of studies, to open, rename, download and delete."""

from datetime import datetime
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.text import count
from elaan.workspace.library import DEMO_KEYS, LONGEST_NAME, Entry
from layouts.components import aria, icon, icon_button, link
from layouts.data.uploads import file_size
from layouts.state.view import View


def studies_card(view: View) -> html.Section:
    heading = html.H2("Studies")
    listed = html.Ul(study_rows(view), id="data-studies", className="data-rows")
    dialogs = [
        _rename_dialog(),
        dcc.Store("data-renaming"),
        _delete_dialog(),
        dcc.Store("data-deleting"),
    ]
    return html.Section(
        [heading, listed, *dialogs * (not view.library.read_only)], className="card"
    )


def study_rows(view: View) -> list[html.Li]:
    entries = view.library.entries()
    return [_row(entry, _file_label(entry, entries), view) for entry in entries]


def delete_question(entry: Entry) -> tuple[str, list[html.P], str]:
    """The dialog's title, its text, and the word on its button."""
    assert entry.path is not None
    about = f"{_about(entry)} · " if entry.summary else ""
    which = html.P(about + entry.path.name, className="note")
    if entry.removal == "unlist":
        text = "Its file is not in ELAAN’s own folder, and stays where it is."
        return f"Take “{entry.name}” off the list?", [which, html.P(text)], "Take it off"
    text = "It goes for everyone, with any saved plans, and this cannot be undone."
    return f"Delete “{entry.name}”?", [which, html.P(text)], "Delete"


def _file_label(entry: Entry, entries: list[Entry]) -> str:
    """What tells a study from another of its name: its file, or if need be its folder too."""
    others = [e.path for e in entries if e.name == entry.name and e is not entry]
    if not (others and entry.path):
        return ""
    is_same = any(path and path.name == entry.path.name for path in others)
    return "/".join(entry.path.parts[-1 - is_same :])


def _row(entry: Entry, file_label: str, view: View) -> html.Li:
    verb = "Delete" if entry.removal == "delete" else "Take off the list:"
    delete = icon_button("trash", f"{verb} {entry.name}", id={"data-delete": entry.key})
    which = html.P(file_label, className="note") if file_label else None
    if entry.refusal:
        words: list[Any] = [html.Strong(entry.name), html.P(entry.refusal, className="note"), which]
        parts = [icon("warning"), html.Div(words, className="grow"), entry.removal and delete]
        return html.Li(parts, className="damaged", key=entry.key)
    is_open = entry.key == view.study_key
    name = link(entry.name, "data-study-name", study=entry.key, page="map")
    badge = html.Span("Open now", className="data-badge") if is_open else None
    about = html.P(_about(entry), className="note")
    words = [html.Div([name, badge], className="row"), about, which]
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
    if entry.key not in DEMO_KEYS and not view.library.read_only:
        tools.insert(0, icon_button("edit", f"Rename {entry.name}", id={"data-rename": entry.key}))
    if entry.removal:
        tools.insert(0, delete)
    return html.Li([html.Div(words, className="grow"), html.Div(tools)], key=entry.key)


def _about(entry: Entry) -> str:
    summary = entry.summary
    if summary is None:
        return "Fictional demo · made when first opened"
    parts = [
        count(summary.rows, summary.area),
        f"{'Forecast from ' * summary.is_forecast}{summary.target}",
        file_size(summary.size_bytes),
    ]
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


def _delete_dialog() -> dmc.Modal:
    safe: Any = {"data-autofocus": True}
    buttons = [
        html.Button(id="data-delete", className="button primary"),
        html.Button("Keep it", id="data-keep", className="button", **safe),
    ]
    return dmc.Modal(
        html.Div(
            [
                html.Div(id="data-delete-text", className="stack"),
                html.Div(buttons, className="row"),
            ],
            className="stack",
        ),
        id="data-delete-dialog",
        centered=True,
        closeButtonProps={"aria-label": "Close"},
    )
