import numpy as np
import pytest

from elaan.tour import slides as tour


def slides(snapshot, row=None):
    outline = tour.outline(snapshot)
    return [(chapter, tour.slide(snapshot, i, row)) for i, (chapter, _) in enumerate(outline)]


def test_the_model_grows_from_nothing_to_the_chosen_size(demo_study):
    best = demo_study.at()
    sizes = [s.snapshot.path_point.n_effects for name, s in slides(best) if name == tour.GROWTH]
    assert sizes == sorted(set(sizes))
    assert (sizes[0], sizes[-1]) == (0, best.path_point.n_effects)


def test_the_accuracy_slide_is_measured_on_test_tracts(demo_study):
    best, test = demo_study.at(), demo_study.rows("test")
    ours = next(bar for bar in dict(slides(best))[tour.ACCURACY].bars if bar.stands_out)
    assert ours.value == pytest.approx(np.sqrt(np.mean(best.difference[test] ** 2)))


def test_a_chosen_tract_becomes_the_city_and_the_example(demo_study):
    row = int(np.nanargmin(demo_study.geography.centres[:, 0]))
    chapters = dict(slides(demo_study.at(), row))
    (lon, lat), (west, south, east, north) = (
        demo_study.geography.centres[row],
        chapters[tour.CITY].bounds,
    )
    assert chapters[tour.TRACT].row == row
    assert west <= lon <= east and south <= lat <= north


@pytest.mark.parametrize("point", [0, None])
def test_without_boundaries_every_slide_still_shows_something(small_study, point):
    shown = slides(small_study.at(point=point))
    assert [*dict(shown)] == [tour.PROBLEM, tour.GROWTH, tour.TRACT, tour.ACCURACY]
    for _, slide in shown:
        assert slide.bars or slide.figures or slide.explanation
        assert "nan" not in f"{slide.title} {slide.text}".split()
