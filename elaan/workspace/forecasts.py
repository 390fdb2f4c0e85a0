"""Making a forecast into the library, from a visitor's files or from the Bureau's."""

from collections.abc import Sequence

from elaan.data.census.download import fetch_release
from elaan.data.census.releases import NEWEST_YEAR
from elaan.data.later_figures import read_later_figures
from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.files import check_writable
from elaan.forecast.making import check_forecast, make_forecast
from elaan.progress import Progress, Step, silent
from elaan.study.study import Study
from elaan.text import count
from elaan.workspace.library import Library, tidy_name
from elaan.workspace.recipes import Kept, Recipe, fetch_study, release_name


def forecast_name(parent: str) -> str:
    return f"Forecast: {parent}"


def keep_forecast(
    library: Library, parent: Study, recipe: Recipe, level: float | None, progress: Progress
) -> Kept:
    name = tidy_name(recipe.name)
    check_writable(library.place_for(name))
    made = make_forecast(
        parent,
        recipe.tables,
        boundaries=recipe.boundaries,
        options=recipe.options,
        level=level,
        name=name,
        progress=progress,
    )
    progress(Step("Saving the forecast"))
    library.keep(made, path := library.place_for(name))
    library.mark_recent(path)
    return Kept(made, path, reused=False)


def fetch_forecast(
    library: Library,
    year: int,
    states: Sequence[str] = (),
    progress: Progress = silent,
    block_groups: bool = False,
    level: float | None = None,
) -> Kept:
    """Fit an earlier release of the Planning Database, and forecast from the newest."""
    library.check_writable()
    if year >= NEWEST_YEAR:
        raise ElaanError(
            f"A forecast needs a release before the newest, which is {NEWEST_YEAR}'s. "
            "Give an earlier --year."
        )
    parent = fetch_study(library, year, states, progress, block_groups, of_census=True).study
    table, boundaries, codes = fetch_release(
        NEWEST_YEAR, states, progress, block_groups, needs_rate=False
    )
    recipe = Recipe(forecast_name(release_name(NEWEST_YEAR, codes)), (table,), tuple(boundaries))
    return keep_forecast(library, parent, recipe, level, progress)


def review_later_figures(parent: Study, recipe: Recipe) -> tuple[str, tuple[Note, ...]]:
    """What a forecast would have to go on: a sentence, and the reader's notes."""
    check_forecast(parent, None)
    figures = read_later_figures(recipe.tables, parent.table, recipe.options)
    lacking = tuple(figures.covariates.columns[figures.covariates.isna().all()])
    every = len(figures.columns)
    found = (
        f"{count(len(figures.tracts), figures.area)}, with newer figures for "
        f"{every - len(lacking):,} of the study’s {count(every, 'column')}."
    )
    kept = Note("unmatched", f"{count(len(lacking), 'column')} would keep the old values.", lacking)
    return found, (*figures.notes, *[kept] * bool(lacking))
