"""A study to and from its file. docs/study-format.md describes what is written."""

import io
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from elaan.study.archive import FORMAT, array_members, open_archive, write_archive
from elaan.study.geography import Geography
from elaan.study.overlays import Overlays
from elaan.study.parts import Baseline, Stability
from elaan.study.refits import Refits
from elaan.study.stored_fits import fit_members, read_fit
from elaan.study.stored_table import describe_table, read_table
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
        members |= fit_members(f"fits/{structure}/", fit)
    baselines = {str(i): b.predicted for i, b in enumerate(study.baselines.values())}
    members |= array_members("baselines/", baselines)
    if study.geography:
        members |= {f"geography/{k}": data for k, data in study.geography.to_members().items()}
    write_archive(path, _describe(study), members | _overlay_members(study))


def update_study(study: Study, path: Path) -> None:
    """Save what can change without a refit into the file that the study came from.

    That is its overlays and all of its manifest, so a file of an older format is converted.
    """
    with open_archive(path) as archive:
        members = archive.members()
    kept = {name: data for name, data in members.items() if not name.startswith("overlays/")}
    write_archive(path, _describe(study), kept | _overlay_members(study))


def load_study(path: str | os.PathLike[str]) -> Study:
    """Open a saved study. Nothing in the file is run as code.

    Parameters
    ----------
    path : str or path-like
        A file written by `elaan fit` or by the dashboard, in this release or an earlier one.

    Returns
    -------
    Study
        Its tracts, their split and its models.

    Raises
    ------
    ElaanError
        If the file is missing, damaged, not a study, or from a newer release.

    Examples
    --------
    >>> from elaan import load_study
    >>> study = load_study("study.elaan")
    >>> table = study.tracts.assign(predicted=study.at().predicted)
    >>> bool(table["predicted"].corr(table["actual"]) > 0.8)
    True
    """
    with open_archive(Path(path)) as archive:
        manifest = archive.manifest
        tracts = pd.read_parquet(io.BytesIO(archive.read("tracts.parquet")))
        split = tracts.pop("split").to_numpy(dtype=str)
        shapes = archive.members("geography/")
        baselines = [
            Baseline(predicted=archive.array(f"baselines/{i}.npy"), **entry)
            for i, entry in enumerate(manifest["baselines"])
        ]
        table = read_table(archive, tracts)
        return Study(
            name=manifest["name"],
            fictional=manifest["fictional"],
            table=table,
            split=split,
            geography=Geography.from_members(shapes) if shapes else None,
            fits={s: read_fit(archive, f"fits/{s}/", len(tracts)) for s in manifest["structures"]},
            baselines={baseline.name: baseline for baseline in baselines},
            notes=table.notes,
            provenance=manifest["provenance"],
            stability=_read_stability(manifest["stability"]),
            overlays=Overlays.from_members(archive.members("overlays/"), len(tracts)),
            opens_on=manifest["opens_on"] if manifest["format"] > 1 else "best",
            refits={s: Refits.from_json(e) for s, e in manifest.get("refits", {}).items()},
            is_early=manifest.get("early", False),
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


def _overlay_members(study: Study) -> dict[str, bytes]:
    return {f"overlays/{name}": data for name, data in study.overlays.to_members().items()}


def _amend(path: Path, **changes: Any) -> None:
    """Nothing is converted, so the file keeps its format number."""
    with open_archive(path) as archive:
        manifest, members = archive.manifest | changes, archive.members()
    write_archive(path, manifest, members)


def _describe(study: Study) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "opens_on": study.opens_on,
        "early": study.is_early,
        "name": study.name,
        "fictional": study.fictional,
        "rows": len(study.split),
        **describe_table(study.table),
        "notes": [asdict(note) for note in study.notes],
        "structures": list(study.fits),
        "baselines": [
            {key: value for key, value in vars(baseline).items() if key != "predicted"}
            for baseline in study.baselines.values()
        ],
        "provenance": study.provenance,
        "stability": study.stability and _describe_stability(study.stability),
        "refits": {structure: refits.to_json() for structure, refits in study.refits.items()},
    }


def _parquet(frame: pd.DataFrame) -> bytes:
    return frame.to_parquet(index=False, compression="zstd")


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
