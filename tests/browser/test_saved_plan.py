"""From a desk to a phone in the field."""

from playwright.sync_api import expect

from tests.outreach.helpers import largest_counties

PHONE = (390, 844)


def test_a_plan_is_saved_at_a_desk_and_ticked_on_a_phone(visit, serve_study, demo_study):
    url, (county,) = serve_study(demo_study, allow_uploads=True), largest_counties(demo_study, 1)
    desk = visit(f"outreach?places={county}", url=url)
    page = desk.page
    expect(page.locator(".saved-bar")).to_be_hidden()
    page.get_by_label("2. How many?").select_text()
    page.keyboard.type("5")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("dialog").get_by_label("Name").fill("<i>North")
    page.keyboard.press("Enter")
    expect(page.locator("#plan-title")).to_have_text("<i>North")
    expect(page.locator("#saved-done")).to_have_text("0 of 5 done")

    phone = visit(f"outreach?plan={desk.keys['plan']}", url=url, size=PHONE, has_touch=True)
    first = phone.page.locator(".saved-tracts li").first
    expect(first).to_be_in_viewport(ratio=1)
    lat, lon = first.get_by_role("link").get_attribute("href")[4:].split("?")[0].split(",")
    geoid = first.get_attribute("data-geoid")
    assert demo_study.geoids[demo_study.geography.locate(float(lon), float(lat))] == geoid
    first.get_by_label("Note for").press_sequentially("Gate code 12")
    first.get_by_label("Done").tap()
    expect(phone.page.locator("#saved-done")).to_have_text("1 of 5 done")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.get_by_label("Note for").first).to_have_value("Gate code 12")

    page.get_by_role("button", name="All plans").click()
    page.get_by_label("Leave out the tracts").check()
    expect(page.locator("#plan-edits")).to_contain_text("Left out 5 tracts")
    expect(page.locator(f'[row-id="{geoid}"]')).to_have_count(0)
    expect(page.locator(".plan-map .map-legend")).to_contain_text("Hard, and in no plan")
