"""Pieces that several figures share: covariate axes, rules, labelled bars and colour bars."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from elaan.analysis.axes import Axis
from elaan.data.tract_table import Column
from elaan.plots.caveats import PLAIN
from elaan.plots.chart import Json, themed_figure
from elaan.plots.palette import Palette, plotly_safe
from elaan.plots.wording import axis_value, wrapped
from elaan.text import shorten

# The missing level sits beyond the end of an axis, whose positions run from 0 to 1.
MISSING_AT = 1.13


def covariate_scale(axis: Axis, column: Column, with_missing: bool = True) -> Json:
    """A Plotly axis over positions, labelled in the covariate's own units."""
    ticks = axis.ticks()
    missing = with_missing and axis.missing > 0
    title = wrapped(column.label + (", stretched scale" if axis.bend else ""), 48)
    names = [plotly_safe(shorten(axis_value(tick, column, 6), 24)) for tick in ticks]
    return {
        "title": {"text": title},
        "tickvals": [*axis.position(ticks), *[MISSING_AT] * missing],
        "ticktext": [*names, *["Missing"] * missing],
        "range": [-0.02, MISSING_AT + 0.07 if missing else 1.02],
        "zeroline": False,
        "showgrid": False,
    }


def rule(colour: str, *, x: float | None = None, y: float | None = None, **more: object) -> Json:
    """A line across the whole plot, at `x` or at `y`."""
    if x is not None:
        ends: Json = {"x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1}
    else:
        ends = {"y0": y, "y1": y, "xref": "x domain", "x0": 0, "x1": 1}
    line = {"color": colour, "width": 1, "dash": "dot"}
    return {"type": "line", "layer": "below", "line": line} | ends | more


def caveat_style(palette: Palette, name: str) -> Json:
    """The look of the plain trend, or of the twins' sum, beside a curve."""
    colour, dash = (palette.muted, "dot") if name == PLAIN else (palette.categories[1], "solid")
    return {
        **{"type": "scatter", "name": name, "marker": {"color": colour, "size": 6}},
        "line": {"color": colour, "width": 2, "dash": dash},
    }


def row_labels(palette: Palette, labels: Sequence[str], x: float) -> Json:
    """Names just above their rows, where a narrow screen still has room for them."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": [x] * len(labels),
        "y": np.arange(len(labels)) - 0.42,
        "text": [plotly_safe(label) for label in labels],
        "textposition": "middle right",
        "textfont": {"size": 12, "color": palette.ink},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def rows_axis(n_rows: int) -> Json:
    return {"visible": False, "range": [n_rows - 0.6, -0.8]}


def labelled_bars(
    palette: Palette,
    labels: Sequence[str],
    values: Sequence[float],
    axis_title: str,
    **bars: object,
) -> Json:
    """A figure of horizontal bars, the first on top; `bars` adds to their trace."""
    least, most = min(0.0, *np.nan_to_num(values)), max(0.0, *np.nan_to_num(values))
    room = 0.16 * ((most - least) or 1.0)
    start = least - room if least < 0 else 0.0
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": list(values),
        "y": list(range(len(values))),
        "width": 0.34,
        "marker": {"color": palette.accent},
        "textposition": "outside",
        "textfont": {"size": 12, "color": palette.muted},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "none",
    }
    return themed_figure(
        palette,
        [trace | bars, row_labels(palette, labels, start)],
        70 + 40 * len(labels),
        xaxis={"title": {"text": axis_title}, "range": [start, most + room], "showgrid": False},
        yaxis=rows_axis(len(labels)),
    )


def colour_scale(stops: Sequence[str]) -> list[list[float | str]]:
    return [[i / (len(stops) - 1), stop] for i, stop in enumerate(stops)]


def colour_bar(palette: Palette, title: str) -> Json:
    """A slim key above the plot."""
    font = {"size": 11, "color": palette.muted}
    return {
        **{"orientation": "h", "x": 1, "xanchor": "right", "y": 1.0, "yanchor": "bottom"},
        **{"len": 0.8, "thickness": 8, "outlinewidth": 0, "nticks": 5, "tickangle": 0},
        **{"xpad": 0, "ypad": 4, "tickfont": font},
        "title": {"text": title, "side": "right", "font": font},
    }


def effect_key(effect: tuple[int, ...]) -> str:
    """An effect as a figure's `customdata` and a link both spell it."""
    return "-".join(map(str, effect))


def size_position(n_effects: ArrayLike) -> np.ndarray:
    """Where a model's size goes on an axis that has room for the small ones, and for zero."""
    return np.log1p(np.asarray(n_effects, dtype=float) / 2)


def size_scale(largest: int) -> Json:
    ticks = [n for n in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000) if n <= max(largest, 2)]
    return {
        "title": {"text": "Effects in the model, stretched scale"},
        **{"tickvals": size_position(ticks), "ticktext": [f"{n:,}" for n in ticks], "tickangle": 0},
        "range": [-0.08, float(size_position(max(largest, 2))) + 0.08],
        **{"zeroline": False, "showgrid": False, "showline": True},
    }
