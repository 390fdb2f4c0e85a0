"""A study's table to and from its file."""

import io
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from elaan.data.columns.catalogue import with_meanings
from elaan.data.meaning import Meaning
from elaan.data.report import Note
from elaan.data.tract_table import Column, TractTable
from elaan.study.archive import Archive


def describe_table(table: TractTable) -> dict[str, Any]:
    return {
        "area": table.area,
        "rate_kind": table.rate_kind,
        "target": asdict(table.target),
        "columns": [asdict(column) for column in table.columns],
    }


def read_table(archive: Archive, tracts: pd.DataFrame) -> TractTable:
    manifest = archive.manifest
    columns = tuple(map(_column, manifest["columns"]))
    values = pd.read_parquet(io.BytesIO(archive.read("covariates.parquet"))).to_numpy(dtype=float)
    covariates = pd.DataFrame(values, tracts.index, [c.name for c in columns], copy=False)
    if not all("meaning" in entry for entry in manifest["columns"]):
        columns = with_meanings(columns, covariates)
    return TractTable(
        tracts=tracts,
        covariates=covariates,
        columns=columns,
        target=_column(manifest["target"]),
        rate_kind=manifest["rate_kind"],
        area=manifest["area"],
        notes=tuple(Note(n["kind"], n["text"], tuple(n["items"])) for n in manifest["notes"]),
    )


def _column(entry: dict[str, Any]) -> Column:
    meaning, levels = Meaning(**entry.get("meaning", {})), tuple(entry.get("levels", ()))
    return replace(Column(**entry), meaning=meaning, levels=levels)
