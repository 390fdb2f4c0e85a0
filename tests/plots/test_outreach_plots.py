import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from elaan.outreach.plan import PlanRequest, make_plan
from elaan.places.geography import Outlines
from elaan.places.tracts import tract_number
from elaan.plots.palette import LIGHT
from elaan.plots.paper_maps import plan_map, tract_map
from elaan.plots.plan_gain import gain_chart
from tests.study.helpers import altered

SVG = "{http://www.w3.org/2000/svg}"


def outline(svg):
    """The corners of the highlighted tract, on the page."""
    paths = ElementTree.fromstring(svg).iter(f"{SVG}path")
    (path,) = (path for path in paths if path.get("stroke") == LIGHT.accent)
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), dtype=float)


def with_first_shape(study, shape):
    tracts = study.geography.tracts
    shapes = np.array([shape, *tracts.shapes[1:]], dtype=object)
    return altered(study, geography=replace(study.geography, tracts=Outlines(tracts.ids, shapes)))


def test_a_tract_is_drawn_in_the_middle_with_true_proportions_and_scale(demo_study):
    # At 60° north a degree of longitude is half a degree of latitude: this is 69 miles square.
    svg = tract_map(with_first_shape(demo_study, shapely.box(10, 59.5, 12, 60.5)), 0, 300, 200)
    corners = outline(svg)
    assert [*corners.min(0), *corners.max(0)] == pytest.approx([100, 50, 200, 150], abs=0.2)
    miles = float(re.search(r">([\d.]+) miles<", svg)[1])
    assert float(re.search(r"v3h([\d.]+)", svg)[1]) == pytest.approx(100 * miles / 69.05, abs=0.2)
    assert f">{tract_number(demo_study.geoids[0])}<" in svg


def test_a_tract_across_the_antimeridian_stays_in_one_piece(demo_study):
    islands = shapely.MultiPolygon([shapely.box(178, 51, 180, 52), shapely.box(-180, 51, -178, 52)])
    corners = outline(tract_map(with_first_shape(demo_study, islands), 0, 300, 200))
    assert [corners[:, 0].min(), corners[:, 0].max()] == pytest.approx([75, 225], abs=0.2)


def test_no_shape_gives_no_map(demo_study, small_study):
    assert tract_map(with_first_shape(demo_study, None), 0) is None
    assert plan_map(small_study, np.arange(3), ["#000000"] * 3) is None


def test_a_plans_map_numbers_every_tract_without_overlap(demo_study):
    rows = make_plan(demo_study.at(), PlanRequest(("all",))).rows
    circles = ElementTree.fromstring(plan_map(demo_study, rows, ["#123456"] * 40)).iter(
        f"{SVG}circle"
    )
    centres = np.array([(float(c.get("cx")), float(c.get("cy"))) for c in circles])
    apart = np.linalg.norm(centres[:, None] - centres, axis=2)[np.triu_indices(40, 1)]
    assert len(centres) == 40 and apart.min() > 13


def test_the_reach_curve_passes_through_the_plan(demo_study):
    plan = make_plan(demo_study.at(), PlanRequest(("all",), ranking="households"))
    left = np.sort(np.nan_to_num(demo_study.at().nonresponding_households()))[::-1]
    chart = gain_chart(plan)
    curve = chart.to_plotly().data[1]
    assert curve.y[curve.x.index(40)] == pytest.approx(100 * left[:40].sum() / left.sum(), abs=0.01)
    assert (curve.y[0], curve.y[-1]) == (0, 100)
    assert "times as many as the same number at random" in chart.title
