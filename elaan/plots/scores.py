"""Accuracy on test tracts: predicted against actual, the model table, and clustered errors."""

import numpy as np
import pandas as pd

from elaan.analysis.accuracy import STRONGER_BOOSTING, model_table
from elaan.analysis.clustering import MIN_TRACTS, NEIGHBOURS, clustering_table
from elaan.analysis.fifths import scored_rows
from elaan.model.scores import rmse
from elaan.plots.chart import Chart, Json, empty_chart, source, themed_figure
from elaan.plots.marks import colour_bar, colour_scale, labelled_bars
from elaan.plots.palette import LIGHT, Palette, plotly_safe, translucent
from elaan.plots.wording import amount, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import count, number

# Beyond this many test tracts, dots would hide each other and swell the page.
_MAX_DOTS = 1000
_BINS = 60


def predicted_against_actual(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Test tracts as dots, or counted in squares when they are many.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table lists each test tract.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").at()
    >>> plots.predicted_against_actual(model).table.columns.tolist()
    ['GEOID', 'actual', 'predicted']
    """
    study = snapshot.study
    rows, area, target = scored_rows(study), study.table.area, study.table.target
    actual, predicted = study.actual[rows], snapshot.predicted[rows]
    low, high = min(actual.min(), predicted.min()), max(actual.max(), predicted.max())
    pad = 0.02 * ((high - low) or 1.0)
    ends = [low - pad, high + pad]
    if len(rows) <= _MAX_DOTS:
        marks = {
            **{"type": "scatter", "mode": "markers", "x": predicted, "y": actual},
            "marker": {"color": translucent(theme.accent, 0.5), "size": 6},
            "customdata": study.geoids[rows].tolist(),
            "hovertemplate": "%{customdata}<br>Predicted %{x:,.3~r}<br>Actual %{y:,.3~r}"
            "<extra></extra>",
        }
    else:
        marks = _squares(theme, predicted, actual, np.linspace(ends[0], ends[1], _BINS + 1), area)
    diagonal = {"type": "line", "x0": ends[0], "y0": ends[0], "x1": ends[1], "y1": ends[1]}
    scale = {"range": ends, "zeroline": False, "ticksuffix": "%" * (target.unit == "%")}
    figure = themed_figure(
        theme,
        [marks],
        400,
        xaxis=scale | {"title": {"text": wrapped(f"Predicted: {target.label}", 52)}},
        yaxis=scale | {"title": {"text": "Actual"}},
        shapes=[diagonal | {"line": {"color": theme.negative, "width": 1.5, "dash": "dot"}}],
    )
    errors = actual - predicted
    return Chart(
        figure,
        f"Half of the predictions are within {amount(study, np.median(np.abs(errors)))}",
        f"{count(len(rows), f'test {area}')}; RMSE {amount(study, rmse(errors)[0], 3)}. "
        "Those below the dotted line came in lower than predicted.",
        pd.DataFrame({"GEOID": study.geoids[rows], "actual": actual, "predicted": predicted}),
        source(snapshot),
    )


def _squares(palette: Palette, x: np.ndarray, y: np.ndarray, edges: np.ndarray, area: str) -> Json:
    counts = np.histogram2d(y, x, [edges, edges])[0].astype(int)
    keyed = 10 ** np.arange(len(str(counts.max())))
    key = {"tickvals": np.log10(keyed), "ticktext": [f"{n:,}" for n in keyed]}
    return {
        **{"type": "heatmap", "x": edges, "y": edges, "customdata": counts, "hoverongaps": False},
        "z": np.log10(np.where(counts > 0, counts, np.nan)).round(2),
        "zmin": 0,
        "zmax": np.log10(max(counts.max(), 10)),
        "colorscale": colour_scale(palette.amounts[1:]),
        "colorbar": colour_bar(palette, f"{area.capitalize()}s") | key,
        "hovertemplate": "<b>%{customdata:,}</b> predicted near %{x:,.2~r},<br>"
        "actual near %{y:,.2~r}<extra></extra>",
    }


def models(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """The model beside each structure's best and the baselines.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each model, with the lowest test error first.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").at()
    >>> "Boosted trees" in plots.models(model).table["model"].tolist()
    True
    """
    study, table = snapshot.study, model_table(snapshot)
    headings, rows = model_cells(table)
    fills = [theme.accent_soft if shown else theme.surface for shown in table.shown]
    look = {"align": ["left", "right"], "line": {"color": theme.grid}, "height": 30}
    trace = {
        "type": "table",
        "columnwidth": [2.8, 1.7, 1.8, *[1.35] * (len(headings) - 3)],
        "header": look
        | {"values": [wrapped(h, 12) for h in headings], "fill": {"color": theme.grid}},
        "cells": look
        | {
            "values": [
                [plotly_safe(cell) for cell in column] for column in zip(*rows, strict=True)
            ],
            "fill": {"color": [fills]},
        },
    }
    own = table[table.shown].iloc[0]
    baselines = table[table.model.isin([baseline.name for baseline in study.baselines.values()])]
    title = f"This model’s test error is {amount(study, own.rmse, 3)}"
    if len(baselines):
        best = baselines.iloc[0]
        title += f", against {number(best.rmse)} for the best baseline here, {best.model}"
    note = (
        f"On {count(int(own.test_tracts), f'test {study.table.area}')}; ± is one standard error, "
        "paired for the gap in RMSE. Main effects and interactions count what was selected; the "
        "Effects page shows purified effects, with a curve for every covariate used."
    )
    if "Boosted trees" in study.baselines:
        note += f" {STRONGER_BOOSTING}"
    if snapshot.adjusted_for:
        note += f" Every model here is adjusted for {snapshot.adjusted_for}."
    for row in table[table.test_tracts < own.test_tracts].itertuples():
        note += f" {row.model} scores only {row.test_tracts:,} of them."
    return Chart(
        themed_figure(theme, [trace], 100 + 32 * len(rows)), title, note, table, source(snapshot)
    )


def model_cells(table: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """The model table's headings and rows, as text."""
    headings = [
        *("Model", "RMSE", "Gap to this model", "Mean absolute error", "R²", "In the right fifth"),
        *("Covariates", "Main effects", "Interactions"),
    ]
    least = table.rmse[table.rmse > 0].min()
    decimals = 2 if np.isnan(least) else max(2 - int(np.floor(np.log10(least))), 0)

    def error(value: float, sign: str = "") -> str:
        return f"{value:{sign}z,.{decimals}f}".replace("-", "−") if np.isfinite(value) else "–"

    rows = [
        [
            row.model,
            f"{error(row.rmse)} ± {error(row.rmse_se)}",
            "" if row.shown else f"{error(row.rmse_gap, '+')} ± {error(row.rmse_gap_se)}",
            error(row.mean_absolute_error),
            "–" if pd.isna(row.r_squared) else f"{row.r_squared:.3f}".replace("-", "−"),
            "–" if pd.isna(row.right_fifth_percent) else f"{row.right_fifth_percent:.1f}%",
            *(
                "–" if pd.isna(n) else f"{n:,}"
                for n in (row.covariates, row.main_effects, row.interactions)
            ),
        ]
        for row in table.itertuples()
    ]
    return headings, rows


def clustering(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Moran's I of the test errors, beside the baselines' and the actual values'.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        It is blank, and says why, if the study has no boundaries.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").at()
    >>> plots.clustering(model).table["values"][0]
    'Actual values'
    """
    study, table = snapshot.study, clustering_table(snapshot)
    area = study.table.area
    if table is None:
        remedy = (
            "Fit the study again with boundaries to see whether errors cluster on the map."
            if study.geography is None
            else f"It takes at least {MIN_TRACTS} test {area}s with boundaries."
        )
        return empty_chart(snapshot, theme, "Spatial clustering cannot be measured here", remedy)
    own = table.iloc[1]
    if np.isnan(own.morans_i):
        return empty_chart(snapshot, theme, "The errors do not vary", "So they cannot cluster.")
    least, most = own.chance_mean + np.array([-1.96, 1.96]) * own.chance_sd
    figure = labelled_bars(
        theme,
        table["values"].tolist(),
        table.morans_i.tolist(),
        "Moran’s I",
        text=[f"{value:.2f}".replace("-", "−").replace("nan", "") for value in table.morans_i],
        marker={"color": [theme.accent if i == 1 else theme.neutral for i in range(len(table))]},
    )
    start, end = figure["layout"]["xaxis"]["range"]
    start = min(start, least)
    figure["layout"]["xaxis"]["range"] = [start, max(end, 1.1 * most)]
    figure["data"][1]["x"] = [start] * len(table)
    band = {"type": "rect", "x0": least, "x1": most, "yref": "paper", "y0": 0, "y1": 1}
    look = {"fillcolor": translucent(theme.neutral, 0.22), "line": {"width": 0}, "layer": "below"}
    figure["layout"]["shapes"] = [band | look]
    finding = "Errors cluster on the map no more than by chance"
    if own.morans_i > most:
        finding = f"Neighbouring {area}s tend to miss the same way"
    return Chart(
        figure,
        f"{finding}: Moran’s I is {own.morans_i:.2f}".replace("-", "−"),
        f"Each test {area} against its {NEIGHBOURS} nearest test {area}s: 0 is no pattern, and "
        "near 1 neighbours are alike. Shuffled errors fall in the shaded band 95 times in 100. "
        "Clustered errors point to something local that the model misses.",
        table,
        source(snapshot),
    )
