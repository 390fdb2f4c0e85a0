"""The Path page: error against size, and the effects that come and go."""

from typing import Any

from dash import html

from elaan.plots.chart import Chart
from layouts.bar_list import bar_list, bar_row
from layouts.components import page_frame
from layouts.figure_card import figure_card
from layouts.state.view import View


def layout(view: View) -> html.Div:
    sizes = [figure_card("path-counts", className="clickable"), figure_card("path-smoothness")]
    return page_frame(
        "What each added effect buys",
        "A path runs from the empty model to a large one, and the slider picks one model on it. "
        f"No test {view.study.table.area} is used on this page. Click a line or a bar to go there.",
        html.Div(
            [
                figure_card("path-error", className="clickable"),
                figure_card("path-step", graph=False),
            ],
            className="path-grid",
        ),
        html.Div(
            [
                figure_card("entry-order", className="clickable"),
                html.Div(sizes, className="stack"),
            ],
            className="columns",
        ),
    )


def step_list(chart: Chart) -> list[Any]:
    """The step's bars as links to the Effects page."""
    if not chart.figure["data"]:
        return []
    keys = chart.figure["data"][0]["customdata"]
    table = chart.table[: len(keys)]
    rows = [
        bar_row(
            (
                "+" if row.change == "added" else "−",
                row.effect,
                f"{row.change.capitalize()} on the step to {row.step_to_effects:,}",
            ),
            row.importance,
            table.importance.max(),
            {"page": "effects", "effect": key, "swap": None},
            className=row.change
            + " earlier" * bool(row.step_to_effects < table.step_to_effects[0]),
        )
        for key, row in zip(keys, table.itertuples(), strict=True)
    ]
    return bar_list("Effect", chart.figure["layout"]["xaxis"]["title"]["text"], rows)
