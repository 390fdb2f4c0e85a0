"""Plain labels and themes: from the user's file, the Bureau's names and codes, or the name."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from elaan.data.column_names import find_name, key
from elaan.data.columns import sizes
from elaan.data.columns.labels_file import Stated
from elaan.data.columns.planning_database import planning_column
from elaan.data.columns.table_codes import acs_line
from elaan.data.columns.tidying import guess_theme, spelled_out, tidy_header, tidy_name
from elaan.data.columns.units import Unit, unit_of
from elaan.data.tract_table import Column
from elaan.text import mid_sentence

_RESPONSE_CODES = {
    "crrall": "2020 Census self-response rate (%)",
    "mrr2010": "2010 Census mail return rate (%)",
    "crrint": "2020 Census self-response rate by internet (%)",
}
_WHOLES = {"households": "households", "addresses": "homes", "people": "people"}
_NOTHING_STATED = Stated()


@dataclass
class Labeller:
    """Describes columns. What the user wrote outranks what the table or the name says.

    The reader fills in the tables' own `headers`, the `units` that the cells show, the `totals`
    that counts are divided by, and the `levels` of categories.
    """

    given: dict[str, Stated] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    totals: dict[str, str] = field(default_factory=dict)
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The column that the user says counts households, whatever its name.
    households: str | None = None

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

    def known_label(self, name: str) -> str:
        """As `stated_label`, or else the label of the ACS's code."""
        if name == self.households:
            return sizes.LABELS["households"]
        line = acs_line(name)
        return self.stated(name).label or (line["label"] if line else self.headers.get(name, ""))

    def find(self, wanted: str, names: Collection[str]) -> str | None:
        """The column meant, by its name or by the table's label for it."""
        headers = [self.headers.get(name, "") for name in names]
        header = find_name(wanted, headers)
        if header and headers.count(header) == 1:
            return find_name(wanted, names) or list(names)[headers.index(header)]
        return find_name(wanted, names)

    def size_of(self, name: str) -> sizes.Size | None:
        return sizes.size_of(name, self.known_label(name))

    def column(self, name: str, with_years: bool = False) -> Column:
        stated, known = self.stated(name), _known_column(name, with_years)
        # A table's own words for an ACS line stand, unless the line is only called its total.
        has_words = tidy_header(self.headers.get(name, "")) not in ("", "Total")
        keeps_words = stated.label or (has_words and acs_line(name) and name not in self.totals)
        column = known if known is not None and not keeps_words else self._described(name, known)
        column = replace(column, theme=stated.theme or column.theme)
        if name in self.totals:
            return self._as_share(column, is_worded=bool(stated.label or known))
        return replace(column, unit="", levels=self.levels[name]) if name in self.levels else column

    def columns(self, names: Iterable[str]) -> tuple[Column, ...]:
        """Describe several, so that no two have the same label."""
        columns = [self.column(name) for name in names]
        counts = Counter(column.label for column in columns)
        columns = [self.column(c.name, True) if counts[c.label] > 1 else c for c in columns]
        counts = Counter(column.label for column in columns)
        return tuple(
            replace(c, label=f"{c.label} [{c.name}]") if counts[c.label] > 1 else c for c in columns
        )

    def _described(self, name: str, known: Column | None) -> Column:
        label, size = self.stated(name).label, sizes.size_of(name)
        text = label or tidy_header(self.headers.get(name, ""))
        if not text and size and not re.search(r"\d", name):
            return Column(name, sizes.LABELS[size], "Size")
        text = text or tidy_name(name, self.totals.get(name, ""))
        unit = self.units.get(name, unit_of(name, text) or (known.unit if known else ""))
        theme = known.theme if known else guess_theme(f"{text} {name}")
        theme = "Size" if self.size_of(name) else theme
        if unit and not label and not unit_of("", text) and name not in self.levels:
            text = f"{text} ({unit})"
        return Column(name, text, theme, unit)

    def _as_share(self, column: Column, is_worded: bool) -> Column:
        total, label = self.totals[column.name], column.label.removeprefix("Total, ")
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
        said = set(spelled_out(f"{total} {label}"))
        for signs, whole in (
            ({"labor", "labour"}, "the labor force"),
            ({"households", "household", "tenure"}, "households"),
            ({"25", "16", "18", "adults", "education"}, "adults"),
            ({"population", "people", "race", "poverty"}, "people"),
        ):
            if said & signs:
                return whole
        return mid_sentence(tidy_header(label) or tidy_name(total))


def _known_column(name: str, with_years: bool) -> Column | None:
    if label := _RESPONSE_CODES.get(key(name)):
        return Column(name, label, "Response", "%")
    if line := acs_line(name):
        label, is_money = line["label"], line["unit"] == "$"
        return Column(name, label + " ($)" * is_money, line["theme"], "$" if is_money else "")
    return planning_column(name, with_years)
