"""Counties and tracts that are given by name, matched to the Bureau's list of counties."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from elaan.data.column_names import clean_text
from elaan.data.ids.fips import county_names, find_state, state_name
from elaan.errors import ElaanError
from elaan.text import fold, shorten

_KIND = re.compile(
    r" (?:county|parish|(?:city and )?borough|census area|municipality|municipio|planning region)$"
)
_SHORT_KIND = re.compile(r" (?:co|cnty|cty)$")
_KIND_FIRST = re.compile(r"^(city|county|parish|municipality) of (.+)")
# Bedford city has been a part of Bedford County since 2013.
_ONLY_IN_FULL = "51515"
_TRACT_NAME = re.compile(
    r"(?i)(?:block group (\d)\s*[,;]\s*)?(?:census )?tract (\d{1,4})(?:\.(\d{1,2}))?\s*[,;]"
    r"([^,;!]+)[,;]([^,;!]+)"
)

Place = tuple[str, str]


def names_a_tract(text: str) -> bool:
    """Whether a text starts as “Census Tract 701, Kent County, Delaware” does."""
    return _TRACT_NAME.match(text.strip()) is not None


def ids_of_names(cells: Sequence[str], file_name: str) -> list[str]:
    """The ID of each tract or block group that is named in full, and "" for any other cell."""
    named = {cell: m for cell in set(cells) if (m := _TRACT_NAME.fullmatch(cell.strip()))}
    states = {text: find_state(text) or "" for text in {match[5] for match in named.values()}}
    counties = county_codes({(states[m[5]], m[4]) for m in named.values()}, file_name)
    ids = {
        cell: county + m[2].zfill(4) + (m[3] or "").ljust(2, "0") + (m[1] or "")
        for cell, m in named.items()
        if (county := counties.get((states[m[5]], m[4])))
    }
    return [ids.get(cell, "") for cell in cells]


def counties_of_names(names: Sequence[str], states: Sequence[str], file_name: str) -> list[str]:
    """Each row's five-digit code, or "". A state may follow the name, as in “Kent County, DE”.

    With no state given anywhere, it is the only one that has all of these counties.
    """
    rows = list(zip(states or [""] * len(names), names, strict=True))
    places = {row: _with_state(*row) for row in set(rows) if row[1]}
    if places and not any(state for state, _ in places.values()):
        fitting = [s for s in _spellings() if all(_candidates(s, n) for _, n in places.values())]
        if len(fitting) == 1:
            places = {row: (fitting[0], name) for row, (_, name) in places.items()}
    codes = county_codes(set(places.values()), file_name)
    return [codes.get(places.get(row, row), "") for row in rows]


def county_codes(places: Collection[Place], file_name: str) -> dict[Place, str]:
    """The codes of those pairs of a state's code and a county's name that are on the list."""
    candidates = {place: found for place in places if (found := _candidates(*place))}
    certain = {found[0] for found in candidates.values() if len(found) == 1}
    codes = {}
    for (state, name), found in sorted(candidates.items()):
        # Beside Baltimore city, a bare Baltimore is the county.
        left = found if len(found) == 1 else [code for code in found if code not in certain]
        if len(left) != 1:
            raise ElaanError(
                f"{file_name}: “{shorten(name)}” in {state_name(state)} could be "
                f"{' or '.join(county_names()[code] for code in found)}. Write the name in full."
            )
        codes[state, name] = left[0]
    return codes


def _with_state(state: str, name: str) -> Place:
    tailed = re.fullmatch(r"(.+)[,;(]([^,;()]+)\)?", name)
    own = tailed and find_state(tailed[2])
    return (own, tailed[1]) if tailed and own else (state, name)


def _candidates(state: str, name: str) -> list[str]:
    plain = _SHORT_KIND.sub(" county", _KIND_FIRST.sub(r"\2 \1", fold(clean_text(name))))
    if state == "11" and plain in ("washington", "washington dc", "dc"):
        return ["11001"]
    known = _spellings().get(state, {})
    return known.get(plain.replace(" ", "")) or known.get(_KIND.sub("", plain).replace(" ", ""), [])


@cache
def _spellings() -> Mapping[str, Mapping[str, list[str]]]:
    """Each state's counties by their full and their bare names, with no spaces: dekalb."""
    states: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for code, name in county_names().items():
        full = fold(name)
        bare = full if code == _ONLY_IN_FULL else _KIND.sub("", fold(name.removesuffix(" city")))
        for spelling in {full, bare}:
            states[code[:2]][spelling.replace(" ", "")].append(code)
    return states
