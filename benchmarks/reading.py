"""Reading a generated file with the Planning Database's size and habits, against pandas.

    python -m benchmarks.reading

Each reading runs in a fresh process, so that its peak memory is its own. The file of ten times
the rows needs 2 GB of disk and about 5 GB of memory.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import peak_memory_gb, record
from elaan.data.ids.fips import county_names, state_name
from elaan.data.reading import read_tables

ROWS, COLUMNS = 74_000, 523
DISTINCT_ROWS = 18_500
REPEATS = 3


def measures(n_rows: int) -> pd.DataFrame:
    """Counts, percentages, dollar amounts and their margins, with empty rows for water tracts."""
    rng = np.random.default_rng(0)

    def counts() -> np.ndarray:
        return rng.lognormal(rng.uniform(3, 7.5), 1, n_rows).astype(int).astype(str)

    def percents() -> np.ndarray:
        return np.round(100 * rng.beta(1.5, rng.uniform(2, 12), n_rows), 2).astype(str)

    def dollars() -> np.ndarray:
        amounts = rng.lognormal(rng.uniform(10.5, 18), 0.5, n_rows)
        return np.array([f"${amount:,.0f}" for amount in amounts])

    columns = {
        "Self_Response_Rate_ACS_13_17": np.round(rng.uniform(20, 95, n_rows), 1).astype(str),
        "Mail_Return_Rate_CEN_2010": percents(),
        "Low_Response_Score": percents(),
        "Tot_Occp_Units_ACS_13_17": counts(),
    }
    for kind, draw, n in (("Count", counts, 112), ("pct_Share", percents, 98), ("Sum", dollars, 6)):
        for i in range(n):
            columns[f"{kind}{i}_ACS_13_17"] = draw()
            columns[f"{kind}{i}_ACSMOE_13_17"] = draw()
    for i in range(COLUMNS - 6 - len(columns)):
        columns[f"{'pct_' * (i % 2)}Count{i}_CEN_2010"] = percents() if i % 2 else counts()
    frame = pd.DataFrame(columns)
    frame.iloc[::100, 1:] = ""
    return frame


def write_file(path: Path, n_rows: int) -> None:
    """Every row has its own ID; the rest repeats, which makes it no easier to parse."""
    header, *bodies = measures(min(n_rows, DISTINCT_ROWS)).to_csv(index=False).splitlines()
    counties = sorted(county_names().items())
    per_county = -(-n_rows // len(counties))
    with path.open("w", encoding="latin-1", newline="\r\n") as file:
        file.write(f"GIDTR,State,State_name,County,County_name,Tract,{header}\n")
        for row in range(n_rows):
            (code, name), tract = counties[row // per_county], f"{row % per_county + 1:04}01"
            place = f"{code}{tract},{code[:2]},{state_name(code)},{code[2:]},{name},{tract}"
            file.write(f"{place},{bodies[row % len(bodies)]}\n")


def read_once(reader: str, path: Path) -> dict:
    wall, cpu = time.perf_counter(), time.process_time()
    if reader == "pandas":
        shape = pd.read_csv(path, encoding="latin-1").shape
    else:
        shape = read_tables([path]).covariates.shape
    return {
        "seconds": round(time.perf_counter() - wall, 2),
        "cpu_seconds": round(time.process_time() - cpu, 2),
        "peak_gb": round(peak_memory_gb(), 2),
        "shape": shape,
    }


def in_new_process(job, *arguments):
    """A process inherits its parent's peak memory, so even the file is written in a child."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "planning.csv")
        in_new_process(write_file, path, ROWS)
        megabytes = round(path.stat().st_size / 1e6)
        runs = [
            [in_new_process(read_once, r, path) for r in ("pandas", "elaan")]
            for _ in range(REPEATS)
        ]
        plain, ours = (
            min(each, key=lambda run: run["seconds"]) for each in zip(*runs, strict=True)
        )
        in_new_process(write_file, path, 10 * ROWS)
        tenfold = in_new_process(read_once, "elaan", path)
    results = {
        "megabytes": megabytes,
        "pandas": plain,
        "elaan": ours,
        "times_pandas": round(ours["seconds"] / plain["seconds"], 2),
        "ten_times_the_rows": tenfold,
        "tenfold_time_ratio": round(tenfold["seconds"] / ours["seconds"], 1),
        "tenfold_cpu_ratio": round(tenfold["cpu_seconds"] / ours["cpu_seconds"], 1),
        "tenfold_memory_ratio": round(tenfold["peak_gb"] / ours["peak_gb"], 1),
    }
    record("reading", results)


if __name__ == "__main__":
    main()
