from decimal import Decimal

import numpy as np
import pytest

from elaan.areas.comparison import compare_areas
from elaan.areas.wording import finding
from elaan.errors import ElaanError
from elaan.export.tables import tract_frame


def test_counties_are_the_sums_of_the_exported_tracts(demo_study):
    snapshot = demo_study.opening()
    tracts = tract_frame(snapshot, np.arange(len(demo_study.geoids)))
    tracts = tracts[tracts["GEOID"].str.startswith("92")]
    counties = tracts.groupby(tracts["GEOID"].str[:5])
    comparison = compare_areas(snapshot, "county", "92")
    assert comparison.division.codes.tolist() == list(counties.groups)
    assert comparison.to_reach == pytest.approx(counties["households_to_reach"].sum().to_numpy())
    assert comparison.households == pytest.approx(counties["households"].sum().to_numpy())
    for rate in ("actual", "predicted"):
        known = [own.dropna(subset=rate) for _, own in counties]
        means = [np.average(own[rate], weights=own["addresses"]) for own in known]
        assert getattr(comparison, rate) == pytest.approx(means)
    most = counties["county"].first()[counties["households_to_reach"].sum().idxmax()]
    assert finding(comparison)[0].startswith(f"{most} has the most households to reach")


def test_without_households_there_are_rates_and_no_budget(small_study):
    comparison = compare_areas(small_study.at(), "state")
    means = small_study.tracts.groupby("state")["actual"].mean()
    assert comparison.actual == pytest.approx(means[comparison.labels].to_numpy())
    assert "has the lowest predicted" in finding(comparison)[0]
    with pytest.raises(ElaanError, match="no household counts"):
        comparison.with_budget(Decimal(100))
