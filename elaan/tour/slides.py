"""The slides of the presenter's tour, worked out from whichever study is open."""

from dataclasses import replace
from datetime import date

import numpy as np

from elaan.analysis.accuracy import STRONGER_BOOSTING, coverage, scores
from elaan.analysis.fifths import FIFTH_NAMES, FIFTHS, fifths_of, scored_rows
from elaan.count.dated import on_date
from elaan.forecast.wording import level_note
from elaan.maps.findings import finding
from elaan.maps.layers import side_by_side
from elaan.outreach.explanation import explain
from elaan.places.nearby import near
from elaan.places.tracts import tract_name
from elaan.study import wording
from elaan.study.households import allows_for_empty_homes, households
from elaan.study.snapshot import Snapshot
from elaan.text import count
from elaan.tour.count import count_slide
from elaan.tour.growth import growth_points, growth_slide
from elaan.tour.itinerary import NEIGHBOURS, around, city, city_box, city_name, example_tract
from elaan.tour.parts import Slide, SlideBar

PROBLEM, MAP, GROWTH, CITY, TRACT, ACCURACY = (
    "The problem",
    "The map",
    "The model",
    "Close up",
    "Why here",
    "Accuracy",
)
COUNT = "The count"
CHANGE = "What changed"
_BASELINES_LISTED = 4


def outline(snapshot: Snapshot) -> list[tuple[str, int]]:
    """Each slide's chapter and the point of the path that it shows."""
    last = snapshot.point
    slides = [(PROBLEM, last), (MAP, last), *((GROWTH, i) for i in growth_points(snapshot.fitted))]
    slides += [(CHANGE, last)] * bool(snapshot.study.forecast)
    slides += [(CITY, last), (TRACT, last), (ACCURACY, last)]
    slides += [(COUNT, last)] * bool(snapshot.study.attachments.rates)
    return [s for s in slides if snapshot.study.geography or s[0] not in (MAP, CHANGE, CITY)]


def slide(
    snapshot: Snapshot, number: int, chosen_row: int | None = None, when: date | None = None
) -> Slide:
    """The slide at a position of the outline. A chosen tract sets the city and the example."""
    slides, study = outline(snapshot), snapshot.study
    chapter, point = slides[number]
    if chapter == PROBLEM:
        return _problem(snapshot)
    if chapter == COUNT:
        return count_slide(on_date(study.opening(), when))
    if chapter == MAP:
        return _map(snapshot)
    if chapter == GROWTH:
        before = slides[number - 1][1] if slides[number - 1][0] == GROWTH else point
        shown = growth_slide(study.fitted.at(snapshot.structure, point), before)
        return replace(shown, snapshot=study.at(snapshot.structure, point))
    if chapter == CHANGE:
        return Slide(*finding(snapshot, "change"), snapshot, ("change",))
    if chapter == ACCURACY:
        shown = _accuracy(snapshot.fitted)
        later = " That is on the last count; a forecast errs more." * bool(study.forecast)
        return replace(shown, text=shown.text + later)
    centre, rows = city(study, chosen_row)
    if chapter == CITY:
        return _close_up(snapshot, centre, rows)
    if chosen_row is not None and households(study)[chosen_row] != 0:
        return _one_tract(snapshot, chosen_row)
    shown = _one_tract(snapshot, example_tract(snapshot, rows))
    if chosen_row is None or chosen_row == shown.row:
        return shown
    empty = tract_name(study.geoids[chosen_row])
    return replace(
        shown, footnote=f"{empty} has no households, so another is shown. {shown.footnote}"
    )


def _problem(snapshot: Snapshot) -> Slide:
    study, table = snapshot.study, snapshot.study.table
    fifth = fifths_of(study.measured)
    means = {q: float(study.measured[fifth == q].mean()) for q in FIFTHS if (fifth == q).any()}
    low, high = min(means.values()), max(means.values())
    subject = "This measure" if table.rate_kind == "other" else "Response"
    verb = "averaged" if study.forecast else "averages"
    lowest, highest = (wording.measure(table.target, mean) for mean in (low, high))
    return Slide(
        f"{subject} {verb} {lowest} in the lowest fifth of {table.area}s, "
        f"and {highest} in the highest",
        f"{wording.short_label(table.target)}, in {count((fifth > 0).sum(), table.area)}. "
        "Where is it low, and what do those places have in common?",
        snapshot,
        ("actual",),
        bars_heading=f"Average in each fifth of {table.area}s",
        bars=tuple(
            SlideBar(f"{FIFTH_NAMES[q - 1]} fifth", mean, wording.rate(study, mean), mean == low)
            for q, mean in means.items()
        ),
    )


def _map(snapshot: Snapshot) -> Slide:
    study = snapshot.study
    text = f"Predicted for each {study.table.area} from other facts about it."
    if study.forecast:
        text = f"From each {study.table.area}’s last rate and newer figures. {level_note(study)}"
    elif snapshot.adjusted_for:
        text = f"{text[:-1]} and from its {snapshot.adjusted_for}."
    # Without this, nobody believes that lake country answers worse than a poor city does.
    if allows_for_empty_homes(study):
        text += " Empty and holiday homes count as not responding."
    return Slide(finding(snapshot, "predicted")[0], text, snapshot, ("predicted",))


def _close_up(snapshot: Snapshot, centre: int, rows: np.ndarray) -> Slide:
    study, area = snapshot.study, snapshot.study.table.area
    assert study.geography is not None
    town = city_name(study, centre, rows)
    place = study.places.county_and_state(centre)
    if town and town != (state := study.tracts["state"].iat[centre]):
        place = f"{town}, {state}"
    unseen = snapshot.difference[rows[study.rows("test")[rows]]]
    foreseen = "is forecast" if study.forecast else "was predicted"
    third = "what changed figures do" if study.forecast else "the gap"
    text = f"The first two maps share a scale, and the third is {third}."
    if len(unseen) >= 10:
        miss = wording.gap(study, float(np.median(np.abs(unseen))))
        text += (
            f" Of {len(unseen):,} {area}s here that the model never saw, half lie within {miss}."
        )
    return Slide(
        f"Around {place}: what happened, and what {foreseen}",
        text,
        snapshot,
        side_by_side(study),
        city_box(study.geography, rows),
    )


def _one_tract(snapshot: Snapshot, row: int) -> Slide:
    study, explanation = snapshot.study, explain(snapshot, row, n_bars=5)
    town = near(study.places)[row]
    place = f"near {town}" if town else f"in {study.places.county_and_state(row)}"
    bounds = None
    if study.geography and study.geography.shapes[row] is not None:
        bounds = study.geography.bounds_of(around(study.geography, row, NEIGHBOURS))
    actual, verb = study.actual[row], wording.terms(study).predicted.lower()
    outcome = "" if np.isnan(actual) else f"It was in fact {wording.rate(study, actual)}. "
    return Slide(
        f"Why {wording.rate(study, explanation.predicted)} is {verb} for "
        f"{tract_name(study.geoids[row])}, {place}",
        f"{outcome}{explanation.sentences[1]}",
        snapshot,
        ("predicted",) if bounds else (),
        bounds,
        footnote="These steps are patterns among places, not causes.",
        row=row,
        explanation=explanation,
    )


def _accuracy(snapshot: Snapshot) -> Slide:
    study, rows = snapshot.study, scored_rows(snapshot.study)
    area, actual = study.table.area, study.actual[rows]
    own = scores(actual, snapshot.predicted[rows])
    ours = f"This model: {count(len(snapshot.path_point.covariates), 'fact')}"
    errors = {ours: own["rmse"]}
    if (best := study.at(snapshot.structure)).point > snapshot.point:
        name = f"A larger ELAAN model: {count(len(best.path_point.covariates), 'fact')}"
        errors[name] = scores(actual, best.predicted[rows])["rmse"]
    # A baseline that skips some tracts would be judged on an easier or a harder test.
    others = {
        name: scores(actual, baseline.predicted[rows])["rmse"]
        for name, baseline in study.baselines.items()
        if np.isfinite(baseline.predicted[rows]).all()
    }
    errors |= dict(sorted(others.items(), key=lambda entry: entry[1])[:_BASELINES_LISTED])
    average = np.full(len(rows), study.at(snapshot.structure, 0).model.intercept)
    errors["Guessing the average"] = scores(actual, average)["rmse"]
    return Slide(
        f"On {area}s it never saw, the typical error is {wording.gap(study, own['rmse'])}",
        f"{count(len(rows), f'test {area}')} were kept out of every fit. "
        "The model finds patterns among places, not causes or facts about people.",
        snapshot,
        figures=(
            (f"{own['right_fifth_percent']:.0f}%", "placed in the right fifth; chance gives 20%"),
            (f"{coverage(snapshot):.0f}%", "fell inside the model’s range; it aims for 90%"),
        ),
        footnote=STRONGER_BOOSTING * ("Boosted trees" in errors),
        bars_heading="Typical error of this and other methods: shorter is better",
        bars=tuple(
            SlideBar(name, error, f"{error:,.2f}", name == ours)
            for name, error in sorted(errors.items(), key=lambda entry: entry[1])
        ),
    )
