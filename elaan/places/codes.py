"""The place that a code means: a state, a county, a town, a ZIP code or a district."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.atlas import Atlas
from elaan.places.districts import district_rows
from elaan.places.nearby import rows_around
from elaan.places.regions import EVERYWHERE, regions, rows_in, whole_study
from elaan.places.towns import town
from elaan.text import count, listing


@dataclass(frozen=True)
class Place:
    """`name` follows "in", and `label` stands alone."""

    kind: Literal["whole", "town", "district"]
    name: str
    label: str


def find_place(atlas: Atlas, code: str) -> Place | None:
    if code == EVERYWHERE:
        return Place("whole", whole_study(atlas.tracts), "Everywhere")
    if place := regions(atlas.tracts).get(code):
        state = POSTAL_CODES.get(code[:2], place.state)
        plain = place.is_state or place.name == place.state
        return Place("whole", place.name, place.name if plain else f"{place.name}, {state}")
    districts, position = atlas.overlays.districts, atlas.overlays.codes.position(code)
    if districts and position is not None:
        return Place("district", districts.names[position], districts.names[position])
    if found := town(atlas.tracts, code):
        return Place("town", f"the {found.name} area", f"Around {found.label}")
    return None


def why_missing(atlas: Atlas, codes: list[str]) -> str:
    """What to tell someone whose link names these places, which the study lacks."""
    names = [name for code in codes if (name := atlas.overlays.codes.retired_name(code))]
    gone = f"{listing(names, 3)} {'is' if len(names) == 1 else 'are'} no longer in this study."
    others = (
        f"Left out {count(len(codes) - len(names), 'place')} in the link that this study lacks."
    )
    return " ".join([gone] * bool(names) + [others] * (len(codes) > len(names)))


def shares_in(atlas: Atlas, codes: Iterable[str]) -> np.ndarray:
    """The part of each row that lies in these places. Only a district's border cuts one."""
    shares = np.zeros(len(atlas.tracts.geoids))
    for code in codes:
        where = find_place(atlas, code)
        if (position := atlas.overlays.codes.position(code)) is not None:
            rows, parts = district_rows(atlas, position)
            shares[rows] += parts
        elif where:
            shares[
                rows_around(atlas.tracts, code)
                if where.kind == "town"
                else rows_in(atlas.tracts, [code])
            ] = 1
    return np.minimum(shares.round(6), 1)


def in_words(wheres: list[Place], has_selection: bool) -> str:
    """Some places, after "in"."""
    names = [where.name for where in wheres]
    counties = [name.removesuffix(" County") for name in names if name.endswith(" County")]
    if len(counties) == len(names) > 1 and not has_selection:
        return f"{listing(counties, 3)} counties"
    return listing(names + ["your own selection"] * (has_selection or not names), 3)
