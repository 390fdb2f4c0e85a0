"""The Path page: error against size, and the effects that come and go."""

from dash import html

from layouts.components import page_frame
from layouts.figure_card import figure_card
from layouts.view import View


def layout(view: View) -> html.Div:
    sizes = [figure_card("path-counts", className="clickable"), figure_card("path-smoothness")]
    return page_frame(
        "What each added effect buys",
        "A path runs from the empty model to a large one, and the slider picks one model on it. "
        f"No test {view.study.table.area} is used on this page. Click a line or a bar to go there.",
        html.Div(
            [
                figure_card("path-error", className="clickable"),
                figure_card("path-step", className="clickable"),
            ],
            className="path-grid",
        ),
        html.Div(
            [figure_card("entry-order", className="clickable"), html.Div(sizes, className="stack")],
            className="columns",
        ),
    )
