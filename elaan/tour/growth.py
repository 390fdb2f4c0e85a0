"""The slides on which the model grows from nothing."""

from elaan.analysis.curve_summary import family_parts
from elaan.analysis.families import Family, ranked_families
from elaan.model.path import PathPoint
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count, listing, mid_sentence
from elaan.tour.parts import Slide, SlideBar

_ONE_BY_ONE, _MIDWAY = 5, 20
_LISTED = 5
_ARROWS = {"rises": "↑ ", "falls": "↓ "}


def growth_points(snapshot: Snapshot) -> list[int]:
    """The smallest models, one of middling size if that is a step worth showing, and this one."""
    points = snapshot.study.paths[snapshot.structure].points[: snapshot.point]
    sizes = [point.n_effects for point in points]
    midway = [i for i, n in enumerate(sizes) if _MIDWAY <= n <= snapshot.path_point.n_effects / 1.5]
    return [*(i for i, n in enumerate(sizes) if n <= _ONE_BY_ONE), *midway[:1], snapshot.point]


def growth_slide(snapshot: Snapshot, point_before: int) -> Slide:
    study, point = snapshot.study, snapshot.path_point
    error = wording.gap(study, point.validation_rmse)
    if not point.n_effects:
        text = "Now the model adds the facts about a place that it finds most useful, one by one."
        if snapshot.adjusted_for:
            title = (
                f"Knowing only a {study.table.area}’s {snapshot.adjusted_for}, we miss by {error}"
            )
            figure = "on average"
        else:
            title, figure = (
                f"Knowing nothing, we guess the average, and miss by {error}",
                "everywhere",
            )
        figures = ((wording.rate(study, snapshot.model.intercept), figure),)
        return Slide(title, text, snapshot, ("predicted",), figures=figures)
    before = study.paths[snapshot.structure].points[point_before]
    facts = [family for family in ranked_families(snapshot) if len(family.lead) == 1][:_LISTED]
    bars = tuple(_bar(snapshot, family, before) for family in facts)
    heading = "What moves predictions most"
    if any(bar.stands_out for bar in bars):
        heading += "; new facts are in blue"
    known = count(len(point.covariates), "fact")
    if point.interactions:
        known += f" and {count(len(point.interactions), 'pair')} of them"
    return Slide(
        f"With {known}, the typical error is {error}",
        f"It was {wording.gap(study, before.validation_rmse)}. "
        f"{_what_changed(study, before, point)}",
        snapshot,
        ("predicted",),
        bars_heading=heading,
        bars=bars,
        footnote="± is a fact’s typical effect."
        + " An arrow shows which way the prediction goes where there is more of a thing."
        * any(bar.reading.startswith(tuple(_ARROWS.values())) for bar in bars),
    )


def _bar(snapshot: Snapshot, family: Family, before: PathPoint) -> SlideBar:
    study, (j,) = snapshot.study, family.lead
    column = study.table.columns[j]
    label = wording.short_label(column) + ", and the like" * family.has_twins
    shape, *others = {part.shape for part in family_parts(snapshot, family)}
    arrow = "" if column.levels or others else _ARROWS.get(shape, "")
    is_new = not any(k in before.covariates for (k,) in family.members)
    # A bare figure after the arrow would be taken for the curve's whole rise or fall.
    reading = f"{arrow}±{wording.gap(study, family.importance)}"
    return SlideBar(label, family.importance, reading, is_new)


def _what_changed(study: Study, before: PathPoint, point: PathPoint) -> str:
    def names(covariates: tuple[int, ...]) -> str:
        columns = study.table.columns
        return listing([f"“{mid_sentence(wording.short_label(columns[j]))}”" for j in covariates])

    facts = tuple(sorted(point.covariates - before.covariates))
    pairs = sorted(set(point.interactions) - set(before.interactions))
    dropped = tuple(sorted(before.covariates - point.covariates))
    if len(pairs) == 1 and set(facts) <= set(pairs[0]):
        return f"New: a pair, {names(pairs[0])}, each of which changes how the other counts."
    if pairs:
        return "A pair is two facts, each of which changes how the other counts."
    if len(facts) > 2:
        return f"The model has learnt {len(facts)} more facts about each place."
    if facts:
        instead = f", in place of {names(dropped)}" * (0 < len(dropped) <= 2)
        return f"New: {names(facts)}{instead}."
    return "The same facts are now fitted more closely."
