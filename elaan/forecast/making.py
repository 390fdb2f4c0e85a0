"""From a study and newer tables to a forecast, with no refit."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from elaan.data.later_figures import read_later_figures
from elaan.data.options import ReadOptions
from elaan.data.report import Note, listing
from elaan.errors import ElaanError
from elaan.forecast.columns import find_counts, notes_on_columns, require_renewal, unrelated_columns
from elaan.forecast.method import foretell, neighbours_of
from elaan.forecast.tracts import todays_tracts
from elaan.forecast.wording import level_note
from elaan.memory import give_back_memory
from elaan.places.tracts import Tracts
from elaan.progress import Progress, Step, silent
from elaan.study.attaching import with_districts, with_sites
from elaan.study.attachments import Attachments, Roles
from elaan.study.forecast import Forecast, Packed
from elaan.study.households import base_of_rate
from elaan.study.study import Study

_NO_OPTIONS = ReadOptions()


def make_forecast(
    study: Study,
    tables: Sequence[Path],
    *,
    boundaries: Sequence[Path] = (),
    options: ReadOptions = _NO_OPTIONS,
    level: float | None = None,
    name: str = "Forecast",
    progress: Progress = silent,
) -> Study:
    """`level` is the overall rate to assume, in place of the last count's."""
    check_forecast(study, level)
    options = replace(options, missing=(*study.provenance.get("missing", ()), *options.missing))
    source = listing(path.name for path in tables)
    figures = read_later_figures(tables, study.table, options, progress)
    figures, carrier, geography = todays_tracts(
        study, figures, source, boundaries, options.crosswalk, progress
    )
    give_back_memory()
    progress(Step("Comparing the two tables"))
    files = [path.name for path in (*tables, *boundaries, options.crosswalk) if path]
    created = datetime.now(UTC).isoformat(timespec="seconds")
    is_count = find_counts(study.table, figures, carrier)
    origin = {"parent": study.name, "created": created, "files": files}
    forecast = Forecast(study.fit.table, figures, carrier, is_count, origin, level)
    if unrelated := unrelated_columns(forecast):
        covariates = figures.covariates.copy()
        covariates[unrelated] = np.nan
        forecast = replace(forecast, figures=replace(figures, covariates=covariates))
    notes = [require_renewal(forecast, study.at(), source), *notes_on_columns(forecast, unrelated)]
    attachments = Attachments(
        name,
        study.attachments.roles,
        stability=study.attachments.stability,
        opens_on=study.attachments.opens_on,
    )
    places = Tracts(figures.tracts, figures.area, geography, study.fictional)
    made = Study(places, study.fit, attachments, forecast)
    _foretell_all(study, made, progress)
    made = _with_overlays_of(study, made, notes)
    notes = [Note("warning", level_note(made)), *figures.notes, *notes]
    return made.attach(roles=Roles(figures.columns, figures.rate_kind, tuple(notes)))


def check_forecast(study: Study, level: float | None) -> None:
    if study.forecast:
        raise ElaanError(
            f"“{study.name}” is a forecast already. Make the new one from the study that it came "
            f"from, “{study.forecast.provenance['parent']}”."
        )
    if study.is_early:
        raise ElaanError(
            f"“{study.name}” is not fully fitted yet. Wait for it, or fit its files again."
        )
    if level is not None and not (1 < level < 100 if study.is_share else np.isfinite(level)):
        raise ElaanError(
            f"The overall level cannot be {level:g}. Give the rate that you expect over all "
            f"{study.table.area}s, such as {np.nanmean(study.actual):.0f}."
        )


def _foretell_all(parent: Study, made: Study, progress: Progress) -> None:
    """Fill in the forecast of every model, so that the slider computes nothing."""
    forecast, around = made.forecast, neighbours_of(parent.places)
    assert forecast is not None
    weights = np.nan_to_num(base_of_rate(made))
    for done, (structure, fit) in enumerate(parent.fits.items()):
        progress(Step("Forecasting", done / len(parent.fits)))
        predicted, change = foretell(forecast, fit, around)
        if parent.is_share:
            # Where most homes are empty, a few points would otherwise leave nobody answering.
            predicted = parent.possible(np.fmax(predicted, forecast.previous / 2))
        if forecast.level is not None:
            # Again and again, since what is cut off at 100 must be made up elsewhere.
            for _ in range(5):
                shift = forecast.level - np.average(predicted, 1, weights, keepdims=True)
                predicted = parent.possible(predicted + shift)
        forecast.predictions[structure] = Packed.of(predicted)
        forecast.changes[structure] = Packed.of(change)


def _with_overlays_of(parent: Study, made: Study, notes: list[Note]) -> Study:
    """The parent's districts, which keep their codes, and its sites."""
    own = parent.overlays
    if made.geography is parent.geography and made.geography:
        return made.attach(overlays=replace(own))
    for features, attach in ((own.districts, with_districts), (own.sites, with_sites)):
        if features:
            try:
                made = attach(made, replace(features, notes=()))
            except ElaanError as refusal:
                notes.append(Note("warning", f"The {features.plural} were left out. {refusal}"))
    codes = own.codes.carried(own.districts, made.overlays.districts)
    return made.attach(overlays=replace(made.overlays, codes=codes))
