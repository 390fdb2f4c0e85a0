"""What holds for every chart, on ordinary studies and on awkward ones."""

import re

import pytest
from plotly.io.json import to_json_plotly

from elaan import plots
from elaan.errors import ElaanError
from tests.plots.helpers import MARKUP, every_chart


@pytest.mark.parametrize(
    ("fixture", "structure", "point"),
    [
        ("demo_study", "interactions", None),
        ("demo_study", "main", 1),
        ("demo_study", "hierarchy", 0),
        ("small_study", "hierarchy", -1),
        ("tied_study", None, None),
        ("awkward_study", None, -1),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_chart_is_valid_plotly_with_words_and_numbers(request, fixture, structure, point):
    study = request.getfixturevalue(fixture)
    for chart in every_chart(study.at(structure, point), plots.DARK):
        heading = chart.to_plotly().layout.title
        assert heading.text and len(chart.table)
        assert not re.search(r"\b(nan|inf|None)\b", f"{chart.title} {chart.note}"), chart
        assert ("fictional" in heading.subtitle.text) == study.fictional


def test_markup_in_names_stays_text(awkward_study):
    charts = every_chart(awkward_study.at(None, -1))
    assert any(MARKUP in chart.title for chart in charts)
    for chart in charts:
        figure = chart.to_plotly().to_dict()
        for trace in figure["data"]:
            trace.pop("customdata", None)
        shown = to_json_plotly(figure).replace("\\u003c", "<").replace("\\u003e", ">")
        assert "<i>" not in shown and "%{x}" not in shown, chart


def test_a_wrong_name_is_refused_with_the_remedy(awkward_study):
    with pytest.raises(ElaanError, match="nearest are “income”"):
        plots.curve(awkward_study.at(), "incom")
    with pytest.raises(ElaanError, match="take a larger model"):
        plots.curve(awkward_study.at(None, 0), "income")
    with pytest.raises(ElaanError, match="It has: "):
        plots.confusion(awkward_study.at(), baseline="oracle")
