import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan import ElaanError
from elaan.evaluation.trials import split_for_trial
from elaan.study.split import split_tracts

GEOIDS = np.array([f"01{i:09d}" for i in range(0, 300000, 100)])
ACTUAL = np.ones(len(GEOIDS))


@given(st.integers(0, 2**32 - 1))
def test_a_tracts_part_ignores_row_order_and_the_other_rows(seed):
    whole = split_tracts(GEOIDS[:600], ACTUAL[:600], seed)
    some = np.random.default_rng(seed).permutation(600)[:400]
    np.testing.assert_array_equal(split_tracts(GEOIDS[some], ACTUAL[some], seed), whole[some])


def test_seeds_give_independent_tenths():
    first, second = (split_tracts(GEOIDS, ACTUAL, seed) == "test" for seed in (1, 2))
    assert first.mean() == pytest.approx(0.1, abs=0.02)
    assert (first & second).mean() == pytest.approx(0.01, abs=0.006)


def test_seed_zero_is_the_benchmark_split():
    tested = [zlib.crc32(geoid.encode()) % 10 == 0 for geoid in GEOIDS]
    np.testing.assert_array_equal(split_tracts(GEOIDS, ACTUAL, 0) == "test", tested)


def test_missing_rates_are_unobserved_and_an_empty_part_is_refused():
    actual = np.where(np.arange(len(GEOIDS)) < 7, np.nan, 1.0)
    assert list(np.flatnonzero(split_tracts(GEOIDS, actual, 0) == "unobserved")) == [*range(7)]
    with pytest.raises(ElaanError, match="another seed"):
        split_tracts(GEOIDS[:4], ACTUAL[:4], 0)


@pytest.mark.parametrize("hold_out", ["tracts", "counties"])
def test_copies_of_a_tract_stay_on_one_side(small_table, hold_out):
    original = np.arange(len(small_table.tracts)) % 50
    table = replace(
        small_table,
        tracts=small_table.tracts.assign(
            GEOID=[f"01{i % 7:03d}{i:06d}" for i in range(len(original))],
            actual=50.0 + original,
        ),
        covariates=small_table.covariates.iloc[original],
    )
    split = split_for_trial(table, 0, hold_out).split
    assert len(set(split)) == 3
    np.testing.assert_array_equal(split, split[original])
