"""Error and size along the paths, on validation tracts."""

import numpy as np
import pandas as pd

from elaan.analysis.samples import has_tracts
from elaan.analysis.steps import baseline_validation_errors, path_table
from elaan.plots.chart import Chart, Json, source, themed_figure
from elaan.plots.estimators import Fitted, as_snapshot
from elaan.plots.marks import rule, size_position, size_scale
from elaan.plots.palette import LIGHT, Palette, plotly_safe, translucent
from elaan.plots.wording import amount, with_unit
from elaan.study.fit import STRUCTURE_LABELS, STRUCTURES
from elaan.study.snapshot import Snapshot
from elaan.text import count, number

_ERROR_HEIGHT = 400
LEGEND = {"tracegroupgap": 0, "font": {"size": 12}}


def path_error(snapshot: Fitted, *, theme: Palette = LIGHT) -> Chart:
    """Validation error against size for every structure, with the baselines as lines.

    Parameters
    ----------
    snapshot : Snapshot or ElaanRegressor
        One model of a study, such as `study.opening()`, or a fitted estimator.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each point of each path, then one for each baseline.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> table = plots.path_error(model).table
    >>> int(table.query("model == 'hierarchy'")["effects"].iloc[0])
    0
    """
    snapshot = as_snapshot(snapshot)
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
        path_line(snapshot, theme, part, "validation_rmse")
        for _, part in table.groupby("structure", sort=False)
    ]
    figure = themed_figure(
        theme,
        [band, *lines, this_model(snapshot, theme, [point.validation_rmse])],
        _ERROR_HEIGHT,
        xaxis=size_scale(table.effects.max()),
        yaxis={"title": {"text": with_unit(study, "Validation RMSE")}, "range": [low, high]},
        showlegend=True,
        legend=LEGEND,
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
    note = _scoring_note(snapshot)
    if path.readable != path.best:
        readable = path.points[path.readable]
        note += (
            f" The readable model, the smallest within 5% of the lowest error, has "
            f"{count(readable.n_effects, 'effect')} and an error of "
            f"{number(readable.validation_rmse)}."
        )
    note += " The smallest models lie above the frame." * bool(table.validation_rmse.max() > high)
    baselines = pd.DataFrame({"structure": list(levels), "validation_rmse": list(levels.values())})
    counts = ["point", "effects", "main_effects", "interactions", "covariates"]
    numbers = pd.concat([table, baselines], ignore_index=True).astype(
        dict.fromkeys(counts, "Int64")
    )
    numbers = numbers.rename(columns={"structure": "model"})
    return Chart(figure, title, note, numbers, source(snapshot))


def structure_colour(palette: Palette, structure: str) -> str:
    return palette.categories[dict(zip(STRUCTURES, (1, 0, 2), strict=True))[structure]]


def _scoring_note(snapshot: Snapshot) -> str:
    study, area = snapshot.study, snapshot.study.table.area
    if not has_tracts(study):
        rows = "Errors are on the held-out rows that tuned the model, so they flatter it a little."
    elif study.paths[snapshot.structure].cross_validated:
        rows = (
            f"With so few {area}s, these errors come from cross-validation over the training ones. "
            "The baselines were not scored that way, so compare with them on the Accuracy page."
        )
    else:
        rows = (
            f"Models and baselines are all scored on the {study.rows('validation').sum():,} "
            f"validation {area}s, which also tuned them; test figures are on the Accuracy page."
        )
    return f"{rows} The band is one standard error."


def path_line(snapshot: Snapshot, palette: Palette, part: pd.DataFrame, column: str) -> Json:
    """One structure's line. A point's `customdata` is its structure and its size."""
    structure = part.structure.iloc[0]
    name, shown = STRUCTURE_LABELS[structure], structure == snapshot.structure
    hovers = snapshot.study.remember(
        ("path hovers", structure, *part.effects.tolist()),
        lambda: tuple(
            f"<b>{name}</b>, {count(row.effects, 'effect')}<br>{row.main_effects} main, "
            f"{row.interactions} in pairs<br>Validation RMSE {number(row.validation_rmse, 4)}"
            for row in part.itertuples()
        ),
    )
    return {
        **{"type": "scatter", "mode": "lines+markers", "name": name, "legendgroup": name},
        **{"x": size_position(part.effects), "y": part[column].to_numpy()},
        "line": {"color": structure_colour(palette, structure), "width": 3 if shown else 1.5},
        "marker": {"size": 4 if shown else 2},
        "customdata": [[structure, size] for size in part.effects.tolist()],
        "text": list(hovers),
        "hoverinfo": "text",
    }


def this_model(snapshot: Snapshot, palette: Palette, heights: list[float]) -> Json:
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
                "text": ", ".join(f"{plotly_safe(name)} {number(value)}" for name, value in group),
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
