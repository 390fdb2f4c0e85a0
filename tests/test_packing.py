import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from elaan.packing import pack_rows, unpack_rows
from elaan.places.geography import Outlines


@settings(max_examples=30)
@given(arrays(st.sampled_from([np.int32, np.int64]), st.tuples(st.integers(0, 6), st.just(3))))
def test_any_whole_numbers_come_back(values):
    np.testing.assert_array_equal(unpack_rows(pack_rows(values), 3), values)


@settings(max_examples=30)
@given(arrays(float, (3, 2), elements=st.floats(-180, 180)))
def test_shapes_come_back_to_the_last_bit(corners):
    holed = shapely.box(-77.1, 38.9, -77, 39) - shapely.box(-77.06, 38.94, -77.04, 38.96)
    shapes = np.array([shapely.Polygon(corners), None, holed | shapely.box(0, 0, 1e-9, 1 / 3)])
    members = Outlines(np.array(["a", "b", "c"]), shapes).to_members("x")
    assert (
        shapely.to_wkb(Outlines.from_members(members, "x").shapes).tolist()
        == shapely.to_wkb(shapes).tolist()
    )
