"""A study's table to and from its file."""

import io
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from elaan.data.columns.catalogue import with_meanings
from elaan.data.meaning import Meaning
from elaan.data.report import Note
from elaan.data.tract_table import Column, TractTable
from elaan.study.archive import Archive
from elaan.study.attachments import Roles


def describe_table(table: TractTable) -> dict[str, Any]:
    return {
        "area": table.area,
        "rate_kind": table.rate_kind,
        "target": asdict(table.target),
        "columns": [asdict(column) for column in table.columns],
        "notes": [asdict(note) for note in table.notes],
    }


def table_members(table: TractTable, folder: str = "", **more: np.ndarray) -> dict[str, bytes]:
    """`more` has further columns to keep with the tracts."""
    # Columns are stored by position, since users' names need not suit Parquet.
    positions = [str(j) for j in range(len(table.columns))]
    frames = {
        "tracts": table.tracts.assign(**more),
        "covariates": table.covariates.set_axis(positions, axis=1),
    }
    return {
        f"{folder}{name}.parquet": frame.to_parquet(index=False, compression="zstd")
        for name, frame in frames.items()
    }


def read_table(archive: Archive, folder: str = "") -> TractTable:
    manifest = archive.manifest
    tracts = pd.read_parquet(io.BytesIO(archive.read(f"{folder}tracts.parquet")))
    stored = pd.read_parquet(io.BytesIO(archive.read(f"{folder}covariates.parquet")))
    names = [entry["name"] for entry in manifest["columns"]]
    covariates = pd.DataFrame(stored.to_numpy(dtype=float), tracts.index, names, copy=False)
    roles = vars(read_roles(archive, covariates))
    target = _column(manifest["target"])
    return TractTable(tracts, covariates, target=target, area=manifest["area"], **roles)


def read_roles(archive: Archive, covariates: pd.DataFrame) -> Roles:
    manifest = archive.manifest
    columns = tuple(map(_column, manifest["columns"]))
    if not all("meaning" in entry for entry in manifest["columns"]):
        columns = with_meanings(columns, covariates)
    notes = tuple(Note(n["kind"], n["text"], tuple(n["items"])) for n in manifest["notes"])
    return Roles(columns, manifest["rate_kind"], notes)


def _column(entry: dict[str, Any]) -> Column:
    meaning, levels = Meaning(**entry.get("meaning", {})), tuple(entry.get("levels", ()))
    return replace(
        Column(**entry), meaning=meaning, levels=levels, parts=tuple(entry.get("parts", ()))
    )
