"""An index of a study's states, counties, towns and districts, by name."""

import difflib
import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.atlas import Atlas
from elaan.places.regions import LEVELS, Region, grouping, regions
from elaan.places.towns import gazetteer, people, town
from elaan.places.tracts import Tracts
from elaan.text import count, fold, roughly

_COUNTY_WORDS = re.compile(
    r" (county|parish|city and borough|borough|census area|municipality|municipio"
    r"|planning region|city)$"
)
_ALSO_CALLED = {"new york city": ("new york", "nyc"), "the bronx": ("bronx",)}
_EXACT, _BEGINNING, _WORDS, _MISSPELT, _NO_MATCH = range(5)
_MOST_LETTERS_WRONG = 4
# A town with this share of the people of the county of its name is what that name means.
_NAMESAKE_SHARE = 0.1


@dataclass(frozen=True)
class Match:
    """`code` is a place code, or a tract's ID."""

    kind: Literal["state", "county", "town", "zip", "district", "tract"]
    code: str
    label: str
    detail: str


@dataclass(frozen=True)
class _Entry:
    """`names` and the `setting` that may follow them, such as the state, are folded."""

    code: str
    state: str
    size: float
    names: tuple[str, ...]
    setting: tuple[str, ...]


class _Keys:
    """Sorted strings, each of which belongs to an entry."""

    def __init__(self, of_entries: Iterable[Iterable[str]]) -> None:
        pairs = sorted((key, at) for at, keys in enumerate(of_entries) for key in keys if key)
        self.keys = [key for key, _ in pairs]
        self.entries = np.array([at for _, at in pairs], dtype=np.int32)

    def span(self, text: str, whole: bool = False) -> slice:
        end = text + ("\0" if whole else "\U0010ffff")
        return slice(bisect_left(self.keys, text), bisect_left(self.keys, end))

    def owners(self, text: str, whole: bool = False) -> np.ndarray:
        return self.entries[self.span(text, whole)]


class _NameIndex:
    """Answers with place codes. Within a kind of match, the largest place comes first."""

    def __init__(self, entries: Iterable[_Entry]) -> None:
        every = sorted(entries, key=lambda entry: -entry.size)
        self._codes = [entry.code for entry in every]
        self._states = np.array([entry.state for entry in every])
        self._spellings = _Keys(
            {
                f"{name}{after}".replace(" ", "")
                for name in e.names
                for after in ("", *e.setting[:3])
            }
            for e in every
        )
        self._own_words = _Keys(set(" ".join(entry.names).split()) for entry in every)
        self._other_words = _Keys(set(" ".join(entry.setting).split()) for entry in every)
        self._letters = _letter_counts(self._spellings.keys)

    def exact(self, folded: str, states: Collection[str] = ()) -> list[str]:
        found = np.sort(self._spellings.owners(folded.replace(" ", ""), whole=True))
        return list(self._ranked(found, np.full(len(found), _EXACT), states, len(found)))

    def like(self, folded: str, limit: int, states: Collection[str]) -> dict[str, int]:
        """Codes, each with how well it matches."""
        joined, tiers = folded.replace(" ", ""), np.full(len(self._codes), _NO_MATCH)
        tiers[self._with_words(set(folded.split()))] = _WORDS
        tiers[self._spellings.owners(joined)] = _BEGINNING
        tiers[self._spellings.owners(joined, whole=True)] = _EXACT
        found = np.flatnonzero(tiers != _NO_MATCH)
        if len(found):
            return self._ranked(found, tiers[found], states, limit)
        return self._misspelt(joined, states, limit)

    def _ranked(
        self, found: np.ndarray, tiers: np.ndarray, states: Collection[str], limit: int
    ) -> dict[str, int]:
        is_elsewhere = ~np.isin(self._states[found], ["", *states])
        order = np.lexsort((is_elsewhere, tiers))[:limit]
        ranked: dict[str, int] = {}
        for at in order:
            ranked.setdefault(self._codes[found[at]], int(tiers[at]))
        return ranked

    def _with_words(self, words: set[str]) -> np.ndarray:
        """The entries with a word that begins as each of these, one of them in the name itself."""
        has_all, has_own = np.ones(len(self._codes), bool), np.zeros(len(self._codes), bool)
        for word in words:
            has = np.zeros(len(self._codes), bool)
            has[self._own_words.owners(word)] = True
            has_own |= has
            has[self._other_words.owners(word)] = True
            has_all &= has
        return has_all & has_own

    def _misspelt(self, joined: str, states: Collection[str], limit: int) -> dict[str, int]:
        span = self._spellings.span(joined[0])
        # Counting letters rules out nearly all, so that few need the slow comparison.
        wrong = np.abs(self._letters[span] - _letter_counts([joined])).sum(axis=1)
        tried = np.argsort(wrong, kind="stable")[:100]
        names = {
            self._spellings.keys[span.start + i] for i in tried if wrong[i] <= _MOST_LETTERS_WRONG
        }
        close = difflib.get_close_matches(joined, names, n=6, cutoff=0.8)
        owners = [self._spellings.owners(name, whole=True) for name in close]
        found = np.unique(np.concatenate(owners)) if owners else np.empty(0, dtype=int)
        return self._ranked(found, np.full(len(found), _MISSPELT), states, limit)


def named_exactly(atlas: Atlas, folded: str, states: Collection[str] = ()) -> list[str]:
    return [code for index in _indexes(atlas) for code in index.exact(folded, states)]


def named_like(atlas: Atlas, folded: str, limit: int, states: Collection[str] = ()) -> list[str]:
    """Whole names, then beginnings, then words in any order; failing all, misspellings."""
    found: dict[str, int] = {}
    for index in _indexes(atlas) if folded else ():
        found |= index.like(folded, limit, states)
    sure = [code for code, tier in found.items() if tier != _MISSPELT]
    return sorted(sure or found, key=found.__getitem__)[:limit]


def _indexes(atlas: Atlas) -> list[_NameIndex]:
    """The user's own names come first. Their index is apart, since only it ever changes."""

    def of_tracts() -> _NameIndex:
        entries = list(_states_and_counties(atlas.tracts))
        return _NameIndex(entries + _towns(atlas.tracts, entries))

    lasting, overlays = atlas.tracts.remember("name index", of_tracts), atlas.overlays
    if (districts := overlays.districts) is None:
        return [lasting]
    entries = (
        _Entry(code, "", 0, (fold(name),), (fold(districts.title),))
        for code, name in zip(overlays.codes.current, districts.names, strict=True)
    )
    return [overlays.remember("name index", lambda: _NameIndex(entries)), lasting]


def place_match(atlas: Atlas, code: str) -> Match | None:
    """How a place code is offered. With no boundaries, a town is offered as its county."""
    if place := regions(atlas.tracts).get(code):
        return _whole_place(place, count(place.n_rows, atlas.tracts.area))
    districts, position = atlas.overlays.districts, atlas.overlays.codes.position(code)
    if districts and position is not None:
        return Match("district", code, districts.names[position], districts.title)
    if (found := town(atlas.tracts, code)) is None:
        return None
    county = regions(atlas.tracts)[found.county]
    if atlas.tracts.geography is None:
        return _whole_place(county, f"The county of {found.name}")
    if code.startswith("z"):
        return Match("zip", code, found.label, county.label)
    parts = [] if " " in gazetteer(atlas.tracts).towns.at[code, "fills"] else [county.name]
    parts += [f"{roughly(found.population)} people"] if found.population else []
    return Match("town", code, found.label, " · ".join(parts))


def _whole_place(place: Region, detail: str) -> Match:
    return Match("state" if place.is_state else "county", place.code, place.label, detail)


def _states_and_counties(tracts: Tracts) -> Iterator[_Entry]:
    everyone = people(tracts)
    for level in LEVELS:
        groups = grouping(tracts, level)
        for place, size in zip(groups.regions, np.bincount(groups.of_row, everyone), strict=True):
            name, setting = fold(place.name), _state_names(tracts, place)
            if place.is_state:
                names = (name, setting[0], f"{name} state", "washington dc" * (setting[0] == "dc"))
                yield _Entry(place.code, place.code, size + 1e10, tuple(filter(None, names)), ())
            else:
                bare = _COUNTY_WORDS.sub("", name)
                yield _Entry(place.code, place.code[:2], size, (bare, name), setting)


def _towns(tracts: Tracts, counties: list[_Entry]) -> list[_Entry]:
    towns, known, folded = gazetteer(tracts).towns, regions(tracts), cache(fold)
    namesakes: dict[tuple[str, str], list[_Entry]] = {}
    for county in counties:
        for name in set(county.names) if county.setting else ():
            namesakes.setdefault((county.state, name), []).append(county)
    city_names = towns["name"].reindex(towns["part_of"], fill_value="").tolist()
    states = {code: _state_names(tracts, place) for code, place in known.items() if place.is_state}
    entries = []
    columns = (towns[column].tolist() for column in ("name", "county", "population", "fills"))
    for code, city, written, home, size, fills in zip(
        towns.index, city_names, *columns, strict=True
    ):
        name = folded(written)
        for county in namesakes.get((home[:2], name), ()):
            if size >= _NAMESAKE_SHARE * county.size:
                size = max(size, county.size + 1)
            code = county.code if county.code == fills else code
        names = (name, *_ALSO_CALLED.get(name, ()))
        entries.append(
            _Entry(
                code,
                home[:2],
                size,
                names,
                (*states[home[:2]], folded(city), folded(known[home].name)),
            )
        )
    return entries


def _state_names(tracts: Tracts, place: Region) -> tuple[str, str]:
    postal = "" if tracts.fictional else POSTAL_CODES.get(place.code[:2], "").lower()
    return postal, fold(place.state)


def _letter_counts(texts: list[str]) -> np.ndarray:
    """A row for each text, of how often each letter occurs."""
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8) % 32
    counts = np.zeros((len(texts), 32), dtype=np.int8)
    np.add.at(counts, (np.repeat(np.arange(len(texts)), [len(t) for t in texts]), letters), 1)
    return counts
