"""Test error and interval coverage, by state and by tract size."""

import numpy as np
import pandas as pd

from elaan.analysis.accuracy import by_size, by_state, coverage
from elaan.analysis.fifths import scored_rows
from elaan.model.intervals import COVERAGE
from elaan.model.scores import rmse
from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.marks import rule
from elaan.plots.palette import LIGHT, Palette, inert, translucent
from elaan.plots.wording import amount, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import count, number, shorten

# A group with fewer test tracts is drawn hollow, and never named in a title.
_FEW_TRACTS = 30
_MAX_GROUPS = 60


def error_by_state(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Error and coverage in each state, or in each county of a one-state study."""
    study = snapshot.study
    table = by_state(snapshot).sort_values("rmse", ascending=False, ignore_index=True)
    level, area = table.columns[0], study.table.area
    solid = table[table.test_tracts >= _FEW_TRACTS]
    title = f"Too few test {area}s to compare {'states' if level == 'state' else 'counties'}"
    if len(table) == 1:
        title = f"Every test {area} is in {table[level][0]}"
    elif len(solid) > 1:
        worst, best = solid.iloc[0], solid.iloc[-1]
        title = (
            f"Error runs from {amount(study, best.rmse)} in {best[level]} "
            f"to {number(worst.rmse, 2)} in {worst[level]}"
        )
    shown, note = table.nlargest(_MAX_GROUPS, "test_tracts").sort_index(), _note(snapshot, table)
    if len(shown) < len(table):
        note += f" The {_MAX_GROUPS} largest of {len(table)} are drawn; the CSV has all."
    return Chart(_panels(snapshot, shown, theme), title, note, table, source(snapshot))


def error_by_size(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Error and coverage in each fifth of test tracts by their number of households."""
    study, table = snapshot.study, by_size(snapshot)
    area = study.table.area
    if table is None:
        return blank(
            snapshot,
            theme,
            f"Intervals cover {coverage(snapshot):.1f}% of test {area}s",
            f"The aim is {COVERAGE:.0%}. The study has no household counts, so this cannot be "
            f"split by {area} size. Name a households column when you fit it.",
        )
    known = table[table.households != "Unknown"]
    title = f"Too few test {area}s to compare sizes"
    if len(known) == 1:
        title = f"Every test {area} falls in one size group"
    elif known.test_tracts.iloc[[0, -1]].min() >= _FEW_TRACTS:
        title = (
            f"Error is {amount(study, known.rmse.iloc[0])} in the smallest {area}s "
            f"and {number(known.rmse.iloc[-1], 2)} in the largest"
        )
    figure = _panels(snapshot, table, theme)
    figure["layout"]["yaxis"]["title"] = {"text": "Households"}
    return Chart(figure, title, _note(snapshot, table), table, source(snapshot))


def _note(snapshot: Snapshot, table: pd.DataFrame) -> str:
    area = snapshot.study.table.area
    hollow = f" Hollow dots rest on fewer than {_FEW_TRACTS}, too few to rank."
    return (
        f"The {COVERAGE:.0%} intervals cover {coverage(snapshot):.1f}% of all test {area}s."
        f"{hollow if table.test_tracts.min() < _FEW_TRACTS else ''} Whiskers are 95% ranges; "
        "dotted lines mark the overall error and the coverage aimed for."
    )


def _panels(snapshot: Snapshot, table: pd.DataFrame, palette: Palette) -> Json:
    study = snapshot.study
    names = table.iloc[:, 0].tolist()
    hover = [
        f"<b>{inert(name)}</b>, {count(row.test_tracts, f'test {study.table.area}')}<br>"
        f"RMSE {amount(study, row.rmse, 3)}; coverage {row.coverage_percent:.1f}%<br>"
        f"Actual minus predicted: {amount(study, row.mean_actual_minus_predicted, signed=True)}"
        for name, row in zip(names, table.itertuples(), strict=True)
    ]
    fills = [palette.accent if n >= _FEW_TRACTS else palette.surface for n in table.test_tracts]

    def dots(x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Json:
        whiskers = {"color": translucent(palette.accent, 0.4), "width": 0, "thickness": 2}
        return {
            **{"type": "scatter", "mode": "markers", "x": x, "y": np.arange(len(x))},
            "marker": {"size": 8, "color": fills, "line": {"color": palette.accent, "width": 1.5}},
            "error_x": whiskers | {"array": upper - x, "arrayminus": x - lower},
            **{"text": hover, "hoverinfo": "text", "cliponaxis": False},
        }

    error, margin = table.rmse.to_numpy(), 1.96 * table.rmse_se.to_numpy()
    covered = table[["coverage_percent", "coverage_lower", "coverage_upper"]].to_numpy().T
    overall = rmse(snapshot.difference[scored_rows(study)])[0]
    scale = {"side": "top", "showgrid": False, "zeroline": False, "nticks": 4, "tickangle": 0}
    return sheet(
        palette,
        [
            dots(error, np.maximum(error - margin, 0), error + margin),
            dots(*covered) | {"xaxis": "x2"},
        ],
        80 + len(table) * (18 if len(table) > 12 else 32),
        xaxis=scale
        | {"title": {"text": with_unit(study, "RMSE")}, "domain": [0, 0.46], "rangemode": "tozero"},
        xaxis2=scale | {"title": {"text": "Coverage (%)"}, "domain": [0.54, 1]},
        yaxis={
            "tickvals": np.arange(len(table)),
            "ticktext": [inert(shorten(name, 22)) for name in names],
            **{"range": [len(table) - 0.4, -0.6], "zeroline": False, "tickfont": {"size": 11}},
        },
        shapes=[rule(palette.muted, x=overall), rule(palette.muted, x=100 * COVERAGE, xref="x2")],
    )
