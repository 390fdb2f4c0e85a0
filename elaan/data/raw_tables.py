"""A path as tables of cells, whatever its format: each file goes to the one reader of its kind."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from elaan.data import limits
from elaan.data.column_names import unique_name
from elaan.data.files import formats
from elaan.data.files.opening import File, open_files
from elaan.data.files.text_files import ACCEPTED
from elaan.data.ids.id_columns import NoIds, find_ids
from elaan.data.report import Note, listing
from elaan.data.reshaping.annotations import apply_annotations
from elaan.data.reshaping.long_tables import widen
from elaan.data.reshaping.transposed import turn_upright
from elaan.data.table_formats.arrow_files import from_frame, read_feather, read_parquet
from elaan.data.table_formats.delimited import read_delimited
from elaan.data.table_formats.json_tables import read_json
from elaan.data.table_formats.r_data import r_frames
from elaan.data.table_formats.raw_table import RawTable
from elaan.data.table_formats.sheets import Sheets, choose_sheet
from elaan.data.table_formats.stata import read_stata
from elaan.data.table_formats.workbooks import open_sheets
from elaan.errors import ElaanError
from elaan.progress import Progress, silent

# In a zip, a file with another ending is not tried as a table.
_TABLE_SUFFIXES = (
    *("", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".parquet", ".gz"),
    *(".json", ".jsonl", ".ndjson", ".dta", ".dbf", ".rds", ".rdata", ".rda", ".feather", ".arrow"),
    *(".sav", ".sas7bdat", ".xpt"),
)
# The Bureau's downloads have three files for each table.
_MOST_TABLES_TRIED = 120


def read_raw_tables(
    path: Path,
    progress: Progress = silent,
    max_rows: int | None = None,
    is_unneeded: Callable[[str], bool] | None = None,
) -> Iterator[RawTable]:
    """Every table behind a path, one at a time and as it was saved, with or without tracts.

    Each sheet, and each file of a zip, is a table. Files of one name are called by their place in
    the zip, such as 2020-04-01/51.csv. `max_rows` replaces the usual limit on a table's rows.
    To save memory, a text file's columns whose names are unneeded are left empty.
    """
    passed_over: list[tuple[File, ElaanError]] = []
    n_read = 0
    with open_files(path) as files:
        for file, name in _named(_tables_among(files) or _shapes_among(files)):
            with _passing_over(path, file, passed_over), ExitStack() as stack:
                with limits.allowing_rows(max_rows):
                    sheets = stack.enter_context(_sheets_of(file, (), progress, is_unneeded))
                for sheet in sheets.names:
                    try:
                        with limits.allowing_rows(max_rows):
                            table = sheets.read(sheet)
                    except NoIds as refusal:
                        passed_over.append((file, refusal))
                        continue
                    n_read += 1
                    yield replace(table, name=f"{name} ({sheet})" if sheets.names[1:] else name)
        if not n_read:
            raise _no_table(path, files, passed_over)


def read_tract_tables(
    path: Path, sheet: str | None = None, wanted: Sequence[str] = (), progress: Progress = silent
) -> list[RawTable]:
    """A file's table, or a zip's tables of tracts, each laid out with a row for each tract.

    Of several sheets, one with the `wanted` columns is preferred.
    """
    passed_over: list[tuple[File, ElaanError]] = []
    tables: dict[File, RawTable] = {}
    with open_files(path) as files:
        if files and not files[0].member:
            return [read_file(files[0], sheet, wanted, progress)]
        if len(likely := _tables_among(files)) > _MOST_TABLES_TRIED:
            raise _several(path, [file.path.name for file in likely])
        for file, name in _named(likely):
            with _passing_over(path, file, passed_over):
                table = read_file(file, sheet, wanted, progress)
                if len(files) > 1:
                    find_ids(table.columns, table.name)
                tables[file] = replace(table, name=name)
        if not tables and (shapes := _shapes_among(files)):
            return [_chosen(path.name, _attributes(shapes, path.name), sheet, wanted)]
        if not tables:
            raise _no_table(path, files, passed_over)
    found = list(tables.values())
    found[0].notes.insert(
        0, Note("read", f"{path.name} is a zip that holds {listing(t.name for t in found)}.")
    )
    if others := tuple(file.path.name for file in files if file not in tables):
        text = f"{path.name}: other files, which were not read as tables."
        found[0].notes.append(Note("dropped", text, others))
    return found


def read_raw(
    path: Path, sheet: str | None = None, wanted: Sequence[str] = (), progress: Progress = silent
) -> RawTable:
    """The one table of tracts behind a path."""
    first, *others = read_tract_tables(path, sheet, wanted, progress)
    if others:
        raise _several(path, [table.name for table in (first, *others)])
    return first


def read_file(
    file: File, sheet: str | None = None, wanted: Sequence[str] = (), progress: Progress = silent
) -> RawTable:
    """One file's likeliest table, with a row for each tract if it has tracts."""
    with _sheets_of(file, wanted, progress) as sheets:
        return _chosen(file.path.name, sheets, sheet, wanted)


def _chosen(name: str, sheets: Sheets, sheet: str | None, wanted: Sequence[str]) -> RawTable:
    def read(title: str) -> RawTable:
        return widen(turn_upright(apply_annotations(sheets.read(title))), wanted)

    # --sheet may be meant for a workbook that is given beside a file of one table.
    if len(sheets.names) == 1 and sheets.noun != "sheet":
        return read(sheets.names[0])
    return choose_sheet(name, replace(sheets, read=read), sheet, wanted)


@contextmanager
def _sheets_of(
    file: File,
    wanted: Sequence[str],
    progress: Progress,
    is_unneeded: Callable[[str], bool] | None = None,
) -> Iterator[Sheets]:
    path, form = file.path, file.format
    readers = {
        formats.TEXT: lambda _: read_delimited(path, wanted, progress, is_unneeded),
        formats.TEXT_WITH_SHAPES: lambda _: read_delimited(path, wanted, progress),
        formats.PARQUET: lambda _: read_parquet(path),
        formats.GEOPARQUET: lambda _: read_parquet(path),
        formats.FEATHER: lambda _: read_feather(path),
        formats.JSON: lambda _: read_json(path),
        formats.ESRI_JSON: lambda _: read_json(path),
        formats.STATA: lambda _: read_stata(path),
        formats.DBASE: lambda _: _read_dbase(path),
    }
    if form in readers:
        yield Sheets([""], readers[form], "table")
    elif form == formats.EXCEL:
        with open_sheets(path, progress) as sheets:
            yield sheets
    elif form == formats.R_DATA:
        yield r_frames(path)
    elif form.has_shapes:
        yield _attributes(
            [file],
            path.parent.name if form == formats.GEODATABASE and not file.member else path.name,
        )
    elif form == formats.ZIP:
        raise NoIds(f"{path.name} is another zip. Unzip it, and give its table.")
    else:
        raise NoIds(f"{path.name} is {form.name}. {form.remedy}")


def _attributes(files: Sequence[File], name: str) -> Sheets:
    """Each layer of some geographic files, without its shapes."""
    # Imported late, since GDAL is slow to load and most tables have no need of it.
    from elaan.data.shape_formats.readers import notes_on, read_frames

    frames: dict[str, Any] = {}
    for file in files:
        for title, frame in read_frames(file, name).items():
            if len(frame):
                frames[unique_name(title or file.path.name, frames)] = frame

    def read(title: str) -> RawTable:
        frame = frames[title]
        form = f"the attributes of {f'“{title}” in ' * (len(frames) > 1)}a geographic file"
        fields = pd.DataFrame(frame.drop(columns=frame.geometry.name))
        table = from_frame(files[0].path, form, fields)
        table.notes += notes_on(frame, name)
        return table

    return Sheets(list(frames), read, "layer")


def _read_dbase(path: Path) -> RawTable:
    from elaan.data.shape_formats.gdal_files import read_dbase

    return from_frame(path, "a dBase file", read_dbase(path))


def _tables_among(files: Sequence[File]) -> list[File]:
    """In a zip, the attributes of shapes are no table of their own."""
    shapes = _shapes_among(files)
    of_shapefiles = {str(file.path.with_suffix(".dbf")).lower() for file in shapes}
    return [
        file
        for file in files
        if not file.member
        or (
            file not in shapes
            and file.path.suffix.lower() in _TABLE_SUFFIXES
            and str(file.path).lower() not in of_shapefiles
            and file.path.stat().st_size
        )
    ]


def _shapes_among(files: Sequence[File]) -> list[File]:
    also_tables = (formats.TEXT_WITH_SHAPES, formats.ESRI_JSON)
    return [file for file in files if file.format.has_shapes and file.format not in also_tables]


def _named(files: Sequence[File]) -> list[tuple[File, str]]:
    times = Counter(file.path.name for file in files)
    return [(file, file.member if times[file.path.name] > 1 else file.path.name) for file in files]


def _may_be_prose(file: File) -> bool:
    return bool(file.member) and file.path.suffix.lower() in ("", ".txt")


@contextmanager
def _passing_over(
    path: Path, file: File, passed_over: list[tuple[File, ElaanError]]
) -> Iterator[None]:
    """A zip's read-me fails in all manner of ways, but a broken table must be heard of."""
    try:
        yield
    except ElaanError as refusal:
        if not file.member:
            raise
        if not isinstance(refusal, NoIds) and not _may_be_prose(file):
            raise ElaanError(f"In {path.name}: {refusal}") from refusal
        passed_over.append((file, refusal))


def _no_table(
    path: Path, files: Sequence[File], passed_over: Sequence[tuple[File, ElaanError]]
) -> NoIds:
    telling = [each for each in passed_over if len(passed_over) == 1 or not _may_be_prose(each[0])]
    if not telling:
        held = listing(file.path.name for file in files) or "nothing"
        return NoIds(f"{path.name} holds no table of tracts, only {held}. {ACCEPTED}")
    # The largest is the data, and the others describe it.
    file, refusal = max(telling, key=lambda each: each[0].path.stat().st_size)
    return NoIds(f"In {path.name}: {refusal}" if file.member else str(refusal))


def _several(path: Path, names: Sequence[str]) -> ElaanError:
    return ElaanError(
        f"{path.name} holds several tables: {listing(names)}. "
        "Unzip it, and give the ones that you want. If they are a count's daily rates, attach "
        "the zip to a study with `elaan add STUDY --rates`."
    )
