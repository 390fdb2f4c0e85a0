"""From a place as a script names it to its code. A name that could mean two is refused."""

from elaan.data.ids.fips import POSTAL_CODES, find_state
from elaan.errors import ElaanError
from elaan.outreach.search import search
from elaan.outreach.where import find_where
from elaan.study.places import Place, places
from elaan.study.study import Study
from elaan.text import fold, shorten

_COUNTY_WORDS = (" county", " parish", " borough", " census area", " municipio")


def place_code(study: Study, text: str) -> str:
    """A state's name outranks a county's, and a county's full name outranks a town's."""
    wanted, said = fold(text), f"“{shorten(text, 60)}”"
    for code in (text.strip(), f"0{text.strip()}", wanted):
        if find_where(study, code):
            return code
    known, districts = places(study).values(), study.overlays.districts
    matches = [m for m in search(study, text, limit=40) if m.kind != "tract"]
    towns = [m for m in matches if m.kind == "town" and wanted in _town_names(m.label)]
    tiers = (
        [p.code for p in known if p.is_state and wanted in (fold(p.name), _postal(p))],
        [p.code for p in known if not p.is_state and wanted in _spellings(p, fold(p.name))],
        [
            f"d{n}"
            for n, name in enumerate(districts.names if districts else ())
            if fold(name) == wanted
        ],
        [p.code for p in known if not p.is_state and wanted in _spellings(p, _bare(p))],
        [m.code for m in towns],
        [f"z{wanted.removeprefix('zip ')}"] if wanted.startswith("zip ") else [],
    )
    codes = next(filter(None, ([c for c in tier if find_where(study, c)] for tier in tiers)), [])
    if len(codes) == 1:
        return codes[0]
    offered = codes or [match.code for match in matches]
    wheres = [(code, find_where(study, code)) for code in offered[:8]]
    choices = "; ".join(f"{code} for {where.label}" for code, where in wheres if where)
    if codes:
        raise ElaanError(
            f"The study “{study.name}” has {len(codes)} places named {said}. Add the state to the "
            f"name, or give --place a code: {choices}."
        )
    example = next(place for place in known if not place.is_state)
    choices = choices or f"{example.code} for {example.label}"
    raise ElaanError(
        f"The study “{study.name}” has no place {said}. Give --place the name or the code of a "
        f"state or a county, such as {choices}."
    )


def _postal(place: Place) -> str:
    return POSTAL_CODES.get(place.code[:2], place.state).lower()


def _bare(place: Place) -> str:
    name = fold(place.name)
    return next((name.removesuffix(word) for word in _COUNTY_WORDS if name.endswith(word)), name)


def _spellings(place: Place, name: str) -> tuple[str, ...]:
    return name, f"{name} {_postal(place)}", f"{name} {fold(place.state)}"


def _town_names(label: str) -> tuple[str, ...]:
    name, _, state = label.rpartition(", ")
    postal = next((POSTAL_CODES[code] for code in [find_state(state)] if code), state)
    return fold(name), fold(label), fold(f"{name} {postal}")
