"""IDs that come in parts: a state, a county, a tract and perhaps a block group."""

import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from elaan.data.cells.numbers import spell
from elaan.data.column_names import key
from elaan.data.ids.by_name import counties_of_names
from elaan.data.ids.fips import county_names, find_state

YEAR = r"(?:[012]0|20[0-9]{2})?"
SAMPLE = 50
# NHGIS ends a code's name with A, and Social Explorer starts it with Geo.
_CODE = rf"(?:fips|fp|ce|code|id|num|number|no|fipscode|a)?{YEAR}"
PARTS = {
    "state": re.compile(
        rf"(?:fips|geo)?(?:state|st(?!a)){_CODE}|(?:geo)?stus(?:ps|ab){YEAR}"
        r"|(?:state|st)(?:abbr|abbrev|abbreviation|name|desc|postal)"
    ),
    "county": re.compile(rf"(?:fips|geo|st|state)?(?:county|cnty|cty){_CODE}"),
    "tract": re.compile(rf"(?:fips|census|geo)?tract{_CODE}|ct20[012]0"),
    "block group": re.compile(rf"(?:census|geo)?(?:blockgroup|blkgrp|blckgrp|bg(?!a)){_CODE}"),
}
_COUNTY_NAME = re.compile(
    rf"(?:geo)?(?:county|cnty|cty|parish|borough)(?:name|nm)?{YEAR}|namelsadco"
)
_VALUE = re.compile(
    r"(?i)[='\"\s]*((?:census )?tract |block group )?([0-9]{1,6})(?:[.,]([0-9]{1,2})0*)?[\"\]\s]*"
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2})[,.\s']([0-9]{3})")
_EXPONENT = re.compile(r"[0-9]{1,5}(?:\.[0-9]+)?[eE]\+?0?[1-5]")

# The columns that some digits came from, and each row's digits or "".
Part = tuple[tuple[str, ...], list[str]]


def cells_of(column: Any) -> list[str]:
    """A column of Arrow's or of pandas' as text, with "" where a cell is empty."""
    if isinstance(column, pa.Array | pa.ChunkedArray):
        values = column.to_pylist()
        if pa.types.is_string(column.type):
            return [value.strip() if value else "" for value in values]
    else:
        values = column.astype(object).where(column.notna(), None).tolist()
    return ["" if value is None or value != value else spell(value).strip() for value in values]


def find_part(columns: Any, part: str) -> Part | None:
    """The first column that holds this part of an ID."""
    names = [name for name in columns if PARTS[part].fullmatch(key(name))]
    return _first_coded(columns, names, part)


def tracts_by_code(columns: Any) -> Part | None:
    tract = find_part(columns, "tract")
    return tract and put_together(_coded_county(columns), tract)


def tracts_by_name(columns: Any, file_name: str) -> Part | None:
    """Where the county is given by its name, or the tract as in “Census Tract 701”."""
    worded = (
        name
        for name in columns
        if any("tract " in cell.lower() for cell in cells_of(columns[name][:SAMPLE]))
    )
    tract = find_part(columns, "tract") or _first_coded(columns, worded, "tract")
    if tract is None:
        return None
    return put_together(_coded_county(columns) or _named_county(columns, file_name), tract)


def put_together(first: Part | None, second: Part | None) -> Part | None:
    if first is None or second is None:
        return None
    digits = [a + b if a and b else "" for a, b in zip(first[1], second[1], strict=True)]
    return first[0] + second[0], digits


def _coded_county(columns: Any) -> Part | None:
    county = find_part(columns, "county")
    if county is None:
        return None
    names, codes = county
    if state := find_part(columns, "state"):
        return put_together(state, (names, [code[-3:] for code in codes]))
    whole = [code.zfill(5) if len(code) > 3 else "" for code in codes]
    return (
        (names, whole) if sum(code in county_names() for code in whole) > len(whole) / 2 else None
    )


def _named_county(columns: Any, file_name: str) -> Part | None:
    state_column, states = find_part(columns, "state") or ((), [])
    for name in columns:
        if _COUNTY_NAME.fullmatch(key(name)):
            cells = cells_of(columns[name])
            codes = counties_of_names(cells, states, file_name)
            if _mostly(codes, cells):
                return (*state_column, name), codes
    return None


def _first_coded(columns: Any, names: list[str] | Iterator[str], part: str) -> Part | None:
    for name in names:
        cells = cells_of(columns[name])
        known = _codes(part, set(cells))
        if _mostly(codes := [known.get(cell, "") for cell in cells], cells):
            return (name,), codes
    return None


def _mostly(codes: list[str], cells: list[str]) -> bool:
    return sum(map(bool, codes)) > sum(map(bool, cells)) / 2


def _codes(part: str, cells: set[str]) -> dict[str, str]:
    numbers = {c: match for c, text in _plain(cells).items() if (match := _VALUE.fullmatch(text))}
    if part == "tract":
        return _tract_codes(numbers)
    width = {"state": 2, "county": 3, "block group": 1}[part]
    longest = 5 if part == "county" else width  # a county's code may start with its state's
    codes = {cell: m[2].zfill(width) for cell, m in numbers.items() if len(m[2]) <= longest}
    if part == "state":
        codes |= {cell: find_state(cell) or "" for cell in cells - numbers.keys()}
    return codes


def _plain(cells: set[str]) -> dict[str, str]:
    """R writes the tract 100000 as 1e+05, and a spreadsheet may write 70100 as 70,100 or 70.100."""
    plain = {cell: spell(float(cell)) if _EXPONENT.fullmatch(cell) else cell for cell in cells}
    grouped = [match for cell in cells if (match := _GROUPED.fullmatch(cell))]
    # A tract's own suffix is nearly always under 10, so 701.020 is tract 701.02.
    if sum(m[2][0] != "0" or m[2][2] != "0" for m in grouped) > len(grouped) / 2:
        plain |= {match[0]: match[1] + match[2] for match in grouped}
    return plain


def _tract_codes(numbers: dict[str, re.Match[str]]) -> dict[str, str]:
    """Tract 9502.01 has the code 950201, so a bare 201 is either 020100 or 000201."""
    wholes = [match[2] for match in numbers.values()]
    as_names = any(int(match[3] or 0) for match in numbers.values())
    if not as_names and all(len(whole) <= 4 for whole in wholes):
        as_names = any(m[1] or m[3] == "00" or int(m[2]) < 100 for m in numbers.values())
        as_names |= any(len(whole) == 4 and whole[0] == "0" for whole in wholes)
        if not as_names and sum(whole.endswith("00") for whole in wholes) < len(wholes) / 10:
            return {}
    if as_names:
        short = {cell: match for cell, match in numbers.items() if len(match[2]) <= 4}
        return {cell: m[2].zfill(4) + (m[3] or "").ljust(2, "0") for cell, m in short.items()}
    return {cell: match[2].zfill(6) for cell, match in numbers.items()}
