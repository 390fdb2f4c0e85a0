"""Studies of invented square tracts, laid over real places."""

from types import SimpleNamespace

import shapely

from elaan.data.ids.fips import county_name, state_name
from elaan.places.geography import Geography
from tests.outreach.helpers import with_tracts
from tests.study.helpers import altered


def squares(county, west, south, side, across, down):
    return {
        f"{county}{100 * (1 + i * down + j):06d}": shapely.box(
            west + i * side, south + j * side, west + (i + 1) * side, south + (j + 1) * side
        )
        for i in range(across)
        for j in range(down)
    }


def laid_over(small_study, shape_of):
    """The small study's 200 rows, under these IDs and with these shapes."""
    ids = sorted(shape_of)
    names = {"state": [state_name(g) for g in ids], "county": [county_name(g) for g in ids]}
    study = with_tracts(small_study, GEOID=ids, **names)
    shapes = SimpleNamespace(geoids=ids, shapes=[shape_of[geoid] for geoid in ids])
    return altered(study, fictional=False, geography=Geography.build(ids, shapes))


def coast_to_coast(small_study):
    """Seattle, Chicago, Miami and Portland in Maine; Alaska, Hawaii, Puerto Rico and Guam."""
    return laid_over(
        small_study,
        squares("53033", -123.0, 47.0, 0.4, 4, 5)
        | squares("17031", -87.76, 41.76, 0.012, 10, 6)
        | squares("12086", -81.5, 24.6, 0.4, 4, 5)
        | squares("23005", -70.5, 43.5, 0.4, 4, 5)
        | squares("02290", -160.0, 58.0, 2.5, 5, 4)
        | squares("15001", -156.0, 19.0, 0.25, 4, 5)
        | squares("72127", -67.0, 18.0, 0.2, 10, 2)
        | squares("66010", 144.6, 13.3, 0.05, 4, 5),
    )


def four_places(small_study):
    """Chicago's South and West Sides, both banks of the Hudson, Flint, and Apache County."""
    return laid_over(
        small_study,
        squares("17031", -87.76, 41.76, 0.012, 12, 10)
        | squares("36061", -74.012, 40.73, 0.008, 3, 4)
        | squares("34017", -74.044, 40.73, 0.008, 3, 4)
        | squares("26049", -83.80, 42.94, 0.03, 8, 6)
        | squares("04001", -109.9, 35.6, 0.4, 2, 4),
    )
