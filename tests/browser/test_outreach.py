"""The planner's task, and the ways around it, in a real browser."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from elaan.outreach.plan import PlanRequest, make_plan
from tests.outreach.helpers import largest_counties
from tests.outreach.test_plan import by_hand, lowest_expected

TABLET = (820, 1180)
SEARCH = "#search input"


def listed(page):
    """The IDs in the list's visible rows, from the top."""
    rows = page.locator("#plan-list .ag-row[row-id]").evaluate_all(
        "rows => rows.map(row => [+row.getAttribute('row-index'), row.getAttribute('row-id')])"
    )
    return list(dict(sorted(rows)).values())


def pages_of(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_forty_tracts_in_two_counties_on_a_tablet(visit, demo_study, tmp_path):
    counties = largest_counties(demo_study)
    frame = by_hand(demo_study, counties, demo_study.opening())
    expected = lowest_expected(frame)["GEOID"].tolist()
    first, second = (frame["county"][frame["GEOID"].str[:5] == code].iloc[0] for code in counties)
    visitor = visit(size=TABLET, has_touch=True)
    page = visitor.page

    page.locator(SEARCH).press_sequentially(first.lower())
    page.get_by_text(f"Plan outreach in {first}").tap()
    visitor.settle()
    page.locator(".plan-where input:visible").press_sequentially(second.lower())
    page.keyboard.press("Enter")
    visitor.settle()
    expect(page.locator("#plan-title")).to_contain_text(
        re.compile(f"^40 tracts.*{first.removesuffix(' County')} and ")
    )
    expect(page.locator("#plan-places button")).to_have_count(2)
    expect(page.locator(".plan-where .search-popup")).to_be_hidden()
    assert listed(page)[:6] == expected[:6]

    page.locator(f'[row-id="{expected[0]}"] [col-id=name]').tap()
    visitor.settle()
    expect(page.locator(".tract-sentences")).to_contain_text("is predicted at about")
    expect(page.locator("#tract-barriers")).to_contain_text("typically")
    expect(page.locator("#tract-heading")).to_contain_text("Nearest library")
    shown = page.locator(".waterfall-value").all_inner_texts()
    *steps, total = (float(text.replace("−", "-").rstrip("%")) for text in shown)
    assert sum(steps) == pytest.approx(total)
    assert total == round(frame["predicted"][frame["GEOID"] == expected[0]].item(), 1)
    page.get_by_label("Close the panel").tap()

    with page.expect_download() as download:
        page.get_by_role("button", name="Spreadsheet").tap()
    assert re.fullmatch(r"fictional-plan-.*\.xlsx", download.value.suggested_filename)
    download.value.save_as(tmp_path / "plan.xlsx")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", engine="openpyxl", dtype={"GEOID": str})
    assert sheet["GEOID"].tolist() == expected
    assert sheet["What stands in the way"].str.len().min() > 10

    with page.expect_popup() as sheets:
        page.get_by_role("button", name="Fact sheets").tap()
    sheets.value.wait_for_load_state()
    assert (
        sheets.value.locator(".sheet-map").evaluate_all("all => all.map(m => m.naturalWidth > 0)")
        == [True] * 40
    )
    assert pages_of(sheets.value.pdf(format="A4")) == 40
    assert pages_of(sheets.value.pdf(format="Letter", path=tmp_path / "sheets.pdf")) == 40
    if shutil.which("pdftotext"):
        text = subprocess.check_output(
            ["pdftotext", tmp_path / "sheets.pdf", "-"], encoding="utf-8"
        )
        for geoid, printed in zip(expected, text.split("\f"), strict=False):
            assert geoid in printed and "Fictional" in printed

    with page.expect_popup() as summary:
        page.get_by_role("button", name="Summary").tap()
    summary.value.wait_for_load_state()
    expect(summary.value.locator(".sheet-list tbody tr")).to_have_count(40)
    assert pages_of(summary.value.pdf(format="Letter")) <= 4


def test_a_plan_is_edited_undone_and_shared(visit, demo_study):
    counties = largest_counties(demo_study)
    order = demo_study.geoids[make_plan(demo_study.opening(), PlanRequest(counties)).order].tolist()
    visitor = visit(f"outreach?places={','.join(counties)}", size=(1440, 900))
    page = visitor.page

    page.get_by_label("2. How many?").fill("5")
    expect(page.locator("#plan-title")).to_contain_text(re.compile("^5 tracts"), timeout=30_000)
    page.locator(f'[row-id="{order[1]}"] [col-id=strike] button').click()
    assert listed(visitor.settle().page) == [order[0], *order[2:6]]
    page.go_back()
    assert listed(visitor.settle().page) == order[:5]
    page.go_forward()
    visitor.settle().go(tract=order[-1])
    page.get_by_role("button", name="Add to the plan").click()
    assert listed(visitor.settle().page) == [order[0], *order[2:5], order[-1]]
    visitor.go(tract=None)
    page.locator(f'[row-id="{order[0]}"] [col-id=name]').press("Enter")
    assert visitor.settle().keys["tract"] == order[0]
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.closest('#plan-list') === null")
    visitor.go(tract=None)
    for _ in range(2):
        page.locator(".ag-header-cell[col-id=rank]").click()
        visitor.settle()
    assert visitor.keys["sort"] == "rank,desc"

    other = visit(page.url.removeprefix(visitor.url), size=(1440, 900))
    assert listed(other.page) == [order[-1], *order[4:1:-1], order[0]]
    expect(other.page.get_by_label("2. How many?")).to_have_value("5")
    other.page.get_by_label("Filter the list").fill(order[2])
    expect(other.page.locator("#plan-list [col-id=name].ag-cell")).to_have_count(1, timeout=30_000)
    other.page.locator(".plan-unit").get_by_text("households").click()
    expect(other.settle().page.get_by_label("2. How many?")).to_have_value("50,000")


def test_drawing_and_pasting_choose_the_tracts(visit, demo_study):
    visitor = visit("outreach?places=77777&picked=zAAAA&capacity=lots", size=(1440, 900))
    page = visitor.page
    assert set(visitor.keys) == {"study"}
    expect(page.get_by_text("Where will you work?")).to_be_visible()

    page.get_by_role("button", name="Draw", exact=True).click()
    box = page.locator(".plan-map").bounding_box()
    for step, (x, y) in enumerate([(0.3, 0.2), (0.7, 0.2), (0.7, 0.5), (0.3, 0.5)]):
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
        if not step:
            page.mouse.down()
    page.mouse.up()
    expect(page.locator("#plan-title")).to_contain_text("your own selection", timeout=30_000)

    geoids = demo_study.geoids[demo_study.tracts["households"] > 0][[3, 400, 800, 1200]].tolist()
    page.get_by_role("button", name="Paste IDs").click()
    page.get_by_label("Tract IDs").fill("12345678901")
    page.get_by_role("button", name="Rank these").click()
    expect(page.get_by_text("Not in this study: 12345678901")).to_be_visible(timeout=30_000)
    page.get_by_label("Tract IDs").fill("\n".join(["GEOID", *geoids]))
    page.get_by_role("button", name="Put them all in the plan").click()
    expect(page.locator("#plan-title")).to_contain_text(re.compile("^4 tracts"), timeout=30_000)
    assert sorted(listed(visitor.settle().page)) == geoids


def test_search_and_what_if_by_keyboard(visit, demo_study):
    row = int(demo_study.opening().predicted.argsort()[100])
    geoid = str(demo_study.geoids[row])
    visitor = visit("path")
    page = visitor.page
    page.locator(SEARCH).press_sequentially("zzzz")
    expect(page.get_by_text("Nothing matches")).to_be_visible(timeout=30_000)
    page.keyboard.press("Escape")
    expect(page.locator(SEARCH)).to_have_value("zzzz")
    page.locator(SEARCH).fill(geoid)
    page.keyboard.press("Enter")
    expect(page.locator("#tract-heading")).to_contain_text(geoid, timeout=30_000)
    expect(visitor.settle().page.locator(SEARCH)).to_have_value(geoid)

    dial = page.locator(".tract-dial [role=slider]").first
    dial.press("End")
    expect(page.locator(".tract-result")).to_be_visible(timeout=30_000)
    column, value = visitor.settle().keys["whatif"].split(",")[1].split(":")
    changed = demo_study.X[[row]]
    changed[0, int(column)] = float(value)
    expect(page.locator(".tract-result")).to_contain_text(
        f"{demo_study.opening().model.predict(changed)[0]:.1f}%"
    )
    expect(page.locator(".tract-warning")).to_be_visible()
    visitor.open(page.url.removeprefix(visitor.url))
    assert float(dial.get_attribute("aria-valuenow")) == float(value)
    page.get_by_role("button", name="Reset").click()
    visitor.settle()
    assert float(dial.get_attribute("aria-valuenow")) == pytest.approx(
        demo_study.X[row, int(column)], rel=1e-5
    )


def test_a_study_with_no_households_or_boundaries_still_gives_a_list(
    visit, serve_study, small_study
):
    visitor = visit("outreach?places=all", url=serve_study(small_study))
    page = visitor.page
    page.evaluate("elaan.go({tract: '00000000000'})")
    expect(page.locator(".notice")).to_contain_text("no tract", timeout=30_000)
    halfway = np.nanmean([small_study.opening().predicted, small_study.actual], axis=0)
    assert listed(page)[0] == small_study.geoids[halfway.argmin()]
    expect(page.get_by_text("so the plan has no map")).to_be_visible()
    expect(page.locator("#plan-method")).to_contain_text("no household counts")
    visitor.go(tract=listed(page)[0], size=0)
    expect(page.locator(".tract-sentences")).to_contain_text("same prediction")
