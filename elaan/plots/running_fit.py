"""The error curves of a fit that is still running."""

from collections.abc import Mapping, Sequence
from typing import Any

from elaan.plots.palette import LIGHT, Palette, template
from elaan.plots.path import structure_colour
from elaan.study.fit import STRUCTURE_LABELS

Curves = Mapping[str, Sequence[tuple[int, float]]]


def growing_curves(curves: Curves, palette: Palette = LIGHT) -> dict[str, Any]:
    """Validation error against the number of effects, for each structure begun so far."""
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": STRUCTURE_LABELS[structure],
            "x": [effects for effects, _ in curve],
            "y": [error for _, error in curve],
            "line": {"color": structure_colour(palette, structure), "width": 2},
            "marker": {"size": [0] * (len(curve) - 1) + [9], "opacity": 1, "line": {"width": 0}},
            "hovertemplate": "%{x} effects, error %{y:.2f}",
        }
        for structure, curve in _past_the_start(curves).items()
    ]
    layout = {
        "template": template(palette),
        "showlegend": True,
        "xaxis": {"title": {"text": "Effects in the model"}, "fixedrange": True, "showgrid": False},
        "yaxis": {"title": {"text": "Validation error"}, "fixedrange": True},
    }
    return {"data": lines, "layout": layout}


def _past_the_start(curves: Curves) -> Curves:
    """The empty model's error is so large that it would flatten all the rest."""
    return {structure: curve[1:] or curve for structure, curve in curves.items()}
