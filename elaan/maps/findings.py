"""A map's headline, which states what it shows, and the line under it that says how to read it."""

import numpy as np
from numpy.typing import NDArray

from elaan.analysis.fifths import FIFTH_NAMES
from elaan.maps.layers import build_layer, main_themes
from elaan.study import wording
from elaan.study.households import allows_for_empty_homes, households
from elaan.study.parts import Effect
from elaan.study.places import LEVELS, grouping
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count, listing, mid_sentence

_PLACES_NAMED = 3
_FEWEST_STATES = 6


def finding(snapshot: Snapshot, name: str, subject: Effect = ()) -> tuple[str, str]:
    """The headline and the explanation of a layer."""
    study = snapshot.study
    area, target = study.table.area, mid_sentence(wording.short_label(study.table.target))
    values = build_layer(snapshot, name, subject).values
    if name in ("predicted", "quintile", "driver") and not snapshot.path_point.n_effects:
        average = wording.rate(study, float(np.mean(snapshot.predicted)))
        title = f"With no effects, the model knows only the average: {average}"
        return title, "Move the slider below, or press play, to let it grow."
    if np.isnan(values).all():
        return f"No {area} has a figure for this layer", "Choose another."
    match name:
        case "predicted" | "actual":
            verb = "is predicted to be" if name == "predicted" else "was"
            noun = "Response" if study.table.rate_kind != "other" else "The measure"
            title = f"{noun} {verb} lowest in {_leading_places(study, values)}"
            return title, f"{name.capitalize()} {target}, by {area}. Click one to see why."
        case "difference":
            gap = wording.gap(study, float(np.median(np.abs(values[study.rows("test")]))))
            return (
                f"Half of the test {area}s lie within {gap} of their prediction",
                f"Actual minus predicted {target}. The map also shows the {area}s that the model "
                "learned from, where it errs less.",
            )
        case "quintile":
            edge = wording.rate(study, float(np.quantile(snapshot.predicted, 0.2)))
            title = f"The lowest fifth of {area}s is predicted at {edge} or less"
            return title, f"All {area}s in five equal groups, by predicted {target}."
        case "nonresponding":
            total = float(f"{np.nansum(values):.3g}")
            about = f"{total / 1e6:g} million" if total >= 1e6 else f"{total:,.0f}"
            how = (
                "Households, less the predicted rate times addresses, so empty homes do not count."
                if allows_for_empty_homes(study)
                else "Households times the predicted share that will not respond."
            )
            return f"About {about} households are expected not to respond", how
        case "driver":
            shares = main_themes(snapshot).value_counts(normalize=True)
            return (
                f"{shares.index[0]} is the main driver in {shares.iloc[0]:.0%} of {area}s",
                "The theme that moves each prediction most, up or down. A pattern, not a cause.",
            )
        case "covariate":
            label = wording.short_label(study.table.columns[subject[0]])
            title = f"{label}: highest in {_leading_places(study, -values)}"
            return title, f"By {area}, as in the table."
    return _effect_finding(snapshot, subject, values)


def cell_finding(
    study: Study, n_rows: int, actual_fifth: int, predicted_fifth: int, baseline: str | None
) -> tuple[str, str]:
    """The headline of the test tracts in one cell of the confusion of fifths."""
    actual, predicted = (FIFTH_NAMES[q - 1].lower() for q in (actual_fifth, predicted_fifth))
    tracts = count(n_rows, f"test {study.table.area}")
    where = "there" if actual_fifth == predicted_fifth else f"in the {predicted}"
    verb = "was" if n_rows == 1 else "were"
    by = study.baselines[baseline].name if baseline else "the model on the slider"
    return (
        f"{tracts} in the {actual} fifth {verb} predicted {where}",
        f"Predicted by {by}. The other {study.table.area}s are faded.",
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


def _leading_places(study: Study, values: NDArray[np.float64]) -> str:
    """The states, or in a smaller study the counties, with the lowest mean over households."""
    groups, names = study.remember("headline places", lambda: _places(study))
    weights = households(study)
    weights = np.nan_to_num(weights) if np.nansum(weights) > 0 else np.ones(len(values))
    weights = weights * np.isfinite(values) + 1e-9 * np.isfinite(values)
    totals = np.bincount(groups, weights)
    means = np.bincount(groups, weights * np.nan_to_num(values)) / np.where(totals, totals, np.nan)
    n_named = min(_PLACES_NAMED, max(np.count_nonzero(totals) // 3, 1))
    chosen = [names[group] for group in np.argsort(means)[:n_named]]
    if len(chosen) > 1 and all(name.endswith(" County") for name in chosen):
        return listing([name.removesuffix(" County") for name in chosen]) + " counties"
    return listing(chosen)


def _places(study: Study) -> tuple[NDArray[np.intp], list[str]]:
    for level, fewest in zip(LEVELS, (_FEWEST_STATES, 2), strict=True):
        groups = grouping(study, level)
        if len(groups.places) >= fewest:
            return groups.of_row, [place.name for place in groups.places]
    names = [wording.tract_name(geoid).lower() for geoid in study.geoids]
    return np.arange(len(names)), names
