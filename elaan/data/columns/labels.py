"""Plain labels and themes: from the user's file, the Planning Database's stems, or the name."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from types import MappingProxyType
from typing import Literal

from elaan.data import limits
from elaan.data.columns.names import clean_text, key, words
from elaan.data.columns.uses import is_named_as_rate, is_response_rate, stem_of
from elaan.data.formats.delimited import read_rows
from elaan.data.formats.workbooks import is_workbook, read_first_sheet
from elaan.data.report import listing
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import shorten

Unit = Literal["%", "$", ""]

OTHER_THEME = "Other"
_MAX_LABELS_BYTES = 10 * limits.MB
_HEADINGS = (("name", "column", "variable", "columnname"), ("label",), ("group", "theme"))
_PERCENT_WORDS = frozenset({"pct", "percent", "percentage", "perc", "share"})
# For a column that has no label, the first theme with a word that starts so.
_THEME_WORDS = {
    "Internet and phone": "internet broadband computer phone smartphone cellular satellite dial",
    "Language": "language english spanish lep",
    "Income and poverty": "income poverty poor earnings assistance snap",
    "Education": "educat college degree bachelor school diploma enroll",
    "Work": "employ unemploy jobs labor workers commute",
    "Health": "health insur uninsur disab",
    "Birthplace and citizenship": "born foreign citizen noncitizen immigra",
    "Race and origin": "hispanic latino black white asian race minority",
    "Moving": "move",
    "Housing": "rent owner vacan housing units crowd multiunit home",
    "Age": "age child seniors",
    "Size": "population households density",
}


@dataclass
class Labeller:
    """Describes columns. What the user wrote outranks what the table or the name says."""

    given: dict[str, tuple[str, str]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)

    def column(self, name: str, with_years: bool = False) -> Column:
        label, theme = self.given.get(name) or self.given.get(name.casefold(), ("", ""))
        known = _planning_column(name, with_years)
        if not label and known is not None:
            return replace(known, theme=theme or known.theme)
        text = label or _tidy_header(self.headers.get(name, "")) or _tidy_name(name)
        unit = self.units.get(name) or _unit(name, text) or (known.unit if known else "")
        if unit and not label and not _unit("", text):
            text = f"{text} ({unit})"
        return Column(name, text, theme or (known.theme if known else _guess_theme(text)), unit)

    def stated_label(self, name: str) -> str:
        """The label that the user or the table gave, if any."""
        given = self.given.get(name) or self.given.get(name.casefold(), ("", ""))
        return given[0] or self.headers.get(name, "")

    def columns(self, names: Iterable[str]) -> tuple[Column, ...]:
        """Describe several, so that no two have the same label."""
        columns = [self.column(name) for name in names]
        counts = Counter(column.label for column in columns)
        columns = [self.column(c.name, True) if counts[c.label] > 1 else c for c in columns]
        counts = Counter(column.label for column in columns)
        return tuple(
            replace(c, label=f"{c.label} [{c.name}]") if counts[c.label] > 1 else c for c in columns
        )


def read_labels(path: Path) -> dict[str, tuple[str, str]]:
    """Each column's label and theme from a file of name,label,group, also by lower-case name."""
    limits.check_file(path)
    if path.stat().st_size > _MAX_LABELS_BYTES:
        raise ElaanError(f"{path.name} is too large for labels. Give a file of name,label,group.")
    rows = read_first_sheet(path) if is_workbook(path) else read_rows(path)
    start, places = _find_headings(path, rows)
    labels: dict[str, tuple[str, str]] = {}
    themes: dict[str, str] = {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if "".join(row[len(rows[start]) :]).strip():
            raise ElaanError(
                f"{path.name}, row {number}: more cells than headings, in “{listing(row)}”. "
                "Put quotation marks round a label that holds a comma."
            )
        name, label, theme = (clean_text(row[i]) if 0 <= i < len(row) else "" for i in places)
        theme = themes.setdefault(key(theme), theme)
        if name and (label or theme) and labels.setdefault(name, (label, theme)) != (label, theme):
            raise ElaanError(
                f"{path.name}, row {number}: {shorten(name)} is labelled twice, and differently. "
                "Delete one of its rows."
            )
    return {name.casefold(): pair for name, pair in labels.items()} | labels


def _find_headings(path: Path, rows: list[list[str]]) -> tuple[int, list[int]]:
    for position, row in enumerate(rows):
        keys = [key(cell) for cell in row]
        places = [next((keys.index(w) for w in each if w in keys), -1) for each in _HEADINGS]
        if places[0] >= 0 and max(places[1:]) >= 0:
            return position, places
    raise ElaanError(f"{path.name} has no header row. Start it with the line: name,label,group")


@cache
def _planning_stems() -> Mapping[str, dict[str, str]]:
    lines = (
        files("elaan.data.columns").joinpath("planning_labels.csv").read_text("utf-8").splitlines()
    )
    return MappingProxyType(
        {key(stem): row for row in csv.DictReader(lines) for stem in row["stems"].split()}
    )


def _planning_column(name: str, with_years: bool) -> Column | None:
    stem, known = stem_of(name), _planning_stems()
    row = known.get(stem.key) or known.get(stem.key.removeprefix("pct"))
    # Without the Bureau's suffix, a name as common as "college" could mean anything.
    if row is None or not (stem.source or row["unit"] == "%" or stem.key == "landarea"):
        return None
    measure = "%" if stem.key.startswith("pct") else row["unit"]
    source = f"{stem.source} {stem.years}".strip() if with_years else stem.source
    label = f"{row['label']} ({', '.join(filter(None, (measure, source)))})"
    return Column(name, label, row["theme"], "%" if measure == "%" else _unit("", measure))


def _unit(name: str, label: str) -> Unit:
    if "%" in label or re.search(r"\bpercent\b", label, re.I) or _PERCENT_WORDS & {*words(name)}:
        return "%"
    if name and is_response_rate(name) and is_named_as_rate(name):
        return "%"
    return "$" if "$" in label or "dollars" in label.lower() else ""


def _tidy_name(name: str) -> str:
    parts = re.split(r"[_\s]+|(?<=[^\W\d])\.+|(?<=[a-z]{2})(?=[A-Z][a-z])", name)
    kept = [part for part in parts if part and part.lower() not in ("pct", "perc")]
    text = " ".join(kept) or name
    return text[0].upper() + text[1:]


def _tidy_header(label: str) -> str:
    """data.census.gov writes a label as a path: Estimate!!Total:!!Male."""
    steps = [step.strip(" :") for step in label.split("!!")]
    return ", ".join(step for step in steps if step and step != "Estimate")


def _guess_theme(label: str) -> str:
    own = [word for word in words(label) if word != "agency"]
    for theme, starts in _THEME_WORDS.items():
        if any(word.startswith(tuple(starts.split())) for word in own):
            return theme
    return OTHER_THEME
