"""The small parts that every page is made of."""

import json
from typing import Any, Literal
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component


def control(
    key: str, default: str = "", kind: Literal["text", "typed", "number", "list"] = "text"
) -> dict[str, str]:
    """The ID that ties a component's `value` to a key of the address, both ways.

    "typed" is for a text box: its keystrokes add nothing to the browser's history.
    """
    return {"control": key, "default": default, "kind": kind}


def typed(key: str) -> dict[str, Any]:
    """Properties for a box that waits for a pause, so that a file made sooner has its text too."""
    return {"data-typed": key}


def asks(title: str, text: str, action: str) -> dict[str, Any]:
    """Properties that make a button ask before it acts."""
    return {"data-ask": json.dumps({"title": title, "text": text, "action": action})}


def toggle(key: str) -> dict[str, str]:
    """The ID that ties a component's `checked` to a key of the address, which is 1 or absent."""
    return {"toggle": key}


def goes_to(**patch: object) -> dict[str, Any]:
    """Properties that make a click on an html element change the address. None removes a key."""
    return {"data-go": json.dumps(patch)}


def link(children: Any, className: str = "", **patch: object) -> html.A:
    """A link to the present view with some keys changed."""
    page = patch.get("page", "")
    query = urlencode({k: v for k, v in patch.items() if k != "page" and v is not None})
    href = f"{page}?{query}" if query else f"{page}" or "?"
    return html.A(children, href=href, className=className, **goes_to(**patch))


def icon(name: str) -> html.Span:
    """One of the icons in assets/css/icons.css."""
    return html.Span(className=f"icon icon-{name}", **aria(hidden="true"))


def icon_button(name: str, label: str, className: str = "", **properties: Any) -> html.Button:
    return html.Button(
        icon(name),
        title=label,
        className=f"icon-button {className}",
        **aria(label=label),
        **properties,
    )


def aria(**attributes: str) -> dict[str, Any]:
    """Accessibility attributes: `aria(label="Close")` gives `aria-label`."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def page_frame(title: Any, lead: Any, *children: Any) -> html.Div:
    """A scrolling page under a headline and one explaining sentence."""
    heading = html.Div([html.H1(title), html.P(lead, className="lead")], className="page-heading")
    return html.Div([heading, *children], className="page")


def empty_state(title: str, text: Any, *actions: Component, symbol: str = "info") -> html.Div:
    """What stands where there is nothing to show: why, and what to do next."""
    return html.Div(
        [icon(symbol), html.H2(title), html.P(text), html.Div(list(actions), className="row")],
        className="empty-state",
    )
