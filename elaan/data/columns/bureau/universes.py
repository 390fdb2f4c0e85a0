"""What a line is a part of, as the Bureau takes it for its own percentages."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from elaan.data.columns.bureau.known_lines import known_line, table_total
from elaan.data.columns.bureau.lines import Line, is_everyone, plain, size_named
from elaan.data.columns.sizes import LABELS, Size

# A heading that is a kind of people or homes has universes of its own. Any other, such as Below
# poverty level, is a part of the same line under Total.
_GROUP_HEADING = re.compile(
    r"(?i)(?:fe)?males?\b|(?:owner|renter)-occupied|(?:non)?veterans|households (?:not )?receiving"
    r"|(?:married|non|all )?[\w -]*famil|native|foreign"
)
# Within a universe, these begin another. In the first the colon is the only sign.
_INNER_UNIVERSE = re.compile(
    r".*!!(?!With |Has )[^!]*:|YEAR OF ENTRY!!.*!!(?:Native|Foreign.born)"
    r"|.*!![A-Z ]+!!(?:Population|Civilian) [^!]*|SEX AND AGE!!(?:.*!!)?\d+ years and over"
)
# Under FAMILY INCOME BY FAMILY SIZE, only the topic says what the lines are a part of.
_COUNTED_BY_TOPIC = {"HOUSEHOLD": "households", "FAMILY": "families"}


class Universes:
    """Finds a line's universe among those of a table's `lines` that hold counts."""

    def __init__(self, lines: Mapping[str, Line], counts: Mapping[str, Line]) -> None:
        self._parents = {
            _place(line, line.heading, line.path[:end])
            for line in lines.values()
            for end in range(1, len(line.path))
        }
        self._by_path: dict[tuple[str, str, tuple[str, ...]], list[str]] = defaultdict(list)
        self._by_number = {(x.source, x.column, x.number): name for name, x in counts.items()}
        self._by_words: dict[str, list[str]] = defaultdict(list)
        self._lines = counts
        for name, line in counts.items():
            if line.path:
                self._by_path[_place(line, line.heading, line.path)].append(name)
            if line.path and not line.heading and not line.race and len(line.steps) == 1:
                self._by_words[plain(line.steps[0])].append(name)

    def of(self, line: Line) -> Iterator[str]:
        """The columns that may be its universe, the surest first."""
        if line.is_detailed:
            yield from self._in_detailed_table(line)
        elif line.path:
            yield from self._by_label(line)
        else:
            yield from self._by_code(line)

    def is_universe(self, line: Line) -> bool:
        """Whether it is there to be divided by, and says little more than a size does."""
        if line.is_detailed:
            total = table_total(line)
            return line.number == 1 and not line.race and not (total and total.theme != "Size")
        if known := known_line(line):
            return known.theme == "Size"
        is_top = len(line.steps) == 1 or _INNER_UNIVERSE.fullmatch("!!".join(line.path))
        return bool(line.path) and (
            not line.key or bool(is_top and self.has_parts(line) and not line.heading)
        )

    def has_parts(self, line: Line) -> bool:
        return _place(line, line.heading, line.path) in self._parents

    def _in_detailed_table(self, line: Line) -> Iterator[str]:
        known = known_line(line)
        if known and known.part_of == "003":
            yield from self._numbered(line, line.column, 3)
        steps = [plain(step) for step in line.path[-2:]]
        if steps[1:] in (["employed"], ["unemployed"]) and steps[0].startswith("civilian"):
            yield from self._at(line, line.heading, line.path[:-1])
        if line.number != 1:
            yield from self._numbered(line, line.column, 1)

    def _by_label(self, line: Line) -> Iterator[str]:
        above = [line.path[:end] for end in range(1, len(line.path))]
        inner = [path for path in reversed(above) if _INNER_UNIVERSE.fullmatch("!!".join(path))]
        within = [name for path in (*inner, *above) for name in self._at(line, line.heading, path)]
        across = self._at(line, "", line.path) if line.heading else []
        is_group = _GROUP_HEADING.match(line.heading) and not line.table.startswith("S24")
        if line.heading:
            yield from (within or across) if is_group else across
            return
        yield from within[:1]
        if line.steps[1:]:
            # Another table, or another topic, may count the same universe.
            yield from self._by_words.get(plain(line.steps[0]), ())
        elif not (is_everyone(line.steps[0]) or line.steps[0].startswith("Population")):
            # FactFinder's profiles and subject tables do not repeat the universe in each line.
            yield from self._first_under_topic(line)
            yield from self._by_words.get(_COUNTED_BY_TOPIC.get(line.path[0].split()[0], ""), ())

    def _by_code(self, line: Line) -> Iterator[str]:
        known = known_line(line)
        if line.column > 1:
            yield from self._numbered(line, 1, line.number)
        elif line.column and known and known.part_of:
            yield from self._numbered(line, 1, int(known.part_of) if known.part_of.isdigit() else 1)

    def _first_under_topic(self, line: Line) -> list[str]:
        return [
            name
            for name, other in self._lines.items()
            if (other.source, other.heading, other.key) == (line.source, line.heading, "")
            and other.path[:-1] in ((), line.path[:-1])
            and not self.has_parts(other)
        ][:1]

    def _at(self, line: Line, heading: str, path: tuple[str, ...]) -> list[str]:
        """A profile repeats a line where it begins a universe, so the later one comes first."""
        return self._by_path.get(_place(line, heading, path), [])[::-1]

    def _numbered(self, line: Line, column: int, number: int) -> list[str]:
        name = self._by_number.get((line.source, column, number))
        return [name] if name else []


def whole_of(line: Line) -> Size | None:
    """The size that can stand in for a universe which is not among the columns."""
    known, total = known_line(line), table_total(line)
    named = [total.subject if total and line.number != 1 else "", known.part_of if known else ""]
    if line.steps[1:] and not line.heading:
        named.insert(0, size_named(line.steps[0]) or "")
    sizes = (size for each in named for size in LABELS if size == each)
    return None if line.race else next(sizes, None)


def percentages(lines: Mapping[str, Line]) -> dict[str, str]:
    """The Bureau's own percentage beside each count that has one."""

    def place(line: Line) -> tuple[object, ...]:
        if line.number and (line.is_profile or not line.path):
            return line.source, line.column, line.number
        return _place(line, line.heading, line.path)

    percents = {place(line): name for name, line in lines.items() if line.is_percent}
    counts = {name: place(line) for name, line in lines.items() if not line.is_percent}
    return {name: percents[at] for name, at in counts.items() if at in percents}


def _place(line: Line, heading: str, path: tuple[str, ...]) -> tuple[str, str, tuple[str, ...]]:
    return line.source, plain(heading), tuple(map(plain, path))
