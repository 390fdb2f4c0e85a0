"""Small tables for the readers' tests."""

import numpy as np
import pandas as pd
import pytest

from elaan.data.reading import ReadOptions, read_tables
from elaan.errors import ElaanError

RATE = "Self_Response_Rate_ACS_13_17"
INCOME = "Med_HHD_Inc_ACS_13_17"
RENTERS = "pct_Renter_Occp_HU_ACS_13_17"


def tracts(n=30, county="01001", seed=0):
    """A clean table, sorted by ID."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "GEOID": [f"{county}{201 + i:04}{i % 3:02}" for i in range(n)],
            RATE: rng.uniform(30, 90, n).round(1),
            "households": rng.integers(300, 3000, n).astype(float),
            INCOME: rng.integers(20_000, 200_000, n).astype(float),
            RENTERS: rng.uniform(2, 90, n).round(2),
        }
    )


def save(folder, content, name="table.csv"):
    path = folder / name
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n")
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, *contents, **options):
    paths = [save(folder, content, f"table{i + 1}.csv") for i, content in enumerate(contents)]
    return read_tables(paths, ReadOptions(**options))


def refusal(folder, *contents, **options):
    with pytest.raises(ElaanError) as caught:
        read(folder, *contents, **options)
    return str(caught.value)


def with_cell(frame, row, column, cell):
    changed = frame.astype({column: object})
    changed.loc[row, column] = cell
    return changed


def assert_holds(table, clean):
    """The table is exactly the clean frame, which the reader has never seen."""
    assert table.tracts["GEOID"].tolist() == clean["GEOID"].tolist()
    np.testing.assert_allclose(table.tracts["actual"], clean[RATE], rtol=1e-12)
    expected = clean.drop(columns=["GEOID", RATE])
    assert sorted(table.covariates) == sorted(expected)
    np.testing.assert_allclose(table.covariates[list(expected)], expected, rtol=1e-12)


def note(table, words):
    """The one note that says these words."""
    found = [n for n in getattr(table, "notes", table) if words in n.text]
    assert len(found) == 1, [n.text for n in getattr(table, "notes", table)]
    return found[0]


def warnings_of(table):
    return [n.text for n in table.notes if n.kind == "warning"]
