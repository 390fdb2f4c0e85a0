"""One covariate's curve, with its band, its missing level and the data beneath."""

import numpy as np
import pandas as pd

from elaan.analysis.axes import Axis
from elaan.analysis.curve_summary import curve_parts
from elaan.analysis.effect_grids import curve_axis, curve_table, density
from elaan.analysis.importance import is_selected
from elaan.analysis.samples import has_tracts
from elaan.plots.caveats import JOINT, PLAIN, Caveat, caveats
from elaan.plots.chart import Chart, Json, source, themed_figure
from elaan.plots.estimators import Fitted, as_snapshot, knows_density
from elaan.plots.levels import MOST_BARS, level_bars, level_finding
from elaan.plots.lookup import model_effect
from elaan.plots.marks import MISSING_AT, caveat_style, covariate_scale
from elaan.plots.palette import LIGHT, Palette, plotly_safe, translucent
from elaan.plots.readings import curve_title
from elaan.plots.wording import amount, axis_value, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import number

_COLUMNS = {PLAIN: "plain_trend", JOINT: "with_twins"}


def curve(snapshot: Fitted, covariate: int | str, *, theme: Palette = LIGHT) -> Chart:
    """A covariate's main effect in its own units, or a category's as bars.

    In a study, a curve that has twins is drawn with their sum, and one that runs against the
    plain data with the plain trend. The note then opens with a paragraph on each.

    Parameters
    ----------
    snapshot : Snapshot or ElaanRegressor
        One model of a study, such as `study.opening()`, or a fitted estimator.
    covariate : str or int
        A column's name, label or position. The model must use it.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has the curve and its 95% band, and `level`, `with_twins` and `plain_trend`
        where they apply.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> name = plots.ranking(model).table.query("kind == 'curve'")["columns"].iloc[0]
    >>> list(plots.curve(model, name).table)[:5]
    ['covariate', 'covariate_value', 'effect', 'lower', 'upper']
    """
    snapshot = as_snapshot(snapshot)
    (j,) = model_effect(snapshot, covariate)
    column, table = snapshot.study.table.columns[j], curve_table(snapshot, j)
    beside = caveats(snapshot, j)
    figure = (level_bars if column.levels else _figure)(snapshot, j, table, beside, theme)
    title = (level_finding if column.levels else _finding)(snapshot, j)
    value = table.value
    table = table.rename(columns={"value": "covariate_value"})
    table.insert(0, "covariate", column.name)
    table["missing_level"] = value.isna()
    if column.levels:
        table["level"] = [axis_value(x, column) for x in value]
    for each in beside:
        line = each.line
        table[_COLUMNS[each.name]] = np.interp(value, line.value, line.effect, np.nan, np.nan)
    note = "\n".join(
        [*_constraint(snapshot, j), *(each.text for each in beside), _note(snapshot, j)]
    )
    return Chart(figure, title, note, table, source(snapshot))


def _figure(
    snapshot: Snapshot, j: int, table: pd.DataFrame, beside: list[Caveat], palette: Palette
) -> Json:
    study = snapshot.study
    axis, column = curve_axis(snapshot, j), study.table.columns[j]

    def reading(x: float, y: float) -> str:
        return f"{plotly_safe(axis_value(x, column))}: <b>{amount(study, y, signed=True)}</b>"

    value, effect, lower, upper = table.to_numpy().T
    missing = np.isnan(value)
    at = np.where(missing, MISSING_AT, axis.position(value))
    hover = np.array(
        [
            f"{reading(x, y)}<br>band {number(low, 2)} to {number(high, 2)}"
            for x, y, low, high in zip(value, effect, lower, upper, strict=True)
        ]
    )
    parts = (at, effect, lower, upper, hover)
    apart = missing | (axis.levels is not None)
    others = [
        caveat_style(palette, each.name)
        | {"mode": "lines+markers", "hoverinfo": "text", "y": each.line.effect.to_numpy()}
        | {"x": axis.position(each.line.value.to_numpy())}
        | {"text": [f"{each.name}, {reading(x, y)}" for x, y, _ in each.line.to_numpy()]}
        for each in beside
    ]
    traces = [
        *_line(palette, *(part[~apart] for part in parts)),
        _dots(palette, *(part[apart] for part in parts)) | {"showlegend": bool(apart.all())},
        *([_density(snapshot, palette, axis, j)] if knows_density(study) else []),
        *others,
    ]
    # A missing level that rests on a few tracts has a band that would flatten the curve.
    seen = np.r_[0.0, effect, lower[~missing], upper[~missing], *(line["y"] for line in others)]
    pad = 0.07 * (np.ptp(seen) or 1.0)
    ends = [seen.min() - pad, seen.max() + pad]
    floor, foot = (0.19, "y2") if knows_density(study) else (0, "y")
    return themed_figure(
        palette,
        traces,
        360,
        xaxis=covariate_scale(axis, column) | {"anchor": foot, "showline": True},
        yaxis={
            "title": {"text": with_unit(study, "Change in prediction")},
            **{"domain": [floor, 1], "zerolinecolor": palette.neutral, "range": ends},
        },
        yaxis2={"domain": [0, 0.14], "showticklabels": False, "showgrid": False, "zeroline": False},
        hovermode="x",
        showlegend=bool(others),
        legend={"traceorder": "normal"},
    )


def _finding(snapshot: Snapshot, j: int) -> str:
    return curve_title(snapshot.study, j, curve_parts(snapshot, j))


def _constraint(snapshot: Snapshot, j: int) -> list[str]:
    if not (direction := snapshot.model.direction(j)):
        return []
    return [
        f"This curve was set to {'rise' if direction > 0 else 'fall'}, so its direction is a "
        "choice and not a finding. Where it is flat, the data may go the other way. It is in no "
        "interaction."
    ]


def _note(snapshot: Snapshot, j: int) -> str:
    study = snapshot.study
    levels = study.table.columns[j].levels
    is_category = bool(levels)
    counted = ", which the grey bars count" * (knows_density(study) and not is_category)
    drawn_out = " It was not selected itself: it is this covariate’s part of its interactions."
    opening, band = ("bars average", "whiskers") if is_category else ("curve averages", "band")
    cut = f" The {MOST_BARS} commonest levels are drawn." * (len(levels) > MOST_BARS)
    return (
        f"The {opening} zero over training {study.table.area}s{counted}.{cut}"
        f"{'' if is_selected(snapshot, (j,)) else drawn_out} The 95% {band} "
        f"cover{'s' * (not is_category)} noise in this effect, point by point, and roughly the "
        "credit that it shares with correlated ones, but not the choice of effects. It is "
        "no evidence of cause."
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
        "showlegend": False,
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
    where = [near + plotly_safe(axis_value(x, table.columns[j])) for x in centres]
    at, width = axis.position(centres), min(0.9 / len(centres), 0.1)
    if axis.missing:
        at, counts = np.r_[at, MISSING_AT], np.r_[counts, axis.missing]
        where.append("with no value")
    amounts = [f"{n:,}" for n in counts]
    if not has_tracts(snapshot.study):
        amounts = [f"{n / len(axis.values):.1%} of" for n in counts]
    return {
        **{"type": "bar", "name": "Density", "x": at, "y": counts, "yaxis": "y2", "width": width},
        "marker": {"color": translucent(palette.neutral, 0.6), "line": {"width": 0}},
        "hovertext": [f"{n} {table.area}s {w}" for n, w in zip(amounts, where, strict=True)],
        **{"hoverinfo": "text", "showlegend": False},
    }
