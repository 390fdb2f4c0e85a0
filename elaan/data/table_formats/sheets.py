"""Choosing among the tables of one file: a workbook's sheets, R's data frames, a map's layers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from elaan.data.column_names import find_name
from elaan.data.ids.id_columns import NoIds, find_ids
from elaan.data.report import Note, listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError


@dataclass(frozen=True)
class Sheets:
    """A file's tables, each read when it is asked for. `noun` is what that file calls one."""

    names: Sequence[str]
    read: Callable[[str], RawTable]
    noun: str = "sheet"


def choose_sheet(file: str, sheets: Sheets, sheet: str | None, wanted: Sequence[str]) -> RawTable:
    """Read the named sheet, or the first with the `wanted` columns and the most tracts."""
    names = sheets.names
    if sheet is not None:
        chosen = sheet if sheet in names else find_name(sheet, names)
        if chosen is None:
            raise ElaanError(
                f"{file} has no {sheets.noun} “{sheet}”. Choose one of: {listing(names, 30)}."
            )
        return replace(sheets.read(chosen), sheets=tuple(names))

    best: tuple[tuple[int, ...], str, RawTable] | None = None
    with_tracts: list[str] = []
    refusals: list[ElaanError] = []
    for name in names:
        try:
            table = sheets.read(name)
            n_ids = _count_ids(table)
        except ElaanError as refusal:
            refusals.append(refusal)
            continue
        with_tracts += [name] if n_ids else []
        known = [*table.columns, *table.labels.values()]
        n_wanted = sum(find_name(column, known) is not None for column in wanted)
        merit = (1, n_wanted, n_ids) if n_ids else (0, table.n_rows * len(table.columns))
        if best is None or merit > best[0]:
            best = merit, name, table
    # A sheet that has IDs but cannot be read must not be passed over for a lesser one.
    if telling := [refusal for refusal in refusals if not isinstance(refusal, NoIds)]:
        more = f" Or choose another {sheets.noun} with --sheet." if len(names) > 1 else ""
        raise ElaanError(f"{telling[0]}{more}")
    if best is None:
        raise refusals[0] if refusals else NoIds(f"{file} holds no table. Save it again with one.")
    _, chosen, table = best
    table.sheets = tuple(with_tracts)
    if others := tuple(name for name in with_tracts if name != chosen):
        text = f"{file}: only “{chosen}” was read. Other {sheets.noun}s hold tracts too"
        table.notes.append(Note("warning", f"{text}; choose one with --sheet.", others))
    if rest := tuple(name for name in names if name not in (chosen, *with_tracts)):
        table.notes.append(Note("dropped", f"{file}: {sheets.noun}s with no tracts.", rest))
    return table


def _count_ids(table: RawTable) -> int:
    try:
        return len(set(find_ids(table.columns, table.name).ids) - {""})
    except NoIds:
        return 0
