"""The demo's towns, in the form of the real ones."""

import numpy as np
import pandas as pd

from elaan.data.demo import atlas
from elaan.data.demo.region import to_degrees
from elaan.data.gazetteer import Gazetteer

# The largest cities' neighbourhoods, which lie in a ring around the centre.
_QUARTERS = (
    ("Tanner's Row", "Highgate", "Old Harbor", "Lantern Hill", "Southmarket", "Ropewalk"),
    ("Millside", "College Heights", "Weir End", "Foundry Park"),
    ("Abbey Green", "Northquay", "Orrin Fields", "Candlewick"),
)
_PEOPLE_IN_A_QUARTER = 0.08
_PEOPLE_IN_A_SEAT = 0.2


def fictional_towns(tracts: pd.DataFrame) -> Gazetteer:
    """The cities, and a seat for each other county at its smallest tract.

    `tracts` has the columns county (its name), lon, lat, area and people.
    """
    everyone = tracts["people"].sum()
    towns: list[tuple[object, ...]] = []
    for number, city in enumerate(atlas.CITIES):
        code, people = f"t{len(towns) + 1}", city.share * everyone
        towns.append((city.name, *to_degrees(np.array(city.at)), people, ""))
        quarters = _QUARTERS[number] if number < len(_QUARTERS) else ()
        for turn, name in enumerate(quarters):
            angle = 2 * np.pi * (turn + 0.5) / len(quarters)
            at = np.array(city.at) + 0.6 * city.radius * np.array([np.sin(angle), np.cos(angle)])
            towns.append((name, *to_degrees(at), _PEOPLE_IN_A_QUARTER * people, code))
    for county, own in tracts.dropna().groupby("county"):
        name = str(county).removesuffix(" County")
        if name in atlas.COUNTIES[len(atlas.CITIES) :]:
            lon, lat = own.loc[own["area"].idxmin(), ["lon", "lat"]]
            towns.append((name, lon, lat, _PEOPLE_IN_A_SEAT * own["people"].sum(), ""))
    table = pd.DataFrame(towns, columns=["name", "lon", "lat", "population", "part_of"])
    table.index = pd.Index([f"t{number + 1}" for number in table.index], dtype=object)
    table = table.assign(county="", fills="", population=table["population"].round(-2).astype(int))
    zips = table[["county", "lon", "lat"]].assign(town="", delivers=False).iloc[:0]
    return Gazetteer(table.sort_values("population", ascending=False, kind="stable"), zips)
