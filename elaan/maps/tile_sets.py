"""What a study's tiles hold: its land and towns, its tracts from afar, and districts and sites."""

import zlib

import numpy as np
import pandas as pd
import shapely

from elaan.maps.far_tiles import LAST_FAR_ZOOM, CellGrid
from elaan.maps.insets import LAST_INSET_ZOOM, insets, moved_shapes
from elaan.maps.place_labels import label_points
from elaan.maps.tiles import MAX_ZOOM, Points, Polygons, TileLayer, Tiles
from elaan.places.towns import gazetteer, neighbourhoods
from elaan.study.study import Study
from elaan.text import shorten

# The fewest people for whom a town is named at each zoom, from the first at which any is.
_FIRST_TOWN_ZOOM, _FEWEST_PEOPLE = 5, (250_000, 60_000, 15_000, 1000, 0)
_FIRST_NEIGHBOURHOOD_ZOOM = 9
_CITY = 250_000
# A tile is cut into this many cells across and down, and only a cell's first point is kept.
_TOWN_CELLS, _DISTRICT_CELLS, _SITE_CELLS = (4, 6), (16, 16), (64, 64)
_SMALLEST_NAMED_DISTRICT = 55  # pixels across
_LONGEST_NAME = 56
_FIRST_COUNTY_ZOOM = 5
_INSET = 1 << 24  # as in assets/js/lib/far-tile.mjs


def land_tiles(study: Study) -> Tiles:
    """A tract's, a county's or a state's ID is its position in the geography."""

    def build() -> Tiles:
        geography = study.geography
        assert geography is not None
        states = geography.states
        layers: list[TileLayer] = [
            Polygons("tracts", geography.tracts.shapes, (LAST_FAR_ZOOM + 1, MAX_ZOOM)),
            Polygons("counties", geography.counties.shapes, (_FIRST_COUNTY_ZOOM, MAX_ZOOM)),
            Polygons("states", states.shapes, backdrop=True),
        ]
        if every := insets(geography):
            moved = moved_shapes(every, states.ids, states.shapes)
            layers.append(Polygons("inset-states", moved, (0, LAST_INSET_ZOOM), backdrop=True))
        return Tiles([*layers, Points("towns", _towns(study), _TOWN_CELLS)])

    return study.places.remember("land tiles", build)


def far_tiles(study: Study) -> Tiles:
    """A tract's mark is its position plus one, with a bit more for its copy in an inset."""

    def build() -> Tiles:
        assert study.geography is not None
        tracts = study.geography.tracts
        moved = moved_shapes(insets(study.geography), tracts.ids, tracts.shapes)
        marks = np.arange(1, len(tracts.ids) + 1, dtype=np.uint32)
        return Tiles([CellGrid(np.r_[moved, tracts.shapes], np.r_[marks | _INSET, marks])])

    return study.places.remember("far tiles", build)


def overlay_tiles(study: Study) -> Tiles:
    def build() -> Tiles:
        layers: list[TileLayer] = []
        if districts := study.overlays.districts:
            positions, spots, zooms = label_points(districts.shapes)
            first = np.ceil(zooms + np.log2(_SMALLEST_NAMED_DISTRICT) - 0.5)
            names = _named([districts.names[at] for at in positions], spots, first)
            layers.append(Polygons("districts", districts.shapes))
            layers.append(Points("district-names", names.sort_values("from"), _DISTRICT_CELLS))
        if sites := study.overlays.sites:
            spots = shapely.get_coordinates(sites.shapes)
            layers.append(Points("sites", _named(list(sites.names), spots, 0), _SITE_CELLS))
        return Tiles(layers)

    return study.overlays.remember("overlay tiles", build)


def overlay_version(study: Study) -> str:
    """Changes with the districts' and the sites' names and shapes, as a lasting address must."""

    def digest() -> str:
        total = 0
        for features in filter(None, (study.overlays.districts, study.overlays.sites)):
            contents = [repr(features.names).encode(), *shapely.to_wkb(features.shapes)]
            total = zlib.crc32(b"".join(contents), total)
        return f"{total:x}"

    return study.overlays.remember("overlay version", digest)


def _towns(study: Study) -> pd.DataFrame:
    towns = gazetteer(study.places).towns
    size = towns["population"].to_numpy()
    is_part = neighbourhoods(towns)
    first = _FIRST_TOWN_ZOOM + (size[:, None] < np.array(_FEWEST_PEOPLE)).sum(axis=1)
    first = np.where(is_part, _FIRST_NEIGHBOURHOOD_ZOOM, first)
    kinds = np.where(is_part, "neighbourhood", np.where(size >= _CITY, "city", "town"))
    return towns[["name", "lon", "lat"]].assign(kind=kinds, **{"from": first})


def _named(names: list[str], spots: np.ndarray, first: np.ndarray | int) -> pd.DataFrame:
    short = [shorten(name, _LONGEST_NAME) for name in names]
    return pd.DataFrame({"name": short, "lon": spots[:, 0], "lat": spots[:, 1], "from": first})
