"""From a shapefile to a budget and a plan."""

import geopandas as gpd
import pandas as pd
from playwright.sync_api import expect

from elaan.study.attaching import with_districts
from elaan.study.storage import load_study


def test_districts_are_dropped_in_compared_funded_and_planned(
    demo_study, serve_study, visit, tmp_path
):
    own = demo_study.overlays.districts
    numbers = range(1, len(own.names) + 1)
    fields = {"WARD": numbers, "LEADER": [f"<img src=x> {n}" for n in numbers]}
    (folder := tmp_path / "files").mkdir()
    gpd.GeoDataFrame(fields, geometry=own.shapes, crs=4326).to_file(folder / "wards.shp")
    (folder / "clinics.csv").write_text("name,lat,lon\nHarbour Clinic,38.05,-44.4\n")
    visitor = visit("areas", url=serve_study(with_districts(demo_study, None), allow_uploads=True))
    page, title = visitor.page, visitor.page.locator("#areas-title")
    expect(page.locator("#areas-lead")).to_contain_text("in 3 states")

    with page.expect_file_chooser() as chooser:
        page.get_by_text("Add your districts or sites").click()
    chooser.value.set_files(sorted(folder.iterdir()))
    expect(page.locator("#areas-lead")).to_contain_text(f"in {len(numbers)} wards")
    expect(page.locator("#areas-map [data-area]")).to_have_count(len(numbers))
    expect(page.locator("#areas-map [data-site='Harbour Clinic']")).to_have_count(1)
    expect(page.locator("#areas-method")).to_contain_text("shared by area")

    visitor.settle().page.get_by_label("Split a budget").press_sequentially("100,001")
    expect(title).to_contain_text("of $100,001")
    visitor.settle().page.get_by_label("Minimum for each").fill("90000")
    expect(page.locator("#areas-refusal")).to_contain_text("more than the budget")
    page.get_by_label("Minimum for each").fill("5000")
    expect(page.locator("#areas-formula")).to_contain_text("minimum of $5,000")
    page.get_by_label("Maximum for each").press_sequentially("$9,000")
    with page.expect_download() as download:
        page.get_by_role("button", name="Spreadsheet").click()
    areas = pd.read_excel(download.value.path(), engine="calamine")
    assert (areas["budget"].sum(), areas["budget"].max()) == (100_001, 9000)
    expect(page.locator("#areas-formula")).to_contain_text("maximum of $9,000")
    page.get_by_label("Maximum for each").fill("")
    name = areas.loc[0, "name"]
    expect(title).to_contain_text(f"{name} gets the most")

    page.get_by_label("Named by").first.click()
    page.get_by_role("option", name="LEADER").click()
    renamed = name.replace("Ward", "<img src=x>")
    expect(title).to_contain_text(f"{renamed} gets the most")
    visitor.settle().page.get_by_label(f"Plan {renamed}", exact=True).click()
    expect(page.locator("#plan-title")).to_contain_text(renamed)

    visitor.go(page="areas").page.get_by_label("Remove the wards").click()
    page.get_by_role("button", name="Cancel").click()
    assert visitor.settle() and load_study(tmp_path / "served.elaan").overlays.districts
    page.get_by_label("Remove the wards").click()
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.locator("#areas-lead")).to_contain_text("in 3 states")
    kept = load_study(tmp_path / "served.elaan").overlays
    assert (kept.districts, kept.sites.names) == (None, ("Harbour Clinic",))
