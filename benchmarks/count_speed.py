"""Adding a count's dates to the national study, and a step of their slider beside the model's.

The daily rates are drawn between the real weekly ones, in the 24 columns of the Bureau's files.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import national_folder, national_study_path, record
from benchmarks.isolated import in_fresh_process, measured
from benchmarks.serving import served, wait_until_idle

DATES = 200
_UNUSED = [f"{kind}{name}" for kind in "CD" for name in ("AVG", "MAX", "MED", "MIN")]
_UNUSED += [f"{kind}INT{name}" for kind in "CD" for name in ("MAX", "MED", "MIN")] + ["DINTAVG"]


def write_days(folder: Path) -> list[Path]:
    """A file for each date and one more, and long.csv, which holds all but that one."""
    weekly = pd.read_parquet(national_folder().parent / "count" / "national_weekly.parquet")
    weekly = weekly.pivot(index="RESP_DATE", columns="GEOID")
    weeks, geoids = weekly.index.to_numpy("datetime64[D]"), weekly["CRRALL"].columns
    fixed = dict.fromkeys(_UNUSED, pa.nulls(len(geoids), pa.string()))
    fixed |= {"GEO_ID": "1400000US" + geoids, "state": geoids.str[:2]}
    fixed |= {"county": geoids.str[2:5], "tract": geoids.str[5:]}
    fixed |= dict.fromkeys(("DRRALL", "DRRINT"), np.full(len(geoids), 0.1))
    paths, plain = [], pyarrow.csv.WriteOptions(quoting_style="none")
    for when in weeks[0] + np.arange(DATES + 1):
        at = np.searchsorted(weeks, when, side="right") - 1
        part = (when - weeks[at]) / (weeks[at + 1] - weeks[at])
        day = ((1 - part) * weekly.iloc[at] + part * weekly.iloc[at + 1]).round(1)
        columns = {name: day[name].to_numpy() for name in ("CRRALL", "CRRINT")}
        paths.append(folder / f"{when}.csv")
        table = pa.table(fixed | columns | {"RESP_DATE": [str(when)] * len(geoids)})
        pyarrow.csv.write_csv(table, paths[-1], plain)
    with (folder / "long.csv").open("wb") as file:
        for path in paths[:DATES]:
            file.write(path.read_bytes().split(b"\n", 1)[1] if file.tell() else path.read_bytes())
    return paths


def add(study: Path, files: list[Path]) -> dict:
    """As the command does it, with the time of its imports."""
    result: dict = {}
    with measured(result):
        from elaan.cli.add import add as command

        command(study, rates=files)
    return result


def main() -> None:
    # Not at the top, where each fresh process would import the library before its clock starts.
    from benchmarks.map_drawing import OUR_DRAW, OUR_STEP, STEPS, measure
    from elaan.study.storage import load_study

    results = {}
    with tempfile.TemporaryDirectory() as name:
        folder, study = Path(name), Path(name) / "nation.elaan"
        days = in_fresh_process(write_days, folder)
        for label, files in (("long_table", [folder / "long.csv"]), ("daily_files", days[:DATES])):
            shutil.copy(national_study_path(), study)
            results[f"adding_{label}"] = in_fresh_process(add, study, files)
        results["adding_one_more"] = in_fresh_process(add, study, days[DATES:])
        results["megabytes_added"] = round(
            (study.stat().st_size - national_study_path().stat().st_size) / 1e6
        )
        opened = load_study(study)
        points, dates = (
            opened.paths[opened.opening_structure].points,
            opened.attachments.rates.dates,
        )
        sizes = [
            points[i * (len(points) - 1) // (STEPS + 1)].n_effects for i in range(1, STEPS + 1)
        ]
        with served(study) as (url, server):
            wait_until_idle(server)
            results["model_step"] = measure(url, OUR_DRAW, OUR_STEP, sizes)
            chosen = [str(when) for when in dates[5 :: DATES // STEPS]]
            results["date_step"] = measure(
                url, OUR_DRAW, OUR_STEP.replace("size", "date"), chosen, "progress"
            )
    record("count_speed", results)


if __name__ == "__main__":
    main()
