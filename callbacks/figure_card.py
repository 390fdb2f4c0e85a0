"""Filling figure cards, and downloading what they show."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dash import Input, Output, ctx, set_props

from callbacks.server.dashboard import Dashboard
from elaan.export.writing import csv_text
from elaan.plots.chart import Chart
from layouts.figure_card import note_with_caveats
from layouts.state.view import ANALYST_PAGES, View


def register_charts(
    dashboard: Dashboard,
    page: str,
    charts: Mapping[str, Callable[[View], Chart]],
    *,
    keys: Iterable[str] = (),
    bodies: Mapping[str, Callable[[Chart], Any]] | None = None,
    subjects: Mapping[str, Callable[[View], str]] | None = None,
) -> None:
    """Fill the named cards in one request. A card with no graph is filled by its `bodies` entry.

    A card that shows one of many things has a `subjects` entry, which goes in its files' names.
    """
    drawn_by = bodies or {}
    outputs = {
        name: [
            Output(f"{name}-title", "children"),
            Output(f"{name}-note", "children"),
            Output(f"{name}-body", "className"),
            Output(f"{name}-body", "style"),
            Output(name, "children" if name in drawn_by else "figure"),
        ]
        for name in charts
    }

    @dashboard.draws(
        page,
        *(output for card in outputs.values() for output in card),
        keys=keys,
        shared=page in ANALYST_PAGES,
    )
    def fill(view: View) -> list[Any]:
        return [part for name in charts for part in _parts(charts[name](view), drawn_by.get(name))]

    buttons = [Input(f"{name}-{kind}", "n_clicks") for name in charts for kind in ("png", "csv")]

    @dashboard.handles(*buttons)
    def download(view: View, *_clicks: int | None) -> None:
        name, _, kind = str(ctx.triggered_id).rpartition("-")
        chart = charts[name](view)
        subject = subjects[name](view) if subjects and name in subjects else ""
        stem = "-".join(filter(None, [_slug(view.study.name, 80), name, _slug(subject, 130)]))
        if kind == "png":
            image = {"figure": chart.to_plotly(), "filename": stem, "graph": name}
            set_props("image-download", {"data": image})
        else:
            text = csv_text(chart.table.assign(source=chart.source))
            file = {"content": text, "filename": f"{stem}.csv", "type": "text/csv"}
            set_props("file-download", {"data": file})


def _slug(text: str, most_bytes: int) -> str:
    """A file's name may have 255 bytes in all."""
    slug = re.sub(r"\W+", "-", text.lower()).encode()[:most_bytes]
    return slug.decode(errors="ignore").strip("-")


def _parts(chart: Chart, draw_body: Callable[[Chart], Any] | None) -> list[Any]:
    note = note_with_caveats(chart.note)
    if draw_body:
        return [chart.title, note, "figure-body", {}, draw_body(chart)]
    state = "figure-body" if chart.figure["data"] else "figure-body empty"
    return [
        chart.title,
        note,
        state,
        {"height": chart.figure["layout"]["height"]},
        chart.figure,
    ]
