"""Finding a table's header among its titles, and telling its names from its labels."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, takewhile, zip_longest

from elaan.data.cells.numbers import looks_numeric
from elaan.data.ids.by_name import names_a_tract
from elaan.data.ids.fips import county_names
from elaan.data.ids.geoids import id_digits
from elaan.data.ids.id_columns import NoIds, is_id_name, names_ids
from elaan.text import shorten

HEAD_ROWS = 200
# data.census.gov joins the levels of a heading so: Estimate!!Total:!!Male.
LEVELS = "!!"

Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    """The column names, and the position of the first row after them and their labels."""

    names: list[str]
    labels: list[str] = field(default_factory=list)
    above: list[str] = field(default_factory=list)
    body: int = 0
    of_tracts: bool = True


def find_header(name: str, rows: Sequence[Row]) -> Header:
    """Find the header among a table's first rows. A table of sites has no IDs to go by."""
    widths = [_width(row) for row in rows]
    filled = [i for i, width in enumerate(widths) if width]
    if not filled:
        raise NoIds(f"{name} holds no rows. Save or download it again.")
    widest = max(widths)
    wide = [i for i in filled if widths[i] >= widest / 2]

    def titles(end: int) -> list[str]:
        return [quote_row(rows[i]) for i in filled if i < end]

    for at in filled[: filled.index(wide[0]) + 1]:
        if runs_across(rows[at]):
            levels = [rows[at], *takewhile(_is_subheading, rows[at + 1 : at + 4])]
            return Header(_joined(levels), [], titles(at), at + len(levels))
    data = next((i for i in wide if any(map(_is_id, rows[i]))), len(rows))
    before = [i for i in wide if i < data]
    if not before:
        raise NoIds(f"{name} has no header row. Add a first row that names the columns.")
    named = [i for i in before if names_ids(rows[i])]
    if not named and data == len(rows):
        at = next(i for i in wide if widths[i] >= 0.75 * widest)
        return Header(list(rows[at]), [], titles(at), at + 1, of_tracts=False)
    # A title may name an ID too, so the header is the first that is about as full as any.
    fullest = max((widths[i] for i in named), default=0)
    named = [i for i in named if widths[i] >= 0.8 * fullest]
    worded = list(takewhile(lambda i: not any(map(looks_numeric, rows[i])), before))
    at = named[0] if named else (worded or before)[-1]
    below = next((i for i in filled if i > at), None)
    if below is not None and _are_labels(rows[below], rows[at]):
        return Header(*_codes_and_words(rows[at], rows[below]), titles(at), below + 1)
    if at and widths[at] > 2 and _are_labels(rows[at - 1], rows[at]):
        return Header(*_codes_and_words(rows[at - 1], rows[at]), titles(at - 1), at + 1)
    return Header(list(rows[at]), [], titles(at), at + 1)


def runs_across(row: Row) -> bool:
    """Whether a header has a tract over each column."""
    cells = [cell for cell in row[1:] if cell.strip()]
    known = county_names()
    real = sum(d[:5] in known or "0" + d[:4] in known for d in map(id_digits, cells))
    return sum(map(names_a_tract, cells)) >= max(2, len(cells) / 2) or real >= max(
        5, len(cells) / 2
    )


def quote_row(cells: Iterable[object]) -> str:
    """The start of a row, for a report."""
    return shorten(" | ".join(str(c).strip() for c in cells if c is not None and str(c).strip()))


def _is_id(cell: str) -> bool:
    return bool(id_digits(cell)) or names_a_tract(cell)


def _width(row: Row) -> int:
    return sum(map(bool, map(str.strip, row)))


def _is_subheading(row: Row) -> bool:
    unlabelled = _width(row[1:]) > 0 and row[0].strip().lower() in ("", "label", "label (grouping)")
    return unlabelled and not any(map(looks_numeric, row))


def _joined(levels: Sequence[Row]) -> list[str]:
    """One name for each column, where a workbook merges a heading over several."""
    if len(levels) == 1:
        return list(levels[0])

    def unmerged(row: Row) -> Iterable[str]:
        return accumulate(row[1:], lambda last, cell: cell.strip() or last)

    spread = map(unmerged, levels)
    return ["Label", *(LEVELS.join(steps) for steps in zip_longest(*spread, fillvalue=""))]


def _are_labels(row: Row, names: Row) -> bool:
    """Whether a row is all words. Double brackets open a polygon."""
    distinct, needed = {cell.strip() for cell in row} - {""}, 0.8 * _width(names)
    # Words may repeat, as “Total population” does over each table's first column.
    return (
        (len(distinct) >= needed or (_width(row) >= needed and _phrases(row) >= needed / 2))
        and list(row) != list(names)
        and not any(looks_numeric(cell) or _is_id(cell) or "((" in cell for cell in distinct)
    )


def _phrases(row: Row) -> int:
    return sum(" " in cell.strip() or LEVELS in cell for cell in row)


def _codes_and_words(upper: Row, lower: Row) -> tuple[list[str], list[str]]:
    """The names and the labels. The Bureau puts codes first; Social Explorer, words."""

    def wordiness(row: Row) -> tuple[int, int, int]:
        paths = sum(LEVELS in cell for cell in row)
        return paths, _phrases(row), -sum(bool(re.search(r"[\d_]", cell)) for cell in row)

    codes, words = (lower, upper) if wordiness(lower) < wordiness(upper) else (upper, lower)
    pairs = list(zip_longest(codes, words, fillvalue=""))[: max(len(upper), _width(lower))]
    # An ID is found by its name, so it takes whichever of the two is known as an ID's.
    pairs = [
        (word, code) if not code.strip() or is_id_name(word) > is_id_name(code) else (code, word)
        for code, word in pairs
    ]
    return [code for code, _ in pairs], [word for _, word in pairs]
