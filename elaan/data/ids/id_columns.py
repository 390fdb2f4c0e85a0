"""Finding a table's IDs: in one column under any usual name, or in their parts."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from elaan.data.columns.names import key
from elaan.data.ids.geoids import Area, area_of, id_digits, pad_id, was_rounded
from elaan.data.ids.places import county_names, find_state
from elaan.data.report import Note, listing
from elaan.data.tables.cells import spell
from elaan.errors import ElaanError
from elaan.text import count, shorten

_YEAR = r"(?:[012]0|20[0-9]{2})?"
_CODE = rf"(?:fips|fp|ce|code|id|num|number|fipscode)?{_YEAR}"
_WHOLE = re.compile(
    rf"gid(?:tr|bg)|(?:aff|tract|bg|blockgroup)?geoid(?:2|txt|fq|tract|bg)?{_YEAR}"
    rf"|(?:geo)?fips(?:code|id)?{_YEAR}"
)
_PARTS = {
    "state": re.compile(rf"(?:fips)?(?:state|st){_CODE}|stusps{_YEAR}|stateabbr|statename"),
    "county": re.compile(rf"(?:fips)?(?:county|cnty|cty){_CODE}"),
    "tract": re.compile(rf"(?:fips|census)?tract{_CODE}"),
    "block group": re.compile(rf"(?:census)?(?:blockgroup|blkgrp|bg){_CODE}"),
}
_PART_VALUE = re.compile(r"[='\"\s]*([0-9]{1,6})(?:[.,]([0-9]{1,2})0*)?[\"\s]*")
_REMEDY = (
    "A tract's ID has 11 digits, such as 01001020100, and a block group's has 12. Give them "
    "in a column GEOID, or as codes in columns State, County and Tract (6 digits)."
)
# A suffix under 10 and a group from 1 to 9; rural tracts, numbered from 9000, can end so too.
_GROUP_ENDING = re.compile(r"[0-8]..0.[1-9]")
_SAMPLE = 50
# A few IDs of the wrong length are slips of the hand; more are another kind of area.
_MOST_SLIPS = 0.05


class NoIds(ElaanError):
    """The file, or the sheet, is not a table of tracts."""


@dataclass(frozen=True)
class FoundIds:
    """An ID for each row ("" where it has none), and the columns that they came from."""

    ids: np.ndarray
    area: Area
    columns: tuple[str, ...]
    notes: tuple[Note, ...]


def is_id_name(name: str) -> bool:
    """Whether a column's name is that of an ID, or of a part of one."""
    return any(pattern.fullmatch(key(name)) for pattern in (_WHOLE, *_PARTS.values()))


def names_ids(row: Iterable[str]) -> bool:
    """Whether a row could be the header of a table of tracts."""
    patterns = (_WHOLE, _PARTS["tract"], _PARTS["block group"])
    return any(p.fullmatch(key(cell)) for cell in row if len(cell) < 40 for p in patterns)


def holds_ids(column: Any) -> bool:
    """Whether a column's first cells are IDs in real counties, whatever its name."""
    cells = [cell for cell in _cells(column[:_SAMPLE]) if cell]
    known = county_names()
    real = [d for d in map(id_digits, cells) if d[:5] in known or "0" + d[:4] in known]
    return len(real) > 0.8 * len(cells)


def find_ids(
    columns: Mapping[str, Any] | pd.DataFrame, file_name: str, usual: Area | None = None
) -> FoundIds:
    """Find and normalise the IDs. `usual` settles the few that could be of either area."""
    named = [name for name in columns if names_ids([name])]
    named.sort(key=lambda name: not _WHOLE.fullmatch(key(name)))
    rounded: str | None = None
    whole: list[FoundIds] = []
    for name in named:
        # A column of parts has no whole ID in it, and need not be read to its end.
        if not _WHOLE.fullmatch(key(name)) and not any(
            map(id_digits, _cells(columns[name][:_SAMPLE]))
        ):
            continue
        cells = _cells(columns[name])
        if _is_single_precision(columns[name]) or was_rounded(cells):
            rounded = rounded or name
        elif found := _from_column(name, cells, file_name, usual):
            whole.append(found)
    # A table of block groups often carries each one's tract as well.
    best = max(whole, key=lambda f: (f.area == "block group", (f.ids != "").sum()), default=None)
    if best is None or (best.area == "tract" and _has_block_group_digit(columns, best)):
        best = _from_parts(columns, file_name, best, rounded) or best
    if best is not None:
        return best
    if rounded is not None:
        example = next((cell for cell in _cells(columns[rounded]) if was_rounded([cell])), "")
        raise ElaanError(
            f"{file_name}: the IDs in {rounded} have been rounded and have lost their last digits"
            f"{f', as in {example}' if example else ''}. Export the table again with that column "
            "as text, or add columns for state, county and tract."
        )
    for name in columns:
        cells = _cells(columns[name]) if holds_ids(columns[name]) else []
        if not was_rounded(cells) and (found := _from_column(name, cells, file_name, usual)):
            return found
    raise _no_ids(columns, named, file_name)


def _cells(column: Any) -> list[str]:
    if isinstance(column, pa.Array | pa.ChunkedArray):
        values = column.to_pylist()
    else:
        values = column.astype(object).where(column.notna(), None).tolist()
    return ["" if value is None or value != value else spell(value).strip() for value in values]


def _is_single_precision(column: Any) -> bool:
    return str(getattr(column, "type", None) or column.dtype) in ("float", "float32") and any(
        map(id_digits, _cells(column[:_SAMPLE]))
    )


def _from_column(
    name: str, cells: list[str], file_name: str, usual: Area | None
) -> FoundIds | None:
    digits = [id_digits(cell) for cell in cells]
    if not any(digits):
        return None
    areas = [area_of(found) for found in digits]
    votes = Counter(areas)
    tracts, groups = votes["tract"], votes["block group"]
    notes = []
    area: Area = "block group" if groups > tracts else "tract"
    if tracts == groups == 0 and not any("US" in cell for cell in cells):
        area = "block group" if key(name) == "gidbg" else usual or _likelier_area(digits)
        if area == "block group" and key(name) != "gidbg" and not usual:
            text = (
                f"{file_name}: the IDs in {name} were read as block groups that have lost a "
                "leading zero, but could be tracts. If they are, put 1400000US before each."
            )
            notes.append(Note("warning", text))
    # Among tracts, eleven digits are a tract even if the county is not one that we know.
    ids = [
        pad_id(found, area) if own != "tract" or area == "tract" else ""
        for own, found in zip(areas, digits, strict=True)
    ]
    misfits = sum(bool(found and not geoid) for found, geoid in zip(digits, ids, strict=True))
    if min(misfits, tracts, groups) > _MOST_SLIPS * sum(map(bool, digits)):
        raise ElaanError(
            f"{file_name}: {name} mixes {count(tracts, 'tract')} with "
            f"{count(groups, 'block group')}. Keep the rows of one kind only."
        )
    notes.append(Note("read", f"{file_name}: {area} IDs are in {name}."))
    changed = [
        (cell, geoid) for cell, geoid in zip(cells, ids, strict=True) if geoid not in ("", cell)
    ]
    if changed:
        cell, geoid = changed[0]
        text = f"{count(len(changed), 'ID')} respelled, such as {shorten(cell)} as {geoid}."
        notes.append(Note("converted", f"{file_name}: {text}"))
    return FoundIds(np.array(ids, dtype=str), area, (name,), tuple(notes))


def _likelier_area(digits: list[str]) -> Area:
    """In a few counties both readings are real, and only the last digits tell."""
    present = [found for found in digits if found]
    fits = sum(
        "0" + found[:4] in county_names() and bool(_GROUP_ENDING.fullmatch(found[5:]))
        for found in present
    )
    return "block group" if fits >= 0.9 * len(present) else "tract"


def _part(columns: Any, part: str) -> tuple[str, list[str]] | None:
    """The first column that holds this part of an ID, with each row's code or ""."""
    for name in columns:
        if _PARTS[part].fullmatch(key(name)):
            cells = _cells(columns[name])
            codes = _codes(part, set(cells))
            column = [codes.get(cell, "") for cell in cells]
            if sum(map(bool, column)) > sum(map(bool, cells)) / 2:
                return name, column
    return None


def _codes(part: str, cells: set[str]) -> dict[str, str]:
    numbers = {cell: match for cell in cells if (match := _PART_VALUE.fullmatch(cell))}
    if part == "tract":
        return _tract_codes(numbers)
    width = {"state": 2, "county": 3, "block group": 1}[part]
    longest = 5 if part == "county" else width  # a county's code may start with its state's
    codes = {c: m[1].zfill(width)[-width:] for c, m in numbers.items() if len(m[1]) <= longest}
    if part == "state":
        codes |= {cell: find_state(cell) or "" for cell in cells - numbers.keys()}
    return codes


def _tract_codes(numbers: dict[str, re.Match[str]]) -> dict[str, str]:
    """Tract 9502.01 has the code 950201, so a bare 201 is either 020100 or 000201."""
    wholes = [match[1] for match in numbers.values()]
    as_names = any(int(match[2] or 0) for match in numbers.values())
    if not as_names and all(len(whole) <= 4 for whole in wholes):
        as_names = any(int(whole) < 100 for whole in wholes)
        if not as_names and sum(whole.endswith("00") for whole in wholes) < len(wholes) / 10:
            return {}
    if as_names:
        short = {cell: match for cell, match in numbers.items() if len(match[1]) <= 4}
        return {cell: m[1].zfill(4) + (m[2] or "").ljust(2, "0") for cell, m in short.items()}
    return {cell: match[1].zfill(6) for cell, match in numbers.items()}


def _has_block_group_digit(columns: Any, tracts: FoundIds) -> bool:
    return len(set(tracts.ids)) < len(tracts.ids) and _part(columns, "block group") is not None


def _from_parts(
    columns: Any, file_name: str, tracts: FoundIds | None, rounded: str | None
) -> FoundIds | None:
    if tracts is not None:
        found = [(tracts.columns[0], tracts.ids.tolist())]
    else:
        found = [p for part in ("state", "county", "tract") if (p := _part(columns, part))]
        if len(found) < 3:
            return None
    group = _part(columns, "block group")
    names, codes = zip(*found, *([group] if group else []), strict=True)
    ids = np.array(["".join(row) if all(row) else "" for row in zip(*codes, strict=True)], str)
    area: Area = "block group" if group else "tract"
    text = f"{file_name}: {area} IDs were built from {listing(names)}"
    if rounded is None:
        return FoundIds(ids, area, names, (Note("read", f"{text}."),))
    note = Note("converted", f"{text}, since those in {rounded} have been rounded.")
    return FoundIds(ids, area, (rounded, *names), (note,))


def no_id_column(file_name: str, names: Iterable[str]) -> NoIds:
    return NoIds(f"{file_name} has no ID column among {listing(names)}. {_REMEDY}")


def _no_ids(columns: Any, named: list[str], file_name: str) -> NoIds:
    if not named:
        return no_id_column(file_name, columns)
    example = next(filter(None, _cells(columns[named[0]])), None)
    if example is None:
        return NoIds(f"{file_name} has a header but no rows with an ID. Add the tracts below it.")
    return NoIds(f"{file_name}: {named[0]} holds “{shorten(example)}”, which is no ID. {_REMEDY}")
