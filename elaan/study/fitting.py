"""From files to a fitted study."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.boundaries.matching import Boundaries, read_boundaries
from elaan.data.reading import ReadOptions, read_tables, require_fittable
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.memory import give_back_memory
from elaan.model.fitting import fit_paths
from elaan.model.intervals import fit_intervals
from elaan.model.path import ModelPath
from elaan.places.geography import Geography
from elaan.progress import Progress, silent
from elaan.study.baselines.fitting import fitting_baselines
from elaan.study.fit import STRUCTURES, Fit, StructureFit, predict_path
from elaan.study.place_adjustment.adjuster import Adjuster
from elaan.study.split import split_keys, split_tracts
from elaan.study.split_table import SplitTable
from elaan.study.study import Study

_NO_OPTIONS = ReadOptions()


def fit_study(
    tables: Sequence[Path],
    *,
    boundaries: Sequence[Path] = (),
    options: ReadOptions = _NO_OPTIONS,
    structures: Sequence[str] = STRUCTURES,
    seed: int = 0,
    adjust_for_place: bool = False,
    name: str | None = None,
    fictional: bool = False,
    early_from: float = np.inf,
    progress: Progress = silent,
) -> Study:
    """Read the files, refuse what cannot be fitted, and fit the rest.

    A table of `early_from` rows or more gives an early study, for `finished` to complete.
    """
    table = read_tables(tables, options, progress)
    require_fittable(table, tables)
    study = build_study(
        table,
        read_boundaries(boundaries, table, progress) if boundaries else None,
        structures=structures,
        seed=seed,
        adjust_for_place=adjust_for_place,
        name=name or tables[0].stem,
        fictional=fictional,
        early=len(table.tracts) >= early_from,
        progress=progress,
    )
    files = [path.name for path in (*tables, *boundaries)]
    sources = {"files": files, "missing": list(options.missing)}
    return replace(study, fit=replace(study.fit, provenance=study.provenance | sources))


def build_study(
    table: TractTable,
    boundaries: Boundaries | None = None,
    *,
    structures: Sequence[str] = STRUCTURES,
    seed: int = 0,
    adjust_for_place: bool = False,
    name: str = "Study",
    fictional: bool = False,
    early: bool = False,
    progress: Progress = silent,
) -> Study:
    """Split the tracts, then fit the paths, their intervals and the baselines.

    An `early` study has only what its opening map needs, and the quick baselines. One with some
    of the structures is never early, since `finished` would add the others.
    """
    early = early and set(structures) == set(STRUCTURES)
    split_table = with_split(table, seed, progress)
    geoids = table.tracts["GEOID"].to_numpy(dtype=str)
    adjuster = Adjuster(split_table, _shapes(geoids, boundaries)) if adjust_for_place else None
    # The solver leaves part of the second core idle, which is enough to outline the counties.
    with ThreadPoolExecutor(1) as pool:
        outlined = pool.submit(Geography.build, geoids, boundaries) if boundaries else None
        with fitting_baselines(split_table, adjuster, trees=not early) as finish_baselines:
            fits = _fits(split_table, ["hierarchy"] if early else structures, adjuster)
            baselines = finish_baselines()
    fit = Fit(
        table=replace(table, notes=(*table.notes, *(boundaries.notes if boundaries else ()))),
        split=split_table.split,
        structures=fits,
        baselines=baselines,
        provenance={
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "version": version("elaan"),
            "seed": seed,
            "files": [],
            "missing": [],
            "adjust_for_place": adjust_for_place,
        },
        is_early=early,
    )
    return Study.of(name, fit, outlined.result() if outlined else None, fictional)


def finished(early: Study, progress: Progress = silent) -> Study:
    """An early study with its other structures and all its baselines."""
    split_table = SplitTable(early.table, early.split, early.provenance["seed"], progress)
    shapes = early.geography.shapes if early.geography else None
    adjuster = Adjuster(split_table, shapes) if early.provenance["adjust_for_place"] else None
    linear = [] if adjuster else list(early.baselines.values())
    with fitting_baselines(split_table, adjuster, linear=linear) as finish_baselines:
        fits = (
            _fits(split_table, [s for s in STRUCTURES if s not in early.fits], adjuster)
            | early.fits
        )
        baselines = finish_baselines()
    give_back_memory()
    return replace(
        early, fit=replace(early.fit, structures=fits, baselines=baselines, is_early=False)
    )


def _fits(
    split_table: SplitTable, structures: Sequence[str], adjuster: Adjuster | None
) -> dict[str, StructureFit]:
    give_back_memory()
    paths = fit_structures(split_table, structures)
    give_back_memory()
    return {name: complete_fit(split_table, path, adjuster) for name, path in paths.items()}


def with_split(table: TractTable, seed: int, progress: Progress = silent) -> SplitTable:
    split = split_tracts(split_keys(table), table.tracts["actual"].to_numpy(float), seed)
    return SplitTable(table, split, seed, progress)


def fit_structures(split_table: SplitTable, structures: Sequence[str]) -> dict[str, ModelPath]:
    if not structures or not set(structures) <= set(STRUCTURES):
        raise ElaanError(f"Choose one or more structures among {', '.join(STRUCTURES)}.")
    X, y, train, validation = (
        split_table.X,
        split_table.y,
        split_table.train,
        split_table.validation,
    )
    wanted = [structure for structure in STRUCTURES if structure in structures]
    paths = fit_paths(
        X,
        np.where(train, y, 0.0),
        X[validation],
        y[validation],
        structures=wanted,
        sample_weight=train.astype(float),  # Picking the rows out would copy the table.
        seed=split_table.seed,
        progress=split_table.progress,
        categorical=split_table.table.categorical,
        directions=split_table.table.directions,
    )
    return {structure: paths[structure] for structure in wanted}


def _shapes(geoids: np.ndarray, boundaries: Boundaries | None) -> np.ndarray | None:
    if boundaries is None:
        return None
    return np.append(boundaries.shapes, [None])[pd.Index(boundaries.geoids).get_indexer(geoids)]


def complete_fit(
    split_table: SplitTable, path: ModelPath, adjuster: Adjuster | None
) -> StructureFit:
    """Predict every tract at every point, adjust for place if asked, and calibrate intervals."""
    X, y, train, validation = (
        split_table.X,
        split_table.y,
        split_table.train,
        split_table.validation,
    )
    predictions = predict_path(path, X, split_table.progress)
    place = None
    if adjuster:
        geoids = split_table.table.tracts["GEOID"].to_numpy(dtype=str)
        place = adjuster.fit(y - predictions)
        for point, predicted in enumerate(predictions):
            predicted += place.of(geoids, point)
        # Where validation tracts are too few to choose a model, the folds' choice stands.
        if not path.cross_validated:
            path = path.rescored(y[validation] - predictions[:, validation])
    intervals = fit_intervals(
        X[train],
        (y - predictions[path.best])[train],
        X[validation],
        y[validation] - predictions[:, validation],
    )
    return StructureFit(path, predictions.astype(np.float32), intervals, place)
