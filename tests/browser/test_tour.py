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
