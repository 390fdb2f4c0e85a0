"""Actual against predicted fifths, for a model, a baseline, and the gap between them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from elaan.analysis.confusion_cells import Cell, cell_table
from elaan.analysis.fifths import (
    FIFTH_NAMES,
    FIFTHS,
    confusion_counts,
    row_percentages,
    scored_rows,
)
from elaan.errors import ElaanError
from elaan.plots.chart import SCREEN_ONLY, Chart, Json, source, themed_figure
from elaan.plots.marks import colour_scale
from elaan.plots.palette import LIGHT, Palette, ramp
from elaan.study.snapshot import Snapshot
from elaan.text import count


def confusion(snapshot: Snapshot, *, baseline: str | None = None, theme: Palette = LIGHT) -> Chart:
    """Quintile confusion on test tracts: the model's, or that of the baseline named.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    baseline : str, optional
        A baseline's name, such as "Lasso", to show in the model's place.
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each pair of an actual and a predicted fifth.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").at()
    >>> len(plots.confusion(model, baseline="Lasso").table)
    25
    """
    study = snapshot.study
    rows = _rows(snapshot, baseline)
    predicted = snapshot.predicted if baseline is None else study.baselines[baseline].predicted
    counts = confusion_counts(study.actual[rows], predicted[rows])
    shares, area = row_percentages(counts), study.table.area
    labels = [
        ["" if np.isnan(s) else f"<b>{s:.1f}%</b><br>{n:,}" for s, n in zip(*row, strict=True)]
        for row in zip(shares, counts, strict=True)
    ]
    figure = _matrix(
        theme, shares, labels, tuple(ramp((theme.surface, theme.accent), 21)[1:12]), 0, 100
    )
    name = "This model" if baseline is None else study.baselines[baseline].name
    title = f"{name} puts {_right(counts):.1f}% in the right fifth"
    note = (
        f"Row percentages and counts of {len(rows):,} test {area}s, in fifths by actual and by "
        "predicted rate. A perfect ranking would fill the diagonal."
    )
    if len(rows) and np.ptp(predicted[rows]) == 0:
        note += " All get the same prediction, so all fall in the middle fifth."
    elif max(np.ptp(counts.sum(axis=0)), np.ptp(counts.sum(axis=1))) > 1 + 0.01 * len(rows):
        note += " Tied values share a fifth, so the fifths are uneven."
    table = _cells(tracts=counts, row_percent=shares)
    return Chart(figure, title, note, table, source(snapshot))


def confusion_difference(snapshot: Snapshot, baseline: str, *, theme: Palette = LIGHT) -> Chart:
    """The model's row percentages less a baseline's, on the test tracts that both can score.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, from `study.at()`.
    baseline : str
        A baseline's name, such as "Lasso".
    theme : Palette, optional
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has both confusions and their difference, a row for each cell.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").at()
    >>> plots.confusion_difference(model, "Lasso").table.columns[-1]
    'difference'
    """
    study, rows = snapshot.study, _rows(snapshot, baseline)
    other = study.baselines[baseline]
    ours = confusion_counts(study.actual[rows], snapshot.predicted[rows])
    theirs = confusion_counts(study.actual[rows], other.predicted[rows])
    gap = row_percentages(ours) - row_percentages(theirs)
    labels = [
        [
            "" if np.isnan(g) else f"<b>{g:+.1f}</b><br>{n:+,}".replace("-", "−") if n else "0"
            for g, n in zip(*row, strict=True)
        ]
        for row in zip(gap, ours - theirs, strict=True)
    ]
    # More is better on the diagonal and worse off it, so the colour shows better or worse.
    merit = np.where(np.eye(5, dtype=bool), gap, -gap)
    widest = max(5.0, np.abs(np.nan_to_num(gap)).max())
    figure = _matrix(theme, merit, labels, theme.diverging[1:-1], -1.7 * widest, 1.7 * widest)
    more, area = int(np.trace(ours - theirs)), study.table.area
    amount = f"{abs(more):,} {'more' if more > 0 else 'fewer'}" if more else "as many"
    title = f"This model gets {amount} right {'than' if more else 'as'} {other.name}"
    note = f"The gap in row percentages and counts of test {area}s. Blue favours this model."
    if len(rows) < len(scored_rows(study)):
        note += f" Only the {len(rows):,} test {area}s that both can score."
    table = _cells(
        model_tracts=ours,
        baseline_tracts=theirs,
        model_row_percent=row_percentages(ours),
        baseline_row_percent=row_percentages(theirs),
        difference=gap,
    )
    return Chart(figure, title, note, table, source(snapshot))


def mark_cell(chart: Chart, cell: Cell, palette: Palette) -> Chart:
    """The matrix with one cell outlined, on screen only."""
    x, y = cell.predicted, cell.actual
    outline = {
        **{"type": "rect", "name": SCREEN_ONLY, "line": {"color": palette.ink, "width": 2}},
        **{"x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.48, "y1": y + 0.48},
    }
    layout = chart.figure["layout"] | {"shapes": [outline]}
    return replace(chart, figure=chart.figure | {"layout": layout})


def cell_list(snapshot: Snapshot, cell: Cell) -> Chart:
    """A cell's tracts as a table with no figure."""
    table, area = cell_table(snapshot, cell), snapshot.study.table.area
    title = f"The cell’s {count(len(table), area)}, largest miss first"
    if table.empty:
        title = f"No test {area} falls in this cell"
    return Chart({}, title, "", table.reset_index(drop=True), source(snapshot))


def _rows(snapshot: Snapshot, baseline: str | None) -> np.ndarray:
    known = snapshot.study.baselines
    if baseline is not None and baseline not in known:
        raise ElaanError(f"The study has no baseline “{baseline}”. It has: {', '.join(known)}.")
    return scored_rows(snapshot.study, baseline)


def _right(counts: np.ndarray) -> float:
    return 100 * np.trace(counts) / max(counts.sum(), 1)


def _cells(**matrices: np.ndarray) -> pd.DataFrame:
    fifths = {"actual_fifth": np.repeat(FIFTHS, 5), "predicted_fifth": np.tile(FIFTHS, 5)}
    return pd.DataFrame(fifths | {name: matrix.ravel() for name, matrix in matrices.items()})


def _matrix(
    palette: Palette,
    shade: np.ndarray,
    labels: list[list[str]],
    stops: tuple[str, ...],
    least: float,
    most: float,
) -> Json:
    cells = {
        **{"type": "heatmap", "x": FIFTHS, "y": FIFTHS, "z": shade, "xgap": 2, "ygap": 2},
        **{"zmin": least, "zmax": most, "colorscale": colour_scale(stops), "showscale": False},
        **{
            "text": labels,
            "texttemplate": "%{text}",
            "textfont": {"size": 12, "color": palette.ink},
        },
        "hovertext": [
            [f"Actual: {a.lower()} fifth<br>Predicted: {p.lower()} fifth" for p in FIFTH_NAMES]
            for a in FIFTH_NAMES
        ],
        **{"hoverinfo": "text", "hoverongaps": False},
    }
    scale = {
        **{"tickvals": FIFTHS, "ticktext": FIFTH_NAMES, "tickfont": {"size": 11}},
        **{"showgrid": False, "zeroline": False},
    }
    return themed_figure(
        palette,
        [cells],
        310,
        xaxis=scale | {"title": {"text": "Predicted fifth"}, "tickangle": 0},
        yaxis=scale | {"title": {"text": "Actual fifth"}, "range": [5.5, 0.5], "tickangle": -90},
        margin={"t": 4, "r": 0, "l": 0},
    )
