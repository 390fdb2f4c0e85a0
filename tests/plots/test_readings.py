"""An effect reads the same wherever it is drawn, and its tails are not cropped away."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from elaan import plots
from elaan.analysis.axes import covariate_axis
from elaan.analysis.curve_summary import curve_parts
from elaan.analysis.effect_grids import curve_axis, curve_table
from elaan.data.tract_table import Column
from elaan.plots.overview import whole_model
from elaan.progress import silent
from elaan.study.fitting import build_study


def figures(text):
    return re.findall(r"\d[\d,.]*\d|\d", re.sub("“.*?”", "", text))


def test_a_caption_and_its_close_up_give_the_same_figures(demo_study):
    snapshot = demo_study.opening()
    whole = whole_model(snapshot, silent)
    sketches = [sketch for row in whole.curves + whole.surfaces for sketch in row.sketches]
    assert {len(sketch.effect) for sketch in sketches} == {1, 2}
    for sketch in sketches:
        draw = plots.curve if len(sketch.effect) == 1 else plots.surface
        assert figures(sketch.reading) == figures(draw(snapshot, *sketch.effect).title)


def test_a_strong_effect_on_few_tracts_is_drawn_and_read(demo_study):
    rng, n = np.random.default_rng(0), len(demo_study.actual)
    rare = np.where(rng.random(n) < 0.02, rng.uniform(5, 90, n), rng.uniform(0, 2, n))
    frame = pd.DataFrame({"rare": rare, "common": rng.normal(size=n)})
    actual = 60 - 0.1 * rare + 3 * frame.common + rng.normal(0, 0.2, n)
    table = replace(
        demo_study.table,
        tracts=demo_study.tracts.assign(actual=actual),
        covariates=frame,
        columns=(Column("rare", "Rare", "All", "%"), Column("common", "Common", "All")),
    )
    snapshot = build_study(table, structures=["main"]).at()
    (tail,) = curve_parts(snapshot, 0)
    assert tail.shape == "falls" and tail.last > 75
    assert tail.size == pytest.approx(0.1 * (tail.last - tail.first), rel=0.15)
    assert curve_table(snapshot, 0).effect.min() < -7
    (sketch,) = (s for s in whole_model(snapshot, silent).curves[0].sketches if s.effect == (0,))
    assert sketch.reading.startswith(f"Falls {tail.size:.1f} points")


def test_an_axis_takes_in_its_last_tracts_only_if_the_curve_moves_most_there(demo_study):
    j = next(
        j for j in range(20) if (a := covariate_axis(demo_study, j)).high < np.nanmax(a.values)
    )
    usual = covariate_axis(demo_study, j)

    def end_with(curve):
        return curve_axis(
            SimpleNamespace(study=demo_study, model=SimpleNamespace(curve=curve)), j
        ).high

    assert end_with(lambda _, x: 9.0 * (x > usual.high * 1.000001)) == np.nanmax(usual.values)
    assert end_with(lambda _, x: x.clip(max=usual.high)) == usual.high
