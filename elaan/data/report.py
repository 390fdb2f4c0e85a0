"""The account of what a reader did with a user's files."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from elaan.text import count, shorten

if TYPE_CHECKING:
    from elaan.data.tract_table import TractTable

Kind = Literal["read", "converted", "merged", "dropped", "unmatched", "warning"]

HEADINGS: dict[Kind, str] = {
    "warning": "Check",
    "read": "Read",
    "converted": "Converted",
    "merged": "Merged",
    "dropped": "Set aside",
    "unmatched": "Unmatched",
}
_ITEMS_SHOWN = 40
_WIDTH = 100


@dataclass(frozen=True)
class Note:
    """One plain sentence, and every column name, row or ID that it is about."""

    kind: Kind
    text: str
    items: tuple[str, ...] = ()


def listing(items: Iterable[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    shown = ", ".join(shorten(item) for item in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def summary(table: "TractTable", extra_notes: Sequence[Note] = ()) -> dict[str, Any]:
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
        "covariates": [
            {**asdict(column), "missing": int(missing[column.name])} for column in table.columns
        ],
        "notes": [
            {"kind": note.kind, "text": note.text, "items": list(note.items)}
            for note in (*table.notes, *extra_notes)
        ],
    }


def describe(table: "TractTable", extra_notes: Sequence[Note] = ()) -> str:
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
    notes = (*table.notes, *extra_notes)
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


def _wrap(text: str, first: str = "", rest: str = "  ") -> str:
    return textwrap.fill(
        shorten(text, 10_000),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
