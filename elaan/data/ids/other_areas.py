"""Telling what a table's rows are, when they are not tracts or block groups."""

import re
from collections.abc import Mapping, Sequence

from elaan.data.column_names import key
from elaan.data.ids.fips import STATE_NAMES, county_names, find_state
from elaan.data.ids.parts import PARTS

# The Bureau's summary levels, with which its long IDs start.
_LEVELS = {
    "040": "states",
    "050": "counties",
    "060": "county subdivisions",
    "100": "census blocks",
    "101": "census blocks",
    "160": "cities and towns",
    "250": "tribal areas",
    "310": "metropolitan areas",
    "500": "congressional districts",
    "750": "census blocks",
    "795": "public use microdata areas",
    "860": "ZIP code areas",
}
_ZIP_NAME = re.compile(r"zip(?:code)?5?|zcta(?:5|5ce)?\d*|zipcodetabulationarea|postalcode")


def other_area(ids: Mapping[str, Sequence[str]], rest: Mapping[str, Sequence[str]]) -> str | None:
    """Such as “counties (FIPS holds 48001)”, from the first cells of ID columns and of the rest.

    A column that repeats itself only says where the rows lie, as a tract's county does.
    """
    for name, cells in (*ids.items(), *rest.items()):
        present = [cell for cell in cells if cell]
        if name not in ids and len(set(present)) <= len(present) / 2:
            continue
        areas = [_area(cell, key(name), name in ids) for cell in present]
        area = max(set(areas), key=areas.count, default=None)
        if area and areas.count(area) >= 0.8 * len(areas):
            return f"{area} ({name} holds {present[areas.index(area)]})"
    return None


def is_subdivision(digits: str) -> bool:
    """Ten digits are a tract that lost its zero, unless only a township's reading is real."""
    known = county_names()
    return len(digits) == 10 and digits[:5] in known and "0" + digits[:4] not in known


def _area(cell: str, name: str, is_id: bool) -> str | None:
    if long := re.fullmatch(r"(\d{3})\w{2,4}US\w+", cell):
        return _LEVELS.get(long[1])
    if joined := re.fullmatch(r"G(\d\d)0(?:(\d{3})0(\d{10})?)?", cell):
        return "census blocks" if joined[3] else "counties" if joined[2] else "states"
    digits = cell.removesuffix(".0")
    if cell.startswith("ZCTA5 ") or (_ZIP_NAME.fullmatch(name) and digits.isdigit()):
        return "ZIP code areas"
    if not digits.isdigit():
        if re.fullmatch(r"[^,;]+ (?:County|Parish|Borough|Municipio)(?:[,;][^,;]+)?", cell):
            return "counties"
        return "states" if "state" in name and find_state(cell) else None
    if PARTS["county"].fullmatch(name):
        return "counties"
    if not is_id:
        return None
    if len(digits) in (4, 5):
        return "counties" if digits.zfill(5) in county_names() else None
    if len(digits) in (14, 15) and digits.zfill(15)[:5] in county_names():
        return "census blocks"
    if len(digits) == 10:
        return "county subdivisions" if digits[:5] in county_names() else None
    return (
        {2: "states", 7: "cities and towns"}.get(len(digits)) if digits[:2] in STATE_NAMES else None
    )
