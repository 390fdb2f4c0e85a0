"""Bias, error and coverage side by side, with a row for each group of tracts."""

import numpy as np
import pandas as pd
from scipy import stats

from elaan.analysis.bias import held_out
from elaan.analysis.groups import Groups
from elaan.model.intervals import COVERAGE
from elaan.model.scores import rmse
from elaan.plots.chart import Chart, Json, sheet, source
from elaan.plots.marks import rule
from elaan.plots.palette import Palette, inert, translucent
from elaan.plots.wording import amount, with_unit, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import count, listing, shorten

# A group with fewer tracts is drawn hollow, and its error is never ranked in a title.
FEW_TRACTS = 30
_FEWEST_DRAWN = 5
_MAX_GROUPS = 60
_PREFIX = "held_out_"


def group_chart(
    snapshot: Snapshot,
    title: str,
    groups: Groups,
    table: pd.DataFrame,
    order: pd.Index,
    palette: Palette,
) -> Chart:
    """The table's groups, drawn in the `order` of its index."""
    drawable = table[table.held_out_tracts >= min(_FEWEST_DRAWN, table.held_out_tracts.max())]
    kept = drawable.nlargest(_MAX_GROUPS, ["clear_bias", "held_out_tracts"]).index
    left_out = [shorten(name, 48) for name in table[groups.kind].drop(kept)]
    shown = table.loc[order[order.isin(kept)]]
    notes = [
        groups.note,
        f"On test and validation {snapshot.study.table.area}s. Bias is actual minus predicted, so "
        "left of zero the model predicts too high. Whiskers are 95% ranges.",
        "Orange marks a clear bias." * bool(shown.clear_bias.any()),
        f"Hollow dots rest on fewer than {FEW_TRACTS}."
        * bool(shown.held_out_tracts.min() < FEW_TRACTS),
        f"Too small to draw, but in the CSV: {listing(left_out, 2)}." * bool(left_out),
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
        fills = np.where(table.tracts >= FEW_TRACTS, colours, palette.surface)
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
    overall = rmse(snapshot.difference[held_out(study)])[0]
    # The scale neither magnifies a trifling bias, nor yields to a small group's long whisker.
    widest = np.max(bias.abs() + bias_margin.where(table.tracts >= 2 * _FEWEST_DRAWN, 0))
    reach = max(1.1 * widest, overall / 3) or 1.0
    tick = float(f"{0.7 * reach:.0e}")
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
        xaxis3=panel(with_unit(study, "Bias"), 0, range=[-reach, reach], tickvals=[-tick, 0, tick]),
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
