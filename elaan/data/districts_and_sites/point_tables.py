"""A table with latitudes and longitudes, read as points."""

import re
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa

from elaan.data.ids.id_columns import NoIds
from elaan.data.raw_tables import read_raw
from elaan.data.report import Note, listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError
from elaan.text import fold

_ACCEPTED = (
    "Give districts as a shapefile, GeoJSON, GeoPackage or KML, and sites as one of those or as "
    "a table with the columns latitude and longitude."
)
# The surest headings come first.
_LATITUDE = (r"latitude|\blat\b|lat\d*$", r"^(point )?y( ?coord\w*)?$|northing")
_LONGITUDE = (
    r"longitude|\b(lon|lng)\b|(long?|lng)\d*$|^long d",
    r"^(point )?x( ?coord\w*)?$|easting",
)
_PAIR = re.compile(r"(?<!\d)(-?\d{1,3}\.\d+)\s*[,; ]\s*(-?\d{1,3}\.\d+)\s*\)?\s*$")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_AMOUNT = r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)"
_ANGLE = re.compile(
    rf"'?([nsew])?\s*([-+−–])?{_AMOUNT}(?:\s*[°º]\s*(?:{_AMOUNT}\s*['′’]\s*"
    rf"(?:{_AMOUNT}\s*(?:[\"″”]|''))?)?)?\s*([nsew])?",
    re.IGNORECASE,
)

# The columns that hold the positions, and each row's latitude and longitude.
Coordinates = tuple[list[str], np.ndarray, np.ndarray]


def read_point_table(path: Path) -> tuple[gpd.GeoDataFrame, list[Note]]:
    """Every row's point, NaN where it has none, with the table's other columns."""
    try:
        table = read_raw(path)
    except NoIds as error:
        cause = str(error).partition(". ")[0]
        raise ElaanError(f"{cause}. {_ACCEPTED}") from error
    cells = pd.DataFrame({name: column.to_pandas() for name, column in table.columns.items()})
    cells = cells.dropna(how="all").reset_index(drop=True)
    used, latitude, longitude = _coordinates(table, cells)
    known = np.isfinite(latitude + longitude) & ((latitude != 0) | (longitude != 0))
    where = f"{' and '.join(used)} of {path.name}"
    if not known.any():
        raise ElaanError(f"No row has numbers in {where}. Give degrees, such as 38.9 and -77.03.")
    north, east = np.median(latitude[known]), np.median(longitude[known])
    if max(abs(north), abs(east)) > 360:
        raise ElaanError(
            f"The numbers in {where}, such as {north:,.0f} and {east:,.0f}, are not degrees; they "
            "may be feet or metres on a local grid. Save the table again with latitude and "
            "longitude (EPSG:4326), or as a shapefile."
        )
    notes = [note for note in table.notes if note.kind != "read"]
    # No tract lies south of 60°S, so a "latitude" there is an American longitude.
    if north < -60 or north > 90:
        latitude, longitude = longitude, latitude
        notes.append(
            Note(
                "converted",
                f"{path.name} has latitude and longitude the wrong way round. They were swapped.",
            )
        )
    longitude = np.where(longitude > 180, longitude - 360, longitude)
    latitude = np.where((np.abs(latitude) <= 90) & (np.abs(longitude) <= 180), latitude, np.nan)
    points = gpd.points_from_xy(longitude, latitude, crs=4326)
    grid = filter(None, (_heading(table, patterns) for patterns in (_LATITUDE, _LONGITUDE)))
    others = cells.drop(columns=[*used, *grid, "geometry"], errors="ignore")
    return gpd.GeoDataFrame(others, geometry=points), notes


def _coordinates(table: RawTable, cells: pd.DataFrame) -> Coordinates:
    """A portal may give feet on a local grid beside degrees, and then the degrees are taken."""
    found = list(_every_pair(table, cells))
    in_degrees = (each for each in found if 2 * (np.abs(each[1]) <= 360).sum() > len(cells))
    if found:
        return next(in_degrees, found[0])
    raise ElaanError(
        f"{table.name} has no shapes, and no columns of latitude and longitude among "
        f"{listing(table.columns) or 'its cells'}. {_ACCEPTED} Street addresses are not enough."
    )


def _every_pair(table: RawTable, cells: pd.DataFrame) -> Iterator[Coordinates]:
    north, east = (_heading(table, patterns) for patterns in (_LATITUDE, _LONGITUDE))
    if north and east and north != east:
        latitude, longitude = (np.array(list(map(_degrees, cells[n]))) for n in (north, east))
        yield [north, east], latitude, longitude
    for name, column in table.columns.items():
        if pa.types.is_string(column.type):
            pairs = cells[name].str.extract(_PAIR).astype(float).to_numpy()
            if np.isfinite(pairs[:, 0]).sum() > cells[name].count() / 2:
                is_wkt = cells[name].str.contains(r"(?i)POINT ?\(").any()
                first, second = pairs.T[::-1] if is_wkt else pairs.T
                yield [name], first, second


def _heading(table: RawTable, patterns: tuple[str, ...]) -> str | None:
    matching = (name for mark in patterns for name in table.columns if re.search(mark, fold(name)))
    return next(matching, None)


def _degrees(cell: object) -> float:
    """38.9, 38,9, 77.03 W or 38°54′ N as a signed number. Degrees have no thousands."""
    text = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", str(cell).strip().translate(_FULL_WIDTH))
    angle = _ANGLE.fullmatch(re.sub(r",(?=\d{3}[,.])", "", text))
    if not angle:
        return np.nan
    before, sign, *parts, after = angle.groups("")
    size = sum(float(part.replace(",", ".") or 0) / 60**i for i, part in enumerate(parts))
    return -size if sign not in ("", "+") or (before + after).lower() in ("s", "w") else size
