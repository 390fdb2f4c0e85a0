import numpy as np
import pytest

from elaan.model.solver.screening import fewer_terms


@pytest.mark.parametrize("seed", range(3))
def test_fewer_terms_keep_sums_unbiased_at_a_little_more_variance(seed):
    random = np.random.default_rng(seed)
    signal = random.normal(size=20_000)
    terms = (0.3 * signal + random.normal(size=len(signal))).astype(np.float32)
    fewer = fewer_terms(terms)
    assert 0.4 < np.mean(fewer != 0) < 0.6
    assert fewer @ signal == pytest.approx(terms @ signal, rel=0.05)
    assert 1 < (fewer @ fewer) / (terms @ terms) < 1.35
    assert not fewer_terms(np.zeros(9, np.float32)).any()
