import html

import numpy as np
import plotly.io
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan.plots.palette import DARK, PALETTES, figure, plotly_safe, ramp


def luminance(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def contrast(*colours):
    darker, lighter = sorted(map(luminance, colours))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.mark.parametrize("theme", PALETTES.values(), ids=PALETTES)
def test_text_has_enough_contrast(theme):
    for text in (theme.ink, theme.muted, theme.accent, theme.negative, theme.positive):
        for ground in (theme.page, theme.surface):
            assert contrast(text, ground) >= 4.5
    assert contrast(theme.on_accent, theme.accent) >= 4.5


@pytest.mark.parametrize("theme", PALETTES.values(), ids=PALETTES)
def test_scales_can_be_read_by_lightness_alone(theme):
    for stops in (theme.rates, theme.amounts, theme.diverging[:4], theme.diverging[3:]):
        steps = np.diff([luminance(colour) for colour in ramp(stops, 20)])
        assert (steps > 0).all() or (steps < 0).all()


@given(st.text("<>b/&#;%{}$ xé"))
def test_inert_text_has_no_markup_and_reads_the_same(text):
    assert not any(markup in plotly_safe(text) for markup in ("<", ">", "%{", "$"))
    assert html.unescape(plotly_safe(text)) == text


def test_a_figure_is_themed_without_touching_the_global_template():
    assert figure(DARK).layout.template.layout.paper_bgcolor == DARK.surface
    assert plotly.io.templates.default == "plotly"
