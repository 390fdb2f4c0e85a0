"""Finding a state, county or tract from what someone types."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from elaan.data.ids.geoids import normalise_id, recode
from elaan.data.ids.places import POSTAL_CODES
from elaan.study import wording
from elaan.study.places import Place, places, rows_with_prefix
from elaan.study.study import Study
from elaan.text import count, fold

_LONGEST_QUERY = 120
_COUNTY_WORDS = re.compile(
    r" (county|parish|city and borough|borough|census area|municipality|municipio"
    r"|planning region)$"
)
_DEGREES = r"([-+]?\d{1,3}(?:\.\d+)?)\s*°?\s*([nsew])?"
_COORDINATES = re.compile(rf"[(\[]?\s*{_DEGREES}\s*[,;/\s]\s*{_DEGREES}\s*[)\]]?")
_BLOCK_GROUP = re.compile(r"\b(?:block group|bg)\s*(\d)\b")
_TRACT_NUMBER = re.compile(r"(?<![\w.])(\d{1,6})(?:\.(\d{0,2}))?(?![\w.])")


@dataclass(frozen=True)
class Match:
    """`code` is a state's or county's code, or a tract's ID."""

    kind: Literal["state", "county", "tract"]
    code: str
    label: str
    detail: str


@dataclass(frozen=True)
class _Entry:
    """A named place. `spellings` are its whole names, folded and without spaces.

    In `words` and `starts` a space comes before each word and each spelling, so that one test
    of `in` finds a beginning.
    """

    match: Match
    words: str
    spellings: tuple[str, ...]
    size: int

    @cached_property
    def starts(self) -> str:
        return "".join(f" {spelling}" for spelling in self.spellings)


def search(study: Study, query: str, limit: int = 8) -> list[Match]:
    """The best matches, an exact one first."""
    text = unicodedata.normalize("NFKC", query[:_LONGEST_QUERY]).replace("−", "-")
    text = text.strip().casefold()
    found = [*_at_coordinates(study, text), *_by_id(study, text)]
    found += _by_number(study, text, limit) if re.search(r"\d", text) else []
    found += [] if text.isdigit() else _by_name(study, fold(text))[:limit]
    found += _by_id_prefix(study, text, limit)
    return list(dict.fromkeys(found))[:limit]


def why_nothing(study: Study, query: str) -> str:
    """What to tell someone whose search found nothing."""
    text, area = query.strip().casefold(), study.table.area
    if not text:
        return f"Type a state, a county, a {area} number or ID, or coordinates."
    if normalise_id(text, area):
        return (
            f"This study has no {area} with that ID. Tracts were redrawn in 2020, "
            "so it may be from another year; try the county's name."
        )
    if _COORDINATES.fullmatch(text):
        if study.geography is None:
            return "This study has no boundaries, so it cannot look up coordinates. Try an ID."
        return f"No {area} of this study lies at that point. West longitudes take a minus sign."
    return f"Nothing matches. Try a state, a county, a {area} number or ID, or coordinates."


def _tract(study: Study, row: int) -> Match:
    geoid = str(study.geoids[row])
    detail = f"{wording.county_and_state(study, row)} · {geoid}"
    return Match("tract", geoid, wording.tract_name(geoid), detail)


def _place(study: Study, place: Place) -> Match:
    size = count(place.n_rows, study.table.area)
    return Match("state" if place.is_state else "county", place.code, place.label, size)


def _at_coordinates(study: Study, text: str) -> list[Match]:
    written = _COORDINATES.fullmatch(text)
    if not written or study.geography is None:
        return []
    first, second = (
        -abs(float(value)) if side in ("s", "w") else float(value)
        for value, side in (written.group(1, 2), written.group(3, 4))
    )
    for lat, lon in ((first, second), (second, first)):
        row = study.geography.locate(lon, lat) if abs(lat) <= 90 and abs(lon) <= 180 else None
        if row is not None:
            return [_tract(study, row)]
    return []


def _by_id(study: Study, text: str) -> list[Match]:
    if place := places(study).get(text):
        return [_place(study, place)]
    geoid = normalise_id(text, study.table.area)
    if geoid is None:
        return []
    row = study.row_of(geoid)
    if row is None:
        state = study.geoids[rows_with_prefix(study, geoid[:2])]
        row = study.row_of(str(recode([geoid], state.tolist())[0]))
    return [] if row is None else [_tract(study, row)]


def _by_id_prefix(study: Study, text: str, limit: int) -> list[Match]:
    if not (text.isdigit() and len(text) >= 4):
        return []
    found = [_place(study, place)] if (place := places(study).get(f"0{text}")) else []
    for prefix in (text, f"0{text}"):
        found += [_tract(study, row) for row in rows_with_prefix(study, prefix)[:limit]]
    return found


def _by_number(study: Study, text: str, limit: int) -> list[Match]:
    """Tracts by their number, alone or with a place: 17.09, tract 17 larimer, 001709."""
    group = _BLOCK_GROUP.search(text)
    text = _BLOCK_GROUP.sub(" ", text)
    written = _TRACT_NUMBER.search(text)
    if not written:
        return []
    numbers = study.remember(
        "tract numbers", lambda: np.array([int(geoid[5:11]) for geoid in study.geoids.tolist()])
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
    codes = [m.code for m in _by_name(study, rest) if m.kind != "tract"][:20] if rest else [""]
    found: list[int] = []
    for code in codes:
        rows = rows_with_prefix(study, code)
        if group and study.table.area == "block group":
            rows = rows[np.strings.endswith(study.geoids[rows], group[1])]
        for tier in tiers:
            found += rows[tier[rows]][:limit].tolist()
    return [_tract(study, row) for row in list(dict.fromkeys(found))[:limit]]


def _by_name(study: Study, folded: str) -> list[Match]:
    entries = study.remember("search entries", lambda: _entries(study))
    if not folded:
        return []
    words, joined = [f" {word}" for word in folded.split()], folded.replace(" ", "")
    start = f" {joined}"
    ranked = []
    for entry in entries:
        if joined in entry.spellings:
            tier = 0
        elif start in entry.starts:
            tier = 1
        elif words[0] in entry.words and all(word in entry.words for word in words):
            tier = 2
        else:
            continue
        ranked.append((tier, entry.match.kind != "state", -entry.size, entry.match.label, entry))
    if ranked:
        return [entry.match for *_, entry in sorted(ranked, key=lambda item: item[:4])]
    return _misspelt(entries, joined)


def _misspelt(entries: list[_Entry], joined: str) -> list[Match]:
    near: dict[str, list[_Entry]] = {}
    for entry in entries:
        for spelling in entry.spellings:
            if spelling[0] == joined[0] and abs(len(spelling) - len(joined)) <= 2:
                near.setdefault(spelling, []).append(entry)
    close = difflib.get_close_matches(joined, near, n=4, cutoff=0.8)
    return [e.match for name in close for e in sorted(near[name], key=lambda e: -e.size)]


def _entries(study: Study) -> list[_Entry]:
    entries = []
    for place in places(study).values():
        name, state = fold(place.name), fold(place.state)
        postal = "" if study.fictional else POSTAL_CODES.get(place.code[:2], "").lower()
        if place.is_state:
            spellings = [name, postal, f"{name} state", "washington dc" * (postal == "dc")]
        else:
            bare = _COUNTY_WORDS.sub("", name)
            spellings = [f"{n} {s}" for n in (bare, name) for s in ("", postal, state)]
        joined = tuple(dict.fromkeys(s.replace(" ", "") for s in spellings if s.strip()))
        words = f" {name} {state} {postal}"
        entries.append(_Entry(_place(study, place), words, joined, place.n_rows))
    return entries + _towns(study)


def _towns(study: Study) -> list[_Entry]:
    """The towns that the demo's map labels, each found as the tract at its centre."""
    if not study.fictional or study.geography is None:
        return []
    from elaan.data.demo import city_points

    entries = []
    for name, lon, lat in city_points():
        if (row := study.geography.locate(lon, lat)) is not None:
            detail = f"Town centre · {wording.county_and_state(study, row)}"
            match = Match("tract", str(study.geoids[row]), name, detail)
            entries.append(_Entry(match, f" {fold(name)}", (fold(name).replace(" ", ""),), 1))
    return entries
