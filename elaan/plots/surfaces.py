"""An interaction as a heat map, in three dimensions, and in slices."""

import numpy as np
import pandas as pd

from elaan.analysis.axes import Axis, covariate_axis
from elaan.analysis.effect_grids import Surface, slope_step, surface_grid, surface_slices
from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.lookup import model_effect
from elaan.plots.marks import MISSING_AT, colour_bar, colour_scale, covariate_scale
from elaan.plots.palette import LIGHT, Palette, inert
from elaan.plots.wording import amount, axis_value, quoted, with_unit, wrapped
from elaan.study.snapshot import Snapshot
from elaan.text import number, shorten


def surface(
    snapshot: Snapshot,
    x: int | str,
    y: int | str,
    *,
    with_curves: bool = False,
    three_d: bool = False,
    theme: Palette = LIGHT,
) -> Chart:
    """The interaction of two covariates, alone or added to their two curves."""
    study = snapshot.study
    j, k = model_effect(snapshot, x, y)
    grid, columns = surface_grid(snapshot, j, k, with_curves), study.table.columns
    occupied = grid.tracts > 0
    low, high = np.quantile(
        grid.heights[occupied], [0.01, 0.99], weights=grid.tracts[occupied], method="inverted_cdf"
    )
    # A wild corner with one tract in it must not wash out the colours of the rest.
    reach = max(abs(low), abs(high), np.quantile(np.abs(grid.heights[occupied]), 0.97), 1e-12)
    draw = _relief if three_d else _heat_map
    rows, across = np.nonzero(occupied)
    table = pd.DataFrame(
        {
            f"x: {columns[j].name}": grid.x[rows],
            f"y: {columns[k].name}": grid.y[across],
            "effect": grid.heights[occupied],
            "training_tracts": grid.tracts[occupied],
        }
    )
    verb, what = (
        ("with its curves moves", "The interaction plus both covariates’ curves.")
        if with_curves
        else ("moves", "What the pair adds to its two curves.")
    )
    span = f"{'+' * bool(low > 0)}{number(low, 2)} to {amount(study, high, signed=True)}"
    return Chart(
        draw(snapshot, j, k, grid, float(reach), theme),
        f"{quoted(study, (j, k))} {verb} predictions by {span}",
        f"{what} That range holds 98% of training {study.table.area}s; blank cells hold none. "
        f"Colours stop at ±{number(reach, 2)}.",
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
    """An interaction along `x`, at low, middle and high values of `partner`, with slopes."""
    study = snapshot.study
    j, k = model_effect(snapshot, x, partner)
    axis, (column, other) = covariate_axis(study, j), (study.table.columns[i] for i in (j, k))
    cuts, step = surface_slices(snapshot, j, k, with_curves), slope_step(axis)
    if not cuts:
        note = f"No training {study.table.area} has a value for both covariates."
        return blank(snapshot, theme, "This interaction has no slices", note)
    per = f"{number(step, 1)}-point" if column.unit == "%" else axis_value(step, column)
    slopes = ["+" * (cut.slope > 0) + number(cut.slope * step, 2) for cut in cuts]
    looks = {"low": (1, "dot"), "middle": (2, "dash"), "high": (0, "solid"), "all": (0, "solid")}
    traces = [
        {
            "type": "scatter",
            "mode": "lines" if axis.levels is None and len(cut.x) > 1 else "lines+markers",
            "name": inert(f"{cut.name.capitalize()} ({axis_value(cut.at, other)}): slope {slope}"),
            **{"x": axis.position(cut.x), "y": cut.heights, "hoverinfo": "text"},
            "text": [
                f"{inert(axis_value(at, column))}: <b>{amount(study, height, signed=True)}</b>"
                for at, height in zip(cut.x, cut.heights, strict=True)
            ],
            "line": {
                **{"color": theme.categories[looks[cut.name][0]], "width": 3},
                "dash": looks[cut.name][1],
            },
        }
        for cut, slope in zip(cuts, slopes, strict=True)
    ]
    heading = {"text": wrapped(other.label, 56), "side": "top", "font": {"size": 12}}
    figure = sheet(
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
        title = f"The slope is {slopes[0]} where {name} is low, and {slopes[-1]} where high"
    note = (
        f"{'The interaction plus both curves' if with_curves else 'The interaction alone'}, each "
        f"slice drawn where such {study.table.area}s lie. A slope is the average change in the "
        f"prediction for a {per} rise in {quoted(study, (j,))}."
    )
    return Chart(figure, title, note, table, source(snapshot))


def _heat_map(
    snapshot: Snapshot, j: int, k: int, grid: Surface, reach: float, palette: Palette
) -> Json:
    study = snapshot.study
    across, up = covariate_axis(study, j), covariate_axis(study, k)
    first, second = study.table.columns[j], study.table.columns[k]
    hover = np.empty((*grid.heights.shape, 3), dtype=object)
    hover[..., 0] = np.array([axis_value(x, first) for x in grid.x])[:, None]
    hover[..., 1] = [axis_value(y, second) for y in grid.y]
    hover[..., 2] = grid.tracts
    template = (
        f"<b>%{{z:+.2~r}}</b>, with %{{customdata[2]:,}} of the training {study.table.area}s<br>"
        f"{inert(shorten(first.label, 40))}: %{{customdata[0]}}<br>"
        f"{inert(shorten(second.label, 40))}: %{{customdata[1]}}<extra></extra>"
    )

    def spaced(cells: np.ndarray, gap: float | str) -> np.ndarray:
        """An empty row or column sets the missing level apart."""
        for direction, axis in enumerate((across, up)):
            if axis.missing:
                cells = np.insert(cells, -1, gap, axis=direction)
        return cells.swapaxes(0, 1)

    cells = {
        **{"type": "heatmap", "x": _edges(across, len(grid.x)), "y": _edges(up, len(grid.y))},
        **{"z": spaced(grid.heights, np.nan), "zmin": -reach, "zmax": reach},
        **{"customdata": spaced(hover, "").tolist(), "hovertemplate": template},
        "hoverongaps": False,
        "colorscale": colour_scale(palette.diverging),
        "colorbar": colour_bar(palette, with_unit(study, "Change")),
    }
    return sheet(
        palette,
        [cells],
        420,
        xaxis=covariate_scale(across, first) | {"showline": True, "ticks": "outside"},
        yaxis=covariate_scale(up, second) | {"showline": True, "ticks": "outside"},
    )


def _edges(axis: Axis, n_cells: int) -> np.ndarray:
    if not axis.missing:
        return np.linspace(0, 1, n_cells + 1)
    return np.r_[np.linspace(0, 1, n_cells), MISSING_AT - 0.03, MISSING_AT + 0.03]


def _relief(
    snapshot: Snapshot, j: int, k: int, grid: Surface, reach: float, palette: Palette
) -> Json:
    study = snapshot.study
    x, y = grid.x[~np.isnan(grid.x)], grid.y[~np.isnan(grid.y)]
    wall = {
        **{"gridcolor": palette.line, "showgrid": True, "showbackground": False},
        **{"showspikes": False, "tickfont": {"size": 11, "color": palette.muted}},
    }

    def scale(i: int) -> Json:
        column = study.table.columns[i]
        title = {"text": inert(shorten(column.label, 30)), "font": {"size": 11}}
        return covariate_scale(covariate_axis(study, i), column, False) | wall | {"title": title}

    relief = {
        "type": "surface",
        **{"x": covariate_axis(study, j).position(x), "y": covariate_axis(study, k).position(y)},
        **{"z": grid.heights[: len(x), : len(y)].T, "cmin": -reach, "cmax": reach},
        # The flat map's colour for zero would vanish against the card.
        "colorscale": colour_scale([palette.negative, palette.no_data, palette.positive]),
        "showscale": False,
        "lighting": {"ambient": 0.85, "diffuse": 0.35, "specular": 0},
        "hovertemplate": "%{z:+.2~r}<extra></extra>",
    }
    scene = {
        **{"xaxis": scale(j), "yaxis": scale(k)},
        "zaxis": wall | {"title": {"text": with_unit(study, "Change"), "font": {"size": 11}}},
        "aspectratio": {"x": 1, "y": 1, "z": 0.6},
        "camera": {"eye": {"x": -1.15, "y": -1.3, "z": 0.75}, "center": {"z": -0.2}},
        "dragmode": "turntable",
    }
    # The same revision keeps the reader's camera while the slider moves.
    return sheet(palette, [relief], 420, scene=scene, uirevision=f"{j}-{k}")
