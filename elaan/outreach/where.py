"""The places that a plan can be made for: states, counties, towns, ZIP codes and districts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from elaan.data.ids.fips import POSTAL_CODES
from elaan.study.districts import district_rows
from elaan.study.nearby import rows_around, town
from elaan.study.places import EVERYWHERE, places, rows_in, whole_study
from elaan.study.study import Study
from elaan.text import listing


@dataclass(frozen=True)
class Where:
    """`name` follows "in", and `label` stands alone."""

    kind: Literal["whole", "town", "district"]
    name: str
    label: str


def find_where(study: Study, code: str) -> Where | None:
    if code == EVERYWHERE:
        return Where("whole", whole_study(study), "Everywhere")
    if place := places(study).get(code):
        state = POSTAL_CODES.get(code[:2], place.state)
        plain = place.is_state or place.name == place.state
        return Where("whole", place.name, place.name if plain else f"{place.name}, {state}")
    districts = study.overlays.districts
    if districts and re.fullmatch(r"d(0|[1-9][0-9]{0,8})", code):
        name = districts.names[int(code[1:])] if int(code[1:]) < len(districts.names) else None
        return Where("district", name, name) if name else None
    if found := town(study, code):
        return Where("town", f"the {found.name} area", f"Around {found.label}")
    return None


def shares_in(study: Study, codes: Iterable[str]) -> np.ndarray:
    """The part of each row that lies in these places. Only a district's border cuts one."""
    shares = np.zeros(len(study.geoids))
    for code in codes:
        where = find_where(study, code)
        if where and where.kind == "district":
            rows, parts = district_rows(study, int(code[1:]))
            shares[rows] += parts
        elif where:
            shares[rows_around(study, code) if where.kind == "town" else rows_in(study, [code])] = 1
    return np.minimum(shares.round(6), 1)


def in_words(wheres: list[Where], has_selection: bool) -> str:
    """Some places, after "in"."""
    names = [where.name for where in wheres]
    counties = [name.removesuffix(" County") for name in names if name.endswith(" County")]
    if len(counties) == len(names) > 1 and not has_selection:
        return f"{listing(counties, 3)} counties"
    return listing(names + ["your own selection"] * (has_selection or not names), 3)
