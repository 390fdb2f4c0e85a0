"""What a fit of a visitor's files would use, found without fitting."""

import threading
from dataclasses import dataclass, replace
from typing import Any

from elaan.data.boundaries.matching import read_boundaries
from elaan.data.reading import TargetNeeded, require_fittable, review_tables
from elaan.data.report import Note, listing
from elaan.data.summary import summary
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.memo import Memo
from elaan.study.study import Study
from elaan.text import count
from elaan.workspace.drafts import Choices, Draft
from elaan.workspace.recipes import Recipe

_REVIEWS_KEPT = 8


@dataclass(frozen=True)
class Outlook:
    """`facts` is the report as `summary` gives it. Any refusal, a title and a text, bars a fit."""

    name: str = ""
    facts: dict[str, Any] | None = None
    refusals: tuple[tuple[str, str], ...] = ()
    columns: tuple[str, ...] = ()
    covariates: tuple[Column, ...] = ()
    households: str | None = None
    sheets: tuple[str, ...] = ()
    likely_targets: tuple[str, ...] = ()
    needs_target: bool = False
    has_boundaries: bool = False


class Reviewer:
    """Reads one set of files at a time, since each may take gigabytes, and keeps the reports."""

    def __init__(self) -> None:
        self._done = Memo(_REVIEWS_KEPT)
        self._turn = threading.Lock()

    def review(self, draft: Draft, choices: Choices) -> Outlook:
        try:
            # Leaving a column out needs no new reading, and it must stay on offer.
            recipe = draft.recipe(replace(choices, name="", exclude=[], adjust_for_place=False))
        except ElaanError as error:
            return Outlook(refusals=(("Not ready to fit", str(error)),))

        def read() -> Outlook:
            with self._turn:
                return _read(recipe)

        outlook = self._done((recipe, tuple(draft.uploads())), read)
        return _without(replace(outlook, name=recipe.name), choices.exclude)


def study_facts(study: Study) -> dict[str, Any]:
    """The report that a study keeps of its table and its boundaries."""
    return summary(replace(study.table, notes=study.notes))


def _read(recipe: Recipe) -> Outlook:
    try:
        read = review_tables(recipe.tables, recipe.options)
    except TargetNeeded as error:
        text = str(error)
        if error.candidates and recipe.options.target is None:
            text = (
                "No column is plainly a response rate. Choose one under “Target”. Likely: "
                f"{listing(error.candidates, 4)}."
            )
        return Outlook(
            refusals=(("Which column holds the rate?", text),),
            columns=error.columns,
            sheets=error.sheets,
            likely_targets=error.candidates,
            needs_target=True,
        )
    except ElaanError as error:
        return Outlook(refusals=(("The table cannot be read", str(error)),))

    refusals = []
    notes: tuple[Note, ...] = ()
    try:
        require_fittable(read.table, recipe.tables)
    except ElaanError as error:
        refusals.append(("This table cannot be fitted", str(error)))
    try:
        notes = read_boundaries(recipe.boundaries, read.table).notes if recipe.boundaries else ()
    except ElaanError as error:
        refusals.append(
            ("The boundaries cannot be used", f"{error} Or remove them, to fit with no map.")
        )
    return Outlook(
        facts=summary(read.table, notes),
        refusals=tuple(refusals),
        columns=read.numeric_columns,
        covariates=read.table.columns,
        households=read.households,
        sheets=read.sheets,
        has_boundaries=bool(recipe.boundaries),
    )


def _without(outlook: Outlook, exclude: list[str]) -> Outlook:
    if outlook.facts is None or not exclude:
        return outlook
    themes = set(exclude) - set(outlook.columns)
    gone = [c.name for c in outlook.covariates if c.name in exclude or c.theme in themes]
    kept = [column for column in outlook.facts["covariates"] if column["name"] not in gone]
    note = {
        "kind": "dropped",
        "text": f"{count(len(gone), 'column')}: you left them out.",
        "items": gone,
    }
    refusals = list(outlook.refusals)
    if stale := themes - {column.theme for column in outlook.covariates}:
        text = f"These files have no {listing(sorted(stale))}. Remove that from “Leave out”."
        refusals.append(("Nothing to leave out", text))
    if gone and not kept:
        refusals.append(("Every covariate is left out", "Keep at least one to predict from."))
    facts = outlook.facts | {"covariates": kept, "notes": [note, *outlook.facts["notes"]]}
    return replace(outlook, facts=facts, refusals=tuple(refusals))
