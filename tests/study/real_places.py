"""Studies of invented square tracts, laid over real places."""

from dataclasses import replace
from types import SimpleNamespace

import shapely

from elaan.data.ids.places import county_name, state_name
from elaan.study.geography import Geography
from tests.outreach.helpers import with_tracts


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
    return replace(study, fictional=False, geography=Geography.build(ids, shapes))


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
