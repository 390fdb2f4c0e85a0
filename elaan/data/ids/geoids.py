"""Tract and block-group IDs: one spelling for each, and their changes over the years."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Literal

import numpy as np

from elaan.data.ids.fips import county_names

Area = Literal["tract", "block group"]

_RENAMED_COUNTIES = (("46113", "46102"), ("02270", "02158"), ("51515", "51019"))
_CONNECTICUT = "09"
_SCIENTIFIC = re.compile(r"([1-9](?:[.,][0-9]+)?)[eE]\+?0?(9|10|11)")
# The shortest exact form, as R's readr writes it: 10001071e3. Rounding never gives this.
_WHOLE_TIMES_TEN = re.compile(r"([1-9][0-9]{1,10})[eE]\+?0?([0-9])")
# NHGIS puts a zero after the state and after the county.
_GISJOIN = re.compile(r"[Gg]([0-9]{2})0([0-9]{3})0([0-9]{6,7})")
_PLAIN = re.compile(r"(?:1[45]0\w{2,4}US)?([0-9]{10,12})(?:[.,]0*)?", re.IGNORECASE)
_DECORATION = re.compile(r"[\s\u200b\ufeff\"'’=]|(?<=\d)-(?=\d)")
_DOTTED_TRACT = re.compile(r"([0-9]{9})\.([0-9]{2})")
_GROUPED = re.compile(r"[0-9]{1,3}(?:[,.][0-9]{3}){3}(?:[.,]0+)?")


def id_digits(value: object) -> str:
    """The 10 to 12 digits that a cell spells, or "" if it is no ID."""
    text = str(value)
    if text.isdigit():
        return text if 10 <= len(text) <= 12 and text.isascii() else ""
    if not 3 < len(text) < 60 or (len(text) < 10 and "e" not in text.lower()):
        return ""
    text = _DECORATION.sub("", text)
    if _SCIENTIFIC.fullmatch(text):
        text = format(Decimal(text.replace(",", ".")), "f")
    elif whole := _WHOLE_TIMES_TEN.fullmatch(text):
        text = whole[1] + "0" * int(whole[2])
    elif joined := _GISJOIN.fullmatch(text):
        text = "".join(joined.groups())
    elif _GROUPED.fullmatch(text):
        text = re.sub("[,.]", "", text, count=3)
    elif dotted := _DOTTED_TRACT.fullmatch(text):
        text = dotted[1] + dotted[2]
    match = _PLAIN.fullmatch(text)
    return match[1] if match else ""


def area_of(digits: str) -> Area | None:
    """What an ID's digits show it to be, or None if they could be either.

    Eleven digits are a tract, or a block group that lost its zero; the county tells which.
    """
    if len(digits) != 11:
        return "tract" if len(digits) == 10 else "block group" if digits else None
    as_tract = digits[:5] in county_names() or digits[0] == "0"
    # Samoa's codes look like California's without the zero, but its tracts start with 9.
    as_tract &= not digits.startswith("60") or digits[5] == "9"
    as_block_group = "0" + digits[:4] in county_names()
    if as_tract == as_block_group:
        return None
    return "tract" if as_tract else "block group"


def pad_id(digits: str, area: Area) -> str:
    """Restore a lost leading zero. Digits that cannot be an ID of that area give ""."""
    width = 11 if area == "tract" else 12
    lost_zero = len(digits) == width - 1 and digits[0] != "0"
    return digits.zfill(width) if len(digits) == width or lost_zero else ""


def normalise_id(value: object, area: Area = "tract") -> str | None:
    """One ID in its standard spelling, or None if it is not an ID of that area.

    >>> normalise_id(1001020100.0), normalise_id("1400000US01001020100")
    ('01001020100', '01001020100')
    """
    if was_rounded([value]):
        return None
    return pad_id(id_digits(value), area) or None


def was_rounded(values: Iterable[object]) -> bool:
    """Whether a spreadsheet has dropped the last digits of some of these IDs."""
    cells = [str(value).strip() for value in values]
    scientific = [match for cell in cells if (match := _SCIENTIFIC.fullmatch(cell))]
    if scientific and not _are_exact(scientific, cells):
        return True
    digits = [found for cell in cells[:2000] + cells[2000::50] if (found := id_digits(cell))]
    round_ones = [found for found in digits if found.endswith("0000")]
    if len(round_ones) <= len(digits) / 2:
        return False
    return len(set(round_ones)) < len(round_ones) or all(d.endswith("000000") for d in round_ones)


def _are_exact(scientific: list[re.Match[str]], cells: list[str]) -> bool:
    """Exact notation drops trailing zeros too, so one ID written in full clears the rest."""
    if any(len(match[1]) > int(match[2]) + 1 for match in scientific):
        return True
    # A program may choose the shorter form ID by ID. A spreadsheet rounds to six digits, with E.
    lengths = {len(cell) for cell in cells if cell.isdigit() and cell[0] != "0"}
    return all(int(m[2]) + 1 in lengths and ("e" in m[0] or len(m[1]) > 7) for m in scientific)


def is_water(geoid: str) -> bool:
    """Whether a tract is all water, and so has no people and often no shape."""
    return geoid[5:7] == "99"


def recode(geoids: Iterable[str], reference: Collection[str]) -> np.ndarray:
    """Spell IDs as `reference` does, where only the county's code has changed.

    That covers the renamed counties, in either direction, and Connecticut's planning regions.
    """
    ids = geoids.tolist() if isinstance(geoids, np.ndarray) else [str(geoid) for geoid in geoids]
    own, known = set(ids), set(reference)
    if own <= known:
        return np.array(ids, dtype=str)
    renamed = dict(_RENAMED_COUNTIES) | {new: old for old, new in _RENAMED_COUNTIES}
    theirs, ours = _connecticut_by_tract(known), _connecticut_by_tract(own)

    def counterpart(geoid: str) -> str:
        if geoid in known:
            return geoid
        other = geoid
        if geoid[:5] in renamed:
            other = renamed[geoid[:5]] + geoid[5:]
        elif ours.get(geoid[5:]) == geoid:
            match = theirs.get(geoid[5:], geoid)
            if _is_planning_region(match) != _is_planning_region(geoid):
                other = match
        return other if other in known and other not in own else geoid

    return np.array([counterpart(geoid) for geoid in ids], dtype=str)


def _connecticut_by_tract(geoids: Collection[str]) -> dict[str, str]:
    """Connecticut's IDs by their digits after the county, where those are unique."""
    inside = [geoid for geoid in geoids if geoid.startswith(_CONNECTICUT)]
    counts = Counter(geoid[5:] for geoid in inside)
    return {geoid[5:]: geoid for geoid in inside if counts[geoid[5:]] == 1}


def _is_planning_region(geoid: str) -> bool:
    return geoid[2:5] >= "110"
