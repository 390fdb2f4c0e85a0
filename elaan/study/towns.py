"""The towns and ZIP codes that lie in a study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from elaan.data.gazetteer import Gazetteer, united_states
from elaan.study.geography import Geography
from elaan.study.households import households
from elaan.study.places import grouping, places
from elaan.study.study import Study

_PEOPLE_IN_A_HOUSEHOLD = 2.55
_USUAL_PEOPLE = {"tract": 4200.0, "block group": 1400.0}
# A harbour town's point can lie just off a simplified coast.
_OFFSHORE_DEGREES = 0.015


@dataclass(frozen=True)
class Town:
    """A town, a neighbourhood or a ZIP code: a point, and never a boundary.

    `name` is Flint or ZIP 60623, and `label` adds the state or the post office's town. `county`
    is a code, and `population` is 0 where it is not known.
    """

    code: str
    name: str
    label: str
    county: str
    population: int


def town(study: Study, code: str) -> Town | None:
    """The town (t4992982) or the ZIP code (z60623) of this code, if it lies in the study."""
    known = gazetteer(study)
    if code in known.zips.index:
        office, county = known.zips.at[code, "town"], known.zips.at[code, "county"]
        name = f"ZIP {code[1:]}"
        return Town(code, name, f"{name}, {united_states().towns.at[office, 'name']}", county, 0)
    if code not in known.towns.index:
        return None
    name, county, people = (known.towns.at[code, c] for c in ("name", "county", "population"))
    return Town(code, name, f"{name}, {places(study)[county].state}", county, int(people))


def gazetteer(study: Study) -> Gazetteer:
    """The study's own towns and ZIP codes, with the `row` that each lies in, or else -1."""

    def compute() -> Gazetteer:
        every = surrounding_gazetteer(study)
        if study.geography is not None:
            return Gazetteer(*(each[each["row"] >= 0] for each in (every.towns, every.zips)))
        counties = [place.code for place in grouping(study, "county").places]
        return Gazetteer(
            *(each[each["county"].isin(counties)] for each in (every.towns, every.zips))
        )

    return study.remember("gazetteer", compute)


def surrounding_gazetteer(study: Study) -> Gazetteer:
    """As `gazetteer`, but all of the study's states: a tract may be near a town outside it."""

    def compute() -> Gazetteer:
        every = _fictional(study) if study.fictional and study.geography else united_states()
        return Gazetteer(_placed(study, every.towns), _placed(study, every.zips))

    return study.remember("surrounding gazetteer", compute)


def neighbourhoods(towns: pd.DataFrame) -> np.ndarray:
    """Which towns are parts of a city. A borough is not one, being as well known as a city."""
    return ((towns["part_of"] != "") & (towns["fills"] == "")).to_numpy()


def people(study: Study) -> np.ndarray:
    """About how many live in each row, which is enough to size a town."""
    counted = households(study) * _PEOPLE_IN_A_HOUSEHOLD
    return np.where(np.isfinite(counted), counted, _USUAL_PEOPLE[study.table.area])


def _fictional(study: Study) -> Gazetteer:
    from elaan.data.gazetteer.fictional import fictional_towns

    assert study.geography is not None
    lon, lat = study.geography.centres.T
    area = shapely.area(study.geography.shapes)
    tracts = study.tracts[["county"]].assign(lon=lon, lat=lat, area=area, people=people(study))
    return fictional_towns(tracts)


def _placed(study: Study, points: pd.DataFrame) -> pd.DataFrame:
    """The points of the study's states. One that lies in a row takes that row's county."""
    states = points["county"].to_numpy(dtype="U2")
    ours = np.isin(states, ["", *(place.code for place in grouping(study, "state").places)])
    points, states = points[ours], states[ours]
    if study.geography is None:
        return points.assign(row=-1)
    rows = _rows_at(study.geography, points, states)
    counties = np.where(rows >= 0, study.geoids[rows].astype("U5"), points["county"])
    return points.assign(row=rows, county=pd.Series(counties, points.index, dtype=object))


def _rows_at(geography: Geography, points: pd.DataFrame, states: np.ndarray) -> np.ndarray:
    spots = shapely.points(points[["lon", "lat"]].to_numpy())
    found = np.full(len(spots), -1)

    def keep(spot: np.ndarray, row: np.ndarray) -> None:
        agrees = (geography.tracts.ids[row].astype("U2") == states[spot]) | (states[spot] == "")
        found[spot[agrees]] = row[agrees]

    keep(*geography.index.query(spots, predicate="intersects"))
    lost = np.flatnonzero(found < 0)
    spot, row = geography.index.query_nearest(spots[lost], max_distance=_OFFSHORE_DEGREES)
    # The county tells a point offshore from one that is just beyond the study's edge.
    is_ours = geography.tracts.ids[row].astype("U5") == points["county"].to_numpy()[lost[spot]]
    keep(lost[spot[is_ours]], row[is_ours])
    return found
