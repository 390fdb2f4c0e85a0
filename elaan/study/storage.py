"""A study to and from its file. docs/study-format.md describes what is written."""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from elaan.files import changing
from elaan.places.geography import Geography
from elaan.places.tracts import Tracts
from elaan.study.archive import (
    ATTACHED_FOLDERS,
    FORMAT,
    array_members,
    open_archive,
    read_version,
    require_version,
    write_archive,
)
from elaan.study.attachments import Roles
from elaan.study.dated_rates import DatedRates
from elaan.study.fit import Baseline, Fit
from elaan.study.stored_attachments import (
    attachment_members,
    describe_attachments,
    read_attachments,
)
from elaan.study.stored_fits import fit_members, read_fit
from elaan.study.stored_forecast import describe_forecast, forecast_members, read_forecast
from elaan.study.stored_table import describe_table, read_roles, read_table, table_members
from elaan.study.study import Study

_RATES = "rates/"
# From this size on, only the predictions that a study opens with are stored. The others would be a
# quarter of the file, and are worked out in seconds.
_MANY_ROWS = 10_000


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
    is_forecast: bool = False


def save_study(study: Study, path: Path) -> None:
    fit = study.fit
    is_small = len(fit.split) < _MANY_ROWS
    members = table_members(fit.table, split=fit.split)
    for structure, fitted in fit.structures.items():
        is_first = structure == study.opening_structure and not study.forecast
        members |= fit_members(f"fits/{structure}/", fitted, is_first or is_small)
    baselines = {str(i): b.predicted for i, b in enumerate(fit.baselines.values())}
    members |= array_members("baselines/", baselines)
    if study.forecast:
        members |= forecast_members(study.forecast)
    if study.geography:
        members |= {f"geography/{k}": data for k, data in study.geography.to_members().items()}
    write_archive(path, _describe(study), members | attachment_members(study.attachments))


def save_change(before: Study, after: Study, path: Path) -> None:
    """Save a change into the file that `before` came from, which is converted if it is older."""
    if after.fit is not before.fit:
        save_study(after, path)
        return
    with open_archive(path) as archive:
        kept = archive.members(without=ATTACHED_FOLDERS)
    write_archive(path, _describe(after), kept | attachment_members(after.attachments))


def change_study(path: Path, change: Callable[[Study], Study]) -> Study:
    """Change the study in a file. Others who change it wait, so that no change is lost."""
    read_version(path)
    with changing(path):
        version, before = read_version(path), load_study(path)
        after = change(before)
        require_version(path, version)
        save_change(before, after, path)
    return after


def change_rates(path: Path, change: Callable[[DatedRates | None, Tracts], DatedRates]) -> None:
    """As `change_study`, for the dated rates alone, which need neither the shapes nor the fit."""
    with open_archive(path) as archive:
        is_current = archive.manifest["format"] == FORMAT
    if not is_current:
        change_study(path, lambda now: now.attach(rates=change(now.attachments.rates, now.places)))
        return
    with changing(path):
        with open_archive(path) as archive:
            manifest, version = archive.manifest, archive.version()
            kept = archive.members(without=(_RATES,))
            had = DatedRates.from_members(archive.members(_RATES))
            frame = kept.get("forecast/tracts.parquet") or kept["tracts.parquet"]
            tracts = Tracts(pd.read_parquet(io.BytesIO(frame)), manifest["area"])
        members = {_RATES + name: data for name, data in change(had, tracts).to_members().items()}
        require_version(path, version)
        write_archive(path, manifest, kept | members)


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
        table = read_table(archive)
        split = table.tracts.pop("split").to_numpy(dtype=str)
        shapes = archive.members("geography/")
        baselines = [
            Baseline(predicted=archive.array(f"baselines/{i}.npy"), **entry)
            for i, entry in enumerate(manifest["baselines"])
        ]
        fit = Fit(
            table,
            split,
            {s: read_fit(archive, f"fits/{s}/", table) for s in manifest["structures"]},
            {baseline.name: baseline for baseline in baselines},
            manifest["provenance"],
            manifest.get("early", False),
        )
        geography = Geography.from_members(shapes) if shapes else None
        forecast = read_forecast(archive, table)
        tracts = forecast.figures.tracts if forecast else table.tracts
        places = Tracts(tracts, table.area, geography, manifest["fictional"])
        return Study(places, fit, read_attachments(archive, Roles.of(table), len(places)), forecast)


def reload_study(study: Study, path: Path) -> Study:
    """The study as it now is in its file, where something else has changed its attachments."""
    with open_archive(path) as archive:
        if archive.manifest.get("early", False) == study.is_early:
            old, new = study.attachments.roles, read_roles(archive, study.table.covariates)
            roles = old if vars(old) == vars(new) else new
            return replace(study, attachments=read_attachments(archive, roles, len(study.places)))
    return load_study(path)


def read_summary(path: Path) -> Summary:
    with open_archive(path) as archive:
        manifest = archive.manifest
        return Summary(
            name=manifest["name"],
            fictional=manifest["fictional"],
            rows=manifest["rows"],
            area=manifest["area"],
            target=manifest["target"]["label"],
            created=(manifest.get("forecast") or manifest)["provenance"]["created"],
            is_forecast=bool(manifest.get("forecast")),
            size_bytes=path.stat().st_size,
        )


def dates_of_rates(path: Path) -> list[date]:
    with open_archive(path) as archive:
        rates = DatedRates.from_members(archive.members(_RATES))
    return rates.dates if rates else []


def rename_study(path: Path, name: str) -> None:
    """Nothing is converted, so the file keeps its format number."""
    with open_archive(path) as archive:
        manifest, members = archive.manifest | {"name": name}, archive.members()
    write_archive(path, manifest, members)


def _describe(study: Study) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "early": study.is_early,
        "fictional": study.fictional,
        "rows": len(study.places),
        **describe_table(study.table),
        **describe_attachments(study.attachments),
        "structures": list(study.fit.structures),
        "baselines": [
            {key: value for key, value in vars(baseline).items() if key != "predicted"}
            for baseline in study.fit.baselines.values()
        ],
        "provenance": study.provenance,
        "forecast": study.forecast and describe_forecast(study.forecast),
    }
