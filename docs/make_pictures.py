"""Make the manual's pictures anew: `python -m docs.make_pictures`.

It opens the study that `benchmarks.national_fit` leaves behind.
"""

import io
import sys
from pathlib import Path

from PIL import Image

from benchmarks.harness import national_study_path
from benchmarks.serving import served
from tests.browser.driving import Visitor, find_chromium, launch_chromium

IMAGES = Path(__file__).with_name("images")
SIZES, FRAME_MS, GIF_WIDTH = (0, 1, 2, 3, 5, 10, 20, 40, "readable"), 900, 960


def picture(part) -> Image.Image:
    return Image.open(io.BytesIO(part.screenshot())).convert("RGB")


def save(part, name: str) -> None:
    few_colours = picture(part).quantize(method=Image.Quantize.MAXCOVERAGE)
    few_colours.save(IMAGES / f"{name}.png", optimize=True)


def map_pictures(visitor: Visitor) -> None:
    save(visitor.open().page, "nation")
    frames = [picture(visitor.go(size=size).page) for size in SIZES]
    for frame in frames:
        frame.thumbnail((GIF_WIDTH, GIF_WIDTH))
    pauses = [FRAME_MS] * (len(frames) - 1) + [3 * FRAME_MS]
    frames[0].save(IMAGES / "slider.gif", append_images=frames[1:], duration=pauses, loop=0)


def planner_pictures(visitor: Visitor) -> None:
    """The planner's worked example, step by step."""
    page = visitor.open("outreach").page
    page.fill("#plan-where-input", "chicago")
    page.get_by_role("option", name="Chicago").first.click()
    visitor.settle().page.fill("#plan-capacity", "25")
    page.wait_for_function("elaan.state().capacity == 25")
    page.locator("h1").click()
    save(visitor.settle().page, "plan")
    with page.expect_popup() as sheets:
        page.get_by_role("button", name="Fact sheets").click()
    sheets.value.add_style_tag(content=".print-bar { display: none }")
    save(sheets.value.locator(".sheet").first, "fact-sheet")


def analyst_pictures(visitor: Visitor) -> None:
    page = visitor.open("effects").page
    save(page, "effects")
    page.set_viewport_size({"width": 1366, "height": 1400})
    save(visitor.open("accuracy").page.locator(".card:has(#error-by-group)"), "groups")


def main() -> None:
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    with served(national_study_path()) as (url, _), launch_chromium(chromium) as browser:
        for make in (map_pictures, planner_pictures, analyst_pictures):
            make(Visitor(browser, url, size=(1366, 768)))


if __name__ == "__main__":
    main()
