"""What a map shows of a count on one date. No scale moves with the date."""

from itertools import pairwise

import numpy as np

from elaan.count import wording
from elaan.count.dated import DatedSnapshot
from elaan.maps.layers import MapLayer
from elaan.maps.scales import Scale, even_scale

COUNT_LAYERS = {"so_far": "So far", "behind": "Behind", "finish": "Likely finish"}
_BEHIND_EDGES = np.arange(-14.0, 15, 2)
_BEHIND_TICKS = ((0.125, "12 behind"), (0.5, "Level"), (0.875, "12 ahead"))


def count_layer(snapshot: DatedSnapshot, name: str) -> MapLayer:
    """One of `COUNT_LAYERS`. Where nobody lives, or a tract has barely started, none is behind."""
    standing, outset = snapshot.standing, snapshot.count.course.outset
    if name == "behind":
        # Response is low at the start of the colours, so the values are points ahead.
        scale = Scale("diverging", _behind_names(), _BEHIND_EDGES, _BEHIND_TICKS)
        title = f"Points behind similar {snapshot.study.table.area}s"
        return MapLayer(title, -standing.behind, scale, lambda v: wording.against_similar(-v))
    values = standing.so_far if name == "so_far" else standing.finish
    ends = np.array([0.0, 90.0]) if name == "so_far" else outset.expected[outset.sizes > 0]
    scale = even_scale(ends, "rates", "{:g}%".format)
    return MapLayer(
        COUNT_LAYERS[name], np.where(outset.sizes > 0, values, np.nan), scale, wording.rate
    )


def hover_rows(snapshot: DatedSnapshot, row: int) -> list[list[str]]:
    standing = snapshot.standing
    if np.isnan(standing.so_far[row]):
        return [["So far", "No rate"]]
    behind = wording.against_similar(standing.behind[row], standing.barely_started[row])
    return [
        [wording.so_far_label(standing, row), wording.rate(standing.so_far[row])],
        ["Past week", wording.gain(standing.week_gain[row])],
        [f"Against similar {snapshot.study.table.area}s", behind],
        ["Likely finish", wording.rate(standing.finish[row])],
    ]


def _behind_names() -> tuple[str, ...]:
    bounds = [-np.inf, *_BEHIND_EDGES.tolist(), np.inf]
    names = []
    for low, high in pairwise(bounds):
        near, far = sorted((abs(low), abs(high)))
        size = f"Over {near:g}" if far == np.inf else f"{near:g} to {far:g}"
        names.append(f"{size} {'behind' if high <= 0 else 'ahead'}")
    return tuple(names)
