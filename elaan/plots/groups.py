"""Bias, error and interval coverage: by who lives in a tract, by state and by tract size."""

import pandas as pd

from elaan.analysis.accuracy import coverage
from elaan.analysis.bias import group_table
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
from elaan.plots.chart import Chart, empty_chart
from elaan.plots.group_panels import FEW_TRACTS, group_chart
from elaan.plots.lookup import covariate_position
from elaan.plots.palette import LIGHT, Palette
from elaan.plots.wording import amount
from elaan.study.snapshot import Snapshot
from elaan.text import number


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
    return group_chart(snapshot, title, groups, table, table.index, theme)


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
    return group_chart(
        snapshot, title, groups, table.sort_values("rmse", ascending=False), order, theme
    )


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
        return empty_chart(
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
    elif ends.held_out_tracts.min() >= FEW_TRACTS:
        smallest, largest = ends.held_out_rmse
        title = (
            f"Error is {amount(study, smallest)} in the smallest {area}s "
            f"and {number(largest, 2)} in the largest"
        )
    chart = group_chart(snapshot, title, groups, table, table.index, theme)
    chart.figure["layout"]["yaxis"]["title"] = {"text": "Households"}
    return chart


def _finding(snapshot: Snapshot, groups: Groups, table: pd.DataFrame, plural: str) -> str:
    """The worst bias in each direction, or else the groups in doubt, or the range of errors."""
    study, where = snapshot.study, [group.where for group in groups.groups]
    if len(table) == 1:
        return f"Every test {study.table.area} is in one group: {table.iloc[0, 0]}"
    for verdict, verb in ((table.clear_bias, "run"), (table.likely_bias, "may run")):
        bias = table.held_out_mean_actual_minus_predicted[verdict]
        worst = [
            f"{amount(study, abs(side).max())} too {word} in {where[side.abs().idxmax()]}"
            for side, word in ((bias[bias < 0], "high"), (bias[bias > 0], "low"))
            if len(side)
        ]
        if worst:
            return f"Predictions {verb} {', and '.join(worst)}"
    errors = table.held_out_rmse[table.held_out_tracts >= FEW_TRACTS]
    if len(errors) < 2:
        return f"Too few {study.table.area}s to compare {plural}"
    if table.too_few_to_clear.any():
        largest = table.held_out_tracts[table.too_few_to_clear].idxmax()
        more = table.too_few_to_clear.sum() - 1
        others = f" and {more:,} more" * bool(more)
        return f"No bias is clear, but one cannot be ruled out in {where[largest]}{others}"
    return (
        f"No bias stands out; error runs from {amount(study, errors.min())} in "
        f"{where[errors.idxmin()]} to {number(errors.max(), 2)} in {where[errors.idxmax()]}"
    )
