"""A map's headline, which states what it shows, and the line under it that says how to read it."""

import numpy as np
from numpy.typing import NDArray

from elaan.maps.extents import opening_rows
from elaan.maps.layers import build_layer, main_themes
from elaan.maps.lowest_places import lowest_places, steepest_falls
from elaan.outreach.drivers import negligible
from elaan.study import wording
from elaan.study.fit import Effect
from elaan.study.households import allows_for_empty_homes
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count, mid_sentence

_FEWEST_TEST_ROWS = 10


def finding(
    snapshot: Snapshot, name: str, subject: Effect = (), in_view: NDArray[np.intp] | None = None
) -> tuple[str, str]:
    """The headline and the explanation of a layer, for the rows in view or the opening view."""
    study, area = snapshot.study, snapshot.study.table.area
    needs_effects = ("change", "driver") if study.forecast else ("predicted", "quintile", "driver")
    if name in needs_effects and not snapshot.path_point.n_effects:
        average = wording.rate(study, float(np.mean(snapshot.predicted)))
        title = f"With no effects, the model knows only the average: {average}"
        return title, "Move the slider below, or press play, to let it grow."
    values = build_layer(snapshot, name, subject).values
    if np.isnan(values).all():
        return f"No {area} has a figure for this layer", "Choose another."
    if in_view is None:
        return _finding(snapshot, name, subject, values, np.arange(len(values)))
    if np.isnan(values[in_view]).all():
        return f"No {area} in view has a figure", "Zoom out, or go back to the whole map."
    title, note = _finding(snapshot, name, subject, values, in_view)
    return f"Here, {mid_sentence(title)}", f"{count(len(in_view), area)} in view. {note}"


def _finding(
    snapshot: Snapshot, name: str, subject: Effect, values: NDArray[np.float64], rows: np.ndarray
) -> tuple[str, str]:
    study, is_whole = snapshot.study, len(rows) == len(values)
    area, target = study.table.area, mid_sentence(wording.short_label(study.table.target))
    noun = "Response" if study.table.rate_kind != "other" else "The measure"
    terms = wording.terms(study)
    seen = values[rows][np.isfinite(values[rows])]

    def lowest(of: NDArray[np.float64]) -> str:
        named = opening_rows(study) if is_whole else rows
        return lowest_places(study, of, named if np.isfinite(of[named]).any() else rows)

    match name:
        case "predicted" | "actual":
            verb = f"is {terms.predicted.lower()} to be" if name == "predicted" else "was"
            if len(seen) == 1:
                title = f"{noun} {verb} {wording.rate(study, seen[0])}"
            elif name == "predicted" and not is_whole:
                title = f"The {terms.prediction} is lowest {lowest(values)}"
            else:
                title = f"{noun} {verb} lowest {lowest(values)}"
            shown = f"{name.capitalize()} {target}"
            if study.forecast:
                shown = "The next count" if name == "predicted" else f"The last count’s {target}"
            return title, f"{shown}, by {area}. Click one to see why."
        case "change":
            return _change_finding(study, values, rows, is_whole)
        case "difference":
            return _difference_finding(study, values, rows)
        case "place":
            return (
                f"{noun} falls furthest short of the figures {lowest(values)}",
                f"Where response runs above or below what the figures explain, judged by each "
                f"{area}’s {snapshot.adjusted_for}. It is part of the prediction.",
            )
        case "quintile":
            edge = wording.rate(study, float(np.quantile(snapshot.predicted, 0.2)))
            title = f"The lowest fifth of {area}s is {terms.predicted.lower()} at {edge} or less"
            ranked = "their forecast" if study.forecast else f"predicted {target}"
            if not is_whole:
                title = f"{np.mean(seen == 0):.0%} of {area}s are in the lowest fifth"
            return (
                title,
                f"All {area}s in five equal groups, by {ranked}.",
            )
        case "nonresponding":
            total = float(f"{seen.sum():.3g}")
            about = f"{total / 1e6:g} million" if total >= 1e6 else f"{total:,.0f}"
            how = (
                "Households, less the predicted rate times addresses, so empty homes do not count."
                if allows_for_empty_homes(study)
                else "Households times the predicted share that will not respond."
            )
            return f"About {about} households are expected not to respond", how
        case "driver":
            shares = main_themes(snapshot).iloc[rows].value_counts(normalize=True)
            return (
                f"{shares.index[0]} is the main driver in {shares.iloc[0]:.0%} of {area}s",
                "The theme that moves each prediction most, up or down. A pattern, not a cause.",
            )
        case "covariate":
            column = study.table.columns[subject[0]]
            if column.levels:
                tally = np.bincount(
                    study.X[rows, subject[0]][np.isfinite(values[rows])].astype(int)
                )
                said = (
                    f"“{column.levels[tally.argmax()]}” in {tally.max() / len(seen):.0%} of {area}s"
                )
            else:
                said = f"highest {lowest(-values)}"
            return f"{wording.short_label(column)}: {said}", f"By {area}, as in the table."
    return _effect_finding(snapshot, subject, seen)


def _change_finding(
    study: Study, values: NDArray[np.float64], rows: NDArray[np.intp], is_whole: bool
) -> tuple[str, str]:
    named = opening_rows(study) if is_whole else rows
    named = named[np.isfinite(values[named])] if np.isfinite(values[named]).any() else rows
    note = "Points by which changed figures move the forecast. Trends shared by all are left out."
    if np.nanmax(np.abs(values[named])) < negligible(study):
        return "The newer figures hardly move the forecast", note
    if len(named) == 1:
        return f"Changed figures move the forecast by {wording.gap(study, values[named[0]])}", note
    ways = ("{} looks harder", "{} looks easier")
    if study.table.rate_kind == "other":
        ways = ("{} has fallen most", "{} has risen most")
    found = [steepest_falls(study, each, named, negligible(study)) for each in (values, -values)]
    told = [(f"{way} ", where) for way, (where, _) in zip(ways, found, strict=True) if where]
    # The harder places lead, unless the easier ones have moved far more.
    told = told[::-1] if found[1][1] < 2 * found[0][1] else told
    subjects = ("The forecast" if study.table.rate_kind == "other" else "The count", "It")
    said = [way.format(it) + where for it, (way, where) in zip(subjects, told, strict=False)]
    if not said:
        return "No place has changed much as a whole", note
    return said[0], " ".join([*(f"{other}." for other in said[1:]), note])


def _difference_finding(
    study: Study, values: NDArray[np.float64], rows: NDArray[np.intp]
) -> tuple[str, str]:
    area, target = study.table.area, mid_sentence(wording.short_label(study.table.target))
    known = rows[np.isfinite(values[rows])]
    unseen = known[study.rows("test")[known]]
    is_fair = len(unseen) >= _FEWEST_TEST_ROWS
    gap = wording.gap(study, float(np.median(np.abs(values[unseen if is_fair else known]))))
    which, verb = ("test ", "The map also shows") if is_fair else ("", "These include")
    title = f"Half of the {which}{area}s lie within {gap} of their prediction"
    return (
        title if len(known) > 1 else f"The prediction is out by {gap}",
        f"Actual minus predicted {target}. {verb} {area}s that the model learned from, "
        "where it errs less.",
    )


def _effect_finding(
    snapshot: Snapshot, effect: Effect, values: NDArray[np.float64]
) -> tuple[str, str]:
    study = snapshot.study
    label = " × ".join(wording.short_label(study.table.columns[j]) for j in effect)
    if effect not in snapshot.model.effects:
        return f"This model does not use {label}", "Move the slider, or choose another effect."
    low, high = (wording.change(study, float(end)) for end in np.nanquantile(values, [0.05, 0.95]))
    unit = " points" if study.table.target.unit == "%" else ""
    return (
        f"{label}: from {low} to {high}{unit}",
        f"What it adds to the prediction, in nine {study.table.area}s of ten. "
        "A pattern among places, not a cause.",
    )
