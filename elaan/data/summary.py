"""The whole report on a table, as data and in words."""

import csv
import io
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from elaan.data.columns.catalogue import describe as describe_meaning
from elaan.data.columns.catalogue import missing_barriers_note, spell
from elaan.data.columns.directions import notes_on_directions
from elaan.data.columns.slots import SIZE_TITLES, fill_slots
from elaan.data.report import HEADINGS, Note, listing
from elaan.data.tables.tracts import source_in
from elaan.data.tract_table import Column, TractTable
from elaan.text import count, shorten

_ITEMS_SHOWN = 40
_NAMES_SHOWN = 300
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
        "slots": slot_facts(table.columns, sizes_of(table), partial(_median, table)),
        "covariates": [column_facts(column, int(missing[column.name])) for column in table.columns],
        "notes": [note_facts(note) for note in _all_notes(table, extra_notes)],
    }


def slot_facts(
    columns: Sequence[Column],
    sizes: Mapping[str, tuple[str, float]],
    median: Callable[[str], float],
) -> list[dict[str, Any]]:
    return [asdict(slot) for slot in fill_slots(columns, sizes, median)]


def sizes_of(table: TractTable) -> dict[str, tuple[str, float]]:
    """The name and the median of the columns that count households and addresses."""
    return {
        size: (source_in(table.notes, size) or size, float(table.tracts[size].median()))
        for size in SIZE_TITLES
        if table.tracts[size].notna().any()
    }


def _median(table: TractTable, name: str) -> float:
    return float(table.covariates[name].median())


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
    lines += _slots(facts["slots"]) + _roles(table)
    notes = _all_notes(table, extra_notes)
    for kind, heading in HEADINGS.items():
        if chosen := [note for note in notes if note.kind == kind]:
            lines += ["", heading]
        for note in chosen:
            lines.append(_wrap(note.text, "  - ", "    "))
            if note.items:
                lines.append(_wrap(listing(note.items, _ITEMS_SHOWN), "      ", "      "))
    if any(len(note.items) > _ITEMS_SHOWN for note in notes) or len(table.columns) > _NAMES_SHOWN:
        lines += ["", "Long lists are cut short here; --json gives them in full."]
    return "\n".join(lines)


def _all_notes(table: TractTable, extra_notes: Sequence[Note]) -> tuple[Note, ...]:
    derived = *notes_on_roles(table.columns), *notes_on_directions(table.columns)
    return (*table.notes, *extra_notes, *derived)


def _slots(slots: Sequence[Mapping[str, Any]]) -> list[str]:
    lines, width = ["", "What a plan needs"], max(len(slot["title"]) for slot in slots) + 4
    for slot in slots:
        figures, text = slot["figures"], "None found"
        if figures:
            text = _figure(figures[0]) + f"; and {len(figures) - 1} more" * (len(figures) > 1)
        lines.append(_wrap(text, f"  {slot['title']}".ljust(width), " " * width))
        lines += [
            _wrap(f"Likely: {_figure(likely)}", " " * width, " " * (width + 2))
            for likely in slot["likely"]
        ]
    if offers := [slot["likely"][0] for slot in slots if slot["likely"]]:
        rows = io.StringIO()
        csv.writer(rows).writerows([("name", "role"), *((o["name"], o["role"]) for o in offers)])
        lines.append("  To accept a likely column, give --labels a file with its line:")
        lines += [f"    {shorten(row, 1000)}" for row in rows.getvalue().splitlines()]
    return lines


def _figure(figure: Mapping[str, Any]) -> str:
    name, label = shorten(figure["name"]), shorten(figure["label"])
    side = ", a barrier when low" * figure["role"].endswith(" low")
    return f"{label}{f' [{name}]' * (name != label)}, typically {figure['typical']}{side}"


def _roles(table: TractTable) -> list[str]:
    """Every covariate under its role, with the barriers first."""
    names = defaultdict(list)
    for column in sorted(table.columns, key=lambda column: column.meaning.role != "barrier"):
        names[describe_meaning(column.meaning)].append(shorten(column.name))
    lines = ["", "Roles (only a barrier is ever given as a reason)"] if names else []
    for role, alike in names.items():
        lines += [f"  - {role}", _wrap(listing(alike, _NAMES_SHOWN), "      ", "      ")]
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
