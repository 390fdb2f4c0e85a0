import pandas as pd
from playwright.sync_api import expect

from elaan.plots.groups import error_by_group


def test_tracts_can_be_grouped_by_any_covariate(visit, demo_study):
    visitor = visit("accuracy")
    page, column = visitor.page, demo_study.table.columns[7]
    expect(page.locator("#error-by-group")).to_contain_text("Majority Black")
    page.get_by_role("combobox", name="Group tracts by").fill(column.label)
    page.get_by_role("option", name=column.label, exact=True).click()
    expect(page.locator("#error-by-group-note")).to_contain_text(f"Fifths of “{column.label}”")
    assert visitor.keys["groups"] == "7"
    with page.expect_download() as download:
        page.locator("#error-by-group-csv").click()
    expected = error_by_group(demo_study.opening(), column.name).table
    pd.testing.assert_series_equal(
        pd.read_csv(download.value.path()).held_out_rmse, expected.held_out_rmse, atol=1e-4
    )
