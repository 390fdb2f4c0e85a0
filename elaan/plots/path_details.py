"""What each path selects, and how smooth it is, at every size."""

import numpy as np

from elaan.analysis.steps import path_table, smoothness_trials
from elaan.plots.chart import Chart, Json, empty_chart, source, themed_figure
from elaan.plots.marks import size_position, size_scale
from elaan.plots.palette import LIGHT, Palette, translucent
from elaan.plots.path import LEGEND, path_line, this_model
from elaan.plots.wording import amount
from elaan.study.snapshot import Snapshot
from elaan.text import count, number


def path_counts(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """How many main effects and interactions each structure selects along its path.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each point of each path.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> table = plots.path_counts(model).table
    >>> int(table.query("structure == 'main'")["interactions"].max())
    0
    """
    table, point = path_table(snapshot.study), snapshot.path_point
    traces = []
    for structure, part in table.groupby("structure", sort=False):
        traces.append(path_line(snapshot, theme, part, "main_effects"))
        if structure != "main":
            pairs = path_line(snapshot, theme, part, "interactions")
            traces.append(pairs | {"yaxis": "y2", "showlegend": False})
    has_pairs = bool((table.structure != "main").any())
    traces.append(this_model(snapshot, theme, [len(point.main_effects)]))

    def scale(title: str, column: str, domain: list[float]) -> Json:
        top = max(table[column].max(), 4)
        return {"title": {"text": title}, "domain": domain, "range": [-0.06 * top, 1.08 * top]}

    axes = {"yaxis": scale("Main effects", "main_effects", [0.54 * has_pairs, 1])}
    if has_pairs:
        traces.append(this_model(snapshot, theme, [len(point.interactions)]) | {"yaxis": "y2"})
        axes["yaxis2"] = scale("Interactions", "interactions", [0, 0.46])
    across = size_scale(table.effects.max()) | {"anchor": "y2" if has_pairs else "y"}
    return Chart(
        themed_figure(theme, traces, 340, xaxis=across, showlegend=True, legend=LEGEND, **axes),
        f"This model selects {count(len(point.main_effects), 'main effect')} "
        f"and {count(len(point.interactions), 'interaction')}",
        "Counts are of selected effects, before purifying. An interaction can carry its "
        "covariates’ curves, unless the structure is hierarchical and must select them too.",
        table,
        source(snapshot),
    )


def path_smoothness(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Each structure's smoothness along its path, and the error of those tried for this one.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each smoothness tried.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> list(plots.path_smoothness(model).table)
    ['smoothness', 'effects', 'validation_rmse', 'above_best_at_size']
    """
    study, point, points = snapshot.study, snapshot.path_point, path_table(snapshot.study)
    table = smoothness_trials(study.paths[snapshot.structure])
    if table.smoothness.nunique() < 2:
        note = "This path is too short for its smoothness to have been tuned."
        return empty_chart(snapshot, theme, "No other smoothness was tried", note)
    lines = [
        path_line(snapshot, theme, part, "smoothness") | {"mode": "lines", "hoverinfo": "skip"}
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
    figure = themed_figure(
        theme,
        [
            *lines,
            trials,
            this_model(snapshot, theme, [point.smoothness] if point.n_effects else []),
        ],
        340,
        xaxis=size_scale(points.effects.max()),
        yaxis={
            "title": {"text": "Roughness penalty λ₁"},
            **{"type": "log", "dtick": 1, "exponentformat": "power"},
        },
        showlegend=True,
        legend=LEGEND,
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
