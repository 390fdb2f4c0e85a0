"""What the benchmarks share: the national data, its split, and the record of results."""

import json
import os
import platform
import sys
import zlib
from datetime import date
from pathlib import Path

import numpy as np
import psutil

RESULTS = Path(__file__).parent / "results"


def national_folder() -> Path:
    folder = Path(os.environ.get("ELAAN_TEST_DATA", "")) / "national"
    if not (folder / "table.parquet").exists():
        sys.exit("Set ELAAN_TEST_DATA to the folder that holds national/table.parquet.")
    return folder


def national_study_path() -> Path:
    """The study that `benchmarks.national_fit` leaves behind, or the one in ELAAN_BENCH_STUDY."""
    default = Path(__file__).parent.parent / "build" / "nation.elaan"
    return Path(os.environ.get("ELAAN_BENCH_STUDY", default))


def benchmark_split(geoids) -> np.ndarray:
    buckets = np.array([zlib.crc32(geoid.encode()) % 10 for geoid in geoids])
    return np.where(buckets == 0, "test", np.where(buckets == 1, "validation", "train"))


def peak_memory_gb() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 if sys.platform == "darwin" else peak * 1024 / 1e9


def record(name: str, results: dict) -> None:
    """Print the results, and write them with the hardware to results/NAME.json."""
    machine = {
        "date": date.today().isoformat(),
        "system": f"{platform.system()} {platform.machine()}",
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "python": platform.python_version(),
    }
    text = json.dumps({"machine": machine, **results}, indent=2, default=lambda v: v.tolist())
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.json").write_text(text + "\n", encoding="utf-8")
    print(text)
