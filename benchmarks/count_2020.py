"""The 2020 count as it ran, on the forecast of it that was made from 2010."""

import os
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import national_folder
from benchmarks.national import TARGET
from elaan.count.adding import add_rates
from elaan.count.course import Course
from elaan.count.following import count_of
from elaan.count.series import clean_series
from elaan.data.dated_rates.reading import read_dated_rates
from elaan.study.households import FEW_HOUSEHOLDS, households
from elaan.study.storage import load_study
from elaan.study.study import Study


@dataclass(frozen=True, eq=False)
class Count2020:
    """`final` is the answer. Every other state, in order of code, `is_tuning`."""

    study: Study
    final: np.ndarray
    is_scored: np.ndarray
    is_tuning: np.ndarray

    def course(self, online: bool = True, rows: np.ndarray | slice = slice(None)) -> Course:
        """Perhaps as if the rates had no online part, or the study had only some rows."""
        whole = count_of(self.study).course
        rates, parts = whole.series.rates[:, rows].copy(), whole.series.online[:, rows].copy()
        series = clean_series(whole.dates, rates, parts if online else parts * np.nan)
        arrays = {n: v[rows] for n, v in vars(whole.outset).items() if isinstance(v, np.ndarray)}
        return Course(series, replace(whole.outset, **arrays))


def elaan(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "app", *map(str, arguments)], check=True)


def forecast_path() -> Path:
    """Made the first time, and kept in build/, unless ELAAN_BENCH_FORECAST names one."""
    build, tables = Path(__file__).parent.parent / "build", national_folder().parent / "forecast"
    path = Path(os.environ.get("ELAAN_BENCH_FORECAST", build / "forecast_2020.elaan"))
    if not path.exists():
        build.mkdir(exist_ok=True)
        fitted, shapes = build / "census_2010.elaan", national_folder() / "boundaries.parquet"
        elaan("fit", tables / "census_2010.parquet", "--boundaries", shapes, "--out", fitted)
        elaan("forecast", fitted, tables / "figures_2018.parquet", "--out", path)
    return path


def weekly_path() -> Path:
    return national_folder().parent / "count" / "national_weekly.parquet"


def count_2020() -> Count2020:
    study = load_study(forecast_path())
    rates = add_rates(None, read_dated_rates([weekly_path()]), study.places).rates
    answers = pd.read_parquet(national_folder() / "table.parquet", columns=["GEOID", TARGET])
    final = answers.set_index("GEOID")[TARGET].reindex(study.geoids).to_numpy()
    states = study.geoids.astype("U2")
    return Count2020(
        study.attach(rates=rates),
        final,
        is_scored=np.isfinite(final) & (households(study) >= FEW_HOUSEHOLDS),
        is_tuning=np.isin(states, np.unique(states)[::2]),
    )
