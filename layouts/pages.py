"""The dashboard's pages, in the order of the header."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from layouts import accuracy, data, effects, path, tour
from layouts import map as map_page
from layouts.areas import page as areas
from layouts.outreach import page
from layouts.progress import page as progress
from layouts.state.view import View


@dataclass(frozen=True)
class Page:
    title: str
    layout: Callable[[View], Any]
    has_slider: bool = True
    has_tract_panel: bool = False


PAGES = {
    "map": Page("Map", map_page.layout, has_tract_panel=True),
    "outreach": Page("Outreach", page.layout, has_tract_panel=True),
    "areas": Page("Areas", areas.layout),
    "progress": Page("Progress", progress.layout, has_slider=False, has_tract_panel=True),
    "effects": Page("Effects", effects.layout),
    "accuracy": Page("Accuracy", accuracy.layout),
    "path": Page("Path", path.layout),
    "data": Page("Data", data.layout, has_slider=False),
    "present": Page("Present", tour.layout, has_slider=False),
}
