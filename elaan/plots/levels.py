"""A category's effect, as a bar for each level."""

import numpy as np
import pandas as pd

from elaan.analysis.axes import FEW_VALUES, covariate_axis
from elaan.analysis.effect_grids import density
from elaan.plots.caveats import Caveat
from elaan.plots.chart import Json, themed_figure
from elaan.plots.marks import caveat_style
from elaan.plots.palette import Palette, plotly_safe
from elaan.plots.wording import amount, axis_value, quoted, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import number, shorten

MOST_BARS = 60


def level_bars(
    snapshot: Snapshot, j: int, table: pd.DataFrame, beside: list[Caveat], palette: Palette
) -> Json:
    """A few levels keep their order, which may mean something. Many are sorted by effect."""
    study, column = snapshot.study, snapshot.study.table.columns[j]
    table = table.assign(share=_shares(snapshot, j)[: len(table)])
    table = table.nlargest(MOST_BARS, "share").sort_index().reset_index(drop=True)
    if len(column.levels) > FEW_VALUES:
        table = table.sort_values("effect", ascending=False, ignore_index=True)
    names = [plotly_safe(shorten(axis_value(value, column), 32)) for value in table.value]
    bars = {
        **{"type": "bar", "orientation": "h", "name": "Levels", "width": 0.66},
        **{"x": table.effect.to_numpy(), "y": table.index.to_numpy(), "showlegend": False},
        "marker": {
            "color": [palette.negative if e < 0 else palette.positive for e in table.effect]
        },
        "error_x": {
            "array": (table.upper - table.effect).to_numpy(),
            **{"color": palette.muted, "thickness": 1, "width": 0},
        },
        "hovertext": [
            f"{name}: <b>{amount(study, row.effect, signed=True)}</b><br>band "
            f"{number(row.lower, 2)} to {number(row.upper, 2)}<br>"
            f"{row.share:.1%} of training {study.table.area}s"
            for name, row in zip(names, table.itertuples(), strict=True)
        ],
        "hoverinfo": "text",
    }
    row_of = {value: row for row, value in enumerate(table.value)}
    dots = [
        caveat_style(palette, each.name)
        | {"mode": "markers", "x": each.line.effect.to_numpy(), "hoverinfo": "x+name"}
        | {"y": [row_of.get(value) for value in each.line.value]}
        for each in beside
    ]
    return themed_figure(
        palette,
        [bars, *dots],
        max(240, 90 + 18 * len(table)),
        xaxis={
            "title": {"text": with_unit(study, "Change in prediction")},
            "zerolinecolor": palette.neutral,
        },
        yaxis={
            **{"tickvals": table.index.to_numpy(), "ticktext": names, "ticklabelstandoff": 6},
            **{"range": [len(table) - 0.4, -0.6], "showgrid": False, "zeroline": False},
        },
        showlegend=bool(dots),
    )


def level_extremes(snapshot: Snapshot, j: int) -> tuple[str, str, float]:
    """The lowest and the highest of the levels that training tracts have, and the gap between."""
    levels = snapshot.study.table.columns[j].levels
    effect = snapshot.model.curve(j, np.arange(len(levels)))
    seen = np.flatnonzero(_shares(snapshot, j)[:-1] > 0)
    low, high = seen[effect[seen].argmin()], seen[effect[seen].argmax()]
    return levels[low], levels[high], float(effect[high] - effect[low])


def level_finding(snapshot: Snapshot, j: int) -> str:
    study = snapshot.study
    low, high, gap = level_extremes(snapshot, j)
    if low == high:
        return f"{quoted(study, (j,))} matters only in whether it is missing"
    return (
        f"The prediction is {amount(study, gap)} higher where {quoted(study, (j,))} is "
        f"“{shorten(high, 40)}” than where it is “{shorten(low, 40)}”"
    )


def _shares(snapshot: Snapshot, j: int) -> np.ndarray:
    """Of the training tracts, at each level and then with none."""
    axis = covariate_axis(snapshot.study, j)
    return np.r_[density(axis, 0), axis.missing] / len(axis.values)
