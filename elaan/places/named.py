"""From a place as a script names it to its code. A name that could mean two is refused."""

from typing import NamedTuple

from elaan.data.ids.fips import POSTAL_CODES, find_state
from elaan.errors import ElaanError
from elaan.places.atlas import Atlas
from elaan.places.codes import find_place, why_missing
from elaan.places.regions import Region, regions, rows_in
from elaan.places.search import search
from elaan.places.towns import people, town
from elaan.text import fold, shorten

_COUNTY_WORDS = (" county", " parish", " borough", " census area", " municipio")


# A namesake in another state is passed over if it has less than this share of the people.
_OVERSHADOWED = 1 / 3


def place_code(atlas: Atlas, text: str) -> str:
    """A state's name comes first, then a county's full name. A bare name means the town."""
    wanted, said = fold(text), f"“{shorten(text, 60)}”"
    for code in (text.strip(), f"0{text.strip()}", wanted):
        if find_place(atlas, code):
            return code
    known, districts = regions(atlas.tracts).values(), atlas.overlays.districts
    named_districts = zip(
        atlas.overlays.codes.current, districts.names if districts else (), strict=True
    )
    matches = [m for m in search(atlas, text, limit=40) if m.kind != "tract"]
    tiers = (
        [p.code for p in known if p.is_state and wanted in (fold(p.name), _postal(p))],
        [p.code for p in known if not p.is_state and wanted in _spellings(p, fold(p.name))],
        [code for code, name in named_districts if fold(name) == wanted],
        _likeliest(_namesakes(atlas, text)),
        [f"z{wanted.removeprefix('zip ')}"] if wanted.startswith("zip ") else [],
    )
    codes = next(filter(None, ([c for c in tier if find_place(atlas, c)] for tier in tiers)), [])
    if len(codes) == 1:
        return codes[0]
    if not codes and atlas.overlays.codes.retired_name(wanted := text.strip()):
        raise ElaanError(f"{why_missing(atlas, [wanted])} Give --place another name or code.")
    offered = codes or [match.code for match in matches]
    wheres = [(code, find_place(atlas, code)) for code in offered[:8]]
    choices = "; ".join(f"{code} for {where.label}" for code, where in wheres if where)
    if codes:
        raise ElaanError(
            f"The study “{atlas.name}” has {len(codes)} places named {said}. Add the state to the "
            f"name, or give --place a code: {choices}."
        )
    example = next(place for place in known if not place.is_state)
    choices = choices or f"{example.code} for {example.label}"
    raise ElaanError(
        f"The study “{atlas.name}” has no place {said}. Give --place the name or the code of a "
        f"state or a county, such as {choices}."
    )


def other_choices(atlas: Atlas, text: str, code: str) -> str:
    """What else a bare name could have meant, and how to ask for it."""
    found = sorted(_namesakes(atlas, text), key=lambda each: -each.people)
    own, taken = next((each for each in found if each.code == code), None), find_place(atlas, code)
    rivals = [each for each in found if own and each != own and _is_rival(each, own)]
    if not (taken and rivals):
        return ""
    others = [(each.code, find_place(atlas, each.code)) for each in rivals]
    choices = "; ".join(f"{other} for {place.label}" for other, place in others[:3] if place)
    return f"“{shorten(text, 60)}” is taken as {taken.name}. Otherwise give --place {choices}."


class _Namesake(NamedTuple):
    code: str
    state: str
    people: float
    is_town: bool


def _namesakes(atlas: Atlas, text: str) -> list[_Namesake]:
    """The towns and the counties that go by this name, with no word such as County."""
    tracts, wanted, found = atlas.tracts, fold(text), []
    for region in regions(tracts).values():
        is_city = region.name.endswith(" city")  # Baltimore city is in no county.
        bare = fold(region.name).removesuffix(" city") if is_city else _bare(region)
        if not region.is_state and wanted in _spellings(region, bare):
            size = people(tracts)[rows_in(tracts, [region.code])].sum()
            found.append(_Namesake(region.code, region.code[:2], size, is_city))
    cities = {each.code for each in found if each.is_town}
    for match in search(atlas, text, limit=40):
        own = match.kind == "town" and wanted in _town_names(match.label)
        if own and (place := town(tracts, match.code)) and place.county not in cities:
            found.append(_Namesake(match.code, place.county[:2], place.population, True))
    return found


def _is_rival(other: _Namesake, taken: _Namesake) -> bool:
    return other.state == taken.state or other.people >= taken.people / 10


def _likeliest(found: list[_Namesake]) -> list[str]:
    least = _OVERSHADOWED * max((each.people for each in found), default=0)
    states = {each.state for each in found if each.people >= least}
    found = [each for each in found if each.state in states]
    towns = [each for each in found if each.is_town and len(states) == 1]
    return [each.code for each in sorted(towns or found, key=lambda each: -each.people)]


def _postal(place: Region) -> str:
    return POSTAL_CODES.get(place.code[:2], place.state).lower()


def _bare(place: Region) -> str:
    name = fold(place.name)
    return next((name.removesuffix(word) for word in _COUNTY_WORDS if name.endswith(word)), name)


def _spellings(place: Region, name: str) -> tuple[str, ...]:
    return name, f"{name} {_postal(place)}", f"{name} {fold(place.state)}"


def _town_names(label: str) -> tuple[str, ...]:
    name, _, state = label.rpartition(", ")
    postal = next((POSTAL_CODES[code] for code in [find_state(state)] if code), state)
    names = [name, "New York"] if name == "New York City" else [name]
    return tuple(fold(f"{each} {ending}") for each in names for ending in ("", state, postal))
