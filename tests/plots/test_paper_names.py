from xml.etree import ElementTree

import numpy as np
import shapely

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.places.regions import rows_in
from elaan.plots.paper_maps import plan_map, tract_map
from elaan.study.attaching import with_districts, with_sites
from tests.study.real_places import four_places


def words(svg):
    return {each.text for each in ElementTree.fromstring(svg).iter() if each.text}


def test_paper_maps_have_names_to_steer_by(small_study):
    wards = Features("Wards", ("<Ward> 16",), np.array([shapely.box(-87.7, 41.76, -87.62, 41.8)]))
    sites = Features("Libraries", ("Kelly & Co",), shapely.points([[-87.646, 41.82]]))
    study = with_sites(with_districts(four_places(small_study), wards), sites)
    # The tract's middle is at 41.778 north, which is 2.9 miles south of the library.
    sheet = words(tract_map(study, study.geography.locate(-87.645, 41.78)))
    assert {"Englewood", "<WARD> 16", "Kelly & Co, 2.9 mi N"} <= sheet
    plan = words(plan_map(study, rows_in(study.places, ["17031"])[::17], ["#123456"] * 8))
    assert {"Chicago", "<WARD> 16", "Kelly & Co"} <= plan
