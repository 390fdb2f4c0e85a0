"""Where a tract is, in names that people use: its town, county, state and nearest site."""

import numpy as np

from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.atlas import Atlas
from elaan.places.nearby import near
from elaan.places.sites import nearest_sites
from elaan.places.tracts import Tracts


def full_place(tracts: Tracts, row: int) -> str:
    """Near Englewood, Cook County, Illinois"""
    town, county = near(tracts)[row], tracts.county_and_state(row)
    return f"Near {town}, {county}" if town else county


def short_places(tracts: Tracts, rows: np.ndarray) -> list[str]:
    """The town, or else the county; and the state where the rows span more than one."""
    states, counties = (tracts.frame[name].iloc[rows].tolist() for name in ("state", "county"))
    towns = near(tracts)[rows].tolist()
    names = [
        f"near {town}" if town else county for town, county in zip(towns, counties, strict=True)
    ]
    if len(set(states)) < 2:
        return names
    return [
        f"{name}, {POSTAL_CODES.get(geoid[:2], state)}"
        for name, geoid, state in zip(names, tracts.geoids[rows].tolist(), states, strict=True)
    ]


def nearest_site_names(atlas: Atlas, rows: np.ndarray) -> tuple[list[str], np.ndarray] | None:
    """Each row's nearest site, "" if none is near, and the miles to it."""
    found, sites = nearest_sites(atlas), atlas.overlays.sites
    if found is None or sites is None:
        return None
    names = (*sites.names, "")
    return [names[position] for position in found[0][rows].tolist()], found[1][rows]


def site_distances(atlas: Atlas, rows: np.ndarray) -> list[str]:
    """0.4 mi to Anacostia Library"""
    names, miles = nearest_site_names(atlas, rows) or ([""] * len(rows), np.zeros(len(rows)))
    return [
        f"{max(far, 0.1):.{int(far < 9.95)}f} mi to {name}" if name else ""
        for name, far in zip(names, miles.tolist(), strict=True)
    ]
