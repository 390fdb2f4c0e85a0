from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from elaan.maps.findings import finding
from elaan.maps.layers import LAYER_NAMES, available_layers, build_layer, category_layer
from elaan.maps.scales import MUTED, NO_DATA, even_scale
from elaan.outreach.columns import column_facts
from elaan.study.fitting import build_study
from tests.study.helpers import altered

SUBJECTS = {"covariate": (1,), "effect": (1,)}


@given(
    arrays(float, st.integers(1, 50), elements=st.floats(-1e9, 1e9) | st.just(np.nan)),
    st.sampled_from(["rates", "diverging"]),
)
def test_every_value_falls_in_the_class_whose_edges_hold_it(values, colours):
    scale = even_scale(values, colours, "{:g}".format)
    classes, known = scale.classes(values), ~np.isnan(values)
    edges = np.r_[-np.inf, scale.edges, np.inf]
    assert len(scale.names) == len(edges) - 1 < 40
    assert (classes[~known] == NO_DATA).all()
    assert (edges[classes[known]] <= values[known]).all()
    assert (values[known] < edges[classes[known] + 1]).all()
    assert scale.ticks
    if colours == "diverging":
        np.testing.assert_array_equal(scale.edges, -scale.edges[::-1])


@pytest.mark.parametrize("name", LAYER_NAMES)
def test_a_scale_stays_put_along_the_path(demo_study, name):
    subject = SUBJECTS.get(name, ())
    first, *others = (build_layer(demo_study.at(point=i), name, subject).scale for i in (0, 3, -1))
    assert all(other.names == first.names for other in others)


def test_actual_and_predicted_share_a_scale_and_differ_by_the_difference(demo_study):
    names = ("actual", "predicted", "difference")
    actual, predicted, difference = (build_layer(demo_study.at(), name) for name in names)
    assert actual.scale is predicted.scale
    np.testing.assert_allclose(difference.values, demo_study.actual - predicted.values)
    np.testing.assert_array_equal(np.isnan(predicted.values), demo_study.tracts["households"] == 0)
    assert actual.reading(int(np.flatnonzero(np.isnan(demo_study.actual))[0])) == "No data"


def test_the_main_driver_is_the_theme_that_moves_a_prediction_most(demo_study):
    snapshot = demo_study.at("main")
    layer, model = build_layer(snapshot, "driver"), snapshot.model
    for row in np.flatnonzero(demo_study.tracts["households"] > 0)[::97]:
        totals = {}
        parts = model.contributions(demo_study.X[[row]])[0]
        for (j,), part in zip(model.effects, parts, strict=True):
            theme = column_facts(demo_study).themes[j]
            totals[theme] = totals.get(theme, 0) + part
        assert layer.reading(row) == max(totals, key=lambda theme: abs(totals[theme]))


def test_the_headline_names_the_counties_with_the_lowest_response(demo_study):
    tracts = demo_study.tracts.dropna(subset="actual")
    sums = tracts.assign(answers=tracts.actual * tracts.households).groupby(["state", "county"])
    lowest = (sums.answers.sum() / sums.households.sum()).idxmin()[1].removesuffix(" County")
    assert finding(demo_study.at(), "actual")[0].startswith(f"Response was lowest in {lowest}")


@pytest.mark.parametrize("point", [0, 1, -1])
def test_every_layer_of_a_small_study_has_a_headline(small_study, point):
    assert "nonresponding" not in available_layers(small_study)
    for name in available_layers(small_study):
        title, note = finding(small_study.at(point=point), name, SUBJECTS.get(name, ()))
        assert title and note and "nan" not in title.split()


@pytest.mark.parametrize("n_levels", [2, 14])
def test_a_category_is_mapped_by_name(small_study, n_levels):
    table, levels = small_study.table, tuple(f"Kind {n}" for n in range(n_levels))
    codes = np.r_[np.nan, np.minimum(np.arange(199), n_levels - 1)]
    columns = (replace(table.columns[0], levels=levels), *table.columns[1:])
    covariates = table.covariates.assign(**{table.covariates.columns[0]: codes})
    study = altered(small_study, table=replace(table, columns=columns, covariates=covariates))
    layer = build_layer(study.at(), "covariate", (0,))
    assert [layer.reading(row) for row in range(n_levels + 1)] == ["No data", *levels]
    assert layer.scale.names[0] == levels[-1] and len(layer.scale.names) == min(n_levels, 10)
    assert f"“{levels[-1]}” in 9" in finding(study.at(), "covariate", (0,))[0]


def test_only_a_study_adjusted_for_place_maps_that_part(small_study, small_table):
    assert "place" not in available_layers(small_study)
    study = build_study(small_table, name="Placed", adjust_for_place=True, structures=["main"])
    assert "place" in available_layers(study)
    snapshot = study.opening()
    np.testing.assert_array_equal(build_layer(snapshot, "place").values, snapshot.place_offset)
    assert "short of the figures" in finding(snapshot, "place")[0]


def test_tracts_in_no_category_are_muted():
    layer = category_layer("Segment", ["A", "B"], [1, -1, 0])
    assert list(layer.scale.classes(layer.values)) == [1, MUTED, 0]
