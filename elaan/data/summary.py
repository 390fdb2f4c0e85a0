"""The whole report on a table, as data and in words."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from elaan.data.columns.catalogue import describe as describe_meaning
from elaan.data.columns.catalogue import missing_barriers_note, spell
from elaan.data.columns.directions import notes_on_directions
from elaan.data.report import HEADINGS, Note, listing
from elaan.data.tract_table import Column, TractTable
from elaan.text import count, shorten

_ITEMS_SHOWN = 40
_WIDTH = 100


def summary(table: TractTable, extra_notes: Sequence[Note] = ()) -> dict[str, Any]:
    """The whole report, ready for JSON."""
    tracts = table.tracts
    actual = tracts["actual"].dropna()
    missing = table.covariates.isna().sum()
    return {
        "area": table.area,
        "rows": len(tracts),
        "observed": len(actual),
        "unobserved": len(tracts) - len(actual),
        "states": sorted(tracts["state"].unique()),
        "counties": int(tracts["GEOID"].str[:5].nunique()),
        "target": {
            **asdict(table.target),
            "kind": table.rate_kind,
            **{
                statistic: float(actual.agg(statistic)) if len(actual) else None
                for statistic in ("min", "median", "max")
            },
        },
        "covariates": [column_facts(column, int(missing[column.name])) for column in table.columns],
        "notes": [note_facts(note) for note in _all_notes(table, extra_notes)],
    }


def column_facts(column: Column, missing: int) -> dict[str, Any]:
    return {**asdict(column), "role": spell(column.meaning), "missing": missing}


def note_facts(note: Note) -> dict[str, Any]:
    return {"kind": note.kind, "text": note.text, "items": list(note.items)}


def notes_on_roles(columns: Sequence[Column]) -> list[Note]:
    """Roles can change after a table is read, so what they lack is not among its own notes."""
    lack = missing_barriers_note(columns)
    return [Note("unmatched", lack)] if lack else []


def describe(table: TractTable, extra_notes: Sequence[Note] = ()) -> str:
    """The report in plain words."""
    facts = summary(table, extra_notes)
    target = facts["target"]
    themes = Counter(column.theme for column in table.columns).most_common()
    counties = "1 county" if facts["counties"] == 1 else f"{facts['counties']:,} counties"
    lines = [
        f"{count(facts['rows'], table.area)} in {counties} of {listing(facts['states'], 4)}.",
        _wrap(f"Target: {target['label']}, from the column {target['name']}."),
        f"  {facts['observed']:,} observed and {facts['unobserved']:,} unobserved.",
    ]
    if facts["observed"]:
        lines[-1] += " From {min:,.6g} to {max:,.6g}; median {median:,.6g}.".format(**target)
    by_theme = listing((f"{theme} ({n})" for theme, n in themes), _ITEMS_SHOWN)
    lines.append(_wrap(f"{count(len(table.columns), 'covariate')} kept: {by_theme or 'none'}."))
    lines += _roles(table)
    notes = _all_notes(table, extra_notes)
    for kind, heading in HEADINGS.items():
        if chosen := [note for note in notes if note.kind == kind]:
            lines += ["", heading]
        for note in chosen:
            lines.append(_wrap(note.text, "  - ", "    "))
            if note.items:
                lines.append(_wrap(listing(note.items, _ITEMS_SHOWN), "      ", "      "))
    if any(len(note.items) > _ITEMS_SHOWN for note in notes):
        lines += ["", "Long lists are cut short here; --json gives them in full."]
    return "\n".join(lines)


def _all_notes(table: TractTable, extra_notes: Sequence[Note]) -> tuple[Note, ...]:
    derived = *notes_on_roles(table.columns), *notes_on_directions(table.columns)
    return (*table.notes, *extra_notes, *derived)


def _roles(table: TractTable) -> list[str]:
    """Every covariate under its role, with the barriers first."""
    names = defaultdict(list)
    for column in sorted(table.columns, key=lambda column: column.meaning.role != "barrier"):
        names[describe_meaning(column.meaning)].append(shorten(column.name))
    lines = ["", "Roles (only a barrier is ever given as a reason)"] if names else []
    for role, alike in names.items():
        lines += [f"  - {role}", _wrap(", ".join(alike), "      ", "      ")]
    return lines


def _wrap(text: str, first: str = "", rest: str = "  ") -> str:
    return textwrap.fill(
        shorten(text, 1_000_000),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
