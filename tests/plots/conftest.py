from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from elaan.data.tract_table import Column
from elaan.study.fitting import build_study
from tests.plots.helpers import MARKUP


@pytest.fixture(scope="session")
def awkward_study(demo_study):
    """A known truth over skewed, two-valued and missing covariates, with markup in its names."""
    rng = np.random.default_rng(0)
    tracts = demo_study.tracts
    n = len(tracts)
    share, income = rng.uniform(0, 100, n), rng.lognormal(10, 1.3, n)
    flag, age = (rng.random(n) < 0.4).astype(float), rng.uniform(20, 60, n)
    age[rng.random(n) < 0.15] = np.nan
    actual = 30 + share * (0.1 + 0.2 * flag) + 2 * np.log(income) + rng.normal(0, 0.5, n)
    actual += np.where(np.isnan(age), -8, -(((age - 40) / 10) ** 2))
    columns = (
        Column("share", f"Share {MARKUP} (%)", f"Theme {MARKUP}", "%"),
        Column("income", "Income ($)", "Money", "$"),
        Column("flag", "Flag", "Other"),
        Column("age", "Age", "Other"),
    )
    table = replace(
        demo_study.table,
        tracts=tracts.assign(actual=actual, state=tracts.state + MARKUP),
        covariates=pd.DataFrame({"share": share, "income": income, "flag": flag, "age": age}),
        columns=columns,
    )
    return build_study(table, structures=["interactions"], name=MARKUP)


@pytest.fixture(scope="session")
def tied_study(small_table):
    """Four fifths of the tracts have the same rate, and only main effects are fitted."""
    actual = small_table.tracts.actual
    tracts = small_table.tracts.assign(actual=np.where(actual > actual.quantile(0.2), 100.0, 50.0))
    return build_study(replace(small_table, tracts=tracts), structures=["main"], name="Tied")
