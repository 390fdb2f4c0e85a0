"""Telling a table's format by its content, whatever its name says."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from elaan.data import limits
from elaan.data.formats.archives import extract, is_zip, member_name, members, open_zip
from elaan.data.formats.delimited import read_delimited
from elaan.data.formats.parquet import PARQUET_SIGNATURE, from_frame, read_parquet
from elaan.data.formats.raw_table import RawTable
from elaan.data.formats.workbooks import is_workbook, read_workbook
from elaan.data.ids.id_columns import NoIds, find_ids
from elaan.data.report import Note, listing
from elaan.errors import ElaanError
from elaan.progress import Progress, silent

_ACCEPTED = "Give a CSV, Excel (.xlsx or .xls) or Parquet file, or a zip that holds one."
_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".parquet")
_MOST_TABLES_TRIED = 20
_OTHER_FORMATS = {
    rb"(?is)\s*<(?:!doctype html|html|head|body|table)": "a web page, perhaps a refused download",
    rb"\s*<[?!\w]": "XML",
    rb'\s*(?:\{\s*"|\[\s*[\[{])': "JSON",
    rb"%PDF": "a PDF",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed, but not as a zip",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"version https://git-lfs": "a Git LFS pointer, not the data that it stands for",
}
_OTHER_ZIPS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}


def read_raw(
    path: Path, sheet: str | None = None, wanted: Sequence[str] = (), progress: Progress = silent
) -> RawTable:
    """Read one file. Of a workbook's sheets, one with the `wanted` columns is preferred."""
    limits.check_file(path)
    if is_workbook(path):
        return read_workbook(path, sheet, wanted, progress)
    with path.open("rb") as file:
        start = file.read(1024).removeprefix(b"\xef\xbb\xbf")
    if start.startswith(PARQUET_SIGNATURE):
        return read_parquet(path)

    if is_zip(path):
        return _read_zip(path, sheet, wanted, progress)
    may_hold_shapes = re.match(rb"\x00\x00'\n|SQLite|\W*[{\[<]", start)
    if may_hold_shapes and (attributes := _read_attributes(path)):
        return attributes
    for signature, form in _OTHER_FORMATS.items():
        if re.match(signature, start):
            raise NoIds(f"{path.name} is {form}. {_ACCEPTED}")
    return read_delimited(path, wanted, progress)


def _read_attributes(path: Path) -> RawTable | None:
    # Imported late, since GDAL is slow to load and most tables have no need of it.
    from elaan.data.boundaries.geofiles import is_geofile, read_geofile

    if not is_geofile(path):
        return None
    shapes = read_geofile(path)
    attributes = pd.DataFrame(shapes.drop(columns=shapes.geometry.name))
    return from_frame(path.name, "the attributes of a geographic file", attributes)


def _read_zip(path: Path, sheet: str | None, wanted: Sequence[str], progress: Progress) -> RawTable:
    """Read the one table of tracts among a zip's files, or else the attributes of its shapes."""
    with open_zip(path) as archive, tempfile.TemporaryDirectory() as folder:
        for telltale, form in _OTHER_ZIPS.items():
            if telltale in archive.namelist():
                raise ElaanError(f"{path.name} is {form}. {_ACCEPTED}")
        names = [member_name(member) for member in members(archive)]
        likely = [
            member
            for member, name in zip(members(archive), names, strict=True)
            if member.file_size and Path(name).suffix.lower() in _TABLE_SUFFIXES
        ]
        if len(likely) > _MOST_TABLES_TRIED:
            raise _several(path, names)
        tables: list[RawTable] = []
        refusals: list[ElaanError] = []
        for member in likely:
            inner = extract(archive, member, Path(folder))
            try:
                if is_zip(inner) and not is_workbook(inner):
                    raise NoIds(f"{inner.name} is another zip. Unzip it, and give its table.")
                table = read_raw(inner, sheet, wanted, progress)
                if len(likely) > 1:
                    find_ids(table.columns, table.name)
                tables.append(table)
            except ElaanError as refusal:
                # A read-me fails in all manner of ways, but a broken table must be heard of.
                if not isinstance(refusal, NoIds) and inner.suffix.lower() not in ("", ".txt"):
                    raise ElaanError(f"In {path.name}: {refusal}") from refusal
                refusals.append(refusal)
            if len(tables) > 1:
                raise _several(path, [table.name for table in tables])
    if not tables:
        if attributes := _read_attributes(path):
            return attributes
        if len(refusals) == 1:
            raise ElaanError(f"In {path.name}: {refusals[0]}")
        held = listing(names) or "nothing"
        raise ElaanError(f"{path.name} holds no table of tracts, only {held}. {_ACCEPTED}")
    table = tables[0]
    table.notes.insert(0, Note("read", f"{path.name} is a zip that holds {table.name}."))
    if others := tuple(name for name in names if name != table.name):
        table.notes.append(
            Note("dropped", f"{path.name}: other files, which were not read as tables.", others)
        )
    return table


def _several(path: Path, names: list[str]) -> ElaanError:
    return ElaanError(
        f"{path.name} holds several tables: {listing(names)}. "
        "Unzip it, and give the ones that you want; they are joined on tract ID."
    )
