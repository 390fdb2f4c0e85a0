"""Finding the one table of tracts among the files of a zip."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from elaan.data.formats.archives import extract, is_zip, member_name, members, open_zip
from elaan.data.formats.json_text import shapes_in_json
from elaan.data.formats.raw_table import RawTable
from elaan.data.formats.refusals import ACCEPTED, as_text, head_of
from elaan.data.formats.workbooks import is_workbook
from elaan.data.ids.id_columns import NoIds, find_ids
from elaan.data.report import Note, listing
from elaan.errors import ElaanError

_TABLE_SUFFIXES = (
    *("", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".parquet", ".gz"),
    *(".json", ".jsonl", ".ndjson", ".dta", ".dbf", ".rds", ".rdata", ".rda", ".feather", ".arrow"),
    *(".sav", ".sas7bdat", ".xpt"),
)
_MOST_TABLES_TRIED = 20


def table_in_zip(path: Path, read: Callable[[Path], RawTable]) -> RawTable:
    """Raises `NoIds` if there is none. The attributes of shapes do not count."""
    tables: list[RawTable] = []
    refusals: list[tuple[int, ElaanError]] = []
    with open_zip(path) as archive, tempfile.TemporaryDirectory() as folder:
        names = [member_name(member) for member in members(archive)]
        of_shapes = {name.lower()[:-3] + "dbf" for name in names if name.lower().endswith(".shp")}
        likely = [
            member
            for member, name in zip(members(archive), names, strict=True)
            if member.file_size
            and Path(name).suffix.lower() in _TABLE_SUFFIXES
            and name.lower() not in of_shapes
        ]
        if len(likely) > _MOST_TABLES_TRIED:
            raise _several(path, names)
        for member in likely:
            inner = extract(archive, member, Path(folder))
            is_plain = inner.suffix.lower() in ("", ".txt")
            try:
                if is_zip(inner) and not is_workbook(inner):
                    raise NoIds(f"{inner.name} is another zip. Unzip it, and give its table.")
                if shapes_in_json(as_text(head_of(inner))):
                    continue
                table = read(inner)
                if len(names) > 1:
                    find_ids(table.columns, table.name)
                tables.append(table)
            except ElaanError as refusal:
                # A read-me fails in all manner of ways, but a broken table must be heard of.
                if not isinstance(refusal, NoIds) and not is_plain:
                    raise ElaanError(f"In {path.name}: {refusal}") from refusal
                if not is_plain or len(likely) == 1:
                    refusals.append((member.file_size, refusal))
            if len(tables) > 1:
                raise _several(path, [table.name for table in tables])
    if not tables and refusals:
        # The largest is the data, and the others describe it.
        raise NoIds(f"In {path.name}: {max(refusals, key=lambda each: each[0])[1]}")
    if not tables:
        held = listing(names) or "nothing"
        raise NoIds(f"{path.name} holds no table of tracts, only {held}. {ACCEPTED}")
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
