"""Small multiples: several curves, or several surfaces, on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elaan.analysis.axes import FEW_VALUES, Axis, round_step
from elaan.analysis.curve_summary import family_parts
from elaan.analysis.effect_grids import Z_95, curve_axis, density, surface_grid, surface_side
from elaan.analysis.families import Family, joint_curve
from elaan.data.tract_table import Column
from elaan.plots import thumbnails
from elaan.plots.caveats import Caveat
from elaan.plots.levels import level_extremes
from elaan.plots.marks import caveat_style
from elaan.plots.palette import Palette
from elaan.plots.readings import curve_caption, surface_span
from elaan.plots.wording import amount, axis_value, signed
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot
from elaan.study.wording import short_label
from elaan.text import quantity, shorten

_POINTS = 41
# Each a place from 0 to 1, and its label.
Ticks = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Sketch:
    """One small picture. `names` are its covariates', across then up, and `reading` its gist."""

    effect: Effect
    names: tuple[str, ...]
    reading: str
    image: str
    across: Ticks
    up: Ticks


@dataclass(frozen=True, eq=False)
class _Shape:
    axis: Axis
    at: np.ndarray
    effect: np.ndarray
    margin: np.ndarray
    reading: str
    across: Ticks


def curve_sketches(
    snapshot: Snapshot, families: Sequence[Family], palette: Palette, beside: Sequence[Caveat] = ()
) -> list[Sketch]:
    """Twins are drawn as their sum along the one that leads them. `beside` is for a lone curve."""
    study, shapes = snapshot.study, [_shape(snapshot, family) for family in families]
    heights = [shape.effect for shape in shapes] + [each.line.effect for each in beside]
    seen = np.concatenate([[0.0], *heights])
    pad = 0.05 * (np.ptp(seen) or 1.0)
    low, span = seen.min() - pad, np.ptp(seen) + 2 * pad
    step = round_step(span / 4.5)
    levels = step * np.arange(np.ceil(low / step), np.floor((low + span) / step) + 1) + 0.0
    up = tuple(((level - low) / span, signed(level, trim=True)) for level in levels.tolist())
    zero = -low / span
    grid = [thumbnails.level_line(place, palette.grid) for place, _ in up]
    sketches = []
    for family, shape in zip(families, shapes, strict=True):
        column, axis = study.table.columns[family.lead[0]], shape.axis
        y, margin = (shape.effect - low) / span, shape.margin / span
        if axis.levels is None:
            marks = [*_curve(shape.at, y, margin, zero, palette)]
            size = int(np.clip(np.sqrt(len(axis.values)) / 3, 8, 28))
            marks.append(thumbnails.histogram(density(axis, size), palette.neutral))
        else:
            marks = _bars(shape.at, y, zero, palette)
        for each in beside if axis.levels is None else ():
            style, (value, effect, _) = caveat_style(palette, each.name)["line"], each.line.T.values
            at, is_dotted = axis.position(value), style["dash"] == "dot"
            marks.append(thumbnails.line(at, (effect - low) / span, style["color"], 2, is_dotted))
        image = thumbnails.drawing([*grid, thumbnails.level_line(zero, palette.neutral), *marks])
        sketches.append(
            Sketch(family.lead, (short_label(column),), shape.reading, image, shape.across, up)
        )
    return sketches


def surface_sketches(
    snapshot: Snapshot, pairs: Sequence[Effect], palette: Palette
) -> tuple[list[Sketch], float]:
    """The sketches, and the height at which their shared colours stop."""
    study, grids = snapshot.study, [surface_grid(snapshot, j, k) for j, k in pairs]
    widest = max((np.abs(grid.usual).max() for grid in grids), default=0.0)
    colour_limit = float(f"{1.6 * widest:.1g}") or 1.0
    sketches = []
    for pair, grid in zip(pairs, grids, strict=True):
        columns = [study.table.columns[j] for j in pair]
        across, up = (_ticks(surface_side(study, j).axis, study.table.columns[j]) for j in pair)
        heights = grid.heights[np.ix_(~np.isnan(grid.x), ~np.isnan(grid.y))]
        reading = surface_span(study, grid)
        if np.isnan(heights).all():
            reading = "Matters only where one is missing"
        image = thumbnails.cell_image(heights / colour_limit, palette)
        sketches.append(Sketch(pair, tuple(map(short_label, columns)), reading, image, across, up))
    return sketches, colour_limit


def _shape(snapshot: Snapshot, family: Family) -> _Shape:
    (j,), study, model = family.lead, snapshot.study, snapshot.model
    column, axis = study.table.columns[j], curve_axis(snapshot, j)
    if family.has_twins:
        x, effect, _ = joint_curve(snapshot, family, j).to_numpy().T
        margin = np.zeros(len(x))
    else:
        x = axis.grid(_POINTS)
        effect, margin = model.curve(j, x), Z_95 * model.curve_se(j, x)
    at, ticks = axis.position(x), _ticks(axis, column)
    if column.levels:
        span = np.ptp(effect) if family.has_twins else level_extremes(snapshot, j)[2]
        reading = f"Spans {amount(study, span)}"
    else:
        reading = curve_caption(study, j, family_parts(snapshot, family))
        if model.direction(j):
            reading += f" (set to {'rise' if model.direction(j) > 0 else 'fall'})"
    if len(column.levels) > FEW_VALUES:
        order = np.argsort(effect)
        effect, margin = effect[order], margin[order]
        ticks = ((at[0], _tick(x[order[0]], column)), (at[-1], _tick(x[order[-1]], column)))
    return _Shape(axis, at, effect, margin, reading, ticks)


def _curve(
    at: np.ndarray, y: np.ndarray, margin: np.ndarray, zero: float, palette: Palette
) -> list[str]:
    base = np.full(len(at), zero)
    return [
        thumbnails.area(at, base, np.maximum(y, zero), palette.positive, 0.3),
        thumbnails.area(at, np.minimum(y, zero), base, palette.negative, 0.3),
        thumbnails.area(at, (y - margin).clip(0, 1), (y + margin).clip(0, 1), palette.ink, 0.13),
        thumbnails.line(at, y, palette.ink, 1.75),
    ]


def _bars(at: np.ndarray, y: np.ndarray, zero: float, palette: Palette) -> list[str]:
    width = min(0.7 / len(at), 0.2)
    sides = ((y >= zero, palette.positive), (y < zero, palette.negative))
    return [thumbnails.bars(at[side], zero, y[side], width, colour) for side, colour in sides]


def _ticks(axis: Axis, column: Column) -> Ticks:
    """Three at most, since they must fit under a small picture."""
    values = axis.ticks()
    if len(values) > 3:
        has_middle = len(values) % 2 and not column.levels
        values = values[[0, len(values) // 2, -1] if has_middle else [0, -1]]
    places = axis.position(values).tolist()
    return tuple((place, _tick(x, column, 4)) for place, x in zip(places, values, strict=True))


def _tick(value: float, column: Column, digits: int = 2) -> str:
    if column.levels:
        return shorten(axis_value(value, column), 12)
    return quantity(value, column.unit, digits, compact=True)
