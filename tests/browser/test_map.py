import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from callbacks.scenes import class_colours
from elaan.analysis.confusion_cells import Cell, cell_rows
from elaan.data.districts_and_sites.named_shapes import Features
from elaan.maps.insets import moved_centres
from elaan.maps.layers import build_layer
from elaan.plots.palette import LIGHT
from elaan.study.attaching import with_districts, with_sites
from layouts.tiled_map import STREETS_ORIGIN
from tests.study.helpers import altered
from tests.study.real_places import coast_to_coast

MAPS = "[...document.querySelectorAll('.map-plot')].map(elaan.mapLibreOf)"
CAMERAS = f"{MAPS}.map(map => [...map.getCenter().toArray(), map.getZoom()])"
STATES = f"""n => Array.from({{length: n}}, (_, id) =>
    {MAPS}[0].getFeatureState({{source: 'tiles', sourceLayer: 'tracts', id}}))"""
PIXELS = f"""places => {{
    const [map] = {MAPS}, gl = map.getCanvas().getContext('webgl2'), pixel = new Uint8Array(4);
    map.redraw();
    return (places ?? [map.getCenter()]).map((place) => {{
        const {{x, y}} = map.project(place).mult(map.getPixelRatio());
        gl.readPixels(x, gl.drawingBufferHeight - y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
        return [...pixel.slice(0, 3)];
    }});
}}"""


def drawn_at(page, places=None):
    return ["#" + bytes(pixel).hex() for pixel in page.evaluate(PIXELS, places)]


def colours(snapshot, name="predicted"):
    layer = build_layer(snapshot, name)
    by_class = dict(enumerate(class_colours(layer.scale, LIGHT)))
    return [by_class.get(each, LIGHT.no_data) for each in layer.scale.classes(layer.values)]


@pytest.fixture(scope="module")
def row(demo_study):
    """A tract whose colour changes as the model grows."""
    return int(np.nanargmin(demo_study.actual))


def close_to(study, row):
    lon, lat = study.geography.centres[row]
    return f"{lon:.5f},{lat:.5f},16"


def middle(visitor):
    box = visitor.page.locator(".map-pane").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_slider_step_recolours_every_tract_and_sends_no_geometry(visit, demo_study, row):
    visitor = visit(f"?at={close_to(demo_study, row)}")
    page, camera = visitor.page, visitor.page.evaluate(CAMERAS)
    requests = []
    page.context.on("request", lambda request: requests.append(request.url))
    for point, key in [(demo_study.opening().point, None), (0, "Home"), (1, "ArrowRight")]:
        if key:
            page.get_by_role("slider", name="Number of effects").press(key)
            visitor.settle()
        wanted = colours(demo_study.at("hierarchy", point))
        assert [state["colour"] for state in page.evaluate(STATES, len(wanted))] == wanted
        assert drawn_at(page) == [wanted[row]]
    assert page.evaluate(CAMERAS) == camera
    assert requests and not any("/_map/" in url for url in requests)


def test_hover_gives_true_values_and_a_click_selects_until_back(visit, demo_study, row):
    visitor = visit(f"?layer=covariate&covariate=2&at={close_to(demo_study, row)}")
    page = visitor.page
    page.mouse.move(*middle(visitor))
    tip = page.locator(".map-tip")
    expect(tip).to_contain_text(demo_study.tracts["county"][row])
    expect(tip).to_contain_text(demo_study.table.columns[2].label)
    expect(tip).to_contain_text(f"Actual{demo_study.actual[row]:.1f}%")

    page.mouse.click(*middle(visitor))
    assert visitor.settle().keys["tract"] == demo_study.geoids[row]
    expect(page.locator("#tract-panel")).to_be_visible()
    page.go_back()
    assert "tract" not in visitor.settle().keys
    page.locator(".maplibregl-canvas").press("Enter")
    assert visitor.settle().keys["tract"] == demo_study.geoids[row]


def test_three_maps_move_as_one_and_their_link_opens_the_same_place(visit):
    visitor = visit("?compare=1")
    page, before = visitor.page, visitor.page.evaluate(CAMERAS)
    expect(page.locator(".map-legend strong")).to_contain_text(["Actual", "Predicted", "Actual −"])
    page.locator(".maplibregl-canvas").nth(2).dblclick(position={"x": 30, "y": 100})
    page.wait_for_function("elaan.state().at")
    first, second, third = visitor.settle().page.evaluate(CAMERAS)
    assert first == pytest.approx(second) and first == pytest.approx(third)
    assert first[2] == pytest.approx(before[0][2] + 1)
    other = visit(f"?at={visitor.keys['at']}")
    assert other.page.evaluate(CAMERAS)[0] == pytest.approx(first, abs=0.01)


def test_every_layer_draws_and_a_confusion_cell_lights_its_tracts(visit, demo_study):
    visitor = visit()
    page, titles = visitor.page, set()
    menu = page.get_by_label("Layer", exact=True).and_(page.locator("input"))
    for position in range(8):
        menu.click()
        page.get_by_role("option").nth(position).click()
        titles.add(visitor.settle().page.inner_text("h1"))
    assert len(titles) == 8
    page.locator("#map-subject input[aria-label]").click()
    page.get_by_role("option").filter(has_text="×").first.click()
    effect = tuple(map(int, visitor.settle().keys["effect"].split("-")))
    assert effect in demo_study.opening().model.effects

    states = visitor.go(layer=None, cell="1-1").page.evaluate(STATES, len(demo_study.X))
    lit = [row for row, state in enumerate(states) if state["lit"]]
    assert lit == list(cell_rows(demo_study.opening(), Cell(1, 1)))
    page.get_by_role("button", name="Show all tracts").click()
    assert "cell" not in visitor.settle().keys


def test_from_afar_tracts_are_coloured_and_clicked_and_closer_in_keep_their_colours(
    visit, serve_study, small_study
):
    study = coast_to_coast(small_study)
    visitor = visit(url=serve_study(study))
    page, rows = visitor.page, np.flatnonzero(study.geoids.astype("U2") == "02")
    # Alaska's tracts are the largest, and its inset has no lines or names over them.
    for size in (None, 1):
        snapshot = study.at("hierarchy", size) if size else study.opening()
        visitor.go(size=size)
        wanted = [colours(snapshot)[row] for row in rows]
        assert drawn_at(page, moved_centres(study.geography)[rows].tolist()) == wanted
    assert len(set(wanted)) > 1

    row = int(np.flatnonzero(study.geoids.astype("U2") == "53")[7])
    lon, lat = study.geography.centres[row]
    visitor.go(at=f"{lon},{lat},4.5").page.locator(".maplibregl-canvas").press("Enter")
    assert visitor.settle().keys["tract"] == study.geoids[row]
    visitor.go(tract=None, at=close_to(study, row))
    page.evaluate(f"() => new Promise(go => {MAPS}[0].once('idle', () => go()).redraw())")
    assert drawn_at(page) == [colours(snapshot)[row]]


def test_a_graphics_card_draws_the_same_colours_with_smooth_edges(visit, demo_study):
    row = int(np.nanargmax(shapely.area(demo_study.geography.shapes)))
    lon, lat = demo_study.geography.centres[row]
    visitor = visit(f"?at={lon},{lat},5.9")
    plain = drawn_at(visitor.page)
    visitor.page.add_init_script(
        """const {getParameter} = WebGL2RenderingContext.prototype;
        WebGL2RenderingContext.prototype.getParameter = function (name) {
            return name === 0x9246 ? "A graphics card" : getParameter.call(this, name);
        };"""
    )
    page = visitor.open(f"?at={lon},{lat},5.9").page
    assert page.evaluate(f"{MAPS}[0].getLayer('far-tracts').implementation.isSmooth")
    assert drawn_at(page) == plain == [colours(demo_study.opening())[row]]


def test_insets_search_and_a_headline_that_follows_the_view(visit, serve_study, small_study):
    study = coast_to_coast(small_study)
    wards = Features("Wards", ("<b>Ward 1",), np.array([shapely.box(-87.7, 41.77, -87.64, 41.83)]))
    sites = Features("Libraries", ("Kelly Branch",), shapely.points([[-87.67, 41.81]]))
    study = with_sites(with_districts(study, wards), sites)
    visitor = visit(url=serve_study(study))
    page, whole = visitor.page, visitor.page.inner_text("h1")

    def click(lon, lat):
        spot = page.evaluate(f"at => {MAPS}[0].project(at)", [lon, lat])
        page.locator(".maplibregl-canvas").click(position=spot)

    def shown(layer):
        found = f"{MAPS}[0].queryRenderedFeatures({{layers: ['{layer}']}})"
        page.evaluate(f"() => new Promise(go => {MAPS}[0].once('idle', () => go()).redraw())")
        return set(page.evaluate(f"{found}.map(each => each.properties.name)"))

    click(-114.6, 27)
    assert visitor.settle().page.inner_text("#map-note").startswith("20 tracts in view")
    assert page.evaluate(CAMERAS)[0][1] > 55

    page.locator("#search input").fill("englewood")
    page.keyboard.press("Enter")
    page.wait_for_function("elaan.state().at.startsWith('-87.')")
    assert re.match("Here, .* near ", visitor.settle().page.inner_text("h1"))
    assert "Englewood" in shown("neighbourhood-labels")
    visitor.go(at="-87.67,41.8,11.5")
    assert (shown("district-labels"), shown("site-labels")) == ({"<b>Ward 1"}, {"Kelly Branch"})
    page.get_by_role("button", name="Libraries").click()
    assert not page.evaluate(f"Boolean({MAPS}[0].getLayer('sites'))")

    page.get_by_role("button", name="Show the whole map").click()
    assert visitor.settle().page.inner_text("h1") == whole


def test_streets_load_only_when_asked_for(visit, serve_study, demo_study):
    visitor = visit(url=serve_study(altered(demo_study, fictional=False)))
    assert visitor.problems == []
    logo = visitor.page.locator(".brand img").screenshot()
    visitor.page.context.route(
        f"{STREETS_ORIGIN}/**",
        lambda route: route.fulfill(body=logo, headers={"Access-Control-Allow-Origin": "*"}),
    )
    visitor.page.get_by_role("button", name="Show streets").click()
    expect(visitor.page.get_by_text("OpenStreetMap contributors")).to_be_attached()
    visitor.page.wait_for_function(f"{MAPS}[0].loaded()")
    visitor.page.close()
    assert visitor.problems and all(STREETS_ORIGIN in each for each in visitor.problems)
    visitor.problems.clear()


def test_without_webgl_the_map_says_so(visit):
    visitor = visit("data")
    visitor.page.evaluate("() => { HTMLCanvasElement.prototype.getContext = () => null; }")
    visitor.go(page="map")
    expect(visitor.page.get_by_text("This browser cannot draw the map")).to_be_visible()


def test_without_boundaries_the_map_says_so(visit, serve_study, small_study):
    page = visit(url=serve_study(small_study)).page
    expect(page.get_by_text("This study has no boundaries")).to_be_visible()
    expect(page.locator(".banner")).to_have_count(0)
