"""What each tract is near, and which tracts lie around a town or a ZIP code.

Only points are known. A town is taken as discs, one at its own point and one at each of its ZIP
codes, each wide enough to hold its share of the town's people at the density there. So Chicago
has some sixty discs that follow its shape, and a tract at its edge is not given to a suburb.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from elaan.data.gazetteer import in_space
from elaan.places.regions import rows_in
from elaan.places.towns import Town, neighbourhoods, people, surrounding_gazetteer, town
from elaan.places.tracts import Tracts

_KM_PER_DEGREE = 111.2
_DISCS_TRIED = 16
_UNCOUNTED_VILLAGE = 300
_THINNEST_TOWN = 250  # people to the square kilometre
_NEAR_KM = 16  # Ten miles is near any town, however small.
_FRINGE_KM = 3
_SAME_POINT_KM = 0.15
# A tract with fewer people to the square kilometre is in a town only if it is this close.
_COUNTRYSIDE, _COUNTRYSIDE_KM = 100, 12
_WALK_KM = 1.8  # A neighbourhood this close is near, however small it is.
# What multiplies a disc's distance when its point is in the tract, or in another county.
_INSIDE, _OTHER_COUNTY = 0.25, 3.0
_FAME = 0.2  # the power of its population by which a larger town is preferred
# People are estimated from households, so a town may run this much over its population.
_SLACK = 1.25


@dataclass(frozen=True, eq=False)
class _Claims:
    """For each row, positions among the towns or -1: the likeliest, and the one to name."""

    likeliest: np.ndarray
    named: np.ndarray


def near(tracts: Tracts) -> np.ndarray:
    """Each row's town or neighbourhood, in its own state; "" where none is close or known."""

    def compute() -> np.ndarray:
        if tracts.geography is None:
            return np.full(len(tracts.geoids), "", dtype=object)
        names = surrounding_gazetteer(tracts).towns["name"].to_numpy(dtype=object)
        return np.append(names, "")[_claims(tracts).named]

    return tracts.remember("near", compute)


def rows_around(tracts: Tracts, code: str) -> np.ndarray:
    """The sorted rows that most plausibly make up a town or a ZIP code. This is no boundary.

    A study with no boundaries gives the place's county, and an unknown code gives no rows.
    """
    place = town(tracts, code)
    if place is None:
        return np.empty(0, dtype=int)
    known = surrounding_gazetteer(tracts)
    is_zip = code in known.zips.index
    filled = [] if is_zip else known.towns.at[code, "fills"].split()
    if filled or tracts.geography is None:
        return rows_in(tracts, filled or [place.county])
    rows = _rows_of_zip(tracts, code) if is_zip else _rows_of_town(tracts, place)
    return np.union1d(rows, [(known.zips if is_zip else known.towns).at[code, "row"]])


def _rows_of_town(tracts: Tracts, place: Town) -> np.ndarray:
    """The rows that it claims within its outskirts, nearest first, until they hold its people."""
    towns, claims = surrounding_gazetteer(tracts).towns, _claims(tracts)
    is_part = np.append((towns.index == place.code) | (towns["part_of"] == place.code), False)
    rows = np.flatnonzero(is_part[claims.likeliest] | is_part[claims.named])
    own = towns.loc[[place.code]]
    km = np.linalg.norm(_centres(tracts)[rows] - _spots(own), axis=1)
    is_open = people(tracts)[rows] < _COUNTRYSIDE * _square_km(tracts)[rows]
    is_within = km <= np.minimum(_outskirts(own), np.where(is_open, _COUNTRYSIDE_KM, np.inf))
    rows, km = rows[is_within], km[is_within]
    sizes = people(tracts)[rows]
    if not place.population or sizes.sum() <= place.population * _SLACK:
        return rows
    order = np.argsort(np.where(tracts.geoids[rows].astype("U5") == place.county, km, km * _SLACK))
    held = np.cumsum(sizes[order]) - sizes[order] / 2
    return rows[order[held <= place.population * _SLACK**0.5]]


def _rows_of_zip(tracts: Tracts, code: str) -> np.ndarray:
    """The rows to which this is the nearest ZIP code with streets, within their state."""
    zips = surrounding_gazetteer(tracts).zips
    state = zips.at[code, "county"][:2]
    rivals = zips[zips["delivers"] & (zips["county"].to_numpy(dtype="U2") == state)]
    if code not in rivals.index:
        return np.empty(0, dtype=int)
    rows = rows_in(tracts, [state])
    rows = rows[np.isfinite(_centres(tracts)[rows, 0])]
    nearest = KDTree(_spots(rivals)).query(_centres(tracts)[rows])[1]
    return rows[nearest == rivals.index.get_loc(code)]


def _claims(tracts: Tracts) -> _Claims:
    return tracts.remember("towns' claims", lambda: _weigh_claims(tracts))


def _weigh_claims(tracts: Tracts) -> _Claims:
    assert tracts.geography is not None
    towns, discs = surrounding_gazetteer(tracts).towns, _discs(tracts)
    likeliest, named = np.full((2, len(tracts.geoids)), -1)
    centres, counties = _centres(tracts), tracts.geoids.astype("U5").astype(int)
    widths = np.sqrt(_square_km(tracts) / np.pi)
    cities = towns.index.get_indexer(towns["part_of"])
    is_neighbourhood = neighbourhoods(towns)
    fame = _sizes(towns)[np.where(cities >= 0, cities, np.arange(len(towns)))] ** _FAME
    filled = np.array(" ".join(towns["fills"]).split(), dtype=int)
    spots, farthest, home = _spots(towns), _farthest(towns), towns["row"].to_numpy()

    def is_near(rows: np.ndarray, at: np.ndarray) -> np.ndarray:
        km = np.linalg.norm(centres[rows] - spots[at], axis=-1)
        return (km <= farthest[at]) | (home[at] == rows)

    for state, own in discs.groupby(discs["county"] // 1000):
        rows = np.flatnonzero((counties // 1000 == state) & np.isfinite(widths))
        tried = list(range(1, min(_DISCS_TRIED, len(own)) + 1))
        km, at = KDTree(_spots(own)).query(centres[rows], tried)
        whose, radius, county, row, is_centre = (
            own[name].to_numpy()[at] for name in ("town", "radius", "county", "row", "is_centre")
        )
        is_inside, is_local = row == rows[:, None], county == counties[rows, None]
        width = widths[rows, None]
        # A tract's own width evens out the discs, so a wide one goes to the closest village.
        cost = (km + width / 2) / (radius + width / 2)
        cost *= np.where(is_inside, _INSIDE, np.where(is_local, 1, _OTHER_COUNTY))
        # "Near Chicago" is true of a suburb's edge, but "near Cicero" reads false in Chicago.
        cost /= fame[whose]
        cost[~is_local & np.isin(counties[rows], filled)[:, None]] = np.inf
        # Ranchland may touch a city, or hold one of its ZIP codes, and still be far from it.
        cost[~is_near(rows[:, None], whose)] = np.inf
        each, best = np.arange(len(rows)), cost.argmin(axis=1)
        # A neighbourhood's name does not carry beyond its own disc, but its city's does.
        is_quarter = is_centre & is_neighbourhood[whose]
        covers = is_quarter & is_local & (km <= np.maximum(_SLACK * radius, _WALK_KM))
        winner = np.where(is_quarter & ~covers, cities[whose], whose)[each, best]
        is_found = np.isfinite(cost[each, best]) & is_near(rows, winner)
        likeliest[rows] = winner = np.where(is_found, winner, -1)
        # Within a city, the closest neighbourhood that reaches the tract is the better name.
        city = np.where(is_neighbourhood[winner], cities[winner], winner)
        covers &= cities[whose] == city[:, None]
        named[rows] = np.where(covers.any(axis=1), whose[each, covers.argmax(axis=1)], winner)
    return _Claims(likeliest, named)


def _discs(tracts: Tracts) -> pd.DataFrame:
    """A row for each disc, with its town's position and its radius in kilometres."""
    known = surrounding_gazetteer(tracts)
    towns, zips = known.towns, known.zips[known.zips["delivers"]]
    discs = pd.concat([towns.assign(town=towns.index), zips])[
        ["town", "county", "lon", "lat", "row"]
    ]
    discs["is_centre"] = np.arange(len(discs)) < len(towns)
    discs["town"] = towns.index.get_indexer(discs["town"])
    # A borough stands for New York City, whose own disc would cover them all.
    is_several = (towns["fills"].str.len() > 5).to_numpy()
    discs = discs[(discs["town"] >= 0) & (discs["county"] != "") & ~is_several[discs["town"]]]
    # A post office also serves the country around it, up to a hundred miles out.
    km = np.linalg.norm(_spots(discs) - _spots(towns)[discs["town"]], axis=1)
    discs = discs[km <= _farthest(towns)[discs["town"]]]
    # A post office with no known place, such as a navy yard's, is listed at its city's own point.
    city = towns.index.get_indexer(towns["part_of"])
    is_unplaced = (towns["population"] == 0).to_numpy() & (city >= 0)
    is_unplaced &= np.linalg.norm(_spots(towns) - _spots(towns)[city], axis=1) < _SAME_POINT_KM
    discs = discs[~is_unplaced[discs["town"]]]
    shares = _sizes(towns) / np.maximum(np.bincount(discs["town"], minlength=len(towns)) - 1, 1)
    radii = _radii(tracts, _spots(discs), shares[discs["town"]])
    return discs.assign(radius=radii, county=discs["county"].astype(int))


def _sizes(towns: pd.DataFrame) -> np.ndarray:
    return np.maximum(towns["population"].to_numpy(), _UNCOUNTED_VILLAGE)


def _outskirts(towns: pd.DataFrame) -> np.ndarray:
    """How many kilometres from its point each town could run, if it were thinly built."""
    return np.sqrt(_sizes(towns) / (np.pi * _THINNEST_TOWN)) + _FRINGE_KM


def _farthest(towns: pd.DataFrame) -> np.ndarray:
    return np.maximum(_outskirts(towns), _NEAR_KM)


def _radii(tracts: Tracts, spots: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """How far from each spot one must go to find so many people."""
    centres = _centres(tracts)
    tree = tracts.remember("centres' tree", lambda: KDTree(centres[np.isfinite(centres[:, 0])]))
    usual = max(float(people(tracts).mean()), 1)
    # The density is read at a few distances only, so that many spots share one query.
    steps = np.minimum(2 ** np.log2(np.maximum(sizes / usual, 4)).round().astype(int), tree.n)
    radii = np.sqrt(sizes / (np.pi * _THINNEST_TOWN))
    for k in np.unique(steps[steps > 0]).tolist():
        at = steps == k
        measured = tree.query(spots[at], [k])[0][:, 0] * np.sqrt(sizes[at] / (k * usual))
        radii[at] = np.minimum(radii[at], measured)
    return radii


def _square_km(tracts: Tracts) -> np.ndarray:
    def compute() -> np.ndarray:
        assert tracts.geography is not None
        squeeze = np.cos(np.radians(tracts.geography.centres[:, 1]))
        return _KM_PER_DEGREE**2 * shapely.area(tracts.geography.shapes) * squeeze

    return tracts.remember("square km", compute)


def _centres(tracts: Tracts) -> np.ndarray:
    geography = tracts.geography
    assert geography is not None
    return tracts.remember("centres in space", lambda: in_space(*geography.centres.T))


def _spots(points: pd.DataFrame) -> np.ndarray:
    return in_space(points["lon"].to_numpy(), points["lat"].to_numpy())
