"""The sparsity pattern: which covariates and pairs a model uses."""

import numpy as np
import pandas as pd

from elaan.analysis.importance import (
    is_selected,
    ranked_effects,
)
from elaan.plots.chart import Chart, Json, source, themed_figure
from elaan.plots.marks import colour_bar, colour_scale, effect_key
from elaan.plots.palette import LIGHT, Palette, plotly_safe
from elaan.plots.rankings import empty_model
from elaan.plots.wording import amount, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import number, shorten

_NAMED_COVARIATES = 16


def sparsity(
    snapshot: Snapshot, *, marked: tuple[int, ...] | None = None, theme: Palette = LIGHT
) -> Chart:
    """Covariate against covariate: curves on the diagonal, interactions off it.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    marked : tuple, optional
        An effect to ring, as `snapshot.model.effects` lists them.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each effect.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> list(plots.sparsity(model, marked=model.model.effects[0]).table)
    ['first', 'second', 'selected', 'importance']
    """
    study, ranked = snapshot.study, ranked_effects(snapshot)[::-1]
    if not ranked:
        return empty_model(snapshot, theme)
    columns = study.table.columns
    used = sorted({j for effect, _ in ranked for j in effect}, key=lambda j: (columns[j].theme, j))
    place = {j: i for i, j in enumerate(used)}
    size = float(np.clip(300 / len(used), 4, 26))
    # The pattern is symmetric, so each interaction is drawn on both sides of the diagonal.
    marks = [(e, v, ends) for e, v in ranked for ends in {(e[0], e[-1]), (e[-1], e[0])}]
    importance = np.array([value for _, value, _ in marks])
    shade = np.log10(np.maximum(importance, importance.max() / 100) + 1e-300)
    top = shade.max()
    keyed = np.floor(top) - np.arange(2)
    key = {"tickvals": keyed, "ticktext": [number(10**value, 1) for value in keyed]}
    squares = {
        "type": "scatter",
        "mode": "markers",
        "x": [place[ends[0]] for *_, ends in marks],
        "y": [place[ends[1]] for *_, ends in marks],
        "customdata": [effect_key(effect) for effect, *_ in marks],
        "text": [_hover(snapshot, effect, value) for effect, value, _ in marks],
        "hoverinfo": "text",
        "cliponaxis": False,
        "marker": {
            "size": size,
            "symbol": ["square" if is_selected(snapshot, e) else "circle" for e, *_ in marks],
            **{"color": shade.round(2), "cmin": top - 2, "cmax": top, "line": {"width": 0}},
            "colorscale": colour_scale(theme.amounts[2:]),
            "colorbar": colour_bar(theme, with_unit(study, "Importance")) | key,
        },
    }
    traces = [squares]
    if marked in snapshot.model.effects:
        ends = [place[marked[0]], place[marked[-1]]]
        ring = {"symbol": "circle-open", "size": 1.4 * size + 9, "color": theme.negative}
        spot = {"type": "scatter", "mode": "markers", "x": ends, "y": ends[::-1]}
        traces.append(spot | {"marker": ring | {"line": {"width": 2}}, "hoverinfo": "skip"})
    scale, blocks = _covariate_blocks(snapshot, used, theme)
    figure = themed_figure(
        theme,
        traces,
        int(np.clip(200 + 22 * len(used), 300, 500)),
        xaxis=scale | {"range": [-0.5, len(used) - 0.5], "showticklabels": False},
        yaxis=scale | {"range": [len(used) - 0.5, -0.5]},
        shapes=blocks,
    )
    point, p = snapshot.path_point, len(columns)
    possible = p if snapshot.structure == "main" else p * (p + 1) // 2
    pairs = [(e[0], e[-1], value) for e, value in ranked[::-1]]
    table = pd.DataFrame(
        {
            "first": [columns[j].name for j, _, _ in pairs],
            "second": [columns[k].name for _, k, _ in pairs],
            "selected": [is_selected(snapshot, effect) for effect, _ in ranked[::-1]],
            "importance": [value for *_, value in pairs],
        }
    )
    return Chart(
        figure,
        f"The model selects {point.n_effects:,} of {possible:,} possible effects, "
        f"on {len(used):,} of {p:,} covariates",
        "Covariates in use, grouped by theme, in the same order down and across. Main effects lie "
        "on the diagonal and interactions off it. A dot is a curve that was not selected but "
        "drawn out of interactions.",
        table,
        source(snapshot),
    )


def _hover(snapshot: Snapshot, effect: tuple[int, ...], importance: float) -> str:
    study = snapshot.study
    names = "<br>× ".join(plotly_safe(shorten(study.table.columns[j].label, 50)) for j in effect)
    return f"{names}<br>{amount(study, importance)}"


def _covariate_blocks(
    snapshot: Snapshot, used: list[int], palette: Palette
) -> tuple[Json, list[Json]]:
    """An axis that names each covariate, or each theme when they are many, and a box per theme."""
    columns = [snapshot.study.table.columns[j] for j in used]
    themes = [column.theme for column in columns]
    spans = {name: (themes.index(name), themes.count(name)) for name in themes}
    if len(used) <= _NAMED_COVARIATES:
        ticks = [(float(i), column.label) for i, column in enumerate(columns)]
    else:
        wide = {name: span for name, span in spans.items() if span[1] >= len(used) / 40}
        ticks = [(start + (n - 1) / 2, name) for name, (start, n) in wide.items()]
    scale = {
        "tickvals": [at for at, _ in ticks],
        "ticktext": [plotly_safe(shorten(name, 22)) for _, name in ticks],
        "tickfont": {"size": 11},
        **{"showgrid": False, "zeroline": False, "showline": True, "mirror": True},
    }
    box = {"type": "rect", "layer": "below", "fillcolor": palette.grid, "line": {"width": 0}}
    edges = [(start - 0.5, start + n - 0.5) for start, n in spans.values()]
    return scale, [box | {"x0": a, "x1": b, "y0": a, "y1": b} for a, b in edges]
