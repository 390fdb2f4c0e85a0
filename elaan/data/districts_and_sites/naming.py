"""Finding what a file's districts or sites are, and a different name for each."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.ids.fips import find_state, state_name
from elaan.errors import ElaanError
from elaan.text import fold, listing, shorten

Fields = Mapping[str, Sequence[str]]

_LONGEST_NAME = 80
_MOST_FIELDS = 30
_DISTRICTS = {
    r"congress\w*|cd ?\d{0,3}": "Congressional districts",
    r"wards?": "Wards",
    r"council\w*": "Council districts",
    r"health": "Health districts",
    r"school\w*|unsd": "School districts",
    r"senate|sldu": "Senate districts",
    r"precincts?|vtd": "Precincts",
    r"neighbou?rhoods?": "Neighbourhoods",
    r"trib\w+|reservations?|aiannh": "Tribal areas",
    r"zips?|zipcodes?|zcta\w*": "ZIP areas",
    r"districts?": "Districts",
    r"city|cities|places?|municipal\w*": "Cities",
    r"regions?": "Regions",
    r"zones?": "Zones",
}
_SITES = {
    r"librar\w+": "Libraries",
    r"schools?": "Schools",
    r"clinics?": "Clinics",
    r"church\w*": "Churches",
    r"pantr\w+": "Pantries",
}
_KIND_OF_AREA = r"ward|dist|precinct|neighbo|nbh|hood|region|zone|community|borough|zip|zcta"
# What a field's name says of it, the most telling first.
_HINTS = {
    r"^(name|nombre)\d*$": 4.5,
    r"^namelsad": 4.0,
    r"(^| )(rep|member|contact|director|owner|user|editor|phone|email|url|web)": -4.0,
    r"name|label|title": 3.0,
    rf"{_KIND_OF_AREA}|branch|site|facility|librar": 2.5,
    r"addr|street": -0.5,
    r"^(state|stusps)": -3.0,
    r"id\d*$|code|fips": -1.0,
}
_BOOKKEEPING = re.compile(
    r"^(object ?id|o?fid|gid|id|index|cartodb id|global ?id)( ?\d+)?$|^(shape|st) ?(ar|le)"
    r"|^(area|perimeter|length|acres|aland|awater|intptlat|intptlon)\d*$"
)
_STATE_FIELD = re.compile(r"^(state|statefp|stusps|state name|state abbr)\d*$")


def naming_fields(attributes: pd.DataFrame) -> dict[str, list[str]]:
    """The attributes that could be names, as text, the likeliest first."""
    fields = {}
    for heading, column in attributes.items():
        cells = [_text(cell) for cell in column]
        is_measure = any(re.fullmatch(r"[-+]?\d+\.\d{3,}(e.*)?", cell) for cell in cells)
        if any(cells) and not is_measure and (name := shorten(str(heading), _LONGEST_NAME)):
            fields[name] = cells
    ranked = sorted(fields, key=lambda name: -_promise(name, fields[name]))
    states = [name for name in ranked if _STATE_FIELD.match(fold(name))]
    return {name: fields[name] for name in ranked[:_MOST_FIELDS] + states}


def is_bookkeeping(heading: str) -> bool:
    """Whether a field is a GIS program's own: a row number or a size."""
    return bool(_BOOKKEEPING.search(fold(heading)))


def is_telling(heading: str) -> bool:
    """Whether a field is called something like Name or Ward."""
    return _hint(heading) > 0


def title_of(file_name: str, fields: Fields, are_points: bool) -> str:
    """What they are, going by most of their names, then the file's name, then the name field's."""
    kinds, plain = (_SITES, "Sites") if are_points else (_DISTRICTS, "Districts")
    heading, cells = next(iter(fields.items()), ("", [""]))
    for texts in (cells[:200], [file_name], [heading]):
        words = [re.sub(r"(?<=[a-z])(?=\d)", " ", fold(text)) for text in texts]
        for pattern, title in kinds.items():
            hits = sum(bool(re.search(rf"\b({pattern})\b", text)) for text in words)
            # "District 3" says less than the file's name may.
            if hits > len(words) / 2 and not (title == plain and texts != [file_name]):
                return title
    return plain


def named_by(features: Features, heading: str) -> Features:
    """The same features under the names in one of their fields, or numbered if it is ""."""
    if heading and heading not in features.fields:
        raise ElaanError(
            f"{features.source} has no field “{shorten(heading, 40)}”. "
            f"Choose {listing(list(features.fields), 8)}."
        )
    noun = features.singular.split()[-1].capitalize()
    cells = features.fields.get(heading) or [str(i + 1) for i in range(len(features.shapes))]
    names = [_spelled(cell, noun) for cell in cells]
    return replace(features, names=_told_apart(names, features.fields), name_field=heading)


def natural_order(name: str) -> list[str | int]:
    """A sorting key that puts Ward 2 before Ward 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def _text(cell: object) -> str:
    if isinstance(cell, list | dict | bytes) or not pd.api.types.is_scalar(cell) or pd.isna(cell):
        return ""
    whole = isinstance(cell, float) and cell.is_integer()
    return shorten(f"{cell:.0f}" if whole else str(cell), _LONGEST_NAME)


def _hint(heading: str) -> float:
    if is_bookkeeping(heading):
        return -2.0
    return next((worth for mark, worth in _HINTS.items() if re.search(mark, fold(heading))), 0.0)


def _promise(heading: str, cells: Sequence[str]) -> float:
    distinct = set(cells) - {""}
    wordy = sum(bool(re.search(r"[^\W\d_]{3}", cell)) for cell in distinct) / len(distinct)
    machine_made = sum(bool(re.search(r"://|@|[_{<]|\d\d:\d\d", cell)) for cell in distinct)
    alike = len(distinct) == 1 < len(cells)
    filled = sum(map(bool, cells)) / len(cells)
    variety = len(distinct) / len(cells)
    content = 2 * variety + 3 * filled + wordy - 2 * machine_made / len(distinct) - 8 * alike
    return _hint(heading) + content


def _spelled(cell: str, noun: str) -> str:
    if not cell:
        return f"Unnamed {noun.lower()}"
    if re.fullmatch("[0-9]{1,3}", cell):
        return f"{noun} {int(cell)}"
    return f"{noun} {cell}" if re.fullmatch("[0-9]{1,3}[A-Z]|[A-Z]|[0-9]{4}", cell) else cell


def _told_apart(names: list[str], fields: Fields) -> tuple[str, ...]:
    """Where a name repeats, add the state or the address, and failing those a number."""
    for heading, cells in fields.items():
        is_state = _STATE_FIELD.match(fold(heading))
        if is_state or re.search("addr|street", fold(heading)):
            kinds = Counter(name for name, _ in set(zip(names, cells, strict=True)))
            names = [
                f"{name}, {_state(cell) if is_state else cell}"
                if kinds[name] > 1 and cell
                else name
                for name, cell in zip(names, cells, strict=True)
            ]
    repeats, taken = Counter(names), set(names)
    numbers: Counter[str] = Counter()
    for i, name in enumerate(names):
        while repeats[name] > 1 and names[i] in taken:
            numbers[name] += 1
            names[i] = f"{name} ({numbers[name]})"
    return tuple(names)


def _state(cell: str) -> str:
    code = find_state(cell)
    return state_name(code) if code else cell
