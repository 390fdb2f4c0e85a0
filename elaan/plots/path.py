"""Error and size along the paths, on validation tracts."""

import numpy as np
import pandas as pd

from elaan.analysis.steps import baseline_validation_errors, path_table, smoothness_trials
from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.marks import rule, size_position, size_scale
from elaan.plots.palette import LIGHT, Palette, inert, translucent
from elaan.plots.wording import amount, with_unit
from elaan.study.parts import STRUCTURE_LABELS, STRUCTURES
from elaan.study.snapshot import Snapshot
from elaan.text import count, number

_ERROR_HEIGHT = 400
_LEGEND = {"tracegroupgap": 0, "font": {"size": 12}}


def path_error(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Validation error against size for every structure, with the baselines as lines."""
    study, table, point = snapshot.study, path_table(snapshot.study), snapshot.path_point
    path = study.paths[snapshot.structure]
    # Errors from folds of the training rows do not compare with the baselines' validation errors.
    levels = {} if path.cross_validated else baseline_validation_errors(study)
    low, high = _error_range(table.validation_rmse.to_numpy(), [*levels.values()], snapshot)
    own = table[table.structure == snapshot.structure]
    at, error, se = size_position(own.effects), own.validation_rmse, own.validation_se
    band = {
        **{"type": "scatter", "mode": "none", "hoverinfo": "skip", "showlegend": False},
        **{"x": np.r_[at, at[::-1]], "y": np.r_[error - se, (error + se)[::-1]], "fill": "toself"},
        "fillcolor": translucent(structure_colour(theme, snapshot.structure), 0.14),
    }
    lines = [
        _along(snapshot, theme, part, "validation_rmse")
        for _, part in table.groupby("structure", sort=False)
    ]
    figure = sheet(
        theme,
        [band, *lines, _here(snapshot, theme, [point.validation_rmse])],
        _ERROR_HEIGHT,
        xaxis=size_scale(table.effects.max()),
        yaxis={"title": {"text": with_unit(study, "Validation RMSE")}, "range": [low, high]},
        showlegend=True,
        legend=_LEGEND,
        shapes=[rule(theme.muted, y=value) for value in levels.values()],
        annotations=_baseline_labels(theme, levels, low, high),
    )
    best = path.points[path.best]
    title = (
        f"{STRUCTURE_LABELS[snapshot.structure]}: the best model "
        f"has {count(best.n_effects, 'effect')}, "
        f"with an error of {amount(study, best.validation_rmse, 3)}"
    )
    beaten = [name for name, value in levels.items() if best.validation_rmse < value]
    if beaten and best.n_effects:
        name = min(beaten, key=levels.__getitem__)
        size = own.effects[error < levels[name]].iloc[0]
        title += f"; it takes {size:,} to beat {name}" * bool(size)
    note = (
        f"Models and baselines are all scored on the {study.rows('validation').sum():,} validation "
        f"{study.table.area}s, which also tuned them; test figures are on the Accuracy page. The "
        "band is one standard error."
    )
    if path.cross_validated:
        note = (
            f"With so few {study.table.area}s, these errors come from cross-validation over the "
            "training ones. The baselines were not scored that way, so compare with them on the "
            "Accuracy page. The band is one standard error."
        )
    note += " The smallest models lie above the frame." * bool(table.validation_rmse.max() > high)
    baselines = pd.DataFrame({"structure": list(levels), "validation_rmse": list(levels.values())})
    counts = ["point", "effects", "main_effects", "interactions", "covariates"]
    numbers = pd.concat([table, baselines], ignore_index=True).astype(
        dict.fromkeys(counts, "Int64")
    )
    numbers = numbers.rename(columns={"structure": "model"})
    return Chart(figure, title, note, numbers, source(snapshot))


def path_counts(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """How many main effects and interactions each structure selects along its path."""
    table, point = path_table(snapshot.study), snapshot.path_point
    traces = []
    for structure, part in table.groupby("structure", sort=False):
        traces.append(_along(snapshot, theme, part, "main_effects"))
        if structure != "main":
            pairs = _along(snapshot, theme, part, "interactions")
            traces.append(pairs | {"yaxis": "y2", "showlegend": False})
    has_pairs = bool((table.structure != "main").any())
    traces.append(_here(snapshot, theme, [len(point.main_effects)]))

    def scale(title: str, column: str, domain: list[float]) -> Json:
        top = max(table[column].max(), 4)
        return {"title": {"text": title}, "domain": domain, "range": [-0.06 * top, 1.08 * top]}

    axes = {"yaxis": scale("Main effects", "main_effects", [0.54 * has_pairs, 1])}
    if has_pairs:
        traces.append(_here(snapshot, theme, [len(point.interactions)]) | {"yaxis": "y2"})
        axes["yaxis2"] = scale("Interactions", "interactions", [0, 0.46])
    across = size_scale(table.effects.max()) | {"anchor": "y2" if has_pairs else "y"}
    return Chart(
        sheet(theme, traces, 340, xaxis=across, showlegend=True, legend=_LEGEND, **axes),
        f"This model selects {count(len(point.main_effects), 'main effect')} "
        f"and {count(len(point.interactions), 'interaction')}",
        "Counts are of selected effects, before purifying. An interaction can carry its "
        "covariates’ curves, unless the structure is hierarchical and must select them too.",
        table,
        source(snapshot),
    )


def path_smoothness(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Each structure's smoothness along its path, and the error of those tried for this one."""
    study, point, points = snapshot.study, snapshot.path_point, path_table(snapshot.study)
    table = smoothness_trials(study.paths[snapshot.structure])
    if table.smoothness.nunique() < 2:
        note = "This path is too short for its smoothness to have been tuned."
        return blank(snapshot, theme, "No other smoothness was tried", note)
    lines = [
        _along(snapshot, theme, part, "smoothness") | {"mode": "lines", "hoverinfo": "skip"}
        for _, part in points[points.effects > 0].groupby("structure", sort=False)
    ]
    excess = table.above_best_at_size.to_numpy()
    trials = {
        **{"type": "scatter", "mode": "markers", "name": "Tried", "hoverinfo": "text"},
        **{"x": size_position(table.effects), "y": table.smoothness.to_numpy()},
        "marker": {
            "size": 6 + 16 * np.sqrt(excess / (excess.max() or 1.0)),
            **{"color": translucent(theme.neutral, 0.55), "line": {"width": 0}},
        },
        "text": [
            f"λ₁ {row.smoothness:.2g} with {count(row.effects, 'effect')}<br>Validation RMSE "
            f"{number(row.validation_rmse, 4)}, {number(row.above_best_at_size, 2)} above the best"
            for row in table.itertuples()
        ],
    }
    figure = sheet(
        theme,
        [*lines, trials, _here(snapshot, theme, [point.smoothness] if point.n_effects else [])],
        340,
        xaxis=size_scale(points.effects.max()),
        yaxis={
            "title": {"text": "Roughness penalty λ₁"},
            **{"type": "log", "dtick": 1, "exponentformat": "power"},
        },
        showlegend=True,
        legend=_LEGEND,
    )
    return Chart(
        figure,
        f"The smoothnesses tried differ in error by {amount(study, excess.max())} at most",
        "Lines are each path’s overall smoothness; higher is smoother. Grey dots are those "
        "tried for this structure: the larger the dot, the further its validation error is above "
        "the best at that size.",
        table,
        source(snapshot),
    )


def structure_colour(palette: Palette, structure: str) -> str:
    return palette.categories[dict(zip(STRUCTURES, (1, 0, 2), strict=True))[structure]]


def _along(snapshot: Snapshot, palette: Palette, part: pd.DataFrame, column: str) -> Json:
    """One structure's line. A point's `customdata` is its structure and its size."""
    structure = part.structure.iloc[0]
    name, shown = STRUCTURE_LABELS[structure], structure == snapshot.structure
    return {
        **{"type": "scatter", "mode": "lines+markers", "name": name, "legendgroup": name},
        **{"x": size_position(part.effects), "y": part[column].to_numpy()},
        "line": {"color": structure_colour(palette, structure), "width": 3 if shown else 1.5},
        "marker": {"size": 4 if shown else 2},
        "customdata": [[structure, size] for size in part.effects.tolist()],
        "text": [
            f"<b>{name}</b>, {count(row.effects, 'effect')}<br>{row.main_effects} main, "
            f"{row.interactions} in pairs<br>Validation RMSE {number(row.validation_rmse, 4)}"
            for row in part.itertuples()
        ],
        "hoverinfo": "text",
    }


def _here(snapshot: Snapshot, palette: Palette, heights: list[float]) -> Json:
    return {
        **{"type": "scatter", "mode": "markers", "name": "This model", "showlegend": False},
        **{"x": [float(size_position(snapshot.path_point.n_effects))], "y": heights},
        "marker": {
            "size": 13,
            "color": palette.ink,
            "line": {"color": palette.surface, "width": 2},
        },
        **{"hoverinfo": "skip", "cliponaxis": False},
    }


def _error_range(
    errors: np.ndarray, levels: list[float], snapshot: Snapshot
) -> tuple[float, float]:
    """Close in on the models worth having, but keep the baselines and this model in sight."""
    point = snapshot.path_point
    low = min(errors.min() - point.validation_se, *levels, np.inf)
    high = max([low + 0.3 * (errors.max() - low), point.validation_rmse, *levels])
    pad = 0.07 * ((high - low) or 1.0)
    return low - pad, high + pad


def _baseline_labels(
    palette: Palette, levels: dict[str, float], low: float, high: float
) -> list[Json]:
    """Names on the baselines' lines. Lines too close to tell apart share a label."""
    near = (high - low) * 18 / (_ERROR_HEIGHT - 90)
    groups: list[list[tuple[str, float]]] = []
    for name, value in sorted(levels.items(), key=lambda level: level[1]):
        if not groups or value - groups[-1][-1][1] > near:
            groups.append([])
        groups[-1].append((name, value))
    labels = []
    for group in groups:
        height = group[-1][1]
        # The paths fall from top left to bottom right, so the other two corners are free.
        x, side = (1, "right") if height > low + 0.4 * (high - low) else (0, "left")
        labels.append(
            {
                "text": ", ".join(f"{inert(name)} {number(value)}" for name, value in group),
                **{"xref": "paper", "x": x, "xanchor": side, "y": height, "yanchor": "bottom"},
                **{
                    "showarrow": False,
                    "font": {"size": 12, "color": palette.muted},
                    "borderpad": 0,
                },
                "bgcolor": translucent(palette.surface, 0.7),
            }
        )
    return labels
