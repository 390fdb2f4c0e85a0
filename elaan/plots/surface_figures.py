"""A surface's grid drawn flat, or in relief."""

import numpy as np

from elaan.analysis.axes import Axis, covariate_axis
from elaan.analysis.effect_grids import Surface
from elaan.analysis.samples import has_tracts
from elaan.plots.chart import Json, themed_figure
from elaan.plots.marks import MISSING_AT, colour_bar, colour_scale, covariate_scale
from elaan.plots.palette import Palette, plotly_safe
from elaan.plots.wording import axis_value, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import shorten


def heat_map(
    snapshot: Snapshot, j: int, k: int, grid: Surface, colour_limit: float, palette: Palette
) -> Json:
    study = snapshot.study
    across, up = covariate_axis(study, j), covariate_axis(study, k)
    first, second = study.table.columns[j], study.table.columns[k]
    hover = np.empty((*grid.heights.shape, 3), dtype=object)
    hover[..., 0] = np.array([plotly_safe(axis_value(x, first)) for x in grid.x])[:, None]
    hover[..., 1] = [plotly_safe(axis_value(y, second)) for y in grid.y]
    hover[..., 2] = grid.tracts
    counted = f", with %{{customdata[2]:,}} of the training {study.table.area}s"
    template = (
        f"<b>%{{z:+.2~r}}</b>{counted * has_tracts(study)}<br>"
        f"{plotly_safe(shorten(first.label, 40))}: %{{customdata[0]}}<br>"
        f"{plotly_safe(shorten(second.label, 40))}: %{{customdata[1]}}<extra></extra>"
    )

    def spaced(cells: np.ndarray, gap: float | str) -> np.ndarray:
        """An empty row or column sets the missing level apart."""
        for direction, axis in enumerate((across, up)):
            if axis.missing:
                cells = np.insert(cells, -1, gap, axis=direction)
        return cells.swapaxes(0, 1)

    cells = {
        **{"type": "heatmap", "x": _edges(across, len(grid.x)), "y": _edges(up, len(grid.y))},
        **{"z": spaced(grid.heights, np.nan), "zmin": -colour_limit, "zmax": colour_limit},
        **{"customdata": spaced(hover, "").tolist(), "hovertemplate": template},
        "hoverongaps": False,
        "colorscale": colour_scale(palette.diverging),
        "colorbar": colour_bar(palette, with_unit(study, "Change")),
    }
    return themed_figure(
        palette,
        [cells],
        int(np.clip(140 + 15 * len(second.levels), 420, 1000)),
        xaxis=covariate_scale(across, first) | {"showline": True, "ticks": "outside"},
        yaxis=covariate_scale(up, second) | {"showline": True, "ticks": "outside"},
    )


def _edges(axis: Axis, n_cells: int) -> np.ndarray:
    if not axis.missing:
        return np.linspace(0, 1, n_cells + 1)
    return np.r_[np.linspace(0, 1, n_cells), MISSING_AT - 0.03, MISSING_AT + 0.03]


def relief(
    snapshot: Snapshot, j: int, k: int, grid: Surface, colour_limit: float, palette: Palette
) -> Json:
    study = snapshot.study
    x, y = grid.x[~np.isnan(grid.x)], grid.y[~np.isnan(grid.y)]
    wall = {
        **{"gridcolor": palette.line, "showgrid": True, "showbackground": False},
        **{"showspikes": False, "tickfont": {"size": 11, "color": palette.muted}},
    }

    def scale(i: int) -> Json:
        column = study.table.columns[i]
        title = {"text": plotly_safe(shorten(column.label, 30)), "font": {"size": 11}}
        return covariate_scale(covariate_axis(study, i), column, False) | wall | {"title": title}

    skin = {
        "type": "surface",
        **{"x": covariate_axis(study, j).position(x), "y": covariate_axis(study, k).position(y)},
        **{"z": grid.heights[: len(x), : len(y)].T, "cmin": -colour_limit, "cmax": colour_limit},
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
    return themed_figure(palette, [skin], 420, scene=scene, uirevision=f"{j}-{k}")
