"""The Present page."""

from dash import html

from layouts.components import page_frame
from layouts.view import View


def layout(view: View) -> html.Div:
    return page_frame("Present", view.study.name)
