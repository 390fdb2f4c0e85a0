from dataclasses import replace

import pandas as pd
from playwright.sync_api import expect

from elaan.areas.progress import place_progress
from elaan.count.dated import on_date


def test_from_the_headline_to_a_plan_and_a_report(visit, serve_study, counted_study, tmp_path):
    whole = place_progress(on_date(counted_study.opening(), None))
    districts, name = counted_study.overlays.districts, "<img src=x onerror=alert(1)>"
    names = tuple(name if at == whole.straggler else own for at, own in enumerate(districts.names))
    overlays = replace(counted_study.overlays, districts=replace(districts, names=names))
    visitor = visit("progress", url=serve_study(counted_study.attach(overlays=overlays)))
    page = visitor.page
    expect(page.locator("#progress-title")).to_contain_text(f"On 17 May, {name} is furthest behind")
    expect(page.locator(".peer-name.is-marked")).to_contain_text("<img src=x")
    expect(page.locator("#dock")).to_be_hidden()
    assert page.locator(".masthead").evaluate(
        "bar => bar.scrollWidth <= 1280 && bar.clientHeight < 60"
    )

    page.locator("#progress-areas td a").first.click()
    expect(page.locator("#progress-title")).to_contain_text("points short of its goal")
    page.get_by_label("Goal", exact=True).press_sequentially("40")
    page.keyboard.press("Enter")
    expect(page.locator("#progress-title")).to_contain_text("has reached its goal of 40.0%")
    page.get_by_label("Date", exact=True).last.press("ArrowLeft")
    expect(page.locator("#progress-lead")).to_contain_text("By 14 May")
    with page.expect_download() as download:
        page.get_by_role("button", name="Weekly report").click()
    download.value.save_as(tmp_path / "report.html")

    first = page.locator("#progress-stops td a").first
    tract = first.evaluate("link => link.firstChild.textContent")
    first.click()
    expect(page.locator("#tract-count .key .own")).to_have_text(tract)
    page.get_by_role("link", name="Plan visits").click()
    expect(page.locator("#plan-title")).to_contain_text(f"furthest behind in {name} on 14 May")
    expect(page.locator("#plan-list [row-index='0'] [col-id=name]")).to_contain_text(tract)
    visitor.settle().go(page="areas", goal=None)
    expect(page.locator("#areas-title")).to_contain_text(f"{name} is furthest from its goal")

    paper = page.context.new_page()
    paper.set_content((tmp_path / "report.html").read_text("utf-8"))
    expect(paper.locator("article header b").filter(has_text=name)).to_have_count(1)
    for size in ("Letter", "A4"):
        assert paper.pdf(format=size).count(b"/Type /Page\n") == len(names)


def test_the_tours_last_slide_plays_the_count(visit, serve_study, counted_study):
    rates = counted_study.attachments.rates
    few = replace(rates, days={when: rates.days[when] for when in rates.dates[1::8]})
    url = serve_study(counted_study.attach(rates=few))
    visitor = visit("present", url=url, reduced_motion="no-preference")
    visitor.page.keyboard.press("End")
    for when in ("22 March", "19 April", "17 May"):
        expect(visitor.page.locator("#tour-text")).to_contain_text(f"By {when}")
    visitor.page.keyboard.press("ArrowLeft")
    assert "date" not in visitor.settle().keys


def test_rates_are_added_and_removed_on_the_data_page(visit, serve_study, demo_study, tmp_path):
    visitor = visit("data", url=serve_study(demo_study, allow_uploads=True))
    page, progress = visitor.page, visitor.page.locator("#pages").get_by_text("Progress")
    expect(progress).to_be_hidden()
    table = pd.DataFrame({"GEOID": demo_study.geoids, "CRRALL": demo_study.actual / 2})
    table.to_csv(tmp_path / "today.csv", index=False)
    with page.expect_file_chooser() as chooser:
        page.locator("#rates-drop").click()
    chooser.value.set_files(tmp_path / "today.csv")
    page.locator("dialog input").fill("April 2, 2030")
    page.keyboard.press("Enter")
    expect(page.locator("#progress-lead")).to_contain_text("By 2 April")
    expect(progress).to_be_visible()

    visitor.go(page="data")
    page.locator("#rates-remove").click()
    page.locator("dialog").get_by_role("button", name="Remove").click()
    expect(progress).to_be_hidden()
    expect(page.locator("#rates-drop")).to_contain_text("Drop dated rates")
