"""What a fit of a visitor's files would use, found without fitting."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from elaan.data.boundaries.matching import read_boundaries
from elaan.data.columns import uses
from elaan.data.columns.directions import notes_on_directions, parse_direction, with_directions
from elaan.data.columns.labels_file import (
    ADDRESSES,
    HOUSEHOLDS,
    MEASURE,
    PLUS,
    RESPONSE,
    Stated,
    with_role,
)
from elaan.data.reading import TargetNeeded, require_fittable, review_tables
from elaan.data.report import Note, listing
from elaan.data.summary import (
    column_facts,
    note_facts,
    notes_on_roles,
    sizes_of,
    slot_facts,
    summary,
)
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.memo import Memo
from elaan.memory import give_back_memory
from elaan.study.study import Study
from elaan.text import count
from elaan.workspace.drafts import Choices, Draft, Edits
from elaan.workspace.recipes import Recipe

_REVIEWS_KEPT = 8
_READ_WITH = (RESPONSE, MEASURE, HOUSEHOLDS, ADDRESSES)


@dataclass(frozen=True)
class Outlook:
    """`facts` is the report as `summary` gives it. Any refusal, a title and a text, bars a fit."""

    name: str = ""
    facts: dict[str, Any] | None = None
    refusals: tuple[tuple[str, str], ...] = ()
    columns: tuple[str, ...] = ()
    covariates: tuple[Column, ...] = ()
    # The columns that a count could be divided by.
    totals: tuple[str, ...] = ()
    households: str | None = None
    # What the slots need in order to be filled again as roles change.
    sizes: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    medians: Mapping[str, float] = field(default_factory=dict)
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
        # Leaving a column out, or giving a covariate a role or a direction, needs no new reading.
        edits = choices.edits
        roles = tuple((n, role) for n, role in edits.roles if role in _READ_WITH or PLUS in n)
        to_read = replace(edits, exclude=(), roles=roles, directions=())
        try:
            recipe = draft.recipe(replace(choices, name="", edits=to_read, adjust_for_place=False))
        except ElaanError as error:
            return Outlook(refusals=(("Not ready to fit", str(error)),))

        def read() -> Outlook:
            with self._turn:
                outlook = _read(recipe)
                give_back_memory()
                return outlook

        outlook = self._done((recipe, tuple(draft.uploads())), read)
        return _edited(replace(outlook, name=recipe.name), edits)


def study_facts(study: Study) -> dict[str, Any]:
    """The report that a study keeps of its table and its boundaries."""
    if study.forecast is None:
        return summary(study.table)
    last = replace(study.table, tracts=study.tracts.assign(actual=study.previous))
    return summary(last) | {"forecast": study.forecast.provenance | {"level": study.forecast.level}}


def _read(recipe: Recipe) -> Outlook:
    try:
        read = review_tables(recipe.tables, recipe.options)
    except TargetNeeded as error:
        title, text = "Which column holds the rate?", str(error)
        if recipe.options.target is None and error.candidates:
            text = (
                "No column is plainly a response rate. Choose one under “Target”. Likely: "
                f"{listing(error.candidates, 4)}."
            )
        elif recipe.options.target is None and error.columns:
            title = "Add a table of rates"
            text = (
                "These files have no response rate. Drop in a table with an ID and a rate for each "
                "tract, such as the Bureau’s CRRALL. To predict another column, choose it under "
                "“Target”."
            )
        return Outlook(
            refusals=((title, text),),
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
    measures = [c for c in read.table.columns if c.unit and not c.divided_by]
    not_totals = {column.name for column in (read.table.target, *measures)}
    return Outlook(
        facts=summary(read.table, notes),
        refusals=tuple(refusals),
        columns=read.numeric_columns,
        covariates=read.table.columns,
        totals=tuple(
            name
            for name in read.numeric_columns
            if name not in not_totals and not uses.reason_never_covariate(name)
        ),
        households=read.households,
        sizes=sizes_of(read.table),
        medians={name: float(values.median()) for name, values in read.table.covariates.items()},
        sheets=read.sheets,
        has_boundaries=bool(recipe.boundaries),
    )


def _edited(outlook: Outlook, edits: Edits) -> Outlook:
    if outlook.facts is None:
        return outlook
    facts, roles = outlook.facts, dict(edits.roles)
    missing = {column["name"]: column["missing"] for column in facts["covariates"]}
    kept = [
        _with_role(c, roles.get(c.name)) for c in outlook.covariates if c.name not in edits.exclude
    ]
    directions = {name: parse_direction(word, name) for name, word in edits.directions}
    kept = list(with_directions(kept, directions))
    gone = [column for column in facts["covariates"] if column["name"] in edits.exclude]
    before, notes = (
        notes_on_roles(columns) + notes_on_directions(columns)
        for columns in (outlook.covariates, kept)
    )
    outdated = list(map(note_facts, before))
    if gone:
        text = f"{count(len(gone), 'column')} {uses.LEFT_OUT}."
        notes.append(Note("dropped", text, tuple(column["name"] for column in gone)))
    refusals = list(outlook.refusals)
    if stale := set(edits.exclude) - {*outlook.columns, *missing}:
        text = f"These files have no {listing(sorted(stale))}. Choose “Undo my changes”, below."
        refusals.append(("Nothing to leave out", text))
    if gone and not kept:
        refusals.append(("Every covariate is left out", "Keep at least one to predict from."))
    facts = facts | {
        "covariates": [column_facts(column, missing[column.name]) for column in kept],
        "slots": slot_facts(kept, outlook.sizes, outlook.medians.__getitem__),
        "left_out": gone,
        "notes": [*(n for n in facts["notes"] if n not in outdated), *map(note_facts, notes)],
    }
    return replace(outlook, facts=facts, refusals=tuple(refusals))


def _with_role(column: Column, role: str | None) -> Column:
    """A role that agrees with the reader's keeps its subject, as it does in the fit."""
    meaning = with_role(Stated(), role or "", column.name).meaning
    agrees = meaning in (None, replace(column.meaning, subject=""))
    return column if agrees or meaning is None else replace(column, meaning=meaning)
