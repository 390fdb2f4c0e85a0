import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data.crosswalks import crosswalk_by_overlap, read_crosswalk
from elaan.data.reading import ReadOptions, read_tables
from elaan.errors import ElaanError

# The first old tract is split 1 to 3, and the other two are merged.
OLD = np.array(["01001000100", "01001000200", "01001000300"])
NEW = np.array(["01001000101", "01001000102", "01001000400"])
START, END = OLD[[0, 0, 1, 2]], NEW[[0, 1, 2, 2]]
HOMES, RATES = np.array([400.0, 100.0, 300.0]), np.array([50.0, 60.0, 80.0])
SHARE, OF_NEW, LAND = [0.25, 0.75, 1, 1], [1, 1, 0.25, 0.75], [9e9, 1e9, 5e6, 5e6]


def gisjoin(ids):
    return [f"G{g[:2]}0{g[2:5]}0{g[5:]}" for g in ids]


FILES = {
    "plain": {"from": START, "to": END, "weight": SHARE},
    "plain, turned round": {"new": END, "old": START.astype(int), "pct": np.multiply(SHARE, 100)},
    "the Bureau's, by housing": {
        "GEOID10": START,
        "AREA10": [10**10, 10**10, 5e6, 5e6],
        "GEOID20": END,
        "AREALANDPT": LAND,
        "HUCURPCT_T10": np.multiply(SHARE, 100),
        "HUCURPCT_T20": np.multiply(OF_NEW, 100),
    },
    "the Bureau's, by land": {
        "OID_TRACT_20": [20790540092527] * 4,
        "GEOID_TRACT_20": END,
        "AREALAND_TRACT_20": [1e9, 3e9, 1e7, 1e7],
        "GEOID_TRACT_10": START,
        "AREALAND_PART": [1e9, 3e9, 5e6, 5e6],
        "AREAWATER_PART": [7, 0, 0, 0],
    },
    "NHGIS's": {
        "tr2010gj": gisjoin(START),
        "tr2010ge": START,
        "tr2020gj": gisjoin(END),
        "tr2020ge": END,
        "parea": [0.9, 0.1, 1, 1],
        "wt_pop": [0.5, 0.5, 1, 1],
        "wt_hh": SHARE,
    },
}


def saved(tmp_path, columns, name="walk.txt"):
    pd.DataFrame(columns).to_csv(tmp_path / name, sep="|", index=False, encoding="utf-8-sig")
    return tmp_path / name


@pytest.mark.parametrize("kind", FILES)
def test_rates_are_averaged_and_counts_add_up_in_either_direction(tmp_path, kind):
    crosswalk = read_crosswalk(saved(tmp_path, FILES[kind]))
    carrier = crosswalk.between(OLD, NEW, HOMES)
    assert carrier.rates(RATES) == pytest.approx([50, 50, 75])
    assert carrier.counts(HOMES) == pytest.approx([100, 300, 400])
    back = crosswalk.between(NEW, OLD, np.array([100.0, 300, 400]), HOMES)
    assert back.rates(np.array([40.0, 80, 70])) == pytest.approx([70, 70, 70])


def test_connecticut_is_carried_under_either_set_of_codes(tmp_path):
    columns = {"a": ["09001010100"], "b": ["09001010101"], "w": [1]}
    source, target = np.array(["09001010100", "09001010200"]), np.array(["09190010101"])
    carrier = read_crosswalk(saved(tmp_path, columns)).between(source, target)
    assert carrier.rates(np.array([61.0, 5.0])).tolist() == [61]
    (note,) = carrier.report(source, target, ("old.csv", "new.csv"))
    assert note.items == ("09001010200",)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"GEOID": OLD, "rate": RATES}, "lacks two columns of tract IDs"),
        ({"a": START, "b": END}, "no weights"),
        ({"a": START, "b": END, "x": SHARE, "y": SHARE}, "which of x, y holds the weights"),
        ({"a": START, "b": END, "w": [1, -1, 1, 1]}, "“-1” in row 2"),
        ({"a": START, "b": END, "w": [1, 1, None, 1]}, "“” in row 3"),
        ({"a": ["1.001E+09"] * 4, "b": END, "w": SHARE}, "rounded"),
        ({"a": [f"{g}1" for g in START], "b": END, "w": SHARE}, "one kind of area to another"),
        ({"a": ["06037000100"], "b": ["06037000101"], "w": [1]}, "joins none of these tracts"),
    ],
)
def test_a_bad_crosswalk_is_refused_with_its_cause(tmp_path, columns, cause):
    with pytest.raises(ElaanError, match=rf"walk\.txt.*{cause}"):
        read_crosswalk(saved(tmp_path, columns)).between(OLD, NEW)


@settings(max_examples=25)
@given(*[st.lists(st.integers(1, 9), min_size=1, max_size=6, unique=True)] * 2)
def test_overlap_agrees_with_counting_unit_squares(old_cuts, new_cuts):
    def strips(cuts, stem):
        edges = [0, *sorted(cuts), 10]
        ids = np.array([f"01001{stem}{n:03d}" for n in range(len(edges) - 1)])
        return (
            ids,
            shapely.box(edges[:-1], 0, edges[1:], 1),
            np.repeat(range(len(ids)), np.diff(edges)),
        )

    old, old_shapes, old_of = strips(old_cuts, "001")
    new, new_shapes, new_of = strips(new_cuts, "002")
    homes, rates = 100.0 + 70 * np.arange(len(old)), 90.0 - 11 * np.arange(len(old))
    in_square = (homes / np.bincount(old_of))[old_of]
    # The second map is drawn a little askew.
    askew = shapely.transform(new_shapes, lambda xy: xy + 1e-4)
    carrier = crosswalk_by_overlap(old, old_shapes, new, askew).between(old, new, homes)
    expected = np.bincount(new_of, in_square)
    assert carrier.counts(homes) == pytest.approx(expected, rel=1e-3)
    assert carrier.rates(rates) == pytest.approx(
        np.bincount(new_of, in_square * rates[old_of]) / expected, rel=1e-3
    )


def test_rates_of_another_vintage_are_joined_to_the_covariates(tmp_path):
    rates = {
        "GEOID": OLD,
        "response_rate": RATES,
        "forms_returned": [200, 60, 240],
        "households": HOMES,
    }
    paths = [
        saved(tmp_path, {"GEOID": NEW, "pct_poverty": [5.5, 9.5, 7.5]}, "figures.csv"),
        saved(tmp_path, rates, "rates.csv"),
    ]
    options = ReadOptions(crosswalk=saved(tmp_path, FILES["plain"]))
    tracts = read_tables(paths, options).tracts
    assert tracts["GEOID"].tolist() == NEW.tolist()
    assert tracts["actual"].tolist() == pytest.approx([50, 50, 75])
    assert tracts["households"].tolist() == pytest.approx([100, 300, 400])
    with pytest.raises(ElaanError, match="nothing to carry"):
        read_tables(paths[1:], options)
