"""The slides of the presenter's tour, worked out from whichever study is open."""

from dataclasses import dataclass

import numpy as np

from elaan.analysis.accuracy import coverage, scores
from elaan.analysis.fifths import FIFTH_NAMES, FIFTHS, fifths_of, scored_rows
from elaan.analysis.importance import ranked_effects
from elaan.data.demo import city_points
from elaan.maps.findings import finding
from elaan.outreach.explanation import Explanation, explain
from elaan.study import wording
from elaan.study.geography import Bounds
from elaan.study.snapshot import Snapshot
from elaan.text import count
from elaan.tour.itinerary import NEIGHBOURS, centres_box, city, example_tract, nearest

PROBLEM, MAP, GROWTH, CITY, TRACT, ACCURACY = (
    "The problem",
    "The map",
    "The model",
    "Close up",
    "Why here",
    "Accuracy",
)
_GROWTH_SIZES = (0, 1, 2, 3, 4, 5, 20)
_EFFECTS_LISTED = 5


@dataclass(frozen=True)
class SlideBar:
    label: str
    value: float
    reading: str
    stands_out: bool = False


@dataclass(frozen=True, eq=False)
class Slide:
    """A headline, and the map layers, figures, bars or explanation that bear it out."""

    title: str
    text: str
    snapshot: Snapshot
    layers: tuple[str, ...] = ()
    bounds: Bounds | None = None
    figures: tuple[tuple[str, str], ...] = ()
    bars_heading: str = ""
    bars: tuple[SlideBar, ...] = ()
    row: int | None = None
    explanation: Explanation | None = None


def outline(snapshot: Snapshot) -> list[tuple[str, int]]:
    """Each slide's chapter and the point of the path that it shows."""
    points, last = snapshot.study.paths[snapshot.structure].points, snapshot.point
    growth = [i for i in range(last) if points[i].n_effects in _GROWTH_SIZES]
    slides = [(PROBLEM, last), (MAP, last), *((GROWTH, i) for i in [*growth, last])]
    slides += [(CITY, last), (TRACT, last), (ACCURACY, last)]
    return [s for s in slides if snapshot.study.geography or s[0] not in (MAP, CITY)]


def slide(snapshot: Snapshot, number: int, chosen_row: int | None = None) -> Slide:
    """The slide at a position of the outline. A chosen tract sets the city and the example."""
    slides, study = outline(snapshot), snapshot.study
    chapter, point = slides[number]
    if chapter == PROBLEM:
        return _problem(snapshot)
    if chapter == MAP:
        title, text = finding(snapshot, "predicted")
        return Slide(title, text.partition(". ")[0] + ".", snapshot, ("predicted",))
    if chapter == GROWTH:
        before = slides[number - 1][1] if slides[number - 1][0] == GROWTH else point
        return _growth(study.at(snapshot.structure, point), before)
    if chapter == ACCURACY:
        return _accuracy(snapshot)
    centre, rows = city(study, chosen_row)
    if chapter == CITY:
        return _close_up(snapshot, centre, rows)
    return _one_tract(snapshot, example_tract(snapshot, rows) if chosen_row is None else chosen_row)


def _problem(snapshot: Snapshot) -> Slide:
    study, table = snapshot.study, snapshot.study.table
    fifth = fifths_of(study.actual)
    means = {q: float(study.actual[fifth == q].mean()) for q in FIFTHS if (fifth == q).any()}
    low, high = min(means.values()), max(means.values())
    subject = "This measure" if table.rate_kind == "other" else "Response"
    lowest, highest = (wording.measure(table.target, mean) for mean in (low, high))
    return Slide(
        f"{subject} is {lowest} in the lowest fifth of {table.area}s, and {highest} in the highest",
        f"{table.target.label}, in {count((fifth > 0).sum(), table.area)}. "
        "Where is it low, and what do those places have in common?",
        snapshot,
        ("actual",),
        bars_heading=f"Average in each fifth of {table.area}s",
        bars=tuple(
            SlideBar(f"{FIFTH_NAMES[q - 1]} fifth", mean, wording.rate(study, mean), mean == low)
            for q, mean in means.items()
        ),
    )


def _growth(snapshot: Snapshot, point_before: int) -> Slide:
    study, point = snapshot.study, snapshot.path_point
    points = study.paths[snapshot.structure].points
    known = points[point_before].covariates
    error, guess = (wording.gap(study, p.validation_rmse) for p in (point, points[0]))
    if point.n_effects:
        title = f"With {count(point.n_effects, 'effect')}, the typical error is {error}"
        text = (
            f"It was {guess} with none. An effect is one fact about a place, or two taken together."
        )
    else:
        title = f"Knowing nothing, we guess the average, and miss by {error}"
        text = "Now the model adds what it finds most useful, one effect at a time."
    facts = [(effect[0], size) for effect, size in ranked_effects(snapshot) if len(effect) == 1]
    columns = study.table.columns
    return Slide(
        title,
        text,
        snapshot,
        ("predicted",),
        bars_heading="What moves predictions most; new facts are in blue" if facts else "",
        bars=tuple(
            SlideBar(
                wording.short_label(columns[j]), size, wording.gap(study, size), j not in known
            )
            for j, size in facts[:_EFFECTS_LISTED]
        ),
        figures=() if facts else ((wording.rate(study, snapshot.model.intercept), "everywhere"),),
    )


def _close_up(snapshot: Snapshot, centre: int, rows: np.ndarray) -> Slide:
    study, area = snapshot.study, snapshot.study.table.area
    assert study.geography is not None
    place = wording.county_and_state(study, centre)
    if study.fictional:
        lon, lat = study.geography.centres[centre]
        place = min(city_points(), key=lambda town: np.hypot(town[1] - lon, town[2] - lat))[0]
    unseen = snapshot.difference[rows[study.rows("test")[rows]]]
    text = f"The first two maps share a scale, and the third is the gap in each {area}."
    if len(unseen) >= 10:
        miss = wording.gap(study, float(np.median(np.abs(unseen))))
        text += f" Of the {len(unseen):,} test {area}s here, half lie within {miss}."
    return Slide(
        f"Around {place}: what happened, and what was predicted",
        text,
        snapshot,
        ("actual", "predicted", "difference"),
        centres_box(study.geography, rows),
    )


def _one_tract(snapshot: Snapshot, row: int) -> Slide:
    study, explanation = snapshot.study, explain(snapshot, row, n_bars=5)
    name = f"{wording.tract_name(study.geoids[row])}, {wording.county_and_state(study, row)}"
    bounds = None
    if study.geography and study.geography.shapes[row] is not None:
        bounds = study.geography.bounds_of(nearest(study.geography, row, NEIGHBOURS))
    actual = study.actual[row]
    outcome = "" if np.isnan(actual) else f" It was in fact {wording.rate(study, actual)}."
    return Slide(
        f"Why {wording.rate(study, explanation.predicted)} is predicted for {name}",
        f"{explanation.sentences[1]}{outcome}",
        snapshot,
        ("predicted",) if bounds else (),
        bounds,
        row=row,
        explanation=explanation,
    )


def _accuracy(snapshot: Snapshot) -> Slide:
    study, rows = snapshot.study, scored_rows(snapshot.study)
    area, actual = study.table.area, study.actual[rows]
    own = scores(actual, snapshot.predicted[rows])
    errors = {f"ELAAN, {count(snapshot.path_point.n_effects, 'effect')}": own["rmse"]}
    for name, baseline in study.baselines.items():
        # A baseline that skips some tracts would be judged on an easier or a harder test.
        if np.isfinite(baseline.predicted[rows]).all():
            errors[name] = scores(actual, baseline.predicted[rows])["rmse"]
    average = study.at(snapshot.structure, 0).predicted
    errors["Guessing the average"] = scores(actual, average[rows])["rmse"]
    return Slide(
        f"On {area}s it never saw, the typical error is {wording.gap(study, own['rmse'])}",
        f"{count(len(rows), f'test {area}')} were kept out of every fit. "
        "The model finds patterns among places, not causes or facts about people.",
        snapshot,
        figures=(
            (f"{own['right_fifth_percent']:.0f}%", "placed in the right fifth; chance gives 20%"),
            (f"{coverage(snapshot):.0f}%", "fell inside the range given for nine in ten"),
        ),
        bars_heading="Typical error: shorter is better",
        bars=tuple(
            SlideBar(name, error, f"{error:,.2f}", name.startswith("ELAAN"))
            for name, error in sorted(errors.items(), key=lambda entry: entry[1])
        ),
    )
