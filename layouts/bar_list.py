"""A list of links with a bar each. Unlike a figure's labels, its long names wrap."""

from typing import Any

from dash import html

from elaan.text import number
from layouts.components import aria, link


def bar_row(
    words: tuple[object, str, str],
    value: float,
    largest: float,
    patch: dict[str, Any],
    *,
    current: bool = False,
    className: str = "",
) -> html.Li:
    """`words` are a mark, a name and details. A click patches the address."""
    parts = zip(("ordinal", "name", "details", "value"), (*words, number(value, 2)), strict=True)
    spans = [html.Span(str(text), className=part) for part, text in parts]
    return html.Li(
        link(spans, **patch),
        className=className,
        style={"--share": round(value / (largest or 1.0), 3)},
        **aria(current=str(current).lower()),
    )


def bar_list(names: str, values: str, rows: list[html.Li]) -> list[Any]:
    heading = html.Div([html.Span(names), html.Span(values)], className="bar-heading eyebrow")
    return [heading, html.Ol(rows, className="bar-list")]
