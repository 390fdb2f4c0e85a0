"""Plain labels and themes: from the user's file, the Bureau's structure, or the name."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from elaan.data.column_names import find_name, key
from elaan.data.columns import sizes
from elaan.data.columns.bureau.describing import describe_line, meaning_of
from elaan.data.columns.bureau.known_lines import known_line, table_topic
from elaan.data.columns.bureau.lines import Line, parse_line
from elaan.data.columns.labels_file import Stated
from elaan.data.columns.planning_database import planning_column
from elaan.data.columns.tidying import OTHER_THEME, guess_theme, spelled_out, tidy_name
from elaan.data.columns.units import Unit, unit_of
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column
from elaan.text import mid_sentence

_RESPONSE_CODES = {
    "crrall": "2020 Census self-response rate (%)",
    "mrr2010": "2010 Census mail return rate (%)",
    "crrint": "2020 Census self-response rate by internet (%)",
}
# tidycensus gives each variable's total beside it, under this name.
SUMMARY = "summary_est"
_WHOLES = {"households": "households", "addresses": "homes", "people": "people"}
_NOTHING_STATED = Stated()


@dataclass
class Labeller:
    """Describes columns. What the user wrote outranks what the table or the name says.

    The reader fills in the tables' own `headers`, which columns are `lines` of the Bureau's, the
    `units` that the cells show, the `totals` that counts are divided by, the `parts` of sums, and
    the `levels` of categories.
    """

    given: dict[str, Stated] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    totals: dict[str, str] = field(default_factory=dict)
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The names that the total may have which a column's own file gives for it.
    summaries: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The columns that the user says count households and addresses, whatever their names.
    named_sizes: dict[str, sizes.Size] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._any_case = {name.casefold(): row for name, row in self.given.items()}

    def stated(self, name: str) -> Stated:
        """What the user said of a column, by its name or by the table's label for it."""
        spellings = (name.casefold(), self.headers.get(name, name).casefold())
        rows = (self.given.get(name), *map(self._any_case.get, spellings))
        return next(filter(None, rows), _NOTHING_STATED)

    def stated_label(self, name: str) -> str:
        """The label that the user or the table gave, if any."""
        return self.stated(name).label or self.headers.get(name, "")

    def line(self, name: str) -> Line | None:
        if name in self.parts:
            return None
        return self.lines.get(name) or parse_line(name, self.headers.get(name, ""))

    def known_label(self, name: str) -> str:
        """As `stated_label`, but with a line of the Bureau's in plain words."""
        if name in self.named_sizes:
            return sizes.LABELS[self.named_sizes[name]]
        line = self.line(name)
        if line and (line.path or known_line(line)) and not self.stated(name).label:
            return self._of_line(name, line).label
        return self.stated_label(name)

    def find(self, wanted: str, names: Collection[str]) -> str | None:
        """The column meant, by its name or by the table's label for it."""
        headers = [self.headers.get(name, "") for name in names]
        header = find_name(wanted, headers)
        if header and headers.count(header) == 1:
            return find_name(wanted, names) or list(names)[headers.index(header)]
        return find_name(wanted, names)

    def size_of(self, name: str) -> sizes.Size | None:
        return sizes.size_of(name, self.known_label(name))

    def meaning(self, column: Column) -> Meaning | None:
        """What the user or the Bureau's structure says. The rest is left to the catalogue."""
        found, line = None, self.line(column.name)
        if self.size_of(column.name) and not column.unit:
            found = Meaning("size")
        elif line and (line.path or line.race or known_line(line)):
            found = meaning_of(line, column)
        stated = self.stated(column.name).meaning
        return found if found and stated in (None, replace(found, subject="")) else stated

    def column(self, name: str, in_full: bool = False) -> Column:
        """`in_full` tells it from columns like it, by its years or by the Bureau's own words."""
        stated, line = self.stated(name), self.line(name)
        known = self._of_line(name, line, in_full) if line else _known_column(name, in_full)
        # A bare code is no label, and words that someone has put over a code stand.
        has_words = name in self.headers and name not in self.totals
        is_bare = line and not line.path and (has_words or not known_line(line))
        column = known if known and not (stated.label or is_bare) else self._described(name, known)
        column = replace(column, theme=stated.theme or column.theme, parts=self.parts.get(name, ()))
        if name in self.totals:
            # For rent needs its total named, but Households that rent does not.
            is_fragment = line and (line.is_detailed or not line.path) and not known_line(line)
            is_fragment = line and is_fragment and not (line.path and table_topic(line))
            return self._as_share(column, bool(stated.label or (known and not is_fragment)))
        return replace(column, unit="", levels=self.levels[name]) if name in self.levels else column

    def columns(self, names: Iterable[str]) -> tuple[Column, ...]:
        """Describe several, so that no two have the same label."""
        columns = [self.column(name) for name in names]
        counts = Counter(column.label for column in columns)
        # Of the Bureau's lines for one figure, the first keeps the plain label.
        first = {c.label: c.name for c in reversed(columns) if self.line(c.name)}
        columns = [
            self.column(c.name, True) if counts[c.label] > 1 and first.get(c.label) != c.name else c
            for c in columns
        ]
        counts = Counter(column.label for column in columns)
        return tuple(
            replace(c, label=f"{c.label} [{c.name}]") if counts[c.label] > 1 else c for c in columns
        )

    def _of_line(self, name: str, line: Line, in_full: bool = False) -> Column:
        column = describe_line(name, line, self.units.get(name), is_plain=not in_full)
        return replace(column, label=f"{column.label} ({column.unit})") if column.unit else column

    def _described(self, name: str, known: Column | None) -> Column:
        label, size = self.stated(name).label, sizes.size_of(name)
        text = label or self.headers.get(name, "")
        if not text and size and not re.search(r"\d", name):
            return Column(name, sizes.LABELS[size], "Size")
        text = text or tidy_name(name, self.totals.get(name, ""))
        unit = self.units.get(name, unit_of(name, text) or (known.unit if known else ""))
        theme = (
            known.theme if known and known.theme != OTHER_THEME else guess_theme(f"{text} {name}")
        )
        theme = "Size" if self.size_of(name) else theme
        if unit and not label and not unit_of("", text) and name not in self.levels:
            text = f"{text} ({unit})"
        return Column(name, text, theme, unit)

    def _as_share(self, column: Column, is_worded: bool) -> Column:
        total, label = self.totals[column.name], column.label
        if "(count" in label:
            label = label.replace("(count", "(%")
        elif unit_of("", label) != "%":
            label += " (%)" if is_worded else f" (% of {self._whole(total)})"
        return replace(column, label=label, unit="%", divided_by=total)

    def _whole(self, total: str) -> str:
        """What a total counts, to follow "% of"."""
        if size := self.size_of(total):
            return _WHOLES[size]
        label = self.known_label(total)
        if self.line(total):
            return mid_sentence(label.removeprefix("Total of ") or total)
        said = set(spelled_out(f"{total} {label}"))
        for signs, whole in (
            ({"labor", "labour"}, "the labor force"),
            ({"households", "household", "tenure"}, "households"),
            ({"25", "16", "18", "adults", "education"}, "adults"),
            ({"population", "people", "race", "poverty"}, "people"),
            ({"summary"}, "its total"),
        ):
            if said & signs:
                return whole
        return mid_sentence(label or tidy_name(total))


def _known_column(name: str, with_years: bool) -> Column | None:
    if label := _RESPONSE_CODES.get(key(name)):
        return Column(name, label, "Response", "%")
    return planning_column(name, with_years)
