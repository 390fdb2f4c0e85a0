"""The lines that a plan needs or that most tables have, as known_lines.csv lists them.

| Heading | Holds |
|---|---|
| label, theme | Plain words, model-labelled. `$` ends the label of an amount of money |
| is | A size, or one of the catalogue's subjects |
| of | The size that it is a part of, or the number of its universe's line in the same table |
| codes | Each code that it has. B01001_003+027 and B15003_002-016 are sums of lines |
| keys | Each `Line.key` that it has, with \\| between. + makes a sum, and * stands for any step |

A profile's codes shift from year to year, and these are those of 2020 to 2023.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from elaan.data.columns.bureau.lines import Line, is_everyone, size_named


@dataclass(frozen=True)
class Known:
    label: str
    theme: str
    subject: str = ""
    part_of: str = ""
    codes: tuple[tuple[str, ...], ...] = ()
    keys: tuple[tuple[str, ...], ...] = ()


def known_line(line: Line) -> Known | None:
    """A label outranks a code, except in the detailed tables, whose codes never change."""
    if (line.is_detailed or not line.path) and (known := _single().get(line.code)):
        return known
    if not line.path or not _is_of_everyone(line):
        return None
    known = _single().get(line.key or size_named(line.steps[-1]) or "")
    # Households in poverty are not people in poverty, and under Male a share is of males.
    is_of_others = size_named(line.steps[0]) == "households" or (line.heading and line.own_steps)
    return None if known and known.part_of == "people" and is_of_others else known


def table_total(line: Line) -> Known | None:
    """What the first line of a detailed table counts."""
    return _single().get(f"{line.table}_001") if line.is_detailed else None


def table_topic(line: Line) -> str:
    """What a well-known detailed table is about, which its labels do not say."""
    return _topics().get(line.table, "")


def find_sums(lines: Mapping[str, Line]) -> Iterator[tuple[Known, tuple[str, ...]]]:
    """The figures that no one of these lines gives, each with the lines that add up to it."""
    given = {known_line(line) for line in lines.values() if not line.race}
    tables: dict[tuple[str, bool], dict[str, str]] = defaultdict(dict)
    for name, line in lines.items():
        named = tables[line.source, line.is_percent]
        if not line.race and (line.is_detailed or not line.path):
            named.setdefault(line.code, name)
        if line.path and not (line.race or line.heading) and _is_of_everyone(line):
            named.setdefault(line.key, name)
    for known in _all():
        ways = (way for way in (*known.codes, *known.keys) if way[1:] or "*" in way[0])
        found = (_parts(way, named, known) for way in ways for named in tables.values())
        if known not in given and (parts := next(filter(None, found), ())):
            yield known, parts


def _parts(way: tuple[str, ...], named: Mapping[str, str], known: Known) -> tuple[str, ...]:
    if way[0].startswith("* > "):
        way = tuple(key for key in named if key.partition(" > ")[2] == way[0][4:])
    parts = tuple(named[each] for each in way if each in named)
    # People download only the languages that are spoken in their area.
    is_enough = len(parts) == len(way) or known.subject == "limited_english"
    return parts if is_enough and len(parts) > 1 else ()


def _is_of_everyone(line: Line) -> bool:
    """Under 5 years means young children in a table of everyone, but not in one of veterans."""
    if not line.table or line.is_profile or line.table in _tables_of_everyone():
        return True
    return not line.is_detailed and any(map(is_everyone, line.steps))


@cache
def _tables_of_everyone() -> frozenset[str]:
    codes = (code for known in _all() for way in known.codes for code in way)
    return frozenset(code.partition("_")[0] for code in codes) - {"B25004", "H5"}


@cache
def _single() -> dict[str, Known]:
    """By code, by key and, for the sizes, by name."""
    ways = {way: known for known in _all() for way in (*known.codes, *known.keys)}
    sizes = {known.subject: known for known in reversed(_all()) if known.theme == "Size"}
    return {way[0]: known for way, known in ways.items() if len(way) == 1} | {
        size: known for size, known in sizes.items() if size
    }


@cache
def _all() -> tuple[Known, ...]:
    return tuple(
        Known(
            row["label"],
            row["theme"],
            row["is"],
            row["of"],
            codes=tuple(map(_codes, row["codes"].split())),
            keys=tuple(tuple(way.split(" + ")) for way in row["keys"].split("|") if way),
        )
        for row in _rows("known_lines.csv")
    )


@cache
def _topics() -> dict[str, str]:
    return {row["table"]: row["topic"] for row in _rows("table_topics.csv")}


def _rows(name: str) -> Iterator[dict[str, str]]:
    return csv.DictReader(files(__package__).joinpath(name).read_text("utf-8").splitlines())


def _codes(way: str) -> tuple[str, ...]:
    table, _, numbers = way.rpartition("_")
    spans = re.findall(r"(\d+)(?:-(\d+))?", numbers)
    return tuple(f"{table}_{n:03}" for a, b in spans for n in range(int(a), int(b or a) + 1))
