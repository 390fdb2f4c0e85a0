"""Dash's plain HTML components as a page that needs no JavaScript, for printing."""

from html import escape
from typing import Any

from dash.development.base_component import Component

_NO_CONTENT = ("img", "br", "hr")


def static_html(node: Any) -> str:
    """Every string is escaped, so a name from a user's file stays text."""
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(static_html, node))
    if not isinstance(node, Component):
        return escape(str(node))
    described = node.to_plotly_json()
    tag, properties = described["type"].lower(), described["props"]
    children = properties.pop("children", None)
    if style := properties.get("style"):
        properties["style"] = ";".join(f"{name}:{value}" for name, value in style.items())
    attributes = "".join(
        f' {"class" if name == "className" else name}="{escape(str(value))}"'
        for name, value in properties.items()
        if value is not None
    )
    opening = f"<{tag}{attributes}>"
    return opening if tag in _NO_CONTENT else f"{opening}{static_html(children)}</{tag}>"
