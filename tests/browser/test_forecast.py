from playwright.sync_api import expect

from elaan.workspace.demo import write_later_table


def test_a_forecast_is_made_from_a_newer_table_and_every_page_works(
    visit, serve_study, demo_study, tmp_path
):
    ana = visit("data", serve_study(demo_study, allow_uploads=True))
    page = ana.page
    with page.expect_file_chooser() as choosing:
        page.click("#data-drop")
    choosing.value.set_files(write_later_table(demo_study, tmp_path))
    page.locator("#data-purpose").get_by_text("Forecast the next count").click()
    expect(page.locator("#data-forecast-review")).to_contain_text("1,500 tracts, with newer")
    page.locator("#data-level").press_sequentially("lots")
    page.click("#data-forecast")
    expect(page.locator("#data-draft")).to_contain_text("“lots” is no rate")
    page.locator("#data-level").clear()
    page.locator("#data-level").press_sequentially("61.5%")
    page.click("#data-forecast")
    page.get_by_text("Open the study").click(timeout=60_000)
    expect(page.locator("#map-title")).to_contain_text("is forecast to be lowest")

    ana.go(layer="change", tract=demo_study.geoids[demo_study.rows("test")][0])
    expect(page.locator("#map-title")).to_contain_text("ount looks")
    for words in ("Last count", "The overall level that was set", "Forecast here"):
        expect(page.locator("#tract-waterfall")).to_contain_text(words)
    shown = {"outreach": "Expected is the forecast", "areas": "Last count", "data": "set to 61.5%"}
    shown |= dict.fromkeys(["effects", "accuracy", "path"], "The model behind this forecast")
    for name, words in shown.items():
        ana.go(page=name, places="all")
        expect(page.locator("#page")).to_contain_text(words)
        ana.settle()
    assert not [notice for notice in ana.notices if "wrong" in notice]
