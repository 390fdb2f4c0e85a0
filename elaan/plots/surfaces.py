"""An interaction as a heat map, in three dimensions, and in slices."""

import numpy as np
import pandas as pd

from elaan.analysis.axes import covariate_axis
from elaan.analysis.effect_grids import slope_step, surface_grid, surface_slices
from elaan.analysis.samples import has_tracts
from elaan.plots.chart import Chart, empty_chart, source, themed_figure
from elaan.plots.estimators import Fitted, as_snapshot
from elaan.plots.lookup import model_effect
from elaan.plots.marks import covariate_scale
from elaan.plots.palette import LIGHT, Palette, plotly_safe
from elaan.plots.readings import surface_span
from elaan.plots.surface_figures import heat_map, relief
from elaan.plots.wording import amount, axis_value, quoted, with_unit, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import number, shorten


def surface(
    snapshot: Fitted,
    x: int | str,
    y: int | str,
    *,
    with_curves: bool = False,
    three_d: bool = False,
    theme: Palette = LIGHT,
) -> Chart:
    """The interaction of two covariates, alone or added to their two curves.

    Cells with no training tract are blank. An estimator keeps no rows, so it has every cell.

    Parameters
    ----------
    snapshot : Snapshot or ElaanRegressor
        One model of a study, such as `study.opening()`, or a fitted estimator.
    x, y : str or int
        The columns across and up, by name, label or position. The model must have their pair.
    with_curves : bool
        Add both covariates' curves.
    three_d : bool
        Draw a relief. A pair with a category stays flat, since its levels have no order.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each cell that is drawn.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> pairs = plots.ranking(model).table.query("kind == 'interaction'")
    >>> x, y = pairs["columns"].iloc[0].split(" × ")
    >>> list(plots.surface(model, x, y, with_curves=True).table)[2:]
    ['effect', 'training_tracts']
    """
    snapshot = as_snapshot(snapshot)
    study = snapshot.study
    j, k = model_effect(snapshot, x, y)
    grid, columns = surface_grid(snapshot, j, k, with_curves), study.table.columns
    occupied = grid.tracts > 0
    low, high = grid.usual
    # A wild corner with one tract in it must not wash out the colours of the rest.
    colour_limit = max(
        abs(low), abs(high), np.quantile(np.abs(grid.heights[occupied]), 0.97), 1e-12
    )
    draw = relief if three_d and not (columns[j].levels or columns[k].levels) else heat_map
    rows, across = np.nonzero(occupied)
    table = pd.DataFrame(
        {
            f"x: {columns[j].name}": grid.x[rows],
            f"y: {columns[k].name}": grid.y[across],
            "effect": grid.heights[occupied],
            "training_tracts": grid.tracts[occupied],
        }
    )
    for side, column, values in (
        ("x", columns[j], grid.x[rows]),
        ("y", columns[k], grid.y[across]),
    ):
        if column.levels:
            table[f"{side}_level"] = [axis_value(value, column) for value in values]
    holds = f"98% of training {study.table.area}s; blank cells hold none"
    if not has_tracts(study):
        table = table.drop(columns="training_tracts")
        holds = "98% of the cells. An estimator keeps no rows, so some cells may have had no data"
    verb, what = (
        ("with its curves moves", "The interaction plus both covariates’ curves.")
        if with_curves
        else ("moves", "What the pair adds to its two curves.")
    )
    return Chart(
        draw(snapshot, j, k, grid, float(colour_limit), theme),
        f"{quoted(study, (j, k))} {verb} predictions by {surface_span(study, grid)}",
        f"{what} That range holds {holds}. Colours stop at ±{number(colour_limit, 2)}.",
        table,
        source(snapshot),
    )


def slices(
    snapshot: Snapshot,
    x: int | str,
    partner: int | str,
    *,
    with_curves: bool = False,
    theme: Palette = LIGHT,
) -> Chart:
    """An interaction along `x`, at low, middle and high values of `partner`, with slopes.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    x, partner : str or int
        The column along the axis and the one held fixed, by name, label or position. A category
        is held at its three commonest levels.
    with_curves : bool
        Add both covariates' curves.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has each slice's points and its slope.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> pairs = plots.ranking(model).table.query("kind == 'interaction'")
    >>> x, y = pairs["columns"].iloc[0].split(" × ")
    >>> "slope_per_unit" in plots.slices(model, x, y).table
    True
    """
    study = snapshot.study
    j, k = model_effect(snapshot, x, partner)
    axis, (column, other) = covariate_axis(study, j), (study.table.columns[i] for i in (j, k))
    cuts, step = surface_slices(snapshot, j, k, with_curves), slope_step(axis)
    if not cuts:
        note = f"No training {study.table.area} has a value for both covariates."
        return empty_chart(snapshot, theme, "This interaction has no slices", note)
    slopes = ["+" * (cut.slope > 0) + number(cut.slope * step, 2) for cut in cuts]
    looks = [(1, "dot"), (2, "dash"), (0, "solid")]
    looks = [*looks[: len(cuts) - 1], looks[-1]]
    traces = []
    for cut, slope, (colour, dash) in zip(cuts, slopes, looks, strict=True):
        name = f"{cut.name.capitalize()} ({axis_value(cut.at, other)})"
        name = shorten(cut.name, 40) if other.levels else name
        mode = "lines" if axis.levels is None and len(cut.x) > 1 else "lines+markers"
        traces.append(
            {
                **{"type": "scatter", "mode": "markers" if column.levels else mode},
                "name": plotly_safe(name if column.levels else f"{name}: slope {slope}"),
                **{"x": axis.position(cut.x), "y": cut.heights, "hoverinfo": "text"},
                "text": [
                    f"{plotly_safe(axis_value(at, column))}: "
                    f"<b>{amount(study, height, signed=True)}</b>"
                    for at, height in zip(cut.x, cut.heights, strict=True)
                ],
                "line": {"color": theme.categories[colour], "width": 3, "dash": dash},
                "marker": {"size": 9},
            }
        )
    heading = {"text": wrapped(other.label, 56), "side": "top", "font": {"size": 12}}
    figure = themed_figure(
        theme,
        traces,
        400,
        xaxis=covariate_scale(axis, column, with_missing=False) | {"showline": True},
        yaxis={
            "title": {"text": with_unit(study, "Change in prediction")},
            "zerolinecolor": theme.neutral,
        },
        showlegend=True,
        legend={"title": heading, "font": {"size": 12}},
    )
    table = pd.concat(
        pd.DataFrame(
            {
                "slice": cut.name,
                f"partner: {other.name}": cut.at,
                f"x: {column.name}": cut.x,
                "effect": cut.heights,
                "slope_per_unit": cut.slope,
            }
        )
        for cut in cuts
    ).reset_index(drop=True)
    title = f"{quoted(study, (j,))} in slices of {quoted(study, (k,))}"
    if len(cuts) > 1 and np.isfinite([cuts[0].slope, cuts[-1].slope]).all():
        name = quoted(study, (k,))
        ends = [f"“{shorten(cut.name, 40)}”" if other.levels else cut.name for cut in cuts]
        title = (
            f"The slope is {slopes[0]} where {name} is {ends[0]}, and {slopes[-1]} where {ends[-1]}"
        )
    note = (
        f"{'The interaction plus both curves' if with_curves else 'The interaction alone'}, each "
        f"slice drawn where such {study.table.area}s lie."
    )
    if not column.levels:
        per = f"{number(step, 1)}-point" if column.unit == "%" else axis_value(step, column)
        note += (
            f" A slope is the average change in the prediction for a {per} rise in "
            f"{quoted(study, (j,))}."
        )
    return Chart(figure, title, note, table, source(snapshot))
