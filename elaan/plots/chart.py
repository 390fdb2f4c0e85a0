"""A figure together with its finding, its caveats and its numbers."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from elaan.analysis.samples import has_tracts
from elaan.plots.palette import Palette, plotly_safe, template
from elaan.study.fit import STRUCTURE_LABELS
from elaan.study.snapshot import Snapshot

EXPORT_WIDTH = 900
# The name of a shape that marks a choice, and is left out of a saved figure.
SCREEN_ONLY = "screen only"
Json = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """A figure with its finding, its caveats and its numbers. A notebook displays it.

    Parameters
    ----------
    figure : dict
        A plain Plotly figure, since validating one costs more than computing it.
    title : str
        The finding.
    note : str
        How to read the figure. Any lines before its last are caveats about this one case.
    table : pandas.DataFrame
        The figure's numbers.
    source : str
        The study and the model.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> chart = plots.ranking(load_study("study.elaan").opening())
    >>> chart.title.endswith("moves predictions most")
    True
    """

    figure: Json
    title: str
    note: str
    table: pd.DataFrame
    source: str

    def __repr__(self) -> str:
        return f"<Chart {self.title!r}>"

    def to_plotly(self) -> go.Figure:
        """A Plotly figure that stands alone: title, note and source are drawn in it.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> from elaan import load_study, plots
        >>> plots.ranking(load_study("study.elaan").opening()).to_plotly().layout.width
        900
        """
        return go.Figure(self._captioned())

    def _captioned(self) -> Json:
        layout = self.figure["layout"]
        themed = layout["template"]["layout"]
        title = [plotly_safe(line) for line in textwrap.wrap(self.title, 90)]
        note = [plotly_safe(line) for line in textwrap.wrap(f"{self.note} {self.source}", 135)]
        room = 40 + 22 * len(title) + 16 * len(note)
        room += _room_above(self.figure)
        height = layout["height"] + room
        margin = themed["margin"] | layout.get("margin", {})
        heading = {
            "text": "<br>".join(title),
            "subtitle": {"text": "<br>".join(note), "font": {"size": 12}},
            **{"xref": "container", "x": 0.015, "yref": "container", "y": 1 - 36 / height},
            "yanchor": "bottom" if len(title) == 1 else "top",
        }
        size = {"width": EXPORT_WIDTH, "height": height}
        size["margin"] = margin | {"t": margin["t"] + room, "r": 24}
        shapes = [shape for shape in layout.get("shapes", []) if shape.get("name") != SCREEN_ONLY]
        changes = size | {"title": heading, "shapes": shapes}
        return {"data": self.figure["data"], "layout": layout | changes}

    def _repr_mimebundle_(self, **options: Any) -> Json:
        return self.to_plotly()._repr_mimebundle_(**options)


def _room_above(figure: Json) -> int:
    """Plotly finds room above a plot for a legend, a key or an axis, but not under a title."""
    layout = figure["layout"]
    keyed = any("colorbar" in trace | trace.get("marker", {}) for trace in figure["data"])
    topped = layout.get("xaxis", {}).get("side") == "top"
    return 52 if keyed or topped or layout["showlegend"] else 8


def themed_figure(palette: Palette, traces: list[Json], height: int, **layout: Any) -> Json:
    """A figure in the palette. Its axes are fixed, so that a finger on it scrolls the page."""
    for name in ("xaxis", "yaxis", "xaxis2", "yaxis2"):
        if name in layout:
            layout[name] = {"fixedrange": True} | layout[name]
    defaults = {"template": template(palette), "showlegend": False, "hovermode": "closest"}
    return {"data": traces, "layout": defaults | {"height": height, "dragmode": False} | layout}


def empty_chart(snapshot: Snapshot, palette: Palette, title: str, note: str) -> Chart:
    """A chart with nothing to draw, whose title and note say why."""
    hidden = {"visible": False}
    figure = themed_figure(palette, [], 40, xaxis=hidden, yaxis=hidden)
    return Chart(figure, title, note, pd.DataFrame({"note": [f"{title}."]}), source(snapshot))


def source(snapshot: Snapshot) -> str:
    study, size = snapshot.study, snapshot.path_point.n_effects
    fictional = " (fictional data)" if study.fictional else ""
    model = f"{STRUCTURE_LABELS[snapshot.structure].lower()} model"
    origin = f"Study: {study.name}{fictional}" if has_tracts(study) else study.name
    return f"{origin}; {model} with {size:,} effect{'s' * (size != 1)}."
