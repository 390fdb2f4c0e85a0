import shutil
from urllib.parse import urlsplit

from playwright.sync_api import expect
from werkzeug.exceptions import NotFound
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from app import create_app
from elaan.places.regions import rows_in
from elaan.study.storage import rename_study, save_study
from layouts.pages import PAGES
from tests.browser.driving import serving
from tests.outreach.helpers import largest_counties


def reading(visitor):
    return visitor.page.inner_text("#slider-reading strong")


def sizes(study, structure="hierarchy"):
    return [point.n_effects for point in study.paths[structure].points]


def test_a_fast_drag_ends_on_its_last_model_and_is_one_step_back(visit, demo_study):
    visitor = visit("?layer=quintile")
    page, at_best = visitor.page, visitor.page.inner_text("h1")
    track = page.locator("#slider-track").bounding_box()
    page.mouse.move(track["x"] + track["width"], track["y"] + 48)
    page.mouse.down()
    page.mouse.move(track["x"] - 20, track["y"] + 48, steps=25)
    page.mouse.up()
    assert visitor.settle().keys["size"] == "0"
    assert page.inner_text("h1").startswith("With no effects")
    page.go_back()
    assert "size" not in visitor.settle().keys
    assert page.inner_text("h1") == at_best
    assert reading(visitor).endswith(f", {demo_study.opening().path_point.n_effects} plots")

    # A step is one request, with no geometry; and a page with no grid never loads its script.
    requests = []
    page.context.on("request", lambda request: requests.append(urlsplit(request.url).path))
    visitor.go(size=sizes(demo_study)[1])
    assert [path for path in requests if path != "/assets/logo.svg"] == ["/_dash-update-component"]
    assert page.evaluate("window.dash_ag_grid") is None
    visitor.go(size=None)

    page.get_by_role("button", name="Grow the model").click()
    page.wait_for_function("size => elaan.state().size >= size", arg=sizes(demo_study)[2])


def test_two_visitors_do_not_disturb_each_other_and_a_copied_link_is_the_view(visit, demo_study):
    size = sizes(demo_study, "main")[3]
    first = visit("path", permissions=["clipboard-read", "clipboard-write"])
    second = visit("path")
    untouched = second.page.inner_text("#page")
    first.page.locator("#structure").get_by_text("Main effects").click()
    first.go(size=size).page.get_by_role("button", name="Switch between light and dark").click()
    moved = first.settle().page.inner_text("#page")
    assert second.open("path").page.inner_text("#page") == untouched != moved
    expect(second.page.locator("html")).to_have_attribute("data-theme", "light")

    first.page.get_by_role("button", name="Copy a link").click()
    link = first.page.evaluate("navigator.clipboard.readText()")
    assert second.open(link.removeprefix(second.url)).page.inner_text("#page") == moved
    assert reading(second) == f"{size} covariates, {size} plots"
    expect(second.page.get_by_role("radio", name="Main effects")).to_be_checked()
    expect(first.open("path").page.locator("html")).to_have_attribute("data-theme", "dark")


def test_a_mangled_link_opens_the_nearest_view_and_says_so(visit, demo_study):
    visitor = visit("nowhere?study=gone&structure=x&size=99999&layer=<b>x&tract=1&at=1,2,z")
    assert set(visitor.keys) == {"study", "size"}
    assert visitor.keys["size"] == str(sizes(demo_study)[-1])
    assert any("<b>x" in notice for notice in visitor.notices)
    expect(visitor.page.locator(".map-legend strong")).to_have_text("Predicted")


def test_under_a_prefix_every_page_opens_and_names_stay_text(visit, serve, counted_study, tmp_path):
    name = "<img src=x onerror=alert(1)> %{x}"
    save_study(counted_study.attach(name=name), tmp_path / "named.elaan")
    app = create_app(tmp_path / "named.elaan", prefix="/tools/elaan/")
    proxy = DispatcherMiddleware(NotFound(), {"/tools/elaan": app})
    visitor = visit("effects", url=serve(proxy) + "tools/elaan/")
    page = visitor.page
    expect(page.locator(".study-name")).to_have_text(name)
    for each in PAGES.values():
        expect(page.locator(".banner")).to_be_visible()
        page.locator("#pages").get_by_text(each.title).click()
        assert visitor.settle().page.title() == f"{each.title} · ELAAN"
    # Back, faster than the pages can load, ends on the right one.
    back = "async (n) => { for (const _ of Array(n)) await navigation.back().committed; }"
    page.evaluate(back, len(PAGES) - 1)
    assert urlsplit(visitor.settle().page.url).path == "/tools/elaan/"
    expect(page.locator(".map-legend strong")).to_have_text("Predicted")
    assert visitor.notices == []


def test_a_plan_outlives_a_restart_and_a_redraw_but_never_mixes_two_studies(
    visit, demo_study, demo_study_path, small_study, tmp_path
):
    path = shutil.copy(demo_study_path, tmp_path / "served.elaan")
    county = largest_counties(demo_study)[0]
    with serving(create_app(path)) as url:
        visitor = visit(f"outreach?places={county}&capacity=25&rank=households&filter=t", url=url)
    page, struck = visitor.page, str(demo_study.geoids[rows_in(demo_study.places, [county])[0]])
    assert "cannot be reached" in visitor.go(struck=struck).notices[0]
    keys = visitor.keys
    with serving(create_app(path), urlsplit(url).port):
        expect(page.locator("#plan-edits")).to_contain_text("1")
        assert visitor.settle().notices == []

        rename_study(path, "Renamed")
        visitor.go(size=5)
        expect(page.locator(".study-name")).to_have_text("Renamed")
        page.wait_for_timeout(1000)  # A redrawn control would report its default by now.
        assert (visitor.settle().keys, visitor.notices) == (keys | {"size": "5"}, [])
        expect(page.locator("#plan-capacity")).to_have_value("25")

        save_study(small_study, path)
        with page.expect_navigation(wait_until="load"):
            page.locator("#search input").focus()
        assert "replaced" in visitor.settle().notices[0]
        expect(page.locator(".study-name")).to_have_text("Small")
        expect(page.locator(".banner")).to_have_count(0)
    visitor.problems[:] = [each for each in visitor.problems if "net::ERR_" not in each]


def test_a_failed_callback_keeps_the_page_and_its_details_to_itself(visit, monkeypatch):
    visitor = visit()
    title = visitor.page.inner_text("h1")
    monkeypatch.setattr("callbacks.map.finding", lambda *arguments: {}["secret"])
    (notice,) = visitor.go(size=0).notices
    assert notice.startswith("Something went wrong") and "secret" not in notice
    assert visitor.page.inner_text("h1") == title
    assert visitor.problems.pop().startswith("Something went wrong")
