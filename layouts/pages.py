"""The dashboard's pages, in the order of the header."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from layouts import accuracy, data, effects, outreach, path, present
from layouts import map as map_page
from layouts.view import View


@dataclass(frozen=True)
class Page:
    title: str
    layout: Callable[[View], Any]
    has_slider: bool = True
    has_tract_panel: bool = False


PAGES = {
    "map": Page("Map", map_page.layout, has_tract_panel=True),
    "outreach": Page("Outreach", outreach.layout, has_tract_panel=True),
    "effects": Page("Effects", effects.layout),
    "accuracy": Page("Accuracy", accuracy.layout),
    "path": Page("Path", path.layout),
    "data": Page("Data", data.layout, has_slider=False),
    "present": Page("Present", present.layout, has_slider=False),
}
