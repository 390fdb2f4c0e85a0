"""`elaan export --by`."""

from functools import partial

import geopandas as gpd
import pandas as pd
import pytest

from elaan import load_study
from elaan.cli.add import add
from elaan.cli.export import export
from elaan.errors import ElaanError
from elaan.study.attaching import attached
from elaan.study.storage import save_study


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg"])
def test_a_budget_is_split_among_a_files_districts(demo_study, demo_study_path, tmp_path, suffix):
    own = demo_study.overlays.districts
    names = ["=1+1", *own.names[1:]]
    gpd.GeoDataFrame({"NAME": names}, geometry=own.shapes, crs=4326).to_file(tmp_path / "in.gpkg")
    out, before = tmp_path / f"out{suffix}", demo_study_path.read_bytes()
    export(demo_study_path, out, by=str(tmp_path / "in.gpkg"), budget="1000000.01")
    excel = partial(pd.read_excel, engine="calamine")
    read = {".csv": pd.read_csv, ".xlsx": excel, ".gpkg": gpd.read_file}[suffix]
    areas = read(out)
    assert set(areas["name"]) == {"'=1+1" if suffix == ".csv" else "=1+1", *names[1:]}
    assert (100 * areas["budget"]).round().sum() == 100_000_001
    assert areas["households"].sum() == pytest.approx(demo_study.tracts["households"].sum())
    share = areas["households_to_reach"] / areas["households_to_reach"].sum()
    assert (areas["budget"] - 1000000.01 * share).abs().max() < 0.01
    assert areas["formula"].str.fullmatch(r"\$[\d.]+ × [\d,.]+ households to reach").all()
    assert demo_study_path.read_bytes() == before


def test_a_budget_keeps_within_both_bounds(demo_study_path, tmp_path):
    run = partial(export, demo_study_path, tmp_path / "out.csv", by="county")
    run(budget="1,500,000", minimum="$10,000", maximum="60000")
    areas = pd.read_csv(tmp_path / "out.csv")
    assert areas["budget"].agg(["sum", "min", "max"]).tolist() == [1_500_000, 10_000, 60_000]
    assert (areas["formula"] == "The maximum").equals(areas["budget"] == 60_000)
    with pytest.raises(ElaanError, match=r"--maximum bounds.*Add --budget"):
        run(maximum="5")


def test_added_districts_and_sites_stay_with_the_study(demo_study, tmp_path):
    path, out = tmp_path / "s.elaan", tmp_path / "out.csv"
    save_study(attached(demo_study, {"districts": None, "sites": None}), path)
    with pytest.raises(ElaanError, match=r"no districts. Attach some with `elaan add`"):
        export(path, out, by="districts")
    files = {kind: tmp_path / f"{kind}.geojson" for kind in ("districts", "sites")}
    for kind, file in files.items():
        own = getattr(demo_study.overlays, kind)
        gpd.GeoDataFrame({"NAME": own.names}, geometry=own.shapes, crs=4326).to_file(file)
    before = path.read_bytes()
    with pytest.raises(ElaanError, match=r"holds points.*as --sites"):
        add(path, districts=files["sites"])
    assert path.read_bytes() == before
    add(path, **files)
    export(path, out, by="districts")
    assert set(pd.read_csv(out)["name"]) == set(demo_study.overlays.districts.names)
    assert set(load_study(path).overlays.sites.names) == set(demo_study.overlays.sites.names)


def test_states_keep_their_codes_and_have_no_budget_unasked(demo_study_path, tmp_path):
    export(demo_study_path, tmp_path / "states.csv", by="state")
    states = pd.read_csv(tmp_path / "states.csv", dtype={"GEOID": str})
    assert sorted(states["GEOID"]) == ["91", "92", "93"]
    assert "budget" not in states


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "ward"}, "Give county, state, districts or a file"),
        ({"budget": "5"}, "Add --by"),
        ({"by": "state", "budget": "-5"}, "not a sum of money"),
    ],
)
def test_a_bad_option_writes_nothing(demo_study_path, tmp_path, options, cause):
    with pytest.raises(ElaanError, match=cause):
        export(demo_study_path, tmp_path / "out.csv", **options)
    assert not list(tmp_path.iterdir())
