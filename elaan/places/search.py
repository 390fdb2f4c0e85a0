"""Finding a state, county, town, ZIP code, district or tract from what someone types."""

import re
import unicodedata
from collections.abc import Collection, Iterable

import numpy as np

from elaan.data.ids.geoids import normalise_id, recode
from elaan.places.atlas import Atlas
from elaan.places.name_index import Match, named_exactly, named_like, place_match
from elaan.places.regions import regions, rows_with_prefix
from elaan.places.towns import gazetteer, town
from elaan.places.tracts import tract_name
from elaan.text import fold

_LONGEST_QUERY = 120
_ZIP_CODE = re.compile(r"(?:[^\d]*\s)?(\d{5})(?:-\d{0,4})?")
_DEGREES = r"([-+]?\d{1,3}(?:\.\d+)?)\s*°?\s*([nsew])?"
_COORDINATES = re.compile(rf"[(\[]?\s*{_DEGREES}\s*[,;/\s]\s*{_DEGREES}\s*[)\]]?")
_BLOCK_GROUP = re.compile(r"\b(?:block group|bg)\s*(\d)\b")
_TRACT_NUMBER = re.compile(r"(?<![\w.])(\d{1,6})(?:\.(\d{0,2}))?(?![\w.])")


def search(
    atlas: Atlas, query: str, limit: int = 8, *, tracts: bool = True, states: Collection[str] = ()
) -> list[Match]:
    """The best matches: an exact one first, then those in `states`, then the largest.

    Without `tracts`, only places are found.
    """
    text = unicodedata.normalize("NFKC", query[:_LONGEST_QUERY]).replace("−", "-")
    text = text.strip().casefold()
    folded = fold(text)
    found = _matches(
        atlas, [*_by_code(atlas, text, states), *named_exactly(atlas, folded, states)[:limit]]
    )
    if tracts:
        found = [*_at_coordinates(atlas, text), *_by_id(atlas, text), *found]
        found += _by_number(atlas, text, limit) if re.search(r"\d", text) else []
    if text.isdigit():
        found += _matches(atlas, [f"0{text}"] if len(text) == 4 else [])
        found += _by_id_prefix(atlas, text, limit) if tracts else []
        found += _matches(atlas, _zips_from(atlas, text, limit))
    else:
        found += _matches(atlas, named_like(atlas, folded, limit, states))
    firsts = {match.code: match for match in reversed(found)}
    return [firsts[code] for code in dict.fromkeys(match.code for match in found)][:limit]


def prepare_search(atlas: Atlas) -> None:
    """Make what any first search needs, before anyone asks."""
    search(atlas, "1 a")
    search(atlas, "000")


def why_nothing(atlas: Atlas, query: str, *, tracts: bool = True) -> str:
    """What to tell someone whose search found nothing."""
    text, area = query.strip().casefold(), atlas.tracts.area
    kinds = ["a state", "a county", "a town", *["a ZIP code"] * (not atlas.tracts.fictional)]
    kinds += [f"a {districts.singular}"] if (districts := atlas.overlays.districts) else []
    kinds += [f"a {area} number or ID", "coordinates"] if tracts else []
    choices = f"{', '.join(kinds[:-1])} or {kinds[-1]}"
    if not text:
        return f"Type {choices}."
    if text.isdigit() and len(text) == 5 and not atlas.tracts.fictional:
        return "No ZIP code or county of this study has that number. Try the town’s name."
    if not tracts:
        return f"Nothing matches. Try {choices}."
    if normalise_id(text, area):
        return (
            f"This study has no {area} with that ID. Tracts were redrawn in 2020, "
            "so it may be from another year; try the county's name."
        )
    if _COORDINATES.fullmatch(text):
        if atlas.tracts.geography is None:
            return "This study has no boundaries, so it cannot look up coordinates. Try an ID."
        return f"No {area} of this study lies at that point. West longitudes take a minus sign."
    return f"Nothing matches. Try {choices}."


def _tract(atlas: Atlas, row: int) -> Match:
    geoid = str(atlas.tracts.geoids[row])
    detail = f"{atlas.tracts.county_and_state(row)} · {geoid}"
    return Match("tract", geoid, tract_name(geoid), detail)


def _matches(atlas: Atlas, codes: Iterable[str]) -> list[Match]:
    return [match for code in codes if (match := place_match(atlas, code))]


def _by_code(atlas: Atlas, text: str, states: Collection[str]) -> list[str]:
    """Five digits may be both a ZIP code and a county's code. More people know the first."""
    written = _ZIP_CODE.fullmatch(text)
    codes = [f"z{written[1]}"] if written else []
    if text in regions(atlas.tracts):
        codes.insert(0 if text[:2] in states else 1, text)
    return codes


def _zips_from(atlas: Atlas, digits: str, limit: int) -> list[str]:
    if len(digits) < 3:
        return []
    codes = gazetteer(atlas.tracts).zips.index
    return codes[slice(*codes.searchsorted([f"z{digits}", f"z{digits}:"]))][:limit].tolist()


def _at_coordinates(atlas: Atlas, text: str) -> list[Match]:
    written = _COORDINATES.fullmatch(text)
    if not written or atlas.tracts.geography is None:
        return []
    first, second = (
        -abs(float(value)) if side in ("s", "w") else float(value)
        for value, side in (written.group(1, 2), written.group(3, 4))
    )
    for lat, lon in ((first, second), (second, first)):
        row = (
            atlas.tracts.geography.locate(lon, lat) if abs(lat) <= 90 and abs(lon) <= 180 else None
        )
        if row is not None:
            return [_tract(atlas, row)]
    return []


def _by_id(atlas: Atlas, text: str) -> list[Match]:
    geoid = normalise_id(text, atlas.tracts.area)
    if geoid is None:
        return []
    row = atlas.tracts.row_of(geoid)
    if row is None:
        state = atlas.tracts.geoids[rows_with_prefix(atlas.tracts, geoid[:2])]
        row = atlas.tracts.row_of(str(recode([geoid], state.tolist())[0]))
    return [] if row is None else [_tract(atlas, row)]


def _by_id_prefix(atlas: Atlas, text: str, limit: int) -> list[Match]:
    if not (text.isdigit() and len(text) >= 4):
        return []
    blocks = (rows_with_prefix(atlas.tracts, prefix)[:limit] for prefix in (text, f"0{text}"))
    return [_tract(atlas, row) for rows in blocks for row in rows]


def _by_number(atlas: Atlas, text: str, limit: int) -> list[Match]:
    """Tracts by their number, alone or with a place: 17.09, tract 17 larimer, 001709."""
    group = _BLOCK_GROUP.search(text)
    text = _BLOCK_GROUP.sub(" ", text)
    written = _TRACT_NUMBER.search(text)
    if not written:
        return []
    numbers = atlas.tracts.remember(
        "tract numbers",
        lambda: np.array([int(geoid[5:11]) for geoid in atlas.tracts.geoids.tolist()]),
    )
    whole, suffix = written[1], written[2] or ""
    exact = int(whole + suffix.ljust(2, "0"))
    tiers = [numbers == exact]
    if not suffix:
        tiers += [numbers // 100 == int(whole), (numbers == int(whole)) & (len(whole) > 2)]
    elif len(suffix) == 1:
        tiers += [numbers // 10 == exact // 10]
    if len(whole) > 4 and not suffix:
        tiers = [numbers == int(whole)]
    rest = re.sub(r"\b(census|tracts?|in)\b", " ", fold(text.replace(written[0], " ", 1))).strip()
    codes = named_like(atlas, rest, 20) if rest else [""]
    found: list[int] = []
    for code in codes:
        rows = rows_with_prefix(
            atlas.tracts, named.county if (named := town(atlas.tracts, code)) else code
        )
        if group and atlas.tracts.area == "block group":
            rows = rows[np.strings.endswith(atlas.tracts.geoids[rows], group[1])]
        for tier in tiers:
            found += rows[tier[rows]][:limit].tolist()
    return [_tract(atlas, row) for row in list(dict.fromkeys(found))[:limit]]
