"""The place search in the header."""

from dash import html


def search_box() -> html.Div:
    """Filled by assets/js/search.js: no answer from the server ever touches what is being typed."""
    return html.Div(id="search")
