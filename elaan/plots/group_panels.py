"""Bias, error and coverage side by side, with a row for each group of tracts."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from elaan.analysis.bias import BIAS, Figures, held_out_rmse
from elaan.analysis.groups import Groups
from elaan.model.intervals import COVERAGE
from elaan.plots.chart import Chart, Json, source, themed_figure
from elaan.plots.marks import rule
from elaan.plots.palette import Palette, plotly_safe, translucent
from elaan.plots.wording import amount, with_unit, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import count, listing, shorten

# A group with fewer tracts is drawn hollow, and its error is never ranked in a title.
FEW_TRACTS = 30
_FEWEST_DRAWN = 5
_MAX_GROUPS = 60
_DRAWN = (
    *("tracts", "mean_actual_minus_predicted", "mean_se", "rmse", "rmse_se"),
    *("coverage_percent", "coverage_lower", "coverage_upper"),
)


def group_chart(
    snapshot: Snapshot,
    title: str,
    groups: Groups,
    table: pd.DataFrame,
    order: pd.Index,
    palette: Palette,
) -> Chart:
    """The table's groups, drawn in the `order` of its index."""
    columns = {name: table[f"held_out_{name}"].to_numpy() for name in _DRAWN}
    columns |= {name: table[name].to_numpy() for name in ("clear_bias", "likely_bias")}
    names, tracts = table[groups.kind].to_numpy(), columns["tracts"]
    by_weight = np.lexsort((-tracts, ~columns["clear_bias"]))
    kept = by_weight[tracts[by_weight] >= min(_FEWEST_DRAWN, tracts.max())][:_MAX_GROUPS]
    left_out = [shorten(name, 48) for name in np.delete(names, kept)]
    positions = table.index.get_indexer(order)
    positions = positions[np.isin(positions, kept)]
    shown = {name: values[positions] for name, values in columns.items()}
    notes = [
        groups.note,
        f"On test and validation {snapshot.study.table.area}s. Bias is actual minus predicted, so "
        "left of zero the model predicts too high. Whiskers are 95% ranges.",
        "Orange marks a clear bias." * bool(shown["clear_bias"].any()),
        "Yellow marks a likely bias." * bool(shown["likely_bias"].any()),
        f"Hollow dots rest on fewer than {FEW_TRACTS}." * bool(shown["tracts"].min() < FEW_TRACTS),
        f"Too small to draw, but in the CSV: {listing(left_out, 2)}." * bool(left_out),
    ]
    figure = _panels(snapshot, names[positions], shown, palette)
    note = "\n".join([*_doubt(snapshot, groups, table), " ".join(filter(None, notes))])
    return Chart(figure, title, note, table.reset_index(drop=True), source(snapshot))


def _doubt(snapshot: Snapshot, groups: Groups, table: pd.DataFrame) -> list[str]:
    """The evidence for the largest bias that is likely but not clear, if there is one."""
    likely, study = table[table.likely_bias], snapshot.study
    if likely.empty:
        return []
    at = likely[f"held_out_{BIAS}"].abs().idxmax()
    held, training = (
        f"{amount(study, likely.at[at, f'{part}_{BIAS}'], signed=True)} in "
        f"{likely.at[at, f'{part}_tracts']:,}"
        for part in ("held_out", "training")
    )
    both = f"{held} held-out {study.table.area}s"
    if likely.at[at, "training_tracts"]:
        both += f", and {training} that the model learned from"
    return [f"In {groups.groups[at].where} the bias is {both}. That is too few to be sure."]


def _panels(snapshot: Snapshot, names: np.ndarray, figures: Figures, palette: Palette) -> Json:
    study = snapshot.study
    tracts, bias, bias_se, error, error_se, covered, least, most = (figures[n] for n in _DRAWN)
    hover = [
        f"<b>{plotly_safe(name)}</b>, {count(tracts[i], study.table.area)}<br>"
        f"Actual minus predicted: {amount(study, bias[i], signed=True)}<br>"
        f"RMSE {amount(study, error[i], 3)}; coverage {covered[i]:.1f}%"
        for i, name in enumerate(names)
    ]

    def dots(axis: str, x: np.ndarray, below: np.ndarray, above: np.ndarray, marked: bool) -> Json:
        verdicts = [figures["clear_bias"] & marked, figures["likely_bias"] & marked]
        colours = np.select(verdicts, [palette.negative, palette.categories[1]], palette.accent)
        fills = np.where(tracts >= FEW_TRACTS, colours, palette.surface)
        whiskers = {"color": translucent(palette.neutral, 0.7), "width": 0, "thickness": 2}
        outline = {"color": colours.tolist(), "width": 1.5}
        return {
            **{"type": "scatter", "mode": "markers", "xaxis": axis},
            **{"x": x, "y": np.arange(len(x))},
            "marker": {"size": 8, "color": fills.tolist(), "line": outline},
            "error_x": whiskers | {"array": above, "arrayminus": below},
            **{"text": hover, "hoverinfo": "text", "cliponaxis": False},
        }

    def panel(title: str, start: float, **more: object) -> Json:
        look = {"side": "top", "showgrid": False, "zeroline": False, "nticks": 4, "tickangle": 0}
        place = {"domain": [start, start + 0.29], "fixedrange": True}
        return look | place | {"title": {"text": title}} | more

    bias_margin, margin = bias_se * stdtrit(tracts - 1, 0.975), 1.96 * error_se
    overall = held_out_rmse(snapshot)
    # The scale neither magnifies a trifling bias, nor yields to a small group's long whisker.
    widest = np.max(np.abs(bias) + np.where(tracts >= 2 * _FEWEST_DRAWN, bias_margin, 0))
    bias_limit = max(1.1 * widest, overall / 3) or 1.0
    tick = float(f"{0.7 * bias_limit:.0e}")
    is_long = len(names) > 12
    labels = [
        plotly_safe(shorten(label, 22)) if is_long else wrapped(shorten(label, 48), 24)
        for label in names
    ]
    return themed_figure(
        palette,
        [
            dots("x", error, np.minimum(margin, error), margin, False),
            dots("x2", covered, covered - least, most - covered, False),
            dots("x3", bias, bias_margin, bias_margin, True),
        ],
        80 + len(names) * (18 if is_long else 34),
        xaxis3=panel(
            with_unit(study, "Bias"), 0, range=[-bias_limit, bias_limit], tickvals=[-tick, 0, tick]
        ),
        xaxis=panel("RMSE", 0.355, rangemode="tozero"),
        xaxis2=panel("Coverage (%)", 0.71),
        yaxis={
            **{"tickvals": np.arange(len(names)), "ticktext": labels, "anchor": "x3"},
            **{"range": [len(names) - 0.4, -0.6], "zeroline": False, "tickfont": {"size": 11}},
        },
        shapes=[
            rule(palette.muted, x=overall),
            rule(palette.muted, x=100 * COVERAGE, xref="x2"),
            rule(palette.muted, x=0, xref="x3"),
        ],
    )
