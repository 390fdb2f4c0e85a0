"""The order in which effects enter a path, and what one step changes."""

from itertools import islice

import numpy as np

from elaan.analysis.steps import entry_table, memberships, step_history
from elaan.plots.chart import Chart, empty_chart, source, themed_figure
from elaan.plots.marks import effect_key, labelled_bars, rule, size_position, size_scale
from elaan.plots.palette import LIGHT, Palette, plotly_safe, translucent
from elaan.plots.wording import amount, quoted, row_label, with_unit
from elaan.study.snapshot import Snapshot
from elaan.text import count, number

_FEWEST_CHANGES = 7


def entry_order(snapshot: Snapshot, first: int = 20, *, theme: Palette = LIGHT) -> Chart:
    """When the `first` effects enter the path, and how long they stay. The table has them all.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    first : int
        How many effects to draw.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each effect that the path ever selects.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> plots.entry_order(model, first=5).table["order"].tolist()[:3]
    [1, 2, 3]
    """
    study, structure = snapshot.study, snapshot.structure
    held = dict(islice(memberships(study, structure).items(), first))
    if not held:
        note = "No covariate improves on the average."
        return empty_chart(snapshot, theme, "No effect ever enters this path", note)
    sizes = np.array([point.n_effects for point in study.paths[structure].points])
    at = size_position(sizes)
    middles = (at[1:] + at[:-1]) / 2
    edges = np.r_[at[0], middles, at[-1] + 0.05]
    runs = [
        (row, effect, run[0], run[-1])
        for row, (effect, points) in enumerate(held.items())
        for run in np.split(points, np.flatnonzero(np.diff(points) > 1) + 1)
    ]
    faded = translucent(theme.neutral, 0.6)
    bars = {
        **{"type": "bar", "orientation": "h", "width": 0.16, "y": [run[0] for run in runs]},
        "base": [edges[start] for _, _, start, _ in runs],
        "x": [edges[end + 1] - edges[start] for _, _, start, end in runs],
        "marker": {
            "color": [theme.accent if snapshot.point in held[r[1]] else faded for r in runs]
        },
        "customdata": [[structure, int(sizes[start])] for _, _, start, _ in runs],
        "hovertext": [f"Selected from {sizes[a]:,} to {sizes[b]:,} effects" for *_, a, b in runs],
        "hoverinfo": "text",
    }
    scale = size_scale(sizes[-1])
    labels = [
        f"<b>{order}.</b> " + "<br>× ".join(plotly_safe(row_label(study, (j,), 50)) for j in effect)
        for order, effect in enumerate(held, 1)
    ]
    names = {
        **{"type": "scatter", "mode": "text", "hoverinfo": "skip", "textposition": "top right"},
        **{"x": [scale["range"][0]] * len(held), "y": np.arange(len(held)) - 0.12},
        "text": labels,
        "textfont": {"size": 12},
    }
    figure = themed_figure(
        theme,
        [bars, names],
        70 + (46 if any(len(effect) == 2 for effect in held) else 32) * len(held),
        xaxis=scale | {"side": "top", "showgrid": False},
        yaxis={
            **{"range": [len(held) - 0.8, -0.95], "tickvals": np.arange(len(held))},
            **{"showticklabels": False, "zeroline": False},
        },
        barmode="overlay",
        shapes=[rule(theme.neutral, x=at[snapshot.point])],
    )
    table = entry_table(study, structure)
    together = int((table.first_point == table.first_point[0]).sum()) - 1
    return Chart(
        figure,
        f"{quoted(study, next(iter(held)))} enters first"
        + f", with {count(together, 'other')}" * bool(together),
        f"The first {len(held)} of {count(len(table), 'effect')} that this path selects. A bar "
        "runs while its effect is selected, and is blue if this model, at the dotted line, has it. "
        "Effects that enter in one step are in no order among themselves.",
        table,
        source(snapshot),
    )


def step(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """What this model adds to the next smaller one and what it removes, then earlier steps.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each addition and removal, the latest first.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> plots.step(model).title.startswith("This step adds")
    True
    """
    study, size = snapshot.study, snapshot.path_point.n_effects
    if snapshot.point == 0:
        note = "The empty model has no effects. Each step from here adds some, and may drop others."
        return empty_chart(snapshot, theme, "The path starts here", note)
    effects, history = step_history(study, snapshot.structure)
    later = int((history.step_to_effects > size).sum())
    table = history[later:].reset_index(drop=True)
    latest = table[table.step_to_effects == size]
    drawn = table[: max(len(latest), _FEWEST_CHANGES)]
    effects = effects[later : later + len(drawn)]
    labels, colours = [], []
    for effect, row in zip(effects, drawn.itertuples(), strict=True):
        change = f"{row.change.capitalize()} at {row.step_to_effects:,}"
        labels.append(f"{change}: {row_label(study, effect, 110)}")
        colour = theme.accent if row.change == "added" else theme.negative
        colours.append(translucent(colour, 1 if row.step_to_effects == size else 0.4))
    figure = labelled_bars(
        theme,
        labels,
        drawn.importance.tolist(),
        with_unit(study, "Importance"),
        text=[number(value, 2) for value in drawn.importance],
        marker={"color": colours},
        customdata=[effect_key(effect) for effect in effects],
    )
    added, gain = int((latest.change == "added").sum()), latest.step_rmse_change[0]
    before = study.paths[snapshot.structure].points[snapshot.point - 1].n_effects
    note = (
        f"From {before:,} to {count(size, 'effect')}, validation error "
        f"{'falls' if gain <= 0 else 'rises'} by {amount(study, abs(gain))}. A removed effect "
        "shows the importance that it had. Earlier steps are faded; the CSV has them all."
    )
    title = f"This step adds {count(added, 'effect')} and removes {len(latest) - added or 'none'}"
    return Chart(figure, title, note, table, source(snapshot))
