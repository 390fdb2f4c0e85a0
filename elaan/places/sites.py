"""Attaching a user's sites to a study, and which tracts lie near them."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.places.atlas import Atlas
from elaan.places.districts import geography_for, keep, outside_the_study
from elaan.places.overlays import Overlays

MOST_SITES = 100_000
# Past this a site serves nobody: Chicago's nearest library is not in a file of Washington's.
FARTHEST_MILES = 60
CLOSE_BY = (
    "Close by is within 1 mile in a city, 3 in a suburb or small town, and 10 in the countryside. "
    "Each tract counts for its nearest site only, measured straight from the tract's middle."
)
_CLOSE_MILES = np.array([1, 3, 10])
# Tracts hold about as many people each, so their size in square miles tells city from country.
_LARGEST_IN_CITY_AND_SUBURB = (1, 10)
_BLOCK_GROUPS_IN_A_TRACT = 3
_EARTH_RADIUS_MILES = 3958.8


@dataclass(frozen=True)
class Catchment:
    """A site, with the weight and the number of the rows that are close by."""

    position: int
    name: str
    weight: float
    n_rows: int


def lay_sites(atlas: Atlas, sites: Features | None) -> Overlays:
    """The overlays with these sites in place of any that they had, less those far outside."""
    if sites is not None:
        if len(sites.names) > MOST_SITES:
            raise ElaanError(
                f"{sites.source} has {len(sites.names):,} points, over the limit of "
                f"{MOST_SITES:,} sites. Keep only those that you need."
            )
        centres = geography_for(atlas, sites).centres
        near = _nearest(centres[~np.isnan(centres[:, 0])], _places(sites))[0] >= 0
        if not near.any():
            raise outside_the_study(atlas, sites)
        far = tuple(name for name, kept in zip(sites.names, near, strict=True) if not kept)
        text = f"Left out {len(far):,} of {len(near):,}, for lying far outside the study."
        notes = (*sites.notes, *[Note("warning", text, far)] * bool(far))
        sites = keep(sites, np.flatnonzero(near), notes)
    return replace(atlas.overlays, sites=sites)


def nearest_sites(atlas: Atlas) -> tuple[np.ndarray, np.ndarray] | None:
    """Each row's nearest site and the miles to it; -1 and NaN if none is in FARTHEST_MILES."""
    sites, geography = atlas.overlays.sites, atlas.tracts.geography
    if sites is None or geography is None:
        return None
    return atlas.overlays.remember(
        "nearest sites", lambda: _nearest(_places(sites), geography.centres)
    )


def busiest_sites(
    atlas: Atlas, rows: np.ndarray, weights: np.ndarray, most: int = 5
) -> list[Catchment]:
    """The sites with the most weight close by, as CLOSE_BY puts it. `weights` go with `rows`."""
    found, sites = nearest_sites(atlas), atlas.overlays.sites
    if found is None or sites is None:
        return []
    site, miles = (values[rows] for values in found)
    close = miles <= _close_miles(atlas)[rows]
    totals = np.bincount(site[close], np.nan_to_num(weights)[close], len(sites.names))
    sizes = np.bincount(site[close], minlength=len(sites.names))
    order = np.argsort(-totals, kind="stable")[:most].tolist()
    return [
        Catchment(i, sites.names[i], float(totals[i]), int(sizes[i])) for i in order if totals[i]
    ]


def _close_miles(atlas: Atlas) -> np.ndarray:
    def compute() -> np.ndarray:
        assert atlas.tracts.geography is not None
        miles_a_degree = np.radians(_EARTH_RADIUS_MILES)
        narrowing = np.cos(np.radians(atlas.tracts.geography.centres[:, 1]))
        size = shapely.area(atlas.tracts.geography.shapes) * miles_a_degree**2 * narrowing
        size *= _BLOCK_GROUPS_IN_A_TRACT if atlas.tracts.area == "block group" else 1
        return _CLOSE_MILES[np.searchsorted(_LARGEST_IN_CITY_AND_SUBURB, size)]

    return atlas.tracts.remember("close miles", compute)


def _places(sites: Features) -> np.ndarray:
    return shapely.get_coordinates(sites.shapes)


def _nearest(targets: np.ndarray, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each origin, in longitude and latitude, its nearest target and the miles to it."""
    known = ~np.isnan(origins[:, 0])
    position, miles = np.full(len(origins), -1), np.full(len(origins), np.nan)
    chord, position[known] = KDTree(_on_globe(targets)).query(_on_globe(origins[known]))
    miles[known] = 2 * _EARTH_RADIUS_MILES * np.arcsin(np.minimum(chord / 2, 1))
    near = miles <= FARTHEST_MILES
    return np.where(near, position, -1), np.where(near, miles, np.nan)


def _on_globe(degrees: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
