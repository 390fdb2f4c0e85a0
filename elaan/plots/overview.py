"""A whole model in sketches: at a glance, and in full."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from elaan.analysis.axes import covariate_axis
from elaan.analysis.families import Family, ranked_families
from elaan.analysis.importance import ranked_effects
from elaan.analysis.trends import reversal
from elaan.plots.caveats import Caveat, caveats
from elaan.plots.palette import LIGHT, Palette
from elaan.plots.sketches import Sketch, curve_sketches, surface_sketches
from elaan.plots.wording import refit_share, signed
from elaan.progress import Progress, Step
from elaan.study.snapshot import Snapshot
from elaan.study.wording import short_label
from elaan.text import listing, mid_sentence, number

_CURVES, _SURFACES = 8, 4
_IN_A_ROW = 4


@dataclass(frozen=True)
class Panels:
    """Sketches, each with a remark or none. Only surfaces have a `colour_limit`."""

    sketches: list[Sketch]
    remarks: list[str]
    colour_limit: float = 0.0


@dataclass(frozen=True)
class Glance:
    curves: Panels
    surfaces: Panels
    n_curves: int
    n_surfaces: int


@dataclass(frozen=True)
class WholeModel:
    glance: Glance
    cautioned: list[tuple[Sketch, list[Caveat]]]
    curves: list[Panels]
    surfaces: list[Panels]


def glance(snapshot: Snapshot, palette: Palette = LIGHT) -> Glance:
    """The leading curves and the strongest surfaces. With no surface, more curves fill the room."""

    def compute() -> Glance:
        families, point = ranked_families(snapshot), snapshot.path_point
        pairs = [family.lead for family in families if len(family.lead) == 2][:_SURFACES]
        curves = [family for family in families if len(family.lead) == 1]
        curves = curves[: _CURVES if pairs else _CURVES + _SURFACES]
        remarks = [_warning(snapshot, family) for family in curves]
        surfaces, colour_limit = surface_sketches(snapshot, pairs, palette)
        # On one scale, the first curve's tail would flatten the second row.
        across = _IN_A_ROW if pairs else (_CURVES + _SURFACES) // 2
        rows = (curves[:across], curves[across:])
        sketches = [each for row in rows for each in curve_sketches(snapshot, row, palette)]
        return Glance(
            Panels(sketches, remarks),
            Panels(surfaces, [""] * len(pairs), colour_limit),
            len(point.covariates),
            len(point.interactions),
        )

    return snapshot.remember(("glance", palette.name), compute)


def whole_model(snapshot: Snapshot, progress: Progress) -> WholeModel:
    """Every effect by itself, the most important first, in rows that each have one scale."""
    alone = [Family((effect,), size) for effect, size in ranked_effects(snapshot)]
    curves, surfaces, cautioned, done = [], [], [], 0
    for row in _rows(alone):
        progress(Step("Drawing the model", done / len(alone)))
        done += len(row)
        remarks = [_remark(snapshot, family) for family in row]
        if len(row[0].lead) == 2:
            sketches, colour_limit = surface_sketches(
                snapshot, [family.lead for family in row], LIGHT
            )
            surfaces.append(Panels(sketches, remarks, colour_limit))
            continue
        curves.append(Panels(curve_sketches(snapshot, row, LIGHT), remarks))
        for family in row:
            if beside := caveats(snapshot, *family.lead):
                cautioned.append((curve_sketches(snapshot, [family], LIGHT, beside)[0], beside))
    return WholeModel(glance(snapshot), cautioned, curves, surfaces)


def _rows(families: Sequence[Family]) -> Iterator[list[Family]]:
    for order in (1, 2):
        alike = [family for family in families if len(family.lead) == order]
        for start in range(0, len(alike), _IN_A_ROW):
            yield alike[start : start + _IN_A_ROW]


def _warning(snapshot: Snapshot, family: Family) -> str:
    if not family.has_twins:
        return "Against the plain trend" if reversal(snapshot, *family.lead) else ""
    columns = snapshot.study.table.columns
    twins = [mid_sentence(short_label(columns[j])) for (j,) in family.members[1:]]
    return f"Summed with {listing(twins)}"


def _remark(snapshot: Snapshot, family: Family) -> str:
    parts = [f"Importance {number(family.importance, 2)}", refit_share(snapshot, family)]
    if len(family.lead) == 1 and covariate_axis(snapshot.study, *family.lead).missing:
        parts.append(
            f"{signed(snapshot.model.curve(*family.lead, np.array(np.nan))[0])} if missing"
        )
    return " · ".join(filter(None, parts))
