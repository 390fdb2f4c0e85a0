"""Which effects a model has, and how much they matter."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from elaan.analysis.importance import (
    THEME_SAMPLE,
    effect_table,
    is_selected,
    ranked_effects,
    theme_table,
)
from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.marks import colour_bar, colour_scale, effect_key, labelled_bars
from elaan.plots.palette import LIGHT, Palette, inert
from elaan.plots.wording import amount, quoted, row_label, with_unit
from elaan.study.parts import Effect
from elaan.study.snapshot import Snapshot
from elaan.text import count, number, shorten

_BARS = 20
_NAMED_COVARIATES = 16


def _empty_model(snapshot: Snapshot, palette: Palette) -> Chart:
    area = snapshot.study.table.area
    note = f"With no effects, nothing about a {area}’s make-up enters its prediction."
    return blank(snapshot, palette, "The empty model has no effects", note)


def ranking(
    snapshot: Snapshot, *, among: Collection[Effect] | None = None, theme: Palette = LIGHT
) -> Chart:
    """The most important effects, or the most important `among` some; the table has them all."""
    study, ranked = snapshot.study, ranked_effects(snapshot)
    if not ranked:
        return _empty_model(snapshot, theme)
    table = effect_table(snapshot, among)
    if table.empty:
        note = "Try other words, or a larger model on the slider."
        return blank(snapshot, theme, "No effect in this model matches", note)
    top = [ranked[rank - 1] for rank in table["rank"][:_BARS]]
    opening = "Of these, " if len(table) < len(ranked) else ""
    curves, selected = sum(len(e) == 1 for e, _ in ranked), snapshot.path_point.n_effects
    purified = (
        f" The slider counts {count(selected, 'selected effect')}; purified, that makes "
        f"{count(curves, 'curve')} and {count(len(ranked) - curves, 'surface')}."
    )
    values = [importance for _, importance in top]
    figure = labelled_bars(
        theme,
        [row_label(study, effect, 120) for effect, _ in top],
        values,
        with_unit(study, "Importance"),
        text=[number(value, 2) for value in values],
    )
    return Chart(
        figure,
        f"{opening}{quoted(study, top[0][0])} moves predictions most",
        "Importance is the standard deviation of an effect’s contribution over training "
        f"{study.table.area}s.{purified if len(ranked) > selected else ''}",
        table,
        source(snapshot),
    )


def theme_ranking(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Themes of covariates, by the spread of their summed contributions."""
    study = snapshot.study
    if not snapshot.model.effects:
        return _empty_model(snapshot, theme)
    table = theme_table(snapshot)
    figure = labelled_bars(
        theme,
        [f"{t} · {count(n, 'effect')}" for t, n in zip(table.theme, table.effects, strict=True)],
        table.importance.tolist(),
        with_unit(study, "Importance"),
        text=[number(value, 2) for value in table.importance],
        customdata=table.theme.tolist(),
    )
    sampled = (
        f", estimated from {THEME_SAMPLE:,} of them"
        if study.rows("train").sum() > THEME_SAMPLE
        else ""
    )
    return Chart(
        figure,
        f"Among themes, “{table.theme[0]}” moves predictions most",
        f"The standard deviation of a theme’s summed contributions over training "
        f"{study.table.area}s{sampled}. An interaction counts half to each of its two themes.",
        table,
        source(snapshot),
    )


def sparsity(
    snapshot: Snapshot, *, marked: tuple[int, ...] | None = None, theme: Palette = LIGHT
) -> Chart:
    """Covariate against covariate: curves on the diagonal, interactions off it."""
    study, ranked = snapshot.study, ranked_effects(snapshot)[::-1]
    if not ranked:
        return _empty_model(snapshot, theme)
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
    figure = sheet(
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
    names = "<br>× ".join(inert(shorten(study.table.columns[j].label, 50)) for j in effect)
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
        "ticktext": [inert(shorten(name, 22)) for _, name in ticks],
        "tickfont": {"size": 11},
        **{"showgrid": False, "zeroline": False, "showline": True, "mirror": True},
    }
    box = {"type": "rect", "layer": "below", "fillcolor": palette.grid, "line": {"width": 0}}
    edges = [(start - 0.5, start + n - 0.5) for start, n in spans.values()]
    return scale, [box | {"x0": a, "x1": b, "y0": a, "y1": b} for a, b in edges]
