"""Which total a count is a part of: by its table's structure, or by names and values."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from elaan.data.column_names import words
from elaan.data.columns.bureau.universes import Universes, percentages, whole_of
from elaan.data.columns.labels import SUMMARY, Labeller
from elaan.data.columns.planning_database import planning_column, stem_of
from elaan.data.columns.sizes import Size, find_size
from elaan.data.columns.table_codes import table_and_line
from elaan.data.columns.tidying import spelled_out
from elaan.data.columns.units import PERCENT_WORDS, is_whole, names_no_share

_UNIVERSE_WORDS = frozenset(
    {"universe", "univ", "denominator", "denom", "base", "determined", "summary"}
)
_TOTAL_WORDS = _UNIVERSE_WORDS | {"total", "all"}
_NOISE = frozenset(words("e ep est estimate count n num number of in for with the and acs"))
_SIZE_WORDS = frozenset(
    ["households", "household", "population", "people", "persons", "over", "status"]
)
# What is counted, said outright. The first such word in a name decides.
_NOUNS: dict[Size, str] = {
    "people": "population|people|persons?|residents|adults",
    "households": "households?|householders?",
    "addresses": "units|homes|addresses",
}
# Failing that, the subject says which totals to try, in order.
_SUBJECTS: tuple[tuple[str, tuple[Size, ...]], ...] = (
    ("vacan|seasonal|mobile|built|plumb|munit|multiunit", ("addresses",)),
    (
        "rent|owne|tenure|internet|broadband|computer|cellular|satellite|dial|phone|smartphone"
        "|vehicle|crowd|snap|assistance|famil|married|move",
        ("households", "people"),
    ),
    (
        "age|under|over|child|kids|senior|elder|male|female|m[ae]n\\b|women|hisp|latin|black|white"
        "|asian|afr|afam|native|aian|ind|haw|pacific|race|minority|poverty|poor|born|foreign"
        "|citizen|immigra|insur|uninsur|disab|veteran|english|spanish|language|bachelor|degree"
        "|diploma|college|school|student|employ|unemploy|quarter",
        ("people",),
    ),
)
# Subjects whose total is not everyone, and what that total is called.
_OWN_TOTALS = (
    (r"\b(?:un)?employed\b", r"^(?!.*\b(?:not|employed|unemployed)\b).*\b(?:labou?r|clf)\b"),
    (
        r"bachelor|master|doctora|degree|diploma|high school|college",
        r"^(?:(?:total|population|people|adults|aged?) )*"
        r"(?:25 (?:years )?(?:and )?(?:over|older)|over 25)$",
    ),
)
_CIVILIAN = frozenset({"civilian", "civ", "clf"})
# Estimates from two sources may cross now and then.
_NEARLY_ALL = 0.99
# A total of flags or of shops is no total of people or homes.
_SMALLEST_TOTAL = 30


class Totals:
    """Finds totals among one table's columns, given the same rows of each."""

    def __init__(self, samples: Mapping[str, np.ndarray], labeller: Labeller) -> None:
        self._samples, self._labeller = samples, labeller
        columns = {name: labeller.column(name) for name in samples}
        self._words = {name: self._words_of(name) for name in samples}
        self._shares = {self._subject(name) for name, c in columns.items() if c.unit == "%"}
        # The Planning Database has made its own percentages, and is fitted as it is published.
        planning = [name for name in samples if stem_of(name).source]
        is_published = any(columns[name].unit == "%" and planning_column(name) for name in planning)
        self.counts = [
            name
            for name, column in columns.items()
            if not (column.unit or column.levels or (is_published and planning_column(name)))
            and self._could_count(name)
        ]
        self._lines = {name: line for name in samples if (line := labeller.line(name))}
        self._universes = Universes(
            self._lines, {n: self._lines[n] for n in self.counts if n in self._lines}
        )
        self._percentages = percentages(
            {n: line for n, line in self._lines.items() if not np.isnan(samples[n]).all()}
        )
        self._coded = {code: name for name in self.counts if (code := table_and_line(name))}
        self._sizes = {n: labeller.known_label(n) for n in self.counts if labeller.size_of(n)}
        self._named = [
            name
            for name in self.counts
            if name not in self._sizes
            and name not in self._lines
            and not _TOTAL_WORDS.isdisjoint(self._words[name])
            and np.nanmax(samples[name]) >= _SMALLEST_TOTAL
        ]

    def of(self, name: str) -> str | None:
        """The total to divide a column by, if it is a count and the table shows one."""
        if name not in self.counts or name in self._sizes:
            return None
        given = [total for total in self._labeller.summaries.get(name, ()) if total in self.counts]
        if line := self._lines.get(name):
            whole = whole_of(line)
            sure = [*self._universes.of(line), *given]
            sure += filter(None, [find_size(whole, self._sizes)] if whole else [])
            totals = sure
        elif SUMMARY in name:
            return None
        else:
            code = table_and_line(name)
            first = self._coded.get((code[0], 1)) if code else None
            # Such a name as "Total: Renter occupied" begins with its total's.
            sure = given + [n for n in (first, name.partition(": ")[0]) if n and n in self.counts]
            totals = [*given, *self._own_totals(name), *sure, *self._by_words(name)]
        return next((t for t in totals if t != name and self._is_part(name, t, t in sure)), None)

    def is_universe(self, name: str) -> bool:
        """Whether a total stands for nearly everyone, and so says no more than a size does."""
        if line := self._lines.get(name):
            return self._universes.is_universe(line)
        code = table_and_line(name)
        if (code and code[1] == 1) or not _UNIVERSE_WORDS.isdisjoint(self._words[name]):
            return True
        if re.search(r"\b(?:own|rent)", " ".join(self._words[name])):
            return False
        whole = self.of(name)
        if name not in self._named or whole is None:
            return name in self._named
        return bool(np.nansum(self._samples[name]) >= 0.6 * np.nansum(self._samples[whole]))

    def has_parts(self, name: str) -> bool:
        """Whether it is a line of the Bureau's with others below it, be they counts or shares."""
        return name in self._lines and self._universes.has_parts(self._lines[name])

    def has_share(self, name: str) -> bool:
        """Whether the table gives this count as a percentage too."""
        if name in self._lines:
            return name in self._percentages and name in self.counts and name not in self._sizes
        return self.of(name) is not None and self._subject(name) in self._shares

    def measures_size(self, name: str, least: float) -> bool:
        """Whether a column that is no size has a correlation of `least` with one."""
        if name in self._lines:
            return name not in self._sizes and not self.is_universe(name)
        others = (size for size in self._sizes if size != name)
        return name not in self._sizes and any(self._together(name, n) >= least for n in others)

    def _words_of(self, name: str) -> list[str]:
        known = planning_column(name)
        label = known.label.rpartition(" (")[0] if known else self._labeller.known_label(name)
        return spelled_out(
            label if known or (label and table_and_line(name)) else f"{name} {label}"
        )

    def _subject(self, name: str) -> frozenset[str]:
        own = spelled_out(name)
        return frozenset(own) - PERCENT_WORDS - _NOISE - {"rate"}

    def _could_count(self, name: str) -> bool:
        values, said = self._samples[name], self._words[name]
        line = self._labeller.line(name)
        if line and line.path:
            return not line.is_measure and not np.isnan(values).all()
        if names_no_share(" ".join(said), "") or "rate" in said:
            return False
        return bool(
            np.fmin.reduce(values, initial=0) == 0 and np.fmax.reduce(values, initial=0) > 1
        )

    def _own_totals(self, name: str) -> Iterator[str]:
        for subject, total in _OWN_TOTALS:
            if re.search(subject, " ".join(self._words[name])):
                found = (n for n in self.counts if re.search(total, " ".join(self._words[n])))
                # Soldiers are in the labor force, but cannot be unemployed.
                yield from sorted(found, key=lambda n: _CIVILIAN.isdisjoint(self._words[n]))

    def _by_words(self, name: str) -> Iterator[str]:
        """Its family's total, as edu_total is for edu_masters; then the whole of what it counts."""
        said = set(self._words[name])
        family = {total: topic for total in self._named if (topic := self._topic(total)) <= said}
        yield from sorted(filter(family.get, family), key=lambda total: -len(family[total]))
        wholes = self._wholes(name)
        for size in wholes:
            yield from filter(None, [find_size(size, self._sizes, beside=name)])
            yield from (
                total
                for total in self._named
                if self._topic(total) in ({"tenure"}, {"race"}) and size in self._wholes(total)[:1]
            )
        # With no word to go by, only a close tie to the total shows a count of its members.
        unnamed = [total for total, topic in family.items() if not topic]
        if not wholes and not table_and_line(name):
            unnamed += filter(
                None, (find_size(s, self._sizes, name) for s in ("households", "people"))
            )
        yield from (total for total in unnamed if self._together(name, total) >= 0.4)

    def _topic(self, total: str) -> set[str]:
        topic = set(self._words[total]) - _TOTAL_WORDS - _SIZE_WORDS - _NOISE
        return {word for word in topic if not word.isdigit()}

    def _wholes(self, name: str) -> tuple[Size, ...]:
        text = " ".join(self._words[name])
        subject = next(
            (sizes for start, sizes in _SUBJECTS if re.search(rf"\b(?:{start})", text)), ()
        )
        for word in self._words[name]:
            for size, nouns in _NOUNS.items():
                if re.fullmatch(nouns, word):
                    # Homes that are rented or crowded are a part of those that are lived in.
                    lived_in = size == "addresses" and subject[:1] == ("households",)
                    return ("households", size) if lived_in else (size,)
        return subject

    def _is_part(self, name: str, total: str, is_coded: bool) -> bool:
        part, whole = self._both(name, total)
        if not len(part) or np.mean(part <= whole) < _NEARLY_ALL:
            return False
        if name in self._lines:
            return True
        if (part == whole).all():
            return False
        # Counts moved to other boundaries have decimals, and then so has their total.
        if not is_whole(part):
            return not is_whole(whole) and self._together(name, total) >= 0.3
        # A percentage rounded to whole numbers takes no notice of a place's size.
        could_be_percent = part.max() <= 100 and np.mean(part == 0) < 0.25
        return is_coded or not could_be_percent or self._together(name, total) >= 0.2

    def _both(self, name: str, other: str) -> tuple[np.ndarray, np.ndarray]:
        first, second = self._samples[name], self._samples[other]
        present = ~np.isnan(first + second)
        return first[present], second[present]

    def _together(self, name: str, other: str) -> float:
        first, second = self._both(name, other)
        if len(first) < 10 or not np.ptp(first) or not np.ptp(second):
            return 0.0
        return float(np.corrcoef(first, second)[0, 1])
