import threading

import pandas as pd
import pytest
from playwright.sync_api import expect

from app import create_app
from elaan.data.census import download
from elaan.data.demo import TARGET, write_demo
from elaan.data.demo.people import ACS, HOUSEHOLDS
from elaan.study.storage import load_study, save_study
from elaan.workspace import recipes
from tests.browser.driving import TIMEOUT_MS
from tests.data.census.mock import NEWEST_TABLE, bureau_files, mock_census
from tests.data.columns.test_slots import FRAME as SLOT_TABLE
from tests.data.tables.helpers import save

PEOPLE = f"Tot_Population{ACS}"

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A narrow table, so that fits are quick, whose rate has a name that no reader would guess."""
    folder = tmp_path_factory.mktemp("mine")
    table, boundaries = write_demo(folder, n_tracts=300)
    frame = pd.read_csv(table, dtype=str).iloc[:, :14]
    frame.to_csv(table, index=False)
    with pd.ExcelWriter(folder / "survey.xlsx") as book:
        frame.iloc[:20, :3].assign(visits=range(20)).to_excel(book, sheet_name="Pilot", index=False)
        frame.rename(columns={TARGET: "<i>ours</i>"}).to_excel(book, sheet_name="Data", index=False)
    return {"table": table, "boundaries": boundaries, "workbook": folder / "survey.xlsx"}


@pytest.fixture
def url(serve, small_study, tmp_path, monkeypatch):
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "home"))
    save_study(small_study, tmp_path / "small.elaan")
    return serve(create_app(tmp_path / "small.elaan", allow_uploads=True))


@pytest.fixture
def held_fit(monkeypatch):
    """The real solver, held at its first error curve until `go` is set."""
    go, ended, fit_study = threading.Event(), threading.Event(), recipes.fit_study

    def held(*tables, progress, **settings):
        def hold(step):
            progress(step)
            while step.curve and not go.wait(0.05):
                progress(step)

        try:
            return fit_study(*tables, progress=hold, **settings)
        finally:
            ended.set()

    monkeypatch.setattr(recipes, "fit_study", held)
    yield go, ended
    go.set()


def add(visitor, *paths):
    with visitor.page.expect_file_chooser() as chooser:
        visitor.page.click("#data-drop")
    chooser.value.set_files(paths)
    expect(visitor.page.locator(".data-files")).to_contain_text(paths[-1].name)
    expect(visitor.page.locator("#data-review")).not_to_be_empty()
    visitor.settle()


def pick(visitor, field, option):
    visitor.page.click(field)
    visitor.page.get_by_role("option", name=option).first.click()
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def choose(visitor, menu, label):
    menu.focus()
    menu.select_option(label=label)
    visitor.settle()


def test_from_files_to_a_map_through_a_reload(visit, url, files, held_fit, tmp_path):
    ana = visit("data", url)
    page = ana.page
    add(ana, files["workbook"], files["boundaries"])
    expect(page.locator("#data-review")).to_contain_text("Which column holds the rate?")
    expect(page.locator("#data-fit")).to_be_disabled()
    expect(page.locator("#data-sheet")).to_be_visible()
    pick(ana, "#data-target", "<i>ours</i>")
    columns = page.locator("#data-draft-table")
    columns.get_by_role("searchbox").fill("median")
    columns.get_by_role("button", name="Leave out these").click()
    expect(columns).to_contain_text("You left it out")
    columns.get_by_role("searchbox").fill("")
    columns.get_by_label("Use Low_Response_Score").check()
    expect(page.locator("#data-review")).to_contain_text("You put back")
    choose(ana, columns.get_by_label("Role of <i>ours</i>"), "A rate of response")
    choose(ana, columns.get_by_label(f"Role of {PEOPLE}"), "Empty homes")
    choose(ana, columns.get_by_label(f"Divide {PEOPLE} by"), HOUSEHOLDS)
    choose(ana, columns.get_by_label(f"Direction of {PEOPLE}"), "Only lowers")
    expect(page.locator("#data-review")).to_contain_text("1 curve set to fall")
    page.get_by_role("switch").check()
    page.fill("#data-name", "Our <b>survey</b>")
    page.locator("#data-name").blur()
    ana.settle().open("data")
    expect(page.locator("#data-target")).to_have_value("<i>ours</i>")
    expect(columns.get_by_label(f"Divide {PEOPLE} by")).to_have_value(HOUSEHOLDS)

    page.click("#data-fit")
    expect(page.locator("#data-curve .trace")).to_have_count(1)
    page.reload()
    expect(page.locator("#data-job")).to_contain_text("Preparing Our <b>survey</b>")
    expect(page.locator("#data-curve .trace")).to_have_count(1)

    ben = visit("data", url)
    expect(ben.page.locator("#data-job")).to_be_hidden()
    expect(ben.page.locator("#data-draft")).to_be_hidden()

    ana.go(page="path")
    held_fit[0].set()
    expect(page.locator(".notice")).to_contain_text("is ready")
    ana.go(page="data")
    expect(page.locator("#data-studies")).to_contain_text("Our <b>survey</b>")
    page.click("#data-dismiss")
    expect(page.locator("#data-job")).to_be_hidden()
    page.click("#data-fit")
    expect(page.locator("#data-job")).to_contain_text("fitted before")
    page.get_by_role("link", name="Open the study").click()
    expect(page.locator(".study-name")).to_have_text("Our <b>survey</b>")
    expect(page.locator(".tiled-map").first).to_be_visible()
    assert ben.open("data").page.inner_text(".study-name") == "Small"

    (saved,) = (tmp_path / "home/studies").iterdir()
    study = load_study(saved)
    assert (study.table.target.name, study.provenance["adjust_for_place"]) == ("<i>ours</i>", True)
    fitted = {column.name: column for column in study.table.columns}
    assert not [column for column in fitted.values() if "Median" in column.label]
    assert (fitted[PEOPLE].divided_by, fitted[PEOPLE].meaning.role) == (HOUSEHOLDS, "vacancy")
    assert [name for name in fitted if fitted[name].direction == -1] == [PEOPLE]
    assert "Low_Response_Score" in fitted
    assert study.table.counts_households


def test_cancel_stops_the_solver_and_keeps_the_files(visit, url, files, held_fit, tmp_path):
    ana = visit("data", url)
    add(ana, files["table"])
    ana.page.click("#data-fit")
    expect(ana.page.locator("#data-curve .trace")).to_have_count(1)
    expect(ana.page.locator("#data-job")).to_be_focused()
    expect(ana.page.locator("#data-cancel")).to_be_in_viewport()
    ana.page.keyboard.press("Tab")
    ana.page.keyboard.press("Enter")
    expect(ana.page.locator("#data-job")).to_contain_text("was cancelled")
    assert held_fit[1].wait(60)
    assert list((tmp_path / "home/studies").iterdir()) == []

    ana.page.get_by_role("button", name="Remove demo_tracts.csv").click()
    expect(ana.page.locator("#data-draft")).to_be_hidden()
    expect(ana.page.locator("#data-job")).to_be_hidden()


def test_a_dropped_file_that_is_no_table_says_so_and_can_change_its_role(visit, url):
    ana = visit("data", url)
    ana.page.evaluate(
        """() => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File(["%PDF-1.7"], "../Doña <b>.pdf"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(ana.page.locator("#data-review")).to_contain_text("Doña _b_.pdf is a PDF")
    pick(ana, ".data-files input:visible", "Labels")
    expect(ana.page.locator("#data-review")).to_contain_text("Add a table")


def test_a_fetch_that_fails_says_what_to_do_and_then_succeeds(visit, url, tmp_path, monkeypatch):
    with mock_census(bureau_files(tmp_path)) as census:
        monkeypatch.setenv("ELAAN_CENSUS_URL", census.url)
        monkeypatch.setattr(download, "PAUSES_SECONDS", (0.001,))
        census.faults[NEWEST_TABLE] = ["refusal", "refusal"]
        ana = visit("data", url)
        pick(ana, "#data-states", "Colorado")
        ana.page.click("#data-fetch")
        expect(ana.page.locator("#data-job [role=alert]")).to_contain_text(
            census.url + NEWEST_TABLE
        )
        ana.page.click("#data-fetch")
        expect(ana.page.locator("#data-job")).to_contain_text("Colorado, 2026 Planning Database is")


def test_a_forecast_is_fetched_in_one_step(visit, url, tmp_path, monkeypatch):
    with mock_census(bureau_files(tmp_path)) as census:
        monkeypatch.setenv("ELAAN_CENSUS_URL", census.url)
        ana = visit("data", url)
        pick(ana, "#data-year", "2019 (ACS")
        pick(ana, "#data-states", "Colorado")
        ana.page.click("#data-fetch-forecast")
        ana.page.get_by_text("Open the study").click(timeout=90_000)
    expect(ana.page.locator("#map-title")).to_contain_text("is forecast to be lowest")


def test_a_study_is_changed_and_downloaded_and_a_damaged_one_explained(visit, url, tmp_path):
    (tmp_path / "home/studies").mkdir(parents=True)
    (tmp_path / "home/studies/broken.elaan").write_bytes(b"PK\x03\x04")
    ana = visit("data", url)
    page, first = ana.page, load_study(tmp_path / "small.elaan").table.columns[0]
    expect(page.locator("#data-studies")).to_contain_text("broken.elaan is damaged")
    choose(ana, page.get_by_label(f"Role of {first.name}"), "Denominator")
    expect(page.locator(".notice")).to_contain_text("is saved")
    assert load_study(tmp_path / "small.elaan").table.columns[0].meaning.role == "denominator"
    page.get_by_role("button", name="Rename Small").press("Enter")
    expect(page.locator("#data-new-name")).to_have_value("Small")
    page.fill("#data-new-name", "Doña Ana 1/2")
    page.keyboard.press("Enter")
    expect(page.locator(".study-name")).to_have_text("Doña Ana 1/2")
    with page.expect_download() as saved:
        page.get_by_role("link", name="Download Doña Ana 1/2").click()
    assert saved.value.suggested_filename == "Doña Ana 1-2.elaan"
    assert load_study(saved.value.path()).name == "Doña Ana 1/2"

    page.get_by_role("button", name="Delete broken").click()
    page.get_by_role("button", name="Keep it").click()
    assert ana.settle() and (tmp_path / "home/studies/broken.elaan").exists()
    page.get_by_role("button", name="Delete broken").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.locator("#data-studies")).not_to_contain_text("broken")
    assert list((tmp_path / "home/studies").iterdir()) == []


def test_an_uploaded_study_is_told_from_its_namesake_opened_and_deleted(visit, url, tmp_path):
    study = load_study(tmp_path / "small.elaan")
    save_study(study.attach(opens_on="best"), tmp_path / "sent.elaan")
    ana = visit("data", url)
    page = ana.page
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    chooser.value.set_files(tmp_path / "sent.elaan")
    rows = page.locator("#data-studies > li", has_text="Small")
    expect(rows).to_have_count(2)
    assert len(set(rows.locator(".grow > .note:last-child").all_inner_texts())) == 2
    expect(page.locator("#data-draft")).to_be_hidden()

    rows.last.get_by_role("link", name="Small", exact=True).click()
    uploaded = ana.settle().go(page="data").keys["study"]
    page.get_by_role("button", name="Delete Small").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(rows).to_have_count(1)
    assert ana.settle().keys["study"] != uploaded
    assert not any("replaced" in notice or "not here" in notice for notice in ana.notices)


def test_a_tab_never_fits_files_that_it_does_not_show(visit, url, files, tmp_path):
    ana = visit("data", url)
    add(ana, files["table"])
    other_tab = ana.page.context.request
    other_tab.post(f"{url}data/upload?name=other.csv", data=files["table"].read_bytes())
    ana.page.click("#data-fit")
    expect(ana.page.locator(".notice")).to_contain_text("another tab")
    expect(ana.page.locator(".data-files")).to_contain_text("other.csv")
    assert not (tmp_path / "home/studies").exists()


def test_with_the_server_away_nothing_looks_saved_and_the_cause_is_named(visit, url, files):
    ana = visit("data", url)
    page = ana.page
    menu = page.locator("#data-study-table tbody select").nth(1)
    saved = menu.input_value()
    page.context.set_offline(True)
    choose(ana, menu, "Empty homes" if saved != "vacancy" else "Denominator")
    expect(page.locator("#notices")).to_contain_text("was not saved")
    expect(menu).to_have_value(saved)
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    chooser.value.set_files(files["table"])
    expect(page.locator("#data-sending")).to_contain_text("connection to ELAAN’s server was cut")
    page.context.set_offline(False)
    expect(page.locator("#notices")).not_to_contain_text("cannot be reached")
    ana.settle()
    ana.problems[:] = [each for each in ana.problems if "DISCONNECTED" not in each]


def test_read_only_shows_the_report_alone(visit):
    page = visit("data").page
    expect(page.locator("#data-report")).to_contain_text("1,500")
    expect(page.locator(".data-message")).to_contain_text("read-only")
    assert (
        page.locator("#data-drop, #data-fetch, [aria-label^=Rename], [aria-label^=Delete]").count()
        == 0
    )
    expect(page.locator("#data-study-table")).to_contain_text("Barrier when high")
    assert page.locator("#data-study-table select").count() == 0


def test_an_early_study_opens_and_then_gains_its_other_models(visit, url, files, monkeypatch):
    go, finished = threading.Event(), recipes.finished
    monkeypatch.setattr(recipes, "EARLY_FROM_ROWS", 100)
    monkeypatch.setattr(recipes, "finished", lambda *given: go.wait(120) and finished(*given))
    ana = visit("data", url)
    page = ana.page
    add(ana, files["table"], files["boundaries"])
    page.click("#data-fit")
    page.get_by_role("link", name="Open the study").click()
    expect(page.locator(".banner")).to_contain_text("An early look")
    ana.go(page="accuracy")
    expect(page.locator("#page")).to_contain_text("Lasso")
    expect(page.locator("#page")).not_to_contain_text("Boosted trees")
    go.set()
    expect(page.locator("#page")).to_contain_text("Boosted trees")
    expect(page.locator(".banner")).to_have_count(0)
    expect(page.get_by_role("radio", name="Main effects")).to_be_enabled()
    assert not any("replaced" in notice for notice in ana.notices)


def test_slots_are_filled_with_a_click(visit, url, tmp_path):
    ana = visit("data", url)
    add(ana, save(tmp_path, SLOT_TABLE.rename(columns={"kids_b": "<b>kids</b>"})))

    def slot(title):
        return ana.page.locator(f'#data-draft-slots [data-slot="{title}"]')

    slot("Households").get_by_role("button", name="Use “Dwellings lived”").click()
    expect(slot("Households").get_by_label("Column for Households")).to_contain_text("Change…")
    slot("Limited internet").get_by_role("button", name="Use “Wifi home").click()
    expect(slot("Limited internet")).to_contain_text("pct_wifi_home · a barrier when low")
    for menu, name in (("Column for", "kids_a"), ("Add a column to", "<b>kids</b>")):
        ana.settle()
        slot("Young children").get_by_label(menu).focus()
        slot("Young children").get_by_label(menu).select_option(name)
    expect(slot("Young children")).to_contain_text("kids_a + <b>kids</b>")
    slot("Renting and moving").get_by_role("button", name="does not show").click()
    expect(slot("Renting and moving")).to_contain_text("Use “Renters (%)”")
    ana.settle().open("data")
    expect(slot("Young children")).to_contain_text("kids_a + <b>kids</b>")
