from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from callbacks.map import shown_layers
from elaan.maps.layers import LAYER_NAMES, build_layer
from elaan.workspace.library import Library
from layouts.state.view import View

KEYS = ["study", "structure", "size", "tract", "theme", "covariate", "effect", "compare"]
MANGLED = st.text(max_size=6) | st.sampled_from(["-1", "1e9", "nan", "9" * 400, "3-3", "0-999"])


@pytest.fixture(scope="module")
def library(demo_study_path):
    return Library(opened=demo_study_path, read_only=True)


def test_a_link_to_a_study_of_format_1_keeps_its_meaning():
    library = Library(opened=Path(__file__).parents[1] / "study/format-1.elaan", read_only=True)
    opened = View(library, {}).snapshot
    assert opened.structure == "interactions"
    for structure, path in opened.study.paths.items():
        assert View(library, {"structure": structure}).snapshot.point == path.best
    assert View(library, {"size": 1}).snapshot.structure == "interactions"


def test_the_size_picks_the_nearest_model_and_no_size_the_readable(library, demo_study):
    opened = View(library, {}).snapshot
    assert (opened.structure, opened.point) == ("hierarchy", demo_study.paths["hierarchy"].readable)
    path = demo_study.paths["main"]
    assert View(library, {"structure": "main"}).snapshot.point == path.readable
    assert View(library, {"structure": "main", "size": "best"}).snapshot.point == path.best
    for index, point in enumerate(path.points):
        view = View(library, {"structure": "main", "size": point.n_effects})
        assert (view.snapshot.point, view.corrections) == (index, {})


@settings(max_examples=60)
@given(st.dictionaries(st.sampled_from(KEYS), MANGLED), st.sampled_from([*LAYER_NAMES, "x"]))
def test_any_address_gives_a_map_and_its_corrections_need_no_more(library, keys, layer):
    def corrections(keys):
        view = View(library, keys)
        for shown in shown_layers(view):
            assert len(build_layer(view.snapshot, *shown).values) == len(view.study.geoids)
        assert view.tract is None
        return view.corrections

    keys["layer"] = layer
    mended = keys | {key: fix["now"] for key, fix in corrections(keys).items()}
    assert corrections(mended) == {}
