"""Reading one table in each format, against the reader that pandas has for it.

    python -m benchmarks.reading_formats

`cells` is the time to a table of cells, which is all that pandas gives. `whole` adds the IDs, the
cleaning and the checks on each column. pandas reads neither dBase nor R, so there the yardstick is
the library that a user of pandas would call.
"""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import rdata

from benchmarks.harness import record
from elaan.data.ids.fips import county_names
from elaan.data.raw_tables import read_raw
from elaan.data.reading import ReadOptions, read_tables

ROWS, COLUMNS = 74_000, 100
LONG_COLUMNS = 12
REPEATS = 3


def make_table(n_rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    counties = sorted(county_names())
    ids = [
        f"{counties[row % len(counties)]}{row // len(counties) + 1:04}01" for row in range(n_rows)
    ]
    columns = {"GEOID": pd.array(sorted(ids), "string[python]")}
    columns["CRRALL"] = rng.uniform(20, 95, n_rows).round(1)
    columns |= {f"pct_{i}": (100 * rng.beta(2, 6, n_rows)).round(2) for i in range(COLUMNS)}
    return pd.DataFrame(columns)


def write_api(table: pd.DataFrame, path: Path) -> None:
    path.write_text(json.dumps([list(table), *table.astype(str).to_numpy().tolist()]))


def write_long(table: pd.DataFrame, path: Path) -> None:
    long = table.iloc[:, : LONG_COLUMNS + 1].melt("GEOID", value_name="estimate")
    long.assign(moe=long["estimate"] // 7).sort_values("GEOID").to_csv(path, index=False)


def pivot_long(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"GEOID": str}).pivot(index="GEOID", columns="variable")


FORMATS = {
    "wide.csv": (lambda t, p: t.to_csv(p, index=False), pd.read_csv),
    "long.csv": (write_long, pivot_long),
    "api.json": (write_api, pd.read_json),
    "records.json": (lambda t, p: t.to_json(p, orient="records"), pd.read_json),
    "table.dta": (lambda t, p: t.to_stata(p, write_index=False, version=118), pd.read_stata),
    "table.feather": (pd.DataFrame.to_feather, pd.read_feather),
    "table.dbf": (lambda t, p: pyogrio.write_dataframe(t, p), pyogrio.read_dataframe),
    "table.rds": (lambda t, p: rdata.write_rds(p, t), rdata.read_rds),
}


def read_whole(path: Path) -> None:
    read_tables([path], ReadOptions(target="CRRALL"))


def cpu_seconds(read, path: Path) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return round(min(times), 3)


def measure(table: pd.DataFrame, path: Path) -> dict:
    write, plain = FORMATS[path.name]
    write(table, path)
    readers = {"pandas": plain, "cells": read_raw, "whole": read_whole}
    return {name: cpu_seconds(read, path) for name, read in readers.items()}


def main() -> None:
    table = make_table(ROWS)
    with tempfile.TemporaryDirectory() as folder:
        seconds = {name: measure(table, Path(folder, name)) for name in FORMATS}
    record("reading_formats", {"shape": table.shape, "cpu_seconds": seconds})


if __name__ == "__main__":
    main()
