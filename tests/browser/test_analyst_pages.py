"""The Effects, Accuracy and Path pages, driven as an analyst would."""

import re
import struct
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from elaan import plots
from elaan.analysis.confusion_cells import Cell, cell_rows
from elaan.analysis.families import ranked_families
from elaan.analysis.importance import ranked_effects
from elaan.plots.marks import effect_key
from elaan.plots.wording import family_label
from elaan.progress import Step
from elaan.study.stability import Stability
from elaan.study.storage import load_study
from tests.study.helpers import altered

expect.set_options(timeout=30_000)
PIXEL_OF = """(graph, [x, y]) => {
    const { xaxis, yaxis } = graph._fullLayout;
    return { x: xaxis._offset + xaxis.l2p(x), y: yaxis._offset + yaxis.l2p(y) };
}"""
WITHOUT_WEBGL = """() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind === "webgl" ? null : getContext.call(this, kind, options);
    };
}"""
KEEP_IMAGE_SOURCE = """() => {
    const { drawImage } = OffscreenCanvasRenderingContext2D.prototype;
    OffscreenCanvasRenderingContext2D.prototype.drawImage = function (image, ...box) {
        window.drawnFrom = image.src;
        drawImage.call(this, image, ...box);
    };
}"""


def plot(visitor, name):
    visitor.page.wait_for_selector(f"#{name} .main-svg", state="attached")
    return visitor.page.locator(f"#{name} .js-plotly-plot")


def click_at(visitor, name, x, y):
    """A real click, at a point given in the figure's own coordinates."""
    graph = plot(visitor, name)
    graph.scroll_into_view_if_needed()
    position = graph.evaluate(PIXEL_OF, [float(x), float(y)])
    graph.hover(position=position, force=True)
    graph.locator(".hovertext").first.wait_for()
    graph.click(position=position, force=True)
    visitor.settle()


def shows(visitor, name, text):
    expect(visitor.page.locator(f"#{name}-title")).to_contain_text(text)


def download(visitor, button):
    with visitor.page.expect_download() as file:
        visitor.page.click(f"#{button}")
    return file.value.path()


def test_effects_are_found_opened_and_mapped(visit, demo_study):
    snapshot = demo_study.at("hierarchy")
    pair = next(effect for effect, _ in ranked_effects(snapshot) if len(effect) == 2)
    visitor = visit("effects")
    visitor.page.get_by_role("button", name=re.compile(r"Best: [\d.]+% less error")).click()
    assert visitor.settle().keys["size"] == "best"
    page, rows = visitor.page, visitor.page.locator("#ranking-list li a")
    names = [family_label(demo_study, family) for family in ranked_families(snapshot)]
    expect(rows.first).to_contain_text(names[0])
    page.locator("a.sketch.surface").first.click()
    shows(visitor, "effect-shape", plots.surface(snapshot, *pair).title)
    expect(page.locator("#effect-shape-title")).to_be_in_viewport()
    visitor.go(effect=None)
    page.get_by_label("Next page").press("Enter")
    expect(rows.first).to_contain_text(names[8])
    expect(page.get_by_label("Next page")).to_be_focused()

    page.get_by_label("Search effects").fill("no such thing")
    page.get_by_role("button", name="Show every effect").click()
    expect(page.get_by_label("Search effects")).to_have_value("")
    page.get_by_label("Next page").click()
    page.get_by_label("Search effects").fill(demo_study.effect_label(pair).upper())
    expect(rows.first).to_contain_text(demo_study.effect_label(pair))
    assert "start" not in visitor.keys
    rows.first.press("Enter")
    shows(visitor, "effect-shape", plots.surface(snapshot, *pair).title)
    page.get_by_role("switch", name="Swap axes").click()
    shows(visitor, "effect-slices", plots.slices(snapshot, *pair[::-1]).title)
    page.get_by_role("switch", name="3-D").press("Space")
    page.wait_for_selector("#effect-shape .gl-container canvas")
    assert {"effect": effect_key(pair), "swap": "1", "relief": "1"}.items() <= visitor.keys.items()
    scene = page.evaluate_handle("document.querySelector('#effect-shape .gl-container canvas')")
    visitor.go(relief=None)
    page.wait_for_function("canvas => canvas.getContext('webgl').isContextLost()", arg=scene)
    page.evaluate(WITHOUT_WEBGL)
    assert "relief" not in visitor.go(relief="1").keys
    page.locator(".notice", has_text="needs WebGL").get_by_label("Dismiss").click()

    page.get_by_role("link", name="Show on map").click()
    page.wait_for_selector("#map-title")
    expect(page.locator("#page")).to_contain_text(demo_study.table.columns[pair[1]].label[:12])
    assert (visitor.keys["layer"], visitor.keys["effect"]) == ("effect", effect_key(pair))
    assert visitor.settle().notices == []


def test_the_sparsity_pattern_and_the_themes_are_clickable(visit, demo_study):
    snapshot, visitor = demo_study.at("hierarchy"), visit("effects?list=themes&size=best")
    squares = plots.sparsity(snapshot).figure["data"][0]
    for _ in ("once", "and the same mark again"):
        visitor.go(effect=None)
        click_at(visitor, "sparsity", squares["x"][-3], squares["y"][-3])
        assert visitor.keys["effect"] == squares["customdata"][-3]
    theme = plots.theme_ranking(snapshot).table.iloc[0]
    visitor.page.locator("#ranking-list li a").first.click()
    expect(visitor.page.locator(".group-chip")).to_contain_text(theme.theme)
    assert visitor.keys["group"] == theme.theme


def test_an_effect_outlives_the_models_that_lack_it(visit, demo_study):
    pair = demo_study.opening().path_point.interactions[-1]
    visitor = visit(f"effects?size=0&effect={effect_key(pair)}")
    shows(visitor, "effect-ranking", "The empty model")
    shows(visitor, "effect-shape", "is not in this model")
    visitor.page.get_by_role("link", name="Go to that model").click()
    shows(visitor, "effect-shape", "moves predictions by")
    visitor.go(structure="main")
    shows(visitor, "effect-slices", "no interactions")
    # One at a time, since of two answers that arrive together only one may leave its notice.
    for key, value in {"effect": "9999", "start": "x", "group": "Nothing", "list": "?"}.items():
        visitor.go(**{key: value})
        expect(visitor.page.locator(".notice", has_text=f"{key} “{value}”").first).to_be_visible()
    assert not {"effect", "start", "group", "list"} & visitor.keys.keys()


def test_stability_is_measured_from_a_button_kept_and_reported(
    visit, serve_study, small_study, tmp_path, monkeypatch
):
    # The refits stand still until the test lets them go, and then reuse the study's own path.
    go_on = threading.Event()

    def fit(split_table, structures):
        while not go_on.wait(0.05):
            split_table.progress(Step("Fitting"))
        return small_study.paths

    monkeypatch.setattr("elaan.evaluation.stability.fit_structures", fit)
    visitor = visit("effects", url=serve_study(small_study, allow_uploads=True))
    page, box = visitor.page, visitor.page.locator("#stability")
    box.get_by_role("button", name="Measure stability").click()
    expect(box).to_contain_text("Refit 1 of 10")
    box.get_by_role("button", name="Cancel").click()
    expect(box).to_contain_text("Finding or fluke?")
    assert load_study(tmp_path / "served.elaan").stability("hierarchy") is None
    box.get_by_role("button", name="Measure stability").click()
    expect(box).to_contain_text("Refit 1 of 10")
    go_on.set()
    expect(page.locator("#ranking-list li").first).to_contain_text("In 10 of 10 refits")
    expect(box).to_be_in_viewport()
    assert load_study(tmp_path / "served.elaan").stability("hierarchy").count == 10

    report = download(visitor, "model-report").rename(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto("about:blank")
    page.set_content(report.read_text("utf-8"))
    drawn = page.locator(".whole img")
    expect(drawn).to_have_count(len(small_study.opening().model.effects))
    assert all(drawn.evaluate_all("images => images.map((image) => image.naturalWidth)"))
    expect(page.locator(".whole").first).to_contain_text("in 10 of 10 refits")


def test_a_cell_of_any_confusion_is_mapped_listed_and_downloaded(visit, demo_study):
    snapshot = demo_study.opening()
    visitor = visit(f"accuracy?tract={demo_study.geoids[0]}", size=(1366, 768))
    page = visitor.page
    for part in ("#confusion-model", ".cell-map .map-legend"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.get_by_role("combobox", name="Compare with").click()
    page.get_by_role("option", name="Ridge").click()
    shows(visitor, "confusion-difference", plots.confusion_difference(snapshot, "Ridge").title)
    click_at(visitor, "confusion-model", 5, 1)
    shows(visitor, "cell-tracts", "No test tract")

    click_at(visitor, "confusion-difference", 2, 1)
    expect(page.locator(".cell-map .map-legend")).to_contain_text("Put here by")
    table = pd.read_csv(download(visitor, "cell-tracts-csv"), dtype={"geoid": str})
    gap = plots.confusion_difference(snapshot, "Ridge").table.iloc[1]
    assert table.in_cell.sum() == gap.model_tracts
    assert table.baseline_in_cell.sum() == gap.baseline_tracts

    click_at(visitor, "confusion-baseline", 2, 1)
    rows = cell_rows(snapshot, Cell(1, 2, "Ridge"))
    shows(visitor, "cell-map", f"Ridge puts {len(rows)} test")
    expect(page.locator(".cell-list a")).to_have_count(len(rows))
    table = pd.read_csv(download(visitor, "cell-tracts-csv"), dtype={"geoid": str})
    assert table.set_index("geoid").baseline_predicted[demo_study.geoids[rows]].tolist() == (
        pytest.approx(demo_study.baselines["Ridge"].predicted[rows], abs=1e-3)
    )
    page.get_by_role("link", name="Open on the Map page").click()
    shows(visitor, "map", f"Ridge puts {len(rows)} test")
    expect(page.locator(".map-legend")).to_contain_text("Predicted by Ridge")
    assert "at" not in visitor.settle().keys, "the map went to the selected tract"
    visitor.go(matrix=None, baseline="Lasso")
    shows(visitor, "map", "Lasso puts")


def test_a_saved_curve_is_named_for_its_column_and_drawn_in_the_pages_typeface(visit, demo_study):
    j, k = [effect[0] for effect in demo_study.opening().model.effects if len(effect) == 1][:2]
    visitor = visit(f"effects?effect={j}")
    visitor.page.evaluate(KEEP_IMAGE_SOURCE)
    for column in (j, k):
        with visitor.go(effect=column).page.expect_download() as saved:
            visitor.page.locator("#effect-shape-png").click()
        name = demo_study.table.columns[column].name.lower()
        assert saved.value.suggested_filename.endswith(f"{name}.png")
    assert "data%3Afont%2Fwoff2" in visitor.page.evaluate("window.drawnFrom")


def test_figures_follow_the_slider_and_download_as_shown(visit, demo_study):
    visitor = visit("accuracy?structure=hierarchy&size=3")
    visitor.page.locator("#slider-track input").press("ArrowRight")
    snapshot = demo_study.at("hierarchy", 4)
    shows(visitor, "model-table", plots.models(snapshot).title)
    table = pd.read_csv(download(visitor, "confusion-model-csv"))
    assert table.tracts.tolist() == plots.confusion(snapshot).table.tracts.tolist()
    assert table.source.str.contains("fictional").all()
    image = download(visitor, "model-table-png").read_bytes()
    assert image[1:4] == b"PNG" and struct.unpack(">I", image[16:20]) == (1800,)


def test_the_path_is_clickable(visit, demo_study):
    visitor = visit("path?structure=interactions")
    chart = plots.path_error(demo_study.opening("interactions"))
    line = next(trace for trace in chart.figure["data"] if trace.get("name") == "Interactions")
    click_at(visitor, "path-error", line["x"][3], line["y"][3])
    assert visitor.keys["size"] == str(line["customdata"][3][1])
    step = plots.step(demo_study.at("interactions", 3))
    shows(visitor, "path-step", step.title)
    visitor.page.locator("#path-step a").first.click()
    expect(visitor.page.locator("h1")).to_have_text("What moves the prediction")
    assert visitor.keys["effect"] == step.figure["data"][0]["customdata"][0]


def test_a_small_tied_study_with_one_structure_fills_a_phone(visit, serve_study, small_study):
    tracts = small_study.tracts.assign(actual=np.round(small_study.actual, -1))
    leader = ranked_effects(small_study.at("main"))[0][0]
    study = altered(
        small_study,
        table=replace(small_study.table, tracts=tracts),
        fits={"main": small_study.fits["main"]},
        stability={("main", "splits"): Stability.of_splits([[leader]] * 17 + [[]] * 3)},
    )
    visitor = visit("effects", url=serve_study(study), size=(390, 800))
    expect(visitor.page.locator("#stability-start")).to_be_hidden()
    expected = {
        "effects": ["In 17 of 20 splits", "This model has no interactions"],
        "accuracy": ["Tied values share a fifth", "no household counts", "again with boundaries"],
        "path": ["cross-validation"],
    }
    for page, texts in expected.items():
        visitor.go(page=page)
        for text in texts:
            expect(visitor.page.locator("#page")).to_contain_text(text)
        assert visitor.page.locator(".page").evaluate("page => page.scrollWidth") <= 390
    assert visitor.notices == []
