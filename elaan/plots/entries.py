"""The order in which effects enter a path, and what one step changes."""

from itertools import islice

import numpy as np
import pandas as pd

from elaan.plots.chart import Chart, Json, blank, sheet, source
from elaan.plots.marks import effect_key, labelled_bars, rows_axis, rule, size_position, size_scale
from elaan.plots.theme import LIGHT, Theme, inert, translucent
from elaan.plots.wording import amount, number, short_label, with_unit
from elaan.study.importance import ranked_effects
from elaan.study.outreach.wording import count
from elaan.study.snapshot import Snapshot
from elaan.study.steps import entry_table, memberships, step_changes

_CHANGES_DRAWN = 14


def entry_order(snapshot: Snapshot, first: int = 20, *, theme: Theme = LIGHT) -> Chart:
    """When the `first` effects enter the path, and how long they stay. The table has them all."""
    study, structure = snapshot.study, snapshot.structure
    held = dict(islice(memberships(study, structure).items(), first))
    if not held:
        note = "No covariate improves on the average."
        return blank(snapshot, theme, "No effect ever enters this path", note)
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
        **{"type": "bar", "orientation": "h", "width": 0.24, "y": [run[0] for run in runs]},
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
    names = {
        **{"type": "scatter", "mode": "text", "hoverinfo": "skip", "textposition": "middle right"},
        **{"x": [scale["range"][0]] * len(held), "y": np.arange(len(held)) - 0.42},
        "text": [inert(f"{i}. {short_label(study, e, 90)}") for i, e in enumerate(held, 1)],
        "textfont": {"size": 12},
    }
    figure = sheet(
        theme,
        [bars, names],
        70 + 32 * len(held),
        xaxis=scale | {"side": "top", "showgrid": False},
        yaxis=rows_axis(len(held)),
        barmode="overlay",
        shapes=[rule(theme.ink, x=at[snapshot.point])],
    )
    table = entry_table(study, structure)
    together = int((table.first_point == table.first_point[0]).sum()) - 1
    return Chart(
        figure,
        f"{table.effect[0]} enters first" + f", with {count(together, 'other')}" * bool(together),
        f"The first {len(held)} of {count(len(table), 'effect')} that this path selects. A bar "
        "runs while its effect is selected, and is blue if this model, at the dotted line, has it. "
        "Effects that enter in one step are in no order among themselves.",
        table,
        source(snapshot),
    )


def step(snapshot: Snapshot, *, theme: Theme = LIGHT) -> Chart:
    """What this model adds to the next smaller one, and what it removes."""
    study, index = snapshot.study, snapshot.point
    if index == 0:
        note = "The empty model has no effects. Each step from here adds some, and may drop others."
        return blank(snapshot, theme, "The path starts here", note)
    path = study.paths[snapshot.structure]
    added, removed = step_changes(path, index)
    now = dict(ranked_effects(snapshot))
    before = dict(ranked_effects(study.at(snapshot.structure, index - 1))) if removed else {}
    changes = [("added", e, now[e]) for e in sorted(added, key=now.__getitem__, reverse=True)]
    changes += [("removed", e, before[e]) for e in sorted(removed, key=lambda e: -before[e])]
    cut = sorted((value for *_, value in changes), reverse=True)[:_CHANGES_DRAWN][-1]
    drawn = [change for change in changes if change[2] >= cut][:_CHANGES_DRAWN]
    bars: Json = {
        "text": [number(value, 2) for *_, value in drawn],
        "marker": {"color": [theme.accent if c == "added" else theme.negative for c, *_ in drawn]},
        "customdata": [effect_key(effect) for _, effect, _ in drawn],
    }
    labels = [f"{'+' if c == 'added' else '−'} {short_label(study, e, 90)}" for c, e, _ in drawn]
    values = [value for *_, value in drawn]
    change = path.points[index].validation_rmse - path.points[index - 1].validation_rmse
    note = (
        f"From {path.points[index - 1].n_effects:,} to {path.points[index].n_effects:,} effects, "
        f"validation error {'falls' if change <= 0 else 'rises'} by {amount(study, abs(change))}. "
        "A removed effect (−) shows the importance that it had before."
    )
    if len(drawn) < len(changes):
        note += f" The {len(drawn)} largest changes are drawn; the CSV has all."
    table = pd.DataFrame(
        [(change, study.effect_label(effect), value) for change, effect, value in changes],
        columns=["change", "effect", "importance"],
    )
    return Chart(
        labelled_bars(theme, labels, values, with_unit(study, "Importance"), **bars),
        f"This step adds {count(len(added), 'effect')} and removes {len(removed) or 'none'}",
        note,
        table,
        source(snapshot),
    )
