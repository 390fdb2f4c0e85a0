"""From a curve's close-up to a new study."""

import numpy as np
from playwright.sync_api import expect

from elaan.analysis.importance import ranked_effects


def test_a_direction_is_fixed_from_the_close_up(visit, serve_study, small_study):
    model = small_study.opening().model
    j = next(effect[0] for effect, _ in ranked_effects(small_study.opening()) if len(effect) == 1)
    rises = np.diff(model.curve(j, np.nanquantile(small_study.X[:, j], [0.1, 0.9])))[0] > 0
    verb, way = ("raise", "rise") if rises else ("lower", "fall")
    visitor = visit(f"effects?effect={j}", url=serve_study(small_study, allow_uploads=True))
    page = visitor.page
    page.get_by_text("Leave it out, or fix its direction").click()
    page.get_by_label(f"More of it may only {verb} the prediction").check()
    page.get_by_role("button", name="Fit a new study").click()
    expect(page.locator("#data-job-state")).to_contain_text("error (RMSE) went", timeout=90_000)
    page.get_by_role("link", name="Open the study").click()
    visitor.settle()
    visitor.go(page="effects", effect=str(j))
    expect(page.locator("#page")).to_contain_text("This is “Small” fitted again")
    expect(page.locator("#effect-shape-note")).to_contain_text(f"This curve was set to {way}")
    page.get_by_text("Leave it out, or fix its direction").click()
    expect(page.get_by_label("Let it go either way")).to_be_visible()
