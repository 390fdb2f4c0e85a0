"""Small files with the layouts of public ones, and invented values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from elaan.data.boundaries.matching import read_boundaries
from elaan.data.raw_tables import read_raw
from elaan.data.reading import ReadOptions, read_tables
from elaan.errors import ElaanError
from tests.data.tables.helpers import warnings_of

CASES = Path(__file__).parent / "cases"
CLEAN = pd.read_csv(CASES / "clean.csv", dtype={"GEOID": str})


@pytest.mark.parametrize(
    ("name", "target", "covariates"),
    [
        ("gisjoin.csv", None, ["pct_renter", "pct_poor", "households"]),
        ("county_by_name.csv", None, ["pct_renter", "pct_poor", "households"]),
        ("exponent_ids.csv", None, ["pct_renter", "pct_poor", "households"]),
        ("thousands_points.csv", None, ["pct_renter", "households"]),
        ("stata.dta", None, ["pct_renter", "pct_poor", "households"]),
        ("table.dbf", "rate", ["pct_renter"]),
    ],
)
def test_a_layout_gives_the_clean_table(name, target, covariates):
    table = read_tables([CASES / name], ReadOptions(target=target))
    assert table.tracts["GEOID"].tolist() == CLEAN["GEOID"].tolist()
    np.testing.assert_allclose(table.tracts["actual"], CLEAN["Self_Response_Rate"])
    assert list(table.covariates) == covariates
    np.testing.assert_allclose(table.covariates, CLEAN[covariates])


def test_the_census_apis_answer():
    table = read_tables([CASES / "census_api.json"], ReadOptions(target="CRRALL"))
    assert table.tracts["GEOID"].tolist() == CLEAN["GEOID"].tolist()
    assert table.tracts["actual"].tolist() == CLEAN["Self_Response_Rate"].tolist()
    assert table.covariates["B25003_001E"].tolist() == CLEAN["households"].tolist()


def test_tidycensuss_long_table():
    table = read_tables([CASES / "long.csv", CASES / "rates.csv"])
    assert list(table.covariates) == ["B25003_001", "B25003_003", "B17001_002"]
    assert table.covariates["B25003_001"].tolist() == CLEAN["households"][:60].tolist()
    assert any("B25003_003_moe" in n.items for n in table.notes if n.kind == "dropped")


def test_labels_above_codes():
    table = read_tables([CASES / "labels_above_codes.csv"], ReadOptions(target="ORG_SRR"))
    assert [(column.name, column.label) for column in table.columns] == [
        ("PCT_SE_T001_002", "% Homes: Rented"),
        ("PCT_SE_T002_002", "% People: In Poverty"),
    ]
    assert len(table.tracts) == 120


def test_tracts_across_the_columns():
    assert list(read_raw(CASES / "tracts_as_columns.csv").columns)[2] == "Total: Renter occupied"
    table = read_tables([CASES / "tracts_as_columns.csv", CASES / "rates.csv"])
    assert table.tracts["GEOID"].tolist() == CLEAN["GEOID"][:40].tolist()
    assert table.covariates["Total"].tolist() == CLEAN["households"][:40].tolist()
    assert not warnings_of(table)


def test_counties_are_called_counties():
    with pytest.raises(ElaanError, match=r"counties\.csv: these are counties"):
        read_tables([CASES / "counties.csv"])


@pytest.mark.parametrize("name", ["shapes_wkt.csv", "shapes_topo.json", "shapes.gdb.zip"])
def test_boundaries(name):
    found = read_boundaries([CASES / name], read_tables([CASES / "clean.csv"]))
    assert found.geoids.tolist() == CLEAN["GEOID"].tolist()
    assert found.shapes[1].bounds == pytest.approx((-75.68, 38.8, -75.66, 38.82))
    assert shapely.area(found.shapes) == pytest.approx(0.02**2)
