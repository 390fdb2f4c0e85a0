"""A study to and from its file. docs/study-format.md describes what is written."""

import io
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from elaan.data.report import Note
from elaan.data.tract_table import Column, TractTable
from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.study.archive import Archive, array_members, open_archive, write_archive
from elaan.study.geography import Geography
from elaan.study.parts import Baseline, Stability, StructureFit
from elaan.study.place_adjustment import PlaceOffsets
from elaan.study.study import Study


@dataclass(frozen=True)
class Summary:
    """What a list of studies shows, read without loading any."""

    name: str
    fictional: bool
    rows: int
    area: str
    target: str
    created: str
    size_bytes: int


def save_study(study: Study, path: Path) -> None:
    table = study.table
    # Columns are stored by position, since users' names need not suit Parquet.
    positions = [str(j) for j in range(len(table.columns))]
    members = {
        "tracts.parquet": _parquet(table.tracts.assign(split=study.split)),
        "covariates.parquet": _parquet(table.covariates.set_axis(positions, axis=1)),
    }
    for structure, fit in study.fits.items():
        members |= _fit_members(f"fits/{structure}/", fit)
    baselines = {str(i): b.predicted for i, b in enumerate(study.baselines.values())}
    members |= array_members("baselines/", baselines)
    if study.geography:
        members |= {f"geography/{k}": data for k, data in study.geography.to_members().items()}
    write_archive(path, _describe(study), members)


def load_study(path: str | os.PathLike[str]) -> Study:
    """Open a saved study. Nothing in the file is run as code."""
    with open_archive(Path(path)) as archive:
        manifest = archive.manifest
        tracts = pd.read_parquet(io.BytesIO(archive.read("tracts.parquet")))
        split = tracts.pop("split").to_numpy(dtype=str)
        shapes = archive.members("geography/")
        baselines = [
            Baseline(predicted=archive.array(f"baselines/{i}.npy"), **entry)
            for i, entry in enumerate(manifest["baselines"])
        ]
        table = _read_table(archive, tracts)
        return Study(
            name=manifest["name"],
            fictional=manifest["fictional"],
            table=table,
            split=split,
            geography=Geography.from_members(shapes) if shapes else None,
            fits={s: _read_fit(archive, f"fits/{s}/", len(tracts)) for s in manifest["structures"]},
            baselines={baseline.name: baseline for baseline in baselines},
            notes=table.notes,
            provenance=manifest["provenance"],
            stability=_read_stability(manifest["stability"]),
        )


def read_summary(path: Path) -> Summary:
    with open_archive(path) as archive:
        manifest = archive.manifest
        return Summary(
            name=manifest["name"],
            fictional=manifest["fictional"],
            rows=manifest["rows"],
            area=manifest["area"],
            target=manifest["target"]["label"],
            created=manifest["provenance"]["created"],
            size_bytes=path.stat().st_size,
        )


def rename_study(path: Path, name: str) -> None:
    _amend(path, name=name)


def attach_stability(path: Path, stability: Stability) -> None:
    _amend(path, stability=_describe_stability(stability))


def _amend(path: Path, **changes: Any) -> None:
    with open_archive(path) as archive:
        manifest, members = archive.manifest | changes, archive.members()
    write_archive(path, manifest, members)


def _describe(study: Study) -> dict[str, Any]:
    return {
        "name": study.name,
        "fictional": study.fictional,
        "rows": len(study.split),
        "area": study.table.area,
        "rate_kind": study.table.rate_kind,
        "target": asdict(study.table.target),
        "columns": [asdict(column) for column in study.table.columns],
        "notes": [asdict(note) for note in study.notes],
        "structures": list(study.fits),
        "baselines": [
            {key: value for key, value in vars(baseline).items() if key != "predicted"}
            for baseline in study.baselines.values()
        ],
        "provenance": study.provenance,
        "stability": study.stability and _describe_stability(study.stability),
    }


def _parquet(frame: pd.DataFrame) -> bytes:
    return frame.to_parquet(index=False, compression="zstd")


def _read_table(archive: Archive, tracts: pd.DataFrame) -> TractTable:
    manifest = archive.manifest
    columns = tuple(Column(**column) for column in manifest["columns"])
    values = pd.read_parquet(io.BytesIO(archive.read("covariates.parquet"))).to_numpy(dtype=float)
    return TractTable(
        tracts=tracts,
        covariates=pd.DataFrame(values, tracts.index, [c.name for c in columns], copy=False),
        columns=columns,
        target=Column(**manifest["target"]),
        rate_kind=manifest["rate_kind"],
        area=manifest["area"],
        notes=tuple(Note(n["kind"], n["text"], tuple(n["items"])) for n in manifest["notes"]),
    )


def _fit_members(folder: str, fit: StructureFit) -> dict[str, bytes]:
    return {
        **array_members(folder, {"predictions": fit.predictions}),
        **array_members(f"{folder}path/", fit.path.to_arrays()),
        **array_members(f"{folder}intervals/", fit.intervals.to_arrays()),
        **array_members(f"{folder}place/", vars(fit.place) if fit.place else {}),
    }


def _read_fit(archive: Archive, folder: str, rows: int) -> StructureFit:
    path = ModelPath.from_arrays(archive.arrays(f"{folder}path/"))
    place = archive.arrays(f"{folder}place/")
    return StructureFit(
        path=path,
        predictions=archive.array(f"{folder}predictions.npy").reshape(len(path.points), rows),
        intervals=Intervals.from_arrays(archive.arrays(f"{folder}intervals/")),
        place=PlaceOffsets(**place) if place else None,
    )


def _describe_stability(stability: Stability) -> dict[str, Any]:
    shares = {structure: list(by.items()) for structure, by in stability.shares.items()}
    return {"splits": stability.splits, "shares": shares}


def _read_stability(entry: dict[str, Any] | None) -> Stability | None:
    if entry is None:
        return None
    shares = {
        structure: {tuple(effect): share for effect, share in pairs}
        for structure, pairs in entry["shares"].items()
    }
    return Stability(entry["splits"], shares)
