import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from elaan.areas.budget import parse_money, split_budget
from elaan.errors import ElaanError


@given(
    st.lists(st.integers(0, 10**7), min_size=1, max_size=30).filter(any),
    st.integers(1, 10**10),
    st.floats(0, 0.999),
    st.none() | st.floats(1.001, 3),
    st.sampled_from([Decimal(1), Decimal("0.01")]),
)
def test_the_parts_add_up_exactly_and_follow_the_formula(tenths, units, floor, ceiling, unit):
    needs, total = np.array(tenths) / 10, units * unit
    minimum = int(floor * units / len(needs)) * unit
    maximum = ceiling and math.ceil(ceiling * units / np.count_nonzero(needs)) * unit
    split = split_budget(needs, total, minimum, maximum)
    assert sum(split.amounts) == total
    assert min(split.amounts) >= minimum and max(split.amounts) <= (maximum or total)

    def spent(rate):
        return np.clip(rate * needs, float(minimum), float(maximum or np.inf))

    rate = brentq(
        lambda r: spent(r).sum() - float(total) * (1 + 1e-14), 0, 1e12, xtol=1e-25, maxiter=999
    )
    step = 0.01 if split.has_cents else 1
    assert np.abs(np.array(split.amounts, dtype=float) - spent(rate)).max() < 1.001 * step
    assert split.has_cents or not any(amount % 1 for amount in split.amounts)


def test_what_cannot_be_split_is_refused():
    with pytest.raises(ElaanError, match=r"takes \$120, .* to \$33 or less"):
        split_budget(np.ones(3), Decimal(100), Decimal(40))
    with pytest.raises(ElaanError, match=r"leaves \$30 .* to \$45 or more"):
        split_budget(np.array([0, 1, 2]), Decimal(100), Decimal(10), Decimal(30))
    with pytest.raises(ElaanError, match="less than the minimum"):
        split_budget(np.ones(3), Decimal(100), Decimal(30), Decimal(20))
    with pytest.raises(ElaanError, match="no households to reach"):
        split_budget(np.array([0, np.nan]), Decimal(100))


def test_money_is_read_as_people_write_it():
    assert [*map(parse_money, ["$1,250,000", " 12.5"])] == [1_250_000, Decimal("12.50")]
    for text in ("-5", "1,25", "1.234", "nan", "1e99", "", "9" * 14):
        with pytest.raises(ValueError, match="not a sum of money"):
            parse_money(text)
