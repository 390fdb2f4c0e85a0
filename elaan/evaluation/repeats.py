"""Every model on every split, in parallel, with each result kept as it arrives."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import joblib
import numpy as np

from elaan.code_key import code_key
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.evaluation.trials import Trial, models_to_compare, run_trial, split_for_trial
from elaan.files import atomic_write, check_writable, home, make_folder
from elaan.progress import Progress, Step, silent
from elaan.study.fit import STRUCTURES
from elaan.study.storage import load_study

Task = tuple[str, int]


def run_splits(
    table: TractTable,
    splits: int,
    *,
    structures: Sequence[str] = STRUCTURES,
    hold_out: str = "tracts",
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Trial]:
    """Run the trials for seeds 0 to `splits` − 1, but for those already saved for this table."""
    for seed in range(splits):
        split_for_trial(table, seed, hold_out)
    folder = make_folder(home() / "evaluations" / f"{fingerprint(table)}-{hold_out}")
    tasks = [(model, seed) for seed in range(splits) for model in models_to_compare(structures)]
    done = _saved(folder, tasks)
    stage = "Comparing models" + (f", {len(done)} fits resumed" if done else "")
    progress(Step(stage, len(done) / len(tasks)))
    with _backend(scheduler, jobs, table):
        calls = [joblib.delayed(_run)(table, task, hold_out) for task in tasks if task not in done]
        for task, trial in joblib.Parallel(return_as="generator_unordered", batch_size=1)(calls):
            with atomic_write(_file(folder, task)) as partial:
                partial.write_text(json.dumps(trial and asdict(trial)), encoding="utf-8")
            done[task] = trial
            progress(Step(stage, len(done) / len(tasks)))
    return [trial for task in tasks if (trial := done[task])]


def fingerprint(table: TractTable) -> str:
    """Differs whenever a fit could: other IDs, values or columns, or other code."""
    names = [
        code_key("evaluation/**/*"),
        *table.tracts["GEOID"],
        *table.covariates.columns,
        table.categorical,
    ]
    digest = hashlib.sha256(json.dumps(names).encode())
    for frame in (table.tracts[["actual", "low_response_score"]], table.covariates):
        digest.update(np.nan_to_num(frame.to_numpy(dtype=float), nan=np.inf).tobytes())
    return digest.hexdigest()[:24]


def check_same_table(study: Path, table: TractTable) -> None:
    """Refuse a study that these splits would not describe."""
    check_writable(study)
    if fingerprint(load_study(study).table) != fingerprint(table):
        raise ElaanError(
            f"{study.name} was fitted on other tracts, columns or values than these. "
            "Give `elaan evaluate` the tables and options that `elaan fit` was given."
        )


def _run(table: TractTable, task: Task, hold_out: str) -> tuple[Task, Trial | None]:
    return task, run_trial(table, *task, hold_out)


def _file(folder: Path, task: Task) -> Path:
    return folder / f"{task[1]}-{task[0]}.json"


def _saved(folder: Path, tasks: list[Task]) -> dict[Task, Trial | None]:
    saved = {}
    for task in tasks:
        try:
            entry = json.loads(_file(folder, task).read_text(encoding="utf-8"))
            saved[task] = entry and Trial(**entry)
        except (OSError, ValueError, TypeError):
            continue  # Not run yet, or unreadable: run it.
    return saved


@contextmanager
def _backend(scheduler: str | None, jobs: int, table: TractTable) -> Iterator[None]:
    if scheduler is None:
        with joblib.parallel_config(n_jobs=jobs):
            yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ElaanError(
            '--scheduler needs Dask. In ELAAN\'s folder, run: pip install ".[cluster]"'
        ) from error
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise ElaanError(
            f"No Dask scheduler answers at {scheduler}. Check the address, such as "
            "tcp://HOST:8786, or leave --scheduler out to run on this machine."
        ) from error
    with client:
        if not client.nthreads():
            raise ElaanError(
                f"The scheduler at {scheduler} has no workers. Start some where ELAAN is "
                f"installed, with: dask worker {scheduler}"
            )
        with joblib.parallel_config(backend="dask", scatter=[table], n_jobs=-1):
            yield
