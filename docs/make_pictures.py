"""Make the manual's pictures anew: `python -m docs.make_pictures [SET...]`.

With no argument it makes every set. Most are of the study that `benchmarks.national_fit` leaves
behind. `forecast` is of the one that `benchmarks.forecast` leaves, and `progress` is of the demo.
"""

import argparse
import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.harness import national_study_path
from benchmarks.serving import served
from elaan.study.storage import save_study
from elaan.workspace.demo import fit_demo
from tests.browser.driving import Visitor, find_chromium, launch_chromium

IMAGES = Path(__file__).with_name("images")
SIZES, FRAME_MS, GIF_WIDTH = (0, 1, 2, 3, 5, 10, 20, 40, "readable"), 900, 960


def picture(part) -> Image.Image:
    return Image.open(io.BytesIO(part.screenshot())).convert("RGB")


def save(part, name: str) -> None:
    few_colours = picture(part).quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2000)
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


def forecast_pictures(visitor: Visitor) -> None:
    save(visitor.open("?layer=change").page, "change")


def progress_pictures(visitor: Visitor) -> None:
    save(visitor.open("progress").page, "progress")


SETS = {
    "map": map_pictures,
    "planner": planner_pictures,
    "analyst": analyst_pictures,
    "forecast": forecast_pictures,
    "progress": progress_pictures,
}


def study_for(name: str, forecast: Path, scratch: Path) -> Path:
    if name == "progress":
        save_study(fit_demo(lambda step: None), demo := scratch / "demo.elaan")
        return demo
    return forecast if name == "forecast" else national_study_path()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    beside = national_study_path().with_name("forecast_2030.elaan")
    parser.add_argument("--forecast", type=Path, default=beside, help="the forecast's file")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    with tempfile.TemporaryDirectory() as scratch, launch_chromium(chromium) as browser:
        for name in options.sets or SETS:
            with served(study_for(name, options.forecast, Path(scratch))) as (url, _):
                SETS[name](Visitor(browser, url, size=(1366, 768)))


if __name__ == "__main__":
    main()
