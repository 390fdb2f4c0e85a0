"""One covariate's curve, with its band, its missing level and the data beneath."""

import numpy as np
import pandas as pd

from elaan.analysis.axes import Axis, covariate_axis
from elaan.analysis.effect_grids import curve_table, density
from elaan.analysis.importance import is_selected
from elaan.plots.chart import Chart, Json, sheet, source
from elaan.plots.lookup import model_effect
from elaan.plots.marks import MISSING_AT, covariate_scale
from elaan.plots.palette import LIGHT, Palette, inert, translucent
from elaan.plots.wording import amount, axis_value, quoted, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import number


def curve(snapshot: Snapshot, covariate: int | str, *, theme: Palette = LIGHT) -> Chart:
    """A covariate's main effect in its own units."""
    study = snapshot.study
    (j,) = model_effect(snapshot, covariate)
    axis, column = covariate_axis(study, j), study.table.columns[j]
    table = curve_table(snapshot, j)
    value, effect, lower, upper = table.to_numpy().T
    missing = np.isnan(value)
    at = np.where(missing, MISSING_AT, axis.position(value))
    hover = np.array(
        [
            f"{inert(axis_value(x, column))}: <b>{amount(study, y, signed=True)}</b><br>"
            f"band {number(low, 2)} to {number(high, 2)}"
            for x, y, low, high in zip(value, effect, lower, upper, strict=True)
        ]
    )
    parts = (at, effect, lower, upper, hover)
    apart = missing | (axis.levels is not None)
    traces = [
        *_line(theme, *(part[~apart] for part in parts)),
        _dots(theme, *(part[apart] for part in parts)),
        _density(snapshot, theme, axis, j),
    ]
    # A missing level that rests on a few tracts has a band that would flatten the curve.
    seen = np.r_[0.0, effect, lower[~missing], upper[~missing]]
    pad = 0.07 * (np.ptp(seen) or 1.0)
    ends = [seen.min() - pad, seen.max() + pad]
    figure = sheet(
        theme,
        traces,
        360,
        xaxis=covariate_scale(axis, column) | {"anchor": "y2", "showline": True},
        yaxis={
            "title": {"text": with_unit(study, "Change in prediction")},
            **{"domain": [0.19, 1], "zerolinecolor": theme.neutral, "range": ends},
        },
        yaxis2={"domain": [0, 0.14], "showticklabels": False, "showgrid": False, "zeroline": False},
        hovermode="x",
    )
    title = _finding(snapshot, j, table[~missing])
    table = table.rename(columns={"value": "covariate_value"})
    table.insert(0, "covariate", column.name)
    table["missing_level"] = missing
    return Chart(figure, title, _note(snapshot, j), table, source(snapshot))


def _finding(snapshot: Snapshot, j: int, table: pd.DataFrame) -> str:
    """Describe the curve between the 5th and 95th percentiles, where the tracts are."""
    study = snapshot.study
    axis, column = covariate_axis(study, j), study.table.columns[j]
    name = quoted(study, (j,))
    if axis.low == axis.high:
        return f"{name} matters only in whether it is missing"
    ends = np.nanquantile(axis.values, [0.05, 0.95], method="nearest")
    if ends[0] == ends[1]:
        ends = np.array([axis.low, axis.high])
    # The title's figures must be the curve's at the very values that it prints.
    rounded = np.array([float(f"{end:.2g}") for end in ends])
    if axis.levels is None and np.abs(rounded - ends).max() < 0.05 * (ends[1] - ends[0]):
        ends = rounded
    inner = table.value[(table.value > ends[0]) & (table.value < ends[1])]
    x = np.r_[ends[0], inner, ends[1]]
    y = snapshot.model.curve(j, x)
    change, swing = y[-1] - y[0], np.ptp(y)
    first, last = (axis_value(end, column) for end in ends)
    if swing < 1e-9 * np.nanstd(study.actual):
        return f"The prediction is flat as {name} goes from {first} to {last}"
    if abs(change) >= 0.6 * swing:
        move = f"{'rises' if change > 0 else 'falls'} by {amount(study, abs(change))}"
        return f"The prediction {move} as {name} goes from {first} to {last}"
    peak = y.max() - max(y[0], y[-1]) > min(y[0], y[-1]) - y.min()
    turn = axis_value(x[y.argmax() if peak else y.argmin()], column, 2)
    return (
        f"The prediction {'peaks' if peak else 'dips'} where {name} is near {turn}, "
        f"in a swing of {amount(study, swing)}"
    )


def _note(snapshot: Snapshot, j: int) -> str:
    area = snapshot.study.table.area
    drawn_out = " It was not selected itself: it is this covariate’s part of its interactions."
    return (
        f"The curve averages zero over training {area}s, which the grey bars count."
        f"{'' if is_selected(snapshot, (j,)) else drawn_out} The 95% band covers noise in this "
        "curve, point by point, and roughly the credit that it shares with correlated curves. It "
        "does not cover the choice of effects, and it is no evidence of cause."
    )


def _line(
    palette: Palette,
    at: np.ndarray,
    effect: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    hover: np.ndarray,
) -> list[Json]:
    band = {
        **{"type": "scatter", "mode": "none", "name": "Band", "hoverinfo": "skip"},
        **{"x": np.r_[at, at[::-1]], "y": np.r_[lower, upper[::-1]]},
        **{"fill": "toself", "fillcolor": translucent(palette.accent, 0.18)},
    }
    line = {
        **{"type": "scatter", "mode": "lines", "name": "Curve", "x": at, "y": effect},
        **{"line": {"color": palette.accent, "width": 3}, "text": hover.tolist()},
        "hoverinfo": "text",
    }
    return [band, line]


def _dots(
    palette: Palette,
    at: np.ndarray,
    effect: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    hover: np.ndarray,
) -> Json:
    return {
        **{"type": "scatter", "mode": "markers", "name": "Levels", "x": at, "y": effect},
        "marker": {"color": palette.accent, "size": 10},
        "error_y": {"array": upper - effect, "arrayminus": effect - lower, "color": palette.accent},
        **{"text": hover.tolist(), "hoverinfo": "text"},
    }


def _density(snapshot: Snapshot, palette: Palette, axis: Axis, j: int) -> Json:
    table = snapshot.study.table
    size = int(np.clip(np.sqrt(len(axis.values)), 12, 50))
    centres, counts = axis.centres(size), density(axis, size)
    near = "near " if axis.levels is None else "at "
    where = [near + inert(axis_value(x, table.columns[j])) for x in centres]
    at, width = axis.position(centres), min(0.9 / len(centres), 0.1)
    if axis.missing:
        at, counts = np.r_[at, MISSING_AT], np.r_[counts, axis.missing]
        where.append("with no value")
    return {
        **{"type": "bar", "name": "Density", "x": at, "y": counts, "yaxis": "y2", "width": width},
        "marker": {"color": translucent(palette.neutral, 0.6), "line": {"width": 0}},
        "hovertext": [f"{n:,} {table.area}s {w}" for n, w in zip(counts, where, strict=True)],
        "hoverinfo": "text",
    }
