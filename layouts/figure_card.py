"""The card in which a figure stands, with its finding, its note and its downloads."""

from typing import Any

from dash import dcc, html

from layouts.components import aria, icon

GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "responsive": True,
}


def figure_card(
    name: str, controls: Any = None, *, graph: bool = True, className: str = ""
) -> html.Section:
    """An empty card that `register_charts` fills. The graph, or else a Div, has the ID `name`."""
    body = dcc.Graph(name, config=GRAPH_CONFIG) if graph else html.Div(id=name)
    downloads = [
        html.Button(
            [icon(symbol), label],
            id=f"{name}-{label.lower()}",
            className="button quiet",
            title=title,
            **aria(describedby=f"{name}-title"),
        )
        for symbol, label, title in (
            ("image", "PNG", "Download the figure as an image"),
            ("table", "CSV", "Download the figure’s numbers"),
        )
    ]
    return html.Section(
        [
            html.H2("Drawing…", id=f"{name}-title"),
            html.P(id=f"{name}-note", className="note"),
            html.Div(controls, className="row figure-controls") if controls else None,
            html.Div(body, id=f"{name}-body", className="figure-body waiting"),
            html.Div(downloads, className="figure-downloads"),
        ],
        className=f"card figure-card {className}",
    )


def note_with_caveats(note: str) -> Any:
    """A note's last line is how to read the figure. Any before it are caveats, which stand out."""
    *caveats, last = note.split("\n")
    return [*(html.Span(text, className="caveat") for text in caveats), last] if caveats else last
