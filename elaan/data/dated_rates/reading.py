"""Files in, a rate for each tract and date out."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from elaan.data.cells.numbers import AmbiguousNumber, find_decimal_mark, parse_column
from elaan.data.dated_rates.dates import REMEDY, Spelled, date_in_cell, find_date, settle
from elaan.data.dated_rates.layouts import RateColumns, find_layout, is_unneeded
from elaan.data.dated_rates.row_ids import RowIds, distinct_cells
from elaan.data.ids.id_columns import NoIds
from elaan.data.ids.parts import cells_of
from elaan.data.raw_tables import read_raw_tables
from elaan.data.report import Note, listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError
from elaan.memory import give_back_memory
from elaan.progress import Progress, Step, silent
from elaan.text import count, day, shorten

# A row for every tract of the nation on every day of a year.
MAX_ROWS = 32_000_000
_BLOCK_ROWS = 1_000_000
# A few cells that are no rate are slips. More are another kind of figure.
_MOST_SLIPS = 0.2


class DateNeeded(ElaanError):
    """A table of rates shows no date, and none was given."""


@dataclass(frozen=True, eq=False)
class RatesRead:
    """For each date, in order, two rows over `ids`: the rate so far and its online part, or NaN."""

    name: str
    ids: np.ndarray
    days: dict[date, np.ndarray]
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class _Piece:
    """One table's rates on one date."""

    table: str
    date: Spelled
    tracts: np.ndarray
    rates: np.ndarray


def read_dated_rates(
    paths: Sequence[Path],
    given_date: date | None = None,
    beside: Collection[date] = (),
    progress: Progress = silent,
) -> RatesRead:
    """`given_date` is for tables that show none. The dates `beside` help to read 4/5/2030."""
    reader = _Reader(given_date)
    for done, path in enumerate(paths):
        step = Step("Reading the rates", done / len(paths))
        progress(step)
        # The readers name each file, and hundreds would fill a log.
        reader.read(path, partial(_report, progress, step))
    name = paths[0].name if len(paths) == 1 else f"the {len(paths):,} files"
    dates, notes = settle((piece.date for piece in reader.pieces), beside)
    ids = reader.row_ids.ids.to_numpy(dtype=str)
    days, clashes = _gathered(reader.pieces, dates, len(ids))
    if not days:
        raise ElaanError(f"There is no rate in {name}: every cell is empty. Download it again.")
    return RatesRead(name, ids, days, (*reader.notes(), *notes, *clashes))


def _report(progress: Progress, step: Step, _own: Step) -> None:
    progress(step)


class _Reader:
    def __init__(self, given_date: date | None) -> None:
        self.row_ids = RowIds()
        self.pieces: list[_Piece] = []
        self._given = given_date and Spelled(given_date, given_date, given_date.isoformat())
        # Hundreds of files share a few remarks, so each is made once, with the files as its items.
        self._remarks: dict[Note, list[str]] = {}

    def notes(self) -> list[Note]:
        return [Note(n.kind, n.text, tuple(items)) for n, items in self._remarks.items()]

    def read(self, path: Path, progress: Progress) -> None:
        refusals, before = [], len(self.pieces)
        for table in read_raw_tables(path, progress, MAX_ROWS, is_unneeded):
            try:
                self.pieces += self._pieces(table, path)
            except NoIds as refusal:
                refusals.append(refusal)
                self._remark(Note("dropped", "Tables with no tracts were passed over."), table.name)
        if refusals and len(self.pieces) == before:
            raise refusals[0]

    def _remark(self, note: Note, item: str) -> None:
        self._remarks.setdefault(note, []).append(item)

    def _pieces(self, table: RawTable, path: Path) -> Iterator[_Piece]:
        id_columns = self.row_ids.columns_of(table)
        layout = find_layout(table, id_columns)
        figures = [name for each in layout.rates for name in (each.rate, each.online)]
        _keep_only(table, [*id_columns, layout.date_column, *figures])
        tracts = self.row_ids.of(table)
        _keep_only(table, [layout.date_column, *figures])
        is_tract = tracts >= 0
        if others := int((~is_tract).sum()):
            note = Note("dropped", "Rows that name no tract were passed over.")
            self._remark(note, f"{table.name}: {count(others, 'row')}")
        values = self._values(table, layout.rates, is_tract)
        first = layout.rates[0]
        source = "a column for each date" if first.date else shorten(first.rate)
        online = f", and the part that came online from {shorten(first.online or '')}"
        text = (
            f"Rates so far were read from {source}{online * bool(first.online and not first.date)}."
        )
        self._remark(Note("read", text), table.name)
        if layout.date_column:
            _keep_only(table, [layout.date_column])
            for found, rows in _rows_by_date(table, layout.date_column, is_tract):
                yield _Piece(table.name, found, tracts[rows], values[0][:, rows])
            return
        for columns, rates in zip(layout.rates, values, strict=True):
            found = columns.date or self._date_of_file(table, path)
            yield _Piece(table.name, found, tracts[is_tract], rates[:, is_tract])

    def _date_of_file(self, table: RawTable, path: Path) -> Spelled:
        if self._given:
            return self._given
        titles = [item for note in table.notes if "above" in note.text for item in note.items]
        for text in (table.name, *titles, path.name, path.parent.name):
            if found := find_date(text):
                note = Note("read", "A date was taken from a file's name, title or folder.")
                self._remark(note, f"{table.name}: {found.text}")
                return found
        raise DateNeeded(
            f"{table.name} does not say which date its rates are for. Give the date with --date, "
            "put it in the file's name, as in rates_2030-04-15.csv, or add a column called date."
        )

    def _values(
        self, table: RawTable, columns: Sequence[RateColumns], is_tract: np.ndarray
    ) -> np.ndarray:
        """Percentages, as columns × (rate, online) × rows."""
        values = np.full((len(columns), 2, table.n_rows), np.nan, np.float32)
        named = {
            (at, part): name
            for at, each in enumerate(columns)
            for part, name in enumerate((each.rate, each.online))
            if name
        }
        mark = find_decimal_mark((table.columns[n] for n in named.values()), table.usual_mark)
        slips, has_percent_signs = [], False
        n_slips = 0
        for place, name in named.items():
            for start in range(0, table.n_rows, _BLOCK_ROWS):
                rows = slice(start, start + _BLOCK_ROWS)
                cells = table.columns[name][rows]
                try:
                    parsed = parse_column(cells, mark)
                except AmbiguousNumber as doubt:
                    # No rate is in the thousands.
                    parsed = parse_column(cells, "," if "," in str(doubt) else ".")
                has_percent_signs |= parsed.unit == "%"
                is_slip = (parsed.values < 0) | (parsed.values > 100)
                is_slip[list(parsed.strays)] = True
                if parsed.is_text:
                    is_slip = np.asarray(cells.is_valid())
                values[place][rows] = np.where(is_slip, np.nan, parsed.values)
                found = np.flatnonzero(is_slip & is_tract[rows])
                n_slips += len(found)
                slips += [f"“{shorten(c, 30)}” in {name}" for c in cells_of(cells.take(found[:1]))]
        values[..., ~is_tract] = np.nan
        if n_slips > _MOST_SLIPS * (n_slips + np.isfinite(values).sum()):
            raise ElaanError(
                f"{table.name} has {count(n_slips, 'cell')} that are no percentage from 0 to 100, "
                f"such as {slips[0]}. Give rates, not counts, and leave a missing one empty."
            )
        if n_slips:
            note = Note("warning", "Cells that are no percentage from 0 to 100 were read as gaps.")
            self._remark(note, f"{table.name}: {count(n_slips, 'cell')}, such as {slips[0]}")
        if not has_percent_signs and _are_fractions(values[:, 0]):
            self._remark(Note("converted", "Rates from 0 to 1 were multiplied by 100."), table.name)
            values *= 100
        return values


def _keep_only(table: RawTable, names: Collection[str | None]) -> None:
    """A year of the nation's rows takes a gigabyte, so each column goes as soon as it can."""
    for name in set(table.columns) - set(names):
        del table.columns[name]
    if table.n_rows > _BLOCK_ROWS:
        give_back_memory()


def _are_fractions(rates: np.ndarray) -> bool:
    """On a count's first day no percentage passes 1 either, but those come in tenths."""
    if not np.fmax.reduce(rates, axis=None, initial=0) <= 1:
        return False
    return bool((np.abs(rates * 10 - np.round(rates * 10)) > 1e-3).any())


def _rows_by_date(
    table: RawTable, name: str, is_tract: np.ndarray
) -> Iterator[tuple[Spelled, np.ndarray]]:
    cells, codes, _ = distinct_cells(table.columns[name])
    order = np.argsort(codes.astype(np.min_scalar_type(len(cells))), kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    for text, group in zip(cells_of(pa.chunked_array([cells])), groups, strict=True):
        if not len(rows := group[is_tract[group]]):
            continue
        if (found := date_in_cell(text)) is None:
            cell = f"“{shorten(text, 40)}”, which is no date with a year" if text else "no date"
            raise ElaanError(
                f"{table.name}: row {rows[0] + 1:,} under the header has {cell}, in {name}. "
                f"{REMEDY}"
            )
        yield found, rows


def _gathered(
    pieces: list[_Piece], dates: dict[Spelled, date], n_tracts: int
) -> tuple[dict[date, np.ndarray], list[Note]]:
    """Each date's rates from all its tables, of which the last has the say. Empties `pieces`."""
    days: dict[date, np.ndarray] = {}
    repeats, overruled = [], []
    pieces.reverse()
    while pieces:
        piece = pieces.pop()
        when, given = dates[piece.date], np.isfinite(piece.rates[0])
        if not given.any():
            continue
        tracts, rates = piece.tracts[given], piece.rates[:, given]
        own = np.full((2, n_tracts), np.nan, np.float32)
        own[:, tracts] = rates
        if len(unsure := np.unique(tracts[own[0, tracts] != rates[0]])):
            if len(unsure) > _MOST_SLIPS * np.isfinite(own[0]).sum():
                raise ElaanError(
                    f"{piece.table} gives {count(len(unsure), 'tract')} several different rates "
                    f"for {day(when, True)}. Keep one row for each tract and date."
                )
            own[:, unsure] = np.nan
            repeats.append(f"{piece.table}: {count(len(unsure), 'tract')} on {day(when)}")
        earlier = days.setdefault(when, own)
        if earlier is not own:
            if changed := int((np.abs(earlier[0] - own[0]) > 0).sum()):
                overruled.append(f"{day(when)}: {count(changed, 'tract')}, from {piece.table}")
            days[when] = np.where(np.isfinite(own[0]), own, earlier)
    notes = []
    if repeats:
        text = "Tracts with two different rates for one date were read as gaps."
        notes.append(Note("warning", text, tuple(repeats)))
    if overruled:
        text = f"Where files differ on a date, the later one was used: {listing(overruled, 2)}."
        notes.append(Note("warning", text, tuple(overruled)))
    return dict(sorted(days.items())), notes
