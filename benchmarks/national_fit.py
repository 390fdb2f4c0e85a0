"""`elaan fit` for the nation: its time and memory, its test errors and its intervals."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import national_folder, national_study_path, record
from elaan import load_study
from elaan.model.scores import rmse


def timed_fit(out: Path, *options: str) -> dict:
    folder = national_folder()
    command = [Path(sys.executable).with_name("elaan"), "fit", folder / "table.parquet", *options]
    command += ["--boundaries", folder / "boundaries.parquet", "--labels", folder / "labels.csv"]
    with tempfile.TemporaryDirectory() as home:
        started, peak = time.perf_counter(), 0
        fit = psutil.Popen(
            [*command, "--out", out],
            env=os.environ | {"ELAAN_HOME": home},
            stdout=subprocess.DEVNULL,
        )
        while fit.poll() is None:
            peak = max(peak, fit.memory_info().rss)
            time.sleep(0.02)
    if fit.returncode:
        sys.exit("The fit failed.")
    return {
        "seconds": round(time.perf_counter() - started, 1),
        "peak_gb": round(peak / 1e9, 2),
        "file_mb": round(out.stat().st_size / 1e6),
    }


def accuracy(path: Path) -> dict:
    study = load_study(path)
    test = np.flatnonzero(study.rows("test"))
    actual = study.actual[test]
    fifths = np.array_split(np.argsort(study.tracts["households"].to_numpy()[test]), 5)
    results = {
        name: {"test_rmse": round(rmse(actual - baseline.predicted[test])[0], 3)}
        for name, baseline in study.baselines.items()
    }
    for structure in study.paths:
        best = study.at(structure)
        covered = (best.lower[test] <= actual) & (actual <= best.upper[test])
        widths = (best.upper - best.lower)[test]
        results[structure] = {
            "test_rmse": round(rmse(actual - best.predicted[test])[0], 3),
            "effects": best.path_point.n_effects,
            "coverage": round(100 * covered.mean(), 1),
            "coverage_by_fifth_of_households": [round(100 * covered[f].mean(), 1) for f in fifths],
            "width_5th_50th_95th": np.percentile(widths, [5, 50, 95]).round(1),
        }
        if best.place_offset is not None:
            alone = rmse((best.difference + best.place_offset)[test])[0]
            results[structure]["test_rmse_without_place"] = round(alone, 3)
    return results


if __name__ == "__main__":
    study = national_study_path()
    study.parent.mkdir(exist_ok=True)
    if "--adjust-for-place" in sys.argv:
        study = study.with_stem("nation-place")
        size = timed_fit(study, "--adjust-for-place", "--structure", "interactions")["file_mb"]
        record("national_fit_place", {"file_mb": size} | accuracy(study))
    else:
        record("national_fit", timed_fit(study) | accuracy(study))
