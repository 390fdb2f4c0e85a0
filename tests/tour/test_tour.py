from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from elaan.places.nearby import near
from elaan.study.wording import short_label
from elaan.tour import slides as tour
from elaan.tour.itinerary import around
from tests.study.helpers import altered


def slides(snapshot, row=None):
    outline = tour.outline(snapshot)
    return [(chapter, tour.slide(snapshot, i, row)) for i, (chapter, _) in enumerate(outline)]


def test_the_model_grows_from_nothing_to_the_chosen_size(demo_study):
    best = demo_study.at()
    sizes = [s.snapshot.path_point.n_effects for name, s in slides(best) if name == tour.GROWTH]
    assert sizes == sorted(set(sizes))
    assert (sizes[0], sizes[-1]) == (0, best.path_point.n_effects)


@pytest.mark.parametrize("structure", ["hierarchy", "interactions"])
def test_blue_is_promised_only_where_a_new_fact_is_listed(demo_study, structure):
    grown = [s for name, s in slides(demo_study.at(structure)) if name == tour.GROWTH]
    for before, slide in pairwise(grown):
        known = {
            short_label(demo_study.table.columns[j]) for j in before.snapshot.path_point.covariates
        }
        blue = {bar.label for bar in slide.bars if bar.stands_out}
        assert ("blue" in slide.bars_heading) == bool(blue) and not blue & known
    assert "blue" in grown[1].bars_heading


def test_the_accuracy_slide_is_measured_on_test_tracts(demo_study):
    best, test = demo_study.at(), demo_study.rows("test")
    ours = next(bar for bar in dict(slides(best))[tour.ACCURACY].bars if bar.stands_out)
    assert ours.value == pytest.approx(np.sqrt(np.mean(best.difference[test] ** 2)))


def test_a_chosen_tract_becomes_the_city_and_the_example(demo_study):
    named = near(demo_study.places) != ""
    row = int(np.nanargmin(np.where(named, demo_study.geography.centres[:, 0], np.nan)))
    chapters = dict(slides(demo_study.at(), row))
    (lon, lat), (west, south, east, north) = (
        demo_study.geography.centres[row],
        chapters[tour.CITY].bounds,
    )
    assert chapters[tour.TRACT].row == row
    assert chapters[tour.TRACT].title.endswith(f"near {near(demo_study.places)[row]}")
    assert dict(slides(demo_study.at()))[tour.CITY].title.startswith("Around Port Averill")
    assert west <= lon <= east and south <= lat <= north


@pytest.mark.parametrize("point", [0, None])
def test_without_boundaries_every_slide_still_shows_something(small_study, point):
    shown = slides(small_study.at(point=point))
    assert [*dict(shown)] == [tour.PROBLEM, tour.GROWTH, tour.TRACT, tour.ACCURACY]
    for _, slide in shown:
        assert slide.bars or slide.figures or slide.explanation
        assert "nan" not in f"{slide.title} {slide.text}".split()


def with_tracts(study, **columns):
    return altered(study, table=replace(study.table, tracts=study.tracts.assign(**columns)))


def test_a_tract_with_no_households_gives_way_to_one_that_has_some(demo_study):
    households = demo_study.tracts.households.mask(np.arange(len(demo_study.X)) == 7, 0)
    slide = dict(slides(with_tracts(demo_study, households=households).at(), 7))[tour.TRACT]
    assert slide.row != 7 and "has no households" in slide.footnote


@pytest.mark.parametrize(("lon", "lat"), [(-150, 61), (179.9, 52)])
def test_a_close_up_stays_near_its_town_at_any_longitude(lon, lat):
    east = np.arange(-40, 41) * 4 / (111.2 * np.cos(np.radians(lat)))
    centres = np.column_stack([(lon + east + 180) % 360 - 180, np.full(81, lat)])
    assert sorted(around(SimpleNamespace(centres=centres), 40, 450)) == list(range(33, 48))
    assert len(around(SimpleNamespace(centres=centres[::10]), 4, 450)) == 5
