"""A forecast to and from the members of a study file."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from elaan.data.crosswalks import Carrier
from elaan.data.tract_table import TractTable
from elaan.packing import pack_rows, unpack_rows
from elaan.study.archive import Archive, array_members
from elaan.study.forecast import Forecast, Packed
from elaan.study.stored_table import read_table, table_members

_FOLDER = "forecast/"
_PACKED = ("predictions", "changes")
_SHARES = ("of_source", "of_target")


def describe_forecast(forecast: Forecast) -> dict[str, Any]:
    units = {
        kind: {structure: packed.unit for structure, packed in getattr(forecast, kind).items()}
        for kind in _PACKED
    }
    return {"provenance": forecast.provenance, "level": forecast.level, "units": units}


def forecast_members(forecast: Forecast) -> dict[str, bytes]:
    arrays = {"is_count": forecast.is_count}
    for name in _SHARES:
        pieces = getattr(forecast.carrier, name).tocoo()
        arrays |= {f"{name}/{part}": getattr(pieces, part) for part in ("row", "col", "data")}
    members = {
        f"{_FOLDER}{structure}/{kind}.parquet": pack_rows(packed.steps.astype(np.int32))
        for kind in _PACKED
        for structure, packed in getattr(forecast, kind).items()
    }
    return members | table_members(forecast.figures, _FOLDER) | array_members(_FOLDER, arrays)


def read_forecast(archive: Archive, fitted: TractTable) -> Forecast | None:
    if not (entry := archive.manifest.get("forecast")):
        return None
    figures = read_table(archive, _FOLDER)
    shape = len(figures.tracts), len(fitted.tracts)
    pieces = [archive.arrays(f"{_FOLDER}{name}/") for name in _SHARES]
    carrier = Carrier(*(csr_array((p["data"], (p["row"], p["col"])), shape) for p in pieces))

    def steps(name: str) -> np.ndarray:
        return unpack_rows(archive.read(f"{_FOLDER}{name}.parquet"), shape[0]).astype(np.int16)

    predictions, changes = (
        {s: Packed(steps(f"{s}/{kind}"), unit) for s, unit in entry["units"][kind].items()}
        for kind in _PACKED
    )
    is_count = archive.array(f"{_FOLDER}is_count.npy")
    return Forecast(
        fitted,
        figures,
        carrier,
        is_count,
        entry["provenance"],
        entry["level"],
        predictions,
        changes,
    )
