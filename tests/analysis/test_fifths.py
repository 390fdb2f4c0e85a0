import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import confusion_matrix

from elaan.analysis.confusion_cells import Cell, cell_rows
from elaan.analysis.fifths import confusion_counts, fifths_of, row_percentages


def test_confusion_matches_scikit_learn_on_pandas_quintiles():
    rng = np.random.default_rng(0)
    actual = rng.normal(size=1000)
    predicted = actual + rng.normal(size=1000)
    expected = confusion_matrix(*(pd.qcut(v, 5, labels=False) for v in (actual, predicted)))
    assert (confusion_counts(actual, predicted) == expected).all()


@given(st.lists(st.sampled_from([0.0, 1.0, 2.0, 2.5, 7.0, np.nan]), max_size=60), st.randoms())
def test_fifths_follow_the_values_and_never_the_row_order(values, random):
    values = np.array(values, dtype=float)
    fifths = fifths_of(values)
    order = np.array(random.sample(range(len(values)), len(values)), dtype=int)
    assert (fifths_of(values[order]) == fifths[order]).all()
    assert ((fifths == 0) == np.isnan(values)).all()
    assert (fifths <= 5).all()
    assert (fifths[:, None] <= fifths)[values[:, None] <= values].all()


def test_a_constant_prediction_claims_no_skill():
    counts = confusion_counts(np.arange(100.0), np.full(100, 63.0))
    assert counts[:, 2].tolist() == [20] * 5


def test_a_row_that_ties_leave_empty_has_no_percentages():
    shares = row_percentages(confusion_counts(np.repeat([0.0, 1.0], 50), np.arange(100.0)))
    assert np.isnan(shares[[0, 2, 4]]).all()
    assert shares[1].tolist() == [40, 40, 20, 0, 0]


def test_the_cells_hold_each_test_tract_once(demo_study):
    snapshot, test = demo_study.at(), demo_study.rows("test")
    name, rival = next(iter(demo_study.baselines.items()))
    for baseline, predicted in ((None, snapshot.predicted), (name, rival.predicted)):
        cells = [
            cell_rows(snapshot, Cell(a, p, baseline)) for a in range(1, 6) for p in range(1, 6)
        ]
        counts = confusion_counts(demo_study.actual[test], predicted[test])
        assert [len(cell) for cell in cells] == counts.ravel().tolist()
        assert np.sort(np.concatenate(cells)).tolist() == np.flatnonzero(test).tolist()
