"""Bias, error and interval coverage: by who lives in a tract, by state and by tract size."""

import numpy as np
import pandas as pd
from scipy import stats

from elaan.analysis.accuracy import coverage
from elaan.analysis.bias import group_table, held_out
from elaan.analysis.groups import (
    UNKNOWN,
    Groups,
    by_covariate,
    by_people,
    by_place,
    by_size,
    first_covariate,
)
from elaan.model.intervals import COVERAGE
from elaan.model.scores import rmse
from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.lookup import covariate_position
from elaan.plots.marks import rule
from elaan.plots.palette import LIGHT, Palette, inert, translucent
from elaan.plots.wording import amount, with_unit, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import count, number, shorten

# A group with fewer tracts is drawn hollow, and its error is never ranked in a title.
_FEW_TRACTS = 30
_MAX_GROUPS = 60
_PREFIX = "held_out_"


def error_by_group(
    snapshot: Snapshot, covariate: int | str | None = None, *, theme: Palette = LIGHT
) -> Chart:
    """Bias, error and coverage by majority race or origin and by rural or urban, or by a covariate.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    covariate : int or str, optional
        A column's name, label or position, whose fifths or categories are the groups. A study
        with no column for race or rurality takes the first covariate that its model selects.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each group. Columns that begin with `held_out_` are those drawn,
        on test and validation tracts together; the others are on test tracts alone.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> table = plots.error_by_group(load_study("study.elaan").at()).table
    >>> "Majority Black" in table["group"].tolist()
    True
    """
    study = snapshot.study
    if covariate is None:
        groups = by_people(study) or by_covariate(study, first_covariate(study))
    else:
        groups = by_covariate(study, covariate_position(study, covariate))
    table = group_table(snapshot, groups)
    title = _finding(snapshot, groups, table, "groups")
    return _chart(snapshot, title, groups, table, table.index, theme)


def error_by_state(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Bias, error and coverage in each state, or in each county of a one-state study.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table is like that of `error_by_group`, with the largest test error first.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> table = plots.error_by_state(load_study("study.elaan").at()).table
    >>> table.columns[:3].tolist()
    ['state', 'test_tracts', 'rmse']
    """
    groups = by_place(snapshot.study)
    table = group_table(snapshot, groups)
    title = _finding(snapshot, groups, table, "states" if groups.kind == "state" else "counties")
    order = table.held_out_mean_actual_minus_predicted.sort_values(kind="stable").index
    return _chart(snapshot, title, groups, table.sort_values("rmse", ascending=False), order, theme)


def error_by_size(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Bias, error and coverage in each fifth of tracts by their number of households.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table is like that of `error_by_group`, with the smallest tracts first.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> len(plots.error_by_size(load_study("study.elaan").at()).table)
    5
    """
    study, groups = snapshot.study, by_size(snapshot.study)
    area = study.table.area
    if groups is None:
        return blank(
            snapshot,
            theme,
            f"Intervals cover {coverage(snapshot):.1f}% of test {area}s",
            f"The aim is {COVERAGE:.0%}. The study has no household counts, so this cannot be "
            f"split by {area} size. Name a households column when you fit it.",
        )
    table = group_table(snapshot, groups)
    ends = table[table.households != UNKNOWN].iloc[[0, -1]]
    title = f"Too few {area}s to compare sizes"
    if not ends.index.is_unique:
        title = f"Every test {area} falls in one size group"
    elif ends.held_out_tracts.min() >= _FEW_TRACTS:
        smallest, largest = ends.held_out_rmse
        title = (
            f"Error is {amount(study, smallest)} in the smallest {area}s "
            f"and {number(largest, 2)} in the largest"
        )
    chart = _chart(snapshot, title, groups, table, table.index, theme)
    chart.figure["layout"]["yaxis"]["title"] = {"text": "Households"}
    return chart


def _finding(snapshot: Snapshot, groups: Groups, table: pd.DataFrame, plural: str) -> str:
    """The worst clear bias in each direction, or else the range of errors."""
    study, where = snapshot.study, [group.where for group in groups.groups]
    if len(table) == 1:
        return f"Every test {study.table.area} is in one group: {table.iloc[0, 0]}"
    bias = table.held_out_mean_actual_minus_predicted[table.clear_bias]
    worst = [
        f"{amount(study, abs(side).max())} too {word} in {where[side.abs().idxmax()]}"
        for side, word in ((bias[bias < 0], "high"), (bias[bias > 0], "low"))
        if len(side)
    ]
    if worst:
        return f"Predictions run {', and '.join(worst)}"
    errors = table.held_out_rmse[table.held_out_tracts >= _FEW_TRACTS]
    if len(errors) < 2:
        return f"Too few {study.table.area}s to compare {plural}"
    return (
        f"No bias is clear; error runs from {amount(study, errors.min())} in "
        f"{where[errors.idxmin()]} to {number(errors.max(), 2)} in {where[errors.idxmax()]}"
    )


def _chart(
    snapshot: Snapshot,
    title: str,
    groups: Groups,
    table: pd.DataFrame,
    order: pd.Index,
    palette: Palette,
) -> Chart:
    kept = table.nlargest(_MAX_GROUPS, ["clear_bias", "held_out_tracts"]).index
    shown = table.loc[order[order.isin(kept)]]
    notes = [
        groups.note,
        f"On test and validation {snapshot.study.table.area}s. Bias is actual minus predicted, so "
        "left of zero the model predicts too high. Whiskers are 95% ranges.",
        "Orange marks a clear bias." * bool(shown.clear_bias.any()),
        f"Hollow dots rest on fewer than {_FEW_TRACTS}."
        * bool(shown.held_out_tracts.min() < _FEW_TRACTS),
        f"The {_MAX_GROUPS} largest of {len(table)} are drawn; the CSV has all."
        * (len(shown) < len(table)),
    ]
    drawn = shown.filter(like=_PREFIX).rename(columns=lambda name: name.removeprefix(_PREFIX))
    figure = _panels(
        snapshot, drawn.assign(label=shown[groups.kind], clear=shown.clear_bias), palette
    )
    note = " ".join(filter(None, notes))
    return Chart(figure, title, note, table.reset_index(drop=True), source(snapshot))


def _panels(snapshot: Snapshot, table: pd.DataFrame, palette: Palette) -> Json:
    study = snapshot.study
    hover = [
        f"<b>{inert(row.label)}</b>, {count(row.tracts, study.table.area)}<br>"
        f"Actual minus predicted: {amount(study, row.mean_actual_minus_predicted, signed=True)}<br>"
        f"RMSE {amount(study, row.rmse, 3)}; coverage {row.coverage_percent:.1f}%"
        for row in table.itertuples()
    ]

    def dots(axis: str, x: pd.Series, below: pd.Series, above: pd.Series, marked: bool) -> Json:
        colours = np.where(table.clear & marked, palette.negative, palette.accent)
        fills = np.where(table.tracts >= _FEW_TRACTS, colours, palette.surface)
        whiskers = {"color": translucent(palette.neutral, 0.7), "width": 0, "thickness": 2}
        outline = {"color": colours.tolist(), "width": 1.5}
        return {
            **{"type": "scatter", "mode": "markers", "xaxis": axis},
            **{"x": x.to_numpy(), "y": np.arange(len(x))},
            "marker": {"size": 8, "color": fills.tolist(), "line": outline},
            "error_x": whiskers | {"array": above.to_numpy(), "arrayminus": below.to_numpy()},
            **{"text": hover, "hoverinfo": "text", "cliponaxis": False},
        }

    def panel(title: str, start: float, **more: object) -> Json:
        look = {"side": "top", "showgrid": False, "zeroline": False, "nticks": 4, "tickangle": 0}
        place = {"domain": [start, start + 0.29], "fixedrange": True}
        return look | place | {"title": {"text": title}} | more

    bias, covered = table.mean_actual_minus_predicted, table.coverage_percent
    bias_margin = table.mean_se * stats.t.isf(0.025, table.tracts - 1)
    margin = 1.96 * table.rmse_se
    # A whisker that rests on two or three tracts would squeeze all the others.
    reach = 1.1 * np.max(bias.abs() + bias_margin.where(table.tracts >= 10, 0)) or 1.0
    overall = rmse(snapshot.difference[held_out(study)])[0]
    is_long = len(table) > 12
    labels = [
        inert(shorten(label, 22)) if is_long else wrapped(shorten(label, 48), 24)
        for label in table.label
    ]
    return sheet(
        palette,
        [
            dots("x", table.rmse, np.minimum(margin, table.rmse), margin, False),
            dots(
                "x2", covered, covered - table.coverage_lower, table.coverage_upper - covered, False
            ),
            dots("x3", bias, bias_margin, bias_margin, True),
        ],
        80 + len(table) * (18 if is_long else 34),
        xaxis3=panel(with_unit(study, "Bias"), 0, range=[-reach, reach]),
        xaxis=panel("RMSE", 0.355, rangemode="tozero"),
        xaxis2=panel("Coverage (%)", 0.71),
        yaxis={
            **{"tickvals": np.arange(len(table)), "ticktext": labels, "anchor": "x3"},
            **{"range": [len(table) - 0.4, -0.6], "zeroline": False, "tickfont": {"size": 11}},
        },
        shapes=[
            rule(palette.muted, x=overall),
            rule(palette.muted, x=100 * COVERAGE, xref="x2"),
            rule(palette.muted, x=0, xref="x3"),
        ],
    )
