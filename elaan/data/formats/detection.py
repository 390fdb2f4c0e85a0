"""Telling a table's format by its content, whatever its name says."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from elaan.data import limits
from elaan.data.columns.names import unique_name
from elaan.data.formats.across import turn_upright
from elaan.data.formats.archives import is_zip
from elaan.data.formats.compressed import is_compressed, unpacked
from elaan.data.formats.delimited import read_delimited
from elaan.data.formats.json_tables import read_json
from elaan.data.formats.json_text import is_json
from elaan.data.formats.long_tables import widen
from elaan.data.formats.r_data import R_SIGNATURE, r_frames
from elaan.data.formats.raw_table import RawTable
from elaan.data.formats.refusals import as_text, head_of, unread_format
from elaan.data.formats.sheets import Sheets, choose_sheet
from elaan.data.formats.stata import STATA_SIGNATURE, read_stata
from elaan.data.formats.typed import from_frame, read_feather, read_parquet
from elaan.data.formats.workbooks import is_workbook, open_sheets
from elaan.data.formats.zipped import table_in_zip
from elaan.data.ids.id_columns import NoIds
from elaan.progress import Progress, silent

# A version, a date, the sizes, and the name and type of the first field.
_DBASE_SIGNATURE = rb"[\x03-\x05\x30-\x32\x43\x83\x8b\xcb\xf5].[\0-\x0c][\0-\x1f]...\0.{35}[A-Z]"


def read_raw(
    path: Path, sheet: str | None = None, wanted: Sequence[str] = (), progress: Progress = silent
) -> RawTable:
    """Read one file, with a row for each tract if it has tracts.

    Of several sheets, one with the `wanted` columns is preferred.
    """

    def upright(table: RawTable) -> RawTable:
        return widen(turn_upright(table), wanted)

    def chosen(sheets: Sheets) -> RawTable:
        shaped = replace(sheets, read=lambda name: upright(sheets.read(name)))
        return choose_sheet(path.name, shaped, sheet, wanted)

    def among(sheets: Sheets) -> RawTable:
        """--sheet may be meant for a workbook that is given beside a file of one table."""
        return chosen(sheets) if len(sheets.names) > 1 else upright(sheets.read(sheets.names[0]))

    if path.is_dir() and (layers := _layers(path)):
        return among(layers)
    limits.check_file(path)
    head = head_of(path)
    if is_compressed(path):
        with unpacked(path) as inner:
            return read_raw(inner, sheet, wanted, progress)
    if re.match(R_SIGNATURE, head):
        return among(r_frames(path))
    for signature, read in (
        (rb"PAR1", read_parquet),
        (rb"ARROW1\0", read_feather),
        (STATA_SIGNATURE, read_stata),
        (_DBASE_SIGNATURE, _read_dbase),
    ):
        if re.match(signature, head, re.DOTALL):
            return upright(read(path))
    text = as_text(head)
    may_hold_shapes = re.match(rb"\0\0'\n|SQLite", head) or is_json(text) or text[:1] == "<"
    if may_hold_shapes and (layers := _layers(path)):
        return among(layers)
    if unread := unread_format(path):
        raise NoIds(f"{path.name} is {unread[0]}. {unread[1]}")
    if is_workbook(path):
        with open_sheets(path, progress) as sheets:
            return chosen(sheets)
    if is_zip(path):
        try:
            return table_in_zip(path, lambda inner: read_raw(inner, sheet, wanted, progress))
        except NoIds:
            if layers := _layers(path):
                return among(layers)
            raise
    return upright(read_json(path) if is_json(text) else read_delimited(path, wanted, progress))


def _layers(path: Path) -> Sheets | None:
    """The attributes of each layer of a geographic file."""
    # Imported late, since GDAL is slow to load and most tables have no need of it.
    from elaan.data.boundaries.geofiles import is_geofile, read_layers

    if not is_geofile(path):
        return None
    frames: dict[str, Any] = {}
    for layer in read_layers(path):
        frames[unique_name(layer.title, frames)] = layer.frame

    def read(title: str) -> RawTable:
        frame = frames[title]
        form = f"the attributes of {f'“{title}” in ' * (len(frames) > 1)}a geographic file"
        return from_frame(path, form, pd.DataFrame(frame.drop(columns=frame.geometry.name)))

    return Sheets(list(frames), read, "layer")


def _read_dbase(path: Path) -> RawTable:
    from elaan.data.boundaries.gdal_files import read_dbase

    return from_frame(path, "a dBase file", read_dbase(path))
