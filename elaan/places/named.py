"""From a place as a script names it to its code. A name that could mean two is refused."""

from elaan.data.ids.fips import POSTAL_CODES, find_state
from elaan.errors import ElaanError
from elaan.places.atlas import Atlas
from elaan.places.codes import find_place, why_missing
from elaan.places.regions import Region, regions
from elaan.places.search import search
from elaan.text import fold, shorten

_COUNTY_WORDS = (" county", " parish", " borough", " census area", " municipio")


def place_code(atlas: Atlas, text: str) -> str:
    """A state's name outranks a county's, and a county's full name outranks a town's."""
    wanted, said = fold(text), f"“{shorten(text, 60)}”"
    for code in (text.strip(), f"0{text.strip()}", wanted):
        if find_place(atlas, code):
            return code
    known, districts = regions(atlas.tracts).values(), atlas.overlays.districts
    named_districts = zip(
        atlas.overlays.codes.current, districts.names if districts else (), strict=True
    )
    matches = [m for m in search(atlas, text, limit=40) if m.kind != "tract"]
    towns = [m for m in matches if m.kind == "town" and wanted in _town_names(m.label)]
    tiers = (
        [p.code for p in known if p.is_state and wanted in (fold(p.name), _postal(p))],
        [p.code for p in known if not p.is_state and wanted in _spellings(p, fold(p.name))],
        [code for code, name in named_districts if fold(name) == wanted],
        [p.code for p in known if not p.is_state and wanted in _spellings(p, _bare(p))],
        [m.code for m in towns],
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
    return fold(name), fold(label), fold(f"{name} {postal}")
