"""Twins, curves that run against the plain data, and categories, on a known truth."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan import plots
from elaan.analysis.trends import binned_means
from elaan.data.tract_table import Column
from elaan.plots.overview import glance, whole_model
from elaan.progress import silent
from elaan.study.fitting import build_study
from layouts.report import report_document
from tests.plots.helpers import MARKUP, every_chart

KINDS = ("farm", f"town {MARKUP}", "city")


@pytest.fixture(scope="module")
def model(demo_study):
    """Homes and households cancel. Income lowers the rate, but comes with schooling and owners."""
    rng, n = np.random.default_rng(0), len(demo_study.actual)
    homes, schooling, renters, spare, noise = rng.normal(size=(5, n))
    kind = rng.integers(3, size=n)
    frame = pd.DataFrame(
        {
            "homes": homes,
            "households": homes + 0.3 * spare,
            "income": 0.6 * schooling - 0.5 * renters + 0.6 * rng.normal(size=n),
            "schooling": schooling,
            "renters": renters,
            "kind": kind.astype(float),
        }
    )
    actual = 60 + frame @ [-6, 6, -1.5, 5, -4, 0] + 0.5 * noise
    actual += np.array([-3, 4, 0])[kind] + renters * (kind == 1)
    columns = [Column(name, f"{name.title()} {MARKUP}", "All") for name in frame]
    table = replace(
        demo_study.table,
        tracts=demo_study.tracts.assign(actual=actual),
        covariates=frame,
        columns=(*columns[:-1], replace(columns[-1], levels=KINDS)),
    )
    return build_study(table, structures=["hierarchy"], name=MARKUP).at()


def test_twins_are_ranked_by_their_sum_and_name_each_other(model):
    chart, train = plots.ranking(model), model.study.rows("train")
    table = chart.table.set_index("columns")
    joint = (model.contribution((0,)) + model.contribution((1,)))[train].std()
    assert set(table.index[:2]) == set(table.index[table.family != ""]) == {"homes", "households"}
    assert table.family_importance.iloc[:2].tolist() == pytest.approx([joint] * 2, rel=0.02)
    assert joint == pytest.approx(6 * 0.3, rel=0.1)
    assert table.family_rank["homes"] == table.family_rank["households"] == 4
    assert chart.title.startswith("“Schooling")
    assert len(chart.figure["data"][0]["x"]) == len(table) - 1
    for name, twin in (("homes", "Households"), ("households", "Homes")):
        assert plots.curve(model, name).note.startswith(f"Read this with its twin, “{twin}")
    assert sum(sketch.effect in ((0,), (1,)) for sketch in glance(model).curves.sketches) == 1


def test_a_curve_against_the_plain_data_shows_the_trend_and_its_true_causes(model):
    chart, study = plots.curve(model, "income"), model.study
    train = study.rows("train")
    slope = np.polyfit(study.X[train, 2], study.actual[train], 1)[0]
    drawn = chart.table.dropna(subset="plain_trend")
    assert np.polyfit(drawn.covariate_value, drawn.plain_trend, 1)[0] == pytest.approx(slope, 0.1)
    assert "falls" in chart.title and "the average rate rises with “Income" in chart.note
    assert re.findall(r"(higher|lower) “(\w+)", chart.note) == [
        ("higher", "Schooling"),
        ("lower", "Renters"),
    ]
    for name in ("schooling", "renters"):
        plain = plots.curve(model, name)
        assert "\n" not in plain.note and "plain_trend" not in plain.table


def test_a_category_is_drawn_as_named_bars_and_named_rows_of_a_surface(model):
    chart = plots.curve(model, "kind")
    (bars,) = chart.figure["data"]
    assert bars["type"] == "bar" and chart.table.level.tolist() == list(KINDS)
    assert bars["x"] - bars["x"][2] == pytest.approx([-3, 4, 0], abs=0.25)
    assert chart.title.endswith(f"is “{KINDS[1]}” than where it is “farm”")
    surface = plots.surface(model, "renters", "kind", three_d=True)
    assert surface.figure["layout"]["yaxis"]["ticktext"][::2] == ["farm", "city"]
    cuts = plots.slices(model, "renters", "kind", with_curves=True).table
    slopes = cuts.groupby("slice").slope_per_unit.first()[list(KINDS)]
    assert slopes.tolist() == pytest.approx([-4, -3, -4], abs=0.25)
    for each in [chart, plots.slices(model, "kind", "renters"), *every_chart(model)]:
        assert "<i>" not in each.to_plotly().to_json().replace("\\u003c", "<"), each
        assert not re.search(r"\bnan\b", f"{each.title} {each.note}"), each


@pytest.mark.parametrize("point", [0, 1, -1])
def test_the_report_has_every_effect_and_needs_nothing_else(model, point):
    snapshot = model.study.at("hierarchy", point)
    whole = whole_model(snapshot, silent)
    drawn = [sketch.effect for row in whole.curves + whole.surfaces for sketch in row.sketches]
    assert sorted(drawn) == sorted(snapshot.model.effects)
    page = report_document(snapshot, whole, 1.0)
    assert "<i>" not in page and "<script" not in page
    assert set(re.findall(r'(?:src="|href="|url\()(\w*)', page)) == {"data"}


@given(st.lists(st.sampled_from([0.0, 0.0, 0.0, np.nan]) | st.floats(-5, 5), max_size=300))
def test_bins_never_split_a_value_and_keep_the_total(values):
    x = np.array(values * 3)
    means = binned_means(x, x, 20)
    assert means.tracts.sum() == np.isfinite(x).sum()
    assert means.tracts @ means.effect == pytest.approx(np.nansum(x), abs=1e-6)
    assert (np.diff(means.value) > 0).all() and (means.tracts % 3 == 0).all()
