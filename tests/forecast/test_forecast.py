import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from elaan import load_study
from elaan.areas.comparison import compare_areas
from elaan.cli.export import export
from elaan.cli.forecast import forecast
from elaan.data.columns.years import in_another_year
from elaan.data.reading import ReadOptions
from elaan.errors import ElaanError
from elaan.forecast.making import make_forecast
from elaan.forecast.wording import overall
from elaan.maps.findings import finding
from elaan.maps.layers import available_layers
from elaan.outreach.explanation import explain
from elaan.outreach.what_if import what_if
from elaan.study.scoring import score_table
from elaan.tour import slides
from elaan.workspace.demo import forecast_demo, write_later_table
from tests.study.helpers import altered

RENTERS, INCOME = "pct_Renter_Occp_HU_ACS_20_24", "Med_HHD_Inc_ACS_20_24"
COUNTS = [
    "LAND_AREA",
    *(f"Tot_{n}_ACS_20_24" for n in ("Population", "Occp_Units", "Housing_Units")),
]


def noted(study, words):
    return [item for note in study.table.notes if words in note.text for item in note.items]


@pytest.fixture(scope="module")
def later(demo_study):
    return forecast_demo(demo_study, lambda step: None)


def halved(study, figures):
    """Every fourth tract cut into a western and an eastern half, with its counts shared by area."""
    rows, shapes = [], []
    for row, (geoid, shape) in enumerate(zip(study.geoids, study.geography.shapes, strict=True)):
        west, south, east, north = shape.bounds
        halves = [
            shape & shapely.box(edge, south, (west + east) / 2, north) for edge in (west, east)
        ]
        for n, part in enumerate([shape] if row % 4 else halves):
            rows.append((row, geoid if row % 4 else f"{geoid[:-1]}{n + 1}", part.area / shape.area))
            shapes.append(part)
    source, ids, share = map(np.array, zip(*rows, strict=True))
    split = figures.iloc[source].assign(GEOID=ids)
    split[COUNTS] = split[COUNTS].mul(share, axis=0)
    walk = pd.DataFrame({"old": study.geoids[source], "new": ids, "share": share})
    return split, gpd.GeoDataFrame({"GEOID": ids}, geometry=shapes, crs=4326), walk, source


def test_inflation_and_a_trend_everywhere_are_no_change(demo_study, figures, forecast_from):
    same = forecast_from(figures).at()
    figures[INCOME] *= 1.4
    figures[RENTERS] = 10 * np.sqrt(figures[RENTERS])
    drifted = forecast_from(figures).at()
    assert np.abs(drifted.change).max() < 1e-6
    assert drifted.predicted == pytest.approx(same.predicted, abs=0.01)
    np.testing.assert_array_equal(drifted.study.previous, demo_study.actual)
    assert np.isnan(drifted.study.actual).all()
    assert any(
        INCOME.replace("20_24", "13_17") in item for item in noted(drifted.study, "moved most")
    )


def test_a_change_counts_for_more_where_the_neighbours_share_it(demo_study, figures, forecast_from):
    centres, model = demo_study.geography.centres, demo_study.at().model
    by_distance = np.argsort(np.hypot(*(centres - centres[700]).T))
    together, alone = by_distance[:60], by_distance[[500, 900, 1300]]
    moved = np.r_[together, alone]
    figures.loc[moved, RENTERS] = np.minimum(figures.loc[moved, RENTERS] + 25, 99)
    made = forecast_from(figures).at()
    whole = model.predict(figures.drop(columns="GEOID").to_numpy()) - model.predict(demo_study.X)
    assert made.change[alone] == pytest.approx(0.35 * whole[alone], abs=0.01)
    assert made.change[together].sum() / whole[together].sum() > 0.6
    assert not np.delete(made.change, moved).any()
    bar = explain(made, together[0]).by_effect[0]
    before = demo_study.table.covariates[RENTERS.replace("20_24", "13_17")][together[0]]
    assert bar.detail.startswith("rose from") and f"to {before + 25:.0f}%" in bar.detail


@pytest.mark.parametrize("by", ["shapes", "crosswalk"])
def test_a_split_is_no_change(demo_study, figures, forecast_from, tmp_path, by):
    split, shapes, walk, source = halved(demo_study, figures)
    with pytest.raises(ElaanError, match=r"later\.parquet is on other tracts.*--crosswalk"):
        forecast_from(split)
    shapes.to_parquet(tmp_path / "shapes.parquet")
    walk.to_csv(tmp_path / "walk.csv", index=False)
    given = {"boundaries": [tmp_path / "shapes.parquet"]}
    if by == "crosswalk":
        given = {"options": ReadOptions(crosswalk=tmp_path / "walk.csv")}
    made, whole = forecast_from(split, **given), forecast_from(figures)
    assert made.geoids.tolist() == split["GEOID"].tolist()
    np.testing.assert_allclose(made.previous, demo_study.actual[source], atol=1e-6)
    assert np.abs(made.at().change).max() < 0.01
    assert made.at().predicted == pytest.approx(whole.at().predicted[source], abs=0.05)
    assert np.nansum(made.tracts["households"]) == pytest.approx(
        demo_study.tracts["households"].sum()
    )
    if by == "shapes":
        assert made.overlays.codes.current == demo_study.overlays.codes.current
    assert (made.geography is None) == (by == "crosswalk")


def test_what_the_table_lacks_keeps_its_old_value(demo_study, figures, forecast_from):
    figures.loc[:99, INCOME] = np.nan
    figures["pct_College_ACS_20_24"] = 100 - figures["pct_College_ACS_20_24"]
    made = forecast_from(figures.drop(columns=RENTERS).iloc[:-5])
    np.testing.assert_array_equal(made.X, demo_study.X[:-5])
    assert not made.at().change.any()
    assert noted(made, "lacking") == [RENTERS.replace("20_24", "13_17")]
    assert noted(made, "with gaps")[0].startswith("Med_HHD_Inc_ACS_13_17: ")
    assert noted(made, "reversed") == ["pct_College_ACS_13_17"]
    assert noted(made, "no counterpart") == demo_study.geoids[-5:].tolist()


def test_too_little_is_refused_with_the_columns_to_add(figures, forecast_from, later):
    with pytest.raises(
        ElaanError, match=r"later\.parquet has newer figures for only.*pct_Vacant_Units"
    ):
        forecast_from(figures[["GEOID", "pct_Females_ACS_20_24", INCOME]])
    with pytest.raises(ElaanError, match="only 10 tracts in common"):
        forecast_from(figures.iloc[:10])
    with pytest.raises(ElaanError, match="is a forecast already"):
        forecast_from(figures, later)
    with pytest.raises(ElaanError, match=r"cannot be 0\.67"):
        forecast_from(figures, level=0.67)


def test_the_level_is_the_users_to_set(figures, forecast_from):
    made = forecast_from(figures, level=55)
    for point in (0, -1):
        assert overall(made, made.at(point=point).predicted) == pytest.approx(55, abs=0.01)
    assert "set to 55.0%" in made.table.notes[0].text


@pytest.mark.parametrize("level", [None, 80])
def test_the_bars_lead_from_the_last_count_to_the_forecast(
    demo_study, tmp_path, forecast_from, level
):
    figures = pd.read_csv(write_later_table(demo_study, tmp_path)).drop(columns="GIDTR")
    split, _, walk, _ = halved(demo_study, figures)
    split[RENTERS] *= np.where(np.arange(len(split)) % 2, 0.8, 1)
    walk.to_csv(tmp_path / "walk.csv", index=False)
    options = ReadOptions(crosswalk=tmp_path / "walk.csv")
    snapshot = forecast_from(split, options=options, level=level).opening()
    previous = snapshot.study.previous
    for row in [*range(40), *np.flatnonzero(np.isnan(previous))[:3]]:
        told = explain(snapshot, row)
        assert told.from_last_count == np.isfinite(previous[row])
        for bars in (told.by_theme, told.by_effect):
            assert told.average + sum(bar.points for bar in bars) == pytest.approx(
                told.predicted, abs=0.01
            )
        if told.from_last_count:
            figures_part = sum(bar.points for bar in told.by_theme if bar.kind != "place")
            assert (told.average, figures_part) == pytest.approx(
                (previous[row], snapshot.change[row])
            )


def test_no_rate_is_forecast_to_vanish(later):
    assert not (later.opening().predicted < later.previous / 2 - 0.01).any()


def test_the_demos_changed_districts_stand_out(later):
    change = np.sort(compare_areas(later.opening(), "districts").change)
    assert change[0] < -2 and change[-1] > 2
    assert np.abs(np.median(change)) < 0.5


def test_every_layer_and_slide_works_and_says_forecast(later):
    snapshot = later.opening()
    said = [finding(snapshot, name, (0,))[0] for name in available_layers(later)]
    said += [slides.slide(snapshot, n).title for n in range(len(slides.outline(snapshot)))]
    assert not [title for title in said if "predicted" in title]
    assert sum("forecast" in title for title in said) >= 4
    j = later.table.covariates.columns.get_loc("pct_Vacant_Units_ACS_13_17")
    assert what_if(snapshot, 0, {j: later.X[0, j]}).change == 0
    assert what_if(snapshot, 0, {j: later.X[0, j] + 30}).change < 0


def test_a_forecast_is_a_file_that_opens_without_its_parent(
    demo_study, demo_study_path, later, tmp_path
):
    parent, out = tmp_path / "parent.elaan", tmp_path / "next.elaan"
    parent.write_bytes(demo_study_path.read_bytes())
    forecast(parent, [write_later_table(demo_study, tmp_path)], out)
    parent.unlink()
    export(out, tmp_path / "next.csv")
    table, opened = pd.read_csv(tmp_path / "next.csv"), load_study(out)
    assert table["actual"].isna().all()
    best = later.at()
    expected = {"predicted": best.predicted, "lower": best.lower, "upper": best.upper}
    for name, values in (expected | {"previous": demo_study.actual, "change": best.change}).items():
        np.testing.assert_allclose(table[name], values, atol=1e-5)
    np.testing.assert_array_equal(opened.fitted.at().upper, demo_study.at().upper)
    np.testing.assert_array_equal(opened.fitted.split, demo_study.split)


def test_a_study_with_no_shapes_is_forecast_by_its_counties(demo_study, later, tmp_path):
    bare = altered(demo_study, geography=None, overlays=type(demo_study.overlays)())
    made = make_forecast(bare, [write_later_table(demo_study, tmp_path)])
    assert np.corrcoef(made.at().change, later.at().change)[0, 1] > 0.9


def test_names_match_across_years_and_ages_are_no_years():
    wanted = [
        "pct_age_15_19",
        "income_2015",
        "built_2000",
        "pct_Female_No_HB_ACS_13_17",
        "Males_CEN_2010",
    ]
    names = [
        "pct_age_20_24",
        "income_2019",
        "income_2023",
        "built_2010",
        "pct_Female_No_SP_ACS_15_19",
        "Males_ACS_15_19",
    ]
    assert in_another_year(wanted, names) == {"income_2015": "income_2023", wanted[3]: names[4]}


def test_the_planning_databases_columns_match_one_for_one(shared_data):
    old, new = (
        (shared_data / f"headers/pdb{year}_tract.txt").read_text().split() for year in (2019, 2021)
    )
    assert in_another_year(old, new) == dict(zip(old, new, strict=True))


def test_predict_warns_of_empty_columns_and_of_later_figures(demo_study, tmp_path):
    def warnings(frame):
        frame.assign(GEOID=demo_study.geoids).to_csv(tmp_path / "rows.csv", index=False)
        scores, notes = score_table(demo_study.at(), tmp_path / "rows.csv")
        return "caution" in scores, " ".join(n.text for n in notes if n.kind == "warning")

    own = demo_study.table.covariates
    assert warnings(own) == (False, "")
    has_caution, text = warnings(own.assign(**dict.fromkeys(own.columns[5:], np.nan)))
    assert has_caution and "In 1,500 of 1,500 rows, empty cells hide" in text
    assert "`elaan forecast` takes those out" in warnings(own * 1.2)[1]
