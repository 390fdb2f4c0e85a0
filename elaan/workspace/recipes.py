"""Fitting into the library, where the same files and settings are never fitted twice."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from elaan.code_key import code_key
from elaan.data.census.download import fetch_release
from elaan.data.census.releases import find_release
from elaan.data.columns.labels import Labeller
from elaan.data.columns.planning_database import stem_of
from elaan.data.ids.fips import state_code, state_name
from elaan.data.limits import check_file
from elaan.data.raw_tables import read_raw
from elaan.data.reading import ReadOptions
from elaan.data.tables.target import target_among
from elaan.progress import Progress, Step, silent
from elaan.study.attachments import Attachments
from elaan.study.fitting import finished, fit_study
from elaan.study.study import Study
from elaan.workspace.library import Library, tidy_name
from elaan.workspace.study_file import load_if_whole

# A smaller table is finished too soon for an early look to be worth having.
EARLY_FROM_ROWS = 10_000


@dataclass(frozen=True)
class Recipe:
    """All that a fit depends on, and the name to give it."""

    name: str
    tables: tuple[Path, ...]
    boundaries: tuple[Path, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    adjust_for_place: bool = False
    # If not, an earlier study of the same files may answer under its own name.
    is_name_chosen: bool = False

    def fingerprint(self) -> str:
        """A hash of the files' content, the settings and the code. Names do not count."""
        labels = self.options.labels
        parts = asdict(self.options) | {
            "tables": [_digest(path) for path in self.tables],
            "boundaries": [_digest(path) for path in self.boundaries],
            "labels": labels and _digest(labels),
            "crosswalk": self.options.crosswalk and _digest(self.options.crosswalk),
            "exclude": sorted(self.options.exclude),
            "adjust_for_place": self.adjust_for_place,
            "code": code_key(),
        }
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


@dataclass(frozen=True, eq=False)
class Kept:
    """A study in the library. `reused` says that it was there already."""

    study: Study
    path: Path
    reused: bool


def fit_recipe(library: Library, recipe: Recipe, progress: Progress = silent) -> Kept:
    """Fit and keep a study, or find the one that this recipe gave before.

    A large one is kept early, so that its map can be used while the rest is fitted.
    """
    name = tidy_name(recipe.name)
    progress(Step("Looking for an earlier fit of these files"))
    fingerprint = recipe.fingerprint()
    path, study = _earlier_fit(library, fingerprint, name) or (None, None)
    reused = study is not None and not study.is_early
    if study is None:
        library.place_for(name)  # A read-only folder is refused before the fit, not after.
        study = fit_study(
            recipe.tables,
            boundaries=recipe.boundaries,
            options=recipe.options,
            adjust_for_place=recipe.adjust_for_place,
            name=name,
            early_from=EARLY_FROM_ROWS,
            progress=progress,
        )
    elif recipe.is_name_chosen and study.name != name:
        # The earlier study stays as it is, since it may be someone else's.
        path, study = None, replace(study, attachments=Attachments(name, study.attachments.roles))
    if path is None:
        progress(Step("Saving the study"))
        path = library.place_for(name, _mark(fingerprint, study))
        library.keep(study, path)
    library.mark_recent(path)
    if study.is_early:
        progress(Step("Fitting the other models", usable=path))
        whole = finished(study, progress)
        progress(Step("Saving the study"))
        # Meanwhile it may have been renamed, or given districts.
        study = library.update(
            library.key_of(path),
            lambda now: replace(now, fit=whole.fit),
        )
    return Kept(study, path, reused)


def fetch_study(
    library: Library,
    year: int | None = None,
    states: Sequence[str] = (),
    progress: Progress = silent,
    block_groups: bool = False,
    of_census: bool = False,
) -> Kept:
    """Download a release of the Planning Database with its boundaries, and fit it.

    With `of_census`, the target is the latest census's rate, and not the ACS's, if it has one.
    """
    library.check_writable()
    table, boundaries, codes = fetch_release(year, states, progress, block_groups)
    name = release_name(year, codes) + (", block groups" if block_groups else "")
    options = ReadOptions(target=_census_rate(table) if of_census else None, states=codes)
    recipe = Recipe(name, (table,), tuple(boundaries), options)
    return fit_recipe(library, recipe, progress)


def _census_rate(table: Path) -> str | None:
    stems = {name: stem_of(name) for name in read_raw(table).columns}
    censuses = {stem.years for stem in stems.values() if stem.source == "Census"}
    for year in sorted(censuses, reverse=True):
        if rate := target_among([n for n, s in stems.items() if s.years == year], None, Labeller()):
            return rate
    return None


def release_name(year: int | None, states: Sequence[str]) -> str:
    names = sorted({state_name(state_code(state)) for state in states})
    places = ", ".join(names) if len(names) <= 3 else f"{len(names)} states"
    return f"{places or 'United States'}, {find_release(year).year} Planning Database"


def _earlier_fit(library: Library, fingerprint: str, name: str) -> tuple[Path, Study] | None:
    """A whole study of this recipe whose roles have not been changed; by choice, of this name."""
    names = {entry.path: entry.name for entry in library.entries()}
    for path in sorted(library.marked(fingerprint), key=lambda path: names.get(path) != name):
        if (study := load_if_whole(path)) and _mark(fingerprint, study) in path.stem:
            return path, study
    return None


def _mark(fingerprint: str, study: Study) -> str:
    """Ends in a hash of the roles, which no longer matches the file's name once one is changed."""
    roles = repr([study.table.rate_kind, *(column.meaning for column in study.table.columns)])
    return fingerprint + hashlib.sha256(roles.encode()).hexdigest()[:6]


def _digest(path: Path) -> str:
    check_file(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
