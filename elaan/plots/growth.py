"""The error curves of a fit that is still running."""

from collections.abc import Mapping, Sequence
from typing import Any

from elaan.plots.path import structure_colour
from elaan.plots.theme import LIGHT, Theme, template
from elaan.study.parts import STRUCTURE_LABELS


def growing_curves(
    curves: Mapping[str, Sequence[tuple[int, float]]], theme: Theme = LIGHT
) -> dict[str, Any]:
    """Validation error against the number of effects, for each structure begun so far."""
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": STRUCTURE_LABELS[structure],
            "x": [effects for effects, _ in curve],
            "y": [error for _, error in curve],
            "line": {"color": structure_colour(theme, structure), "width": 2},
            "marker": {"size": [0] * (len(curve) - 1) + [9], "opacity": 1, "line": {"width": 0}},
            "hovertemplate": "%{x} effects, error %{y:.2f}",
        }
        for structure, curve in curves.items()
    ]
    layout = {
        "template": template(theme),
        "showlegend": True,
        "xaxis": {"title": {"text": "Effects in the model"}, "fixedrange": True, "showgrid": False},
        "yaxis": {"title": {"text": "Typical error, held-out tracts"}, "fixedrange": True},
    }
    return {"data": lines, "layout": layout}
