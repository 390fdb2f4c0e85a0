import pytest

FITS_AND_IS_LEGIBLE = """() => {
    const page = document.querySelector(".page-root");
    const stage = document.querySelector("#tour-stage").getBoundingClientRect();
    const words = [...document.querySelectorAll(".tour :is(h1, li, th, p)")];
    const within = (inner, outer) => inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
    const parts = [...document.querySelectorAll(":not(.map-alone) > #tour-side > *")];
    return page.scrollHeight <= innerHeight && page.scrollWidth <= innerWidth
        && parts.every((part) => within(part.getBoundingClientRect(), stage))
        && words.every((each) => parseFloat(getComputedStyle(each).fontSize) >= 20);
}"""
# The height of the legends' labels, or 0 if any two touch.
LEGEND_TYPE = """() => {
    const labels = [...document.querySelectorAll(".map-legend .ticks span")];
    const boxes = labels.map((label) => label.getBoundingClientRect());
    return boxes.slice(1).every((box, at) => box.left > boxes[at].right + 1) ? boxes[0].height : 0;
}"""


def press(visitor, key):
    visitor.page.keyboard.press(key)
    return visitor.settle().page.inner_text("#tour-title")


@pytest.mark.parametrize(("scheme", "mapped"), [("light", True), ("dark", False)])
def test_the_arrow_keys_walk_a_tour_that_fits_a_projector(
    visit, serve_study, small_study, scheme, mapped
):
    visitor = visit("present", None if mapped else serve_study(small_study), color_scheme=scheme)
    total = int(visitor.page.get_attribute(".tour-count", "data-slides"))
    titles, panes = [visitor.page.inner_text("#tour-title")], set()
    for _ in range(total - 1):
        titles.append(press(visitor, "ArrowRight"))
        panes.add(visitor.page.locator(".map-pane").count())
        assert visitor.page.evaluate(FITS_AND_IS_LEGIBLE), titles[-1]

    assert len(set(titles)) == total
    assert panes == ({1, 3} if mapped else {0})
    assert press(visitor, "ArrowRight") == titles[-1]
    assert press(visitor, "PageUp") == titles[-2]
    assert ("Fictional" in visitor.page.inner_text(".tour-footer")) == mapped


def test_a_stale_slide_opens_the_first_and_escape_leaves(visit):
    visitor = visit("present?slide=99")
    assert visitor.page.inner_text(".tour-count").startswith("1 /")
    assert "99" in visitor.notices[0]
    visitor.page.keyboard.press("f")
    visitor.page.wait_for_function("() => document.fullscreenElement")
    visitor.page.keyboard.press("Escape")
    assert visitor.settle().page.is_visible("#dock")


def test_space_advances_after_a_click_and_legends_grow_without_colliding(visit):
    visitor = visit("present", size=(1024, 768))
    page = visitor.page
    page.get_by_role("button", name="Close up").click()
    close_up = int(visitor.settle().keys["slide"])
    small = page.evaluate(LEGEND_TYPE)
    page.set_viewport_size({"width": 1920, "height": 1080})
    assert 0 < 1.5 * small < visitor.settle().page.evaluate(LEGEND_TYPE)
    page.locator("#tour-theme").click()
    theme = page.get_attribute("html", "data-theme")
    press(visitor, "Space")
    assert int(visitor.keys["slide"]) == close_up + 1
    assert page.get_attribute("html", "data-theme") == theme
