"""From one file's cells to its IDs and numbers, with a note for every change."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa

from elaan.data.cells.numbers import (
    HABITS,
    AmbiguousNumber,
    find_decimal_mark,
    looks_numeric,
    parse_column,
)
from elaan.data.column_names import clean_text, key
from elaan.data.columns import uses
from elaan.data.columns.categories import has_few_values, read_words
from elaan.data.columns.id_lookalikes import counts_rows, find_pieces_of_ids, is_area_code
from elaan.data.columns.labels import SUMMARY, Labeller
from elaan.data.columns.margins import find_margins
from elaan.data.columns.planning_database import is_numbered, stem_of
from elaan.data.columns.units import names_no_share, unit_of_line, unit_shown
from elaan.data.ids.fips import find_state, state_name
from elaan.data.ids.id_columns import FoundIds, holds_ids
from elaan.data.options import ReadOptions
from elaan.data.report import Kind, Note, listing
from elaan.data.table_formats.raw_table import RawTable, check_not_reordered, quote_row
from elaan.data.tables.bureau_tables import set_aside_repeats, warning_of_bare_codes
from elaan.data.tables.codes_and_scales import (
    blank_codes,
    find_fractions,
    is_fraction,
    rescale,
)
from elaan.data.tables.records import Records, merge_repeats, sample_of
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.text import count, shorten

_PLACE_NAMES = {"state": r"state(?:name)?\d*", "county": r"(?:county(?:name)?|namelsadco)\d*"}
# More rows with no ID than a few totals and notes, and the IDs themselves are in doubt.
_FEW_ROWS = 20
_MOST_WITHOUT_ID = 0.5


def clean_for_fitting(
    raw: RawTable, found: FoundIds, options: ReadOptions, labeller: Labeller, progress: Progress
) -> Records:
    """Read every column that could be of use."""
    labeller.headers |= raw.labels
    if any(name.endswith(SUMMARY) for name in raw.columns):
        # Where two files' totals differ, the join names the second after its file.
        totals = (f"{SUMMARY} ({raw.name})", SUMMARY)
        labeller.summaries |= {name: (f"{name}_{SUMMARY}", *totals) for name in raw.columns}
    records, rows = usable_rows(raw, found, options.states)
    named = (options.target, options.households, *(s.divided_by for s in labeller.given.values()))
    asked = {labeller.find(name, raw.columns) for name in set(named) if name}
    asked |= {name for name in raw.columns if labeller.stated(name).use}
    read_place_names(raw, records, rows)
    for name, column in raw.columns.items():
        reason = uses.reason_never_covariate(name, labeller.stated_label(name))
        if labeller.stated(name).use:
            continue
        if name in found.columns or (reason is None and _holds_other_ids(name, column, found)):
            records.unread[name] = uses.PLACES
        elif reason not in (None, uses.PROXIES) and name not in asked:
            records.unread[name] = str(reason)
    records.notes += _warning_of_cut_names(raw)
    names = [name for name in raw.columns if name not in records.unread]
    read_numbers(raw, records, rows, names, options.missing, labeller, progress)

    def unasked(found: list[str]) -> list[str]:
        return [name for name in found if name not in asked and not labeller.size_of(name)]

    records.set_aside(unasked(find_pieces_of_ids(records.ids, records.values)), uses.PLACES)
    codes = [n for n, values in records.values.items() if is_area_code(n, sample_of(values))]
    records.set_aside(unasked([name for name in codes if not labeller.line(name)]), uses.PLACES)
    by_id = np.argsort(records.ids)
    counters = [name for name, values in records.values.items() if counts_rows(name, values, by_id)]
    records.set_aside(unasked(counters), uses.ROW_NUMBERS)

    set_aside_repeats(records, labeller)
    records.notes += warning_of_bare_codes(records, labeller)
    target = labeller.find(options.target, records.values) if options.target else None
    rates, percents = _settle_units(records, target, labeller)
    bounded = {*percents, *(n for n in rates if n != target or _mostly_percent(records.values[n]))}
    blank_codes(records, bounded, options.missing, {})
    margins = find_margins({name: sample_of(records.values[name]) for name in records.values})
    records.set_aside([name for name in margins if name not in asked], uses.MARGINS)

    # A percent sign in the cells settles the scale.
    unsigned = {n: v for n, v in records.values.items() if n not in records.signed}
    small = [name for name in rates if name in unsigned and is_fraction(unsigned[name])]
    if target in small and not labeller.column(target).unit:
        labeller.units[target] = "%"
    # The Bureau's own percentages never run from 0 to 1.
    published = {name for name in percents if (line := labeller.line(name)) and line.path}
    shares = {n: unsigned[n] for n in percents if n in unsigned and n not in published}
    rescale(records, small + find_fractions(shares, labeller.headers, bool(small)))
    merge_repeats(records)
    return records


def _settle_units(
    records: Records, target: str | None, labeller: Labeller
) -> tuple[list[str], list[str]]:
    """Check each unit against the values. Gives the rates, and the other percentages."""
    rates, percents = [], []
    for name in records.values:
        label, said = labeller.stated_label(name), labeller.column(name).unit
        if uses.is_response_rate(name, label) or (
            name == target and not names_no_share(name, label)
        ):
            rates.append(name)
            continue
        line, sample = labeller.line(name), sample_of(records.values[name])
        unit = labeller.units.get(name) or (
            unit_of_line(line, said, sample) if line else unit_shown(name, label, said, sample)
        )
        if unit != said:
            labeller.units[name] = unit
        if unit == "%":
            percents.append(name)
    return rates, percents


def _warning_of_cut_names(raw: RawTable) -> list[Note]:
    numbered = tuple(filter(is_numbered, raw.columns))
    text = (
        f"{raw.name}: {count(len(numbered), 'name')} cut to ten letters and then numbered, so a "
        "margin of error cannot be told from an estimate. Give the Planning Database as CSV, or "
        "leave the margins out with --exclude."
    )
    return [Note("warning", text, numbered)] if numbered else []


def usable_rows(
    raw: RawTable, found: FoundIds, states: tuple[str, ...]
) -> tuple[Records, np.ndarray]:
    notes = [*raw.notes, *found.notes]
    usable = found.ids != ""
    blank = ~usable
    if blank.any():
        for column in raw.columns.values():
            blank &= column.is_null().to_numpy()
    notes += _rows_without_id(raw, found, np.flatnonzero(~usable & ~blank))
    if states:
        wanted = np.isin(found.ids.astype("U2"), states)
        named = listing(map(state_name, states))
        if not wanted.any():
            raise ElaanError(f"{raw.name} has no rows for {named}. Choose a state that it covers.")
        if outside := int((usable & ~wanted).sum()):
            notes.append(Note("dropped", f"{raw.name}: {count(outside, 'row')} outside {named}."))
        usable &= wanted
    rows = np.flatnonzero(usable)
    records = Records(raw.name, found.area, found.ids[rows], twins=dict(raw.twins), notes=notes)
    records.sheets = raw.sheets
    return records, rows


def _rows_without_id(raw: RawTable, found: FoundIds, rows: np.ndarray) -> list[Note]:
    if not len(rows):
        return []
    first = [*found.columns, *(name for name in raw.columns if name not in found.columns)][:6]
    starts = zip(*(raw.columns[name].take(rows).to_pylist() for name in first), strict=True)
    quoted = [quote_row(start) for start in starts]
    if len(rows) > max(_FEW_ROWS, _MOST_WITHOUT_ID * (len(rows) + np.sum(found.ids != ""))):
        raise ElaanError(
            f"{raw.name}: {count(len(rows), 'row')} have no {found.area} ID in "
            f"{listing(found.columns)}, such as “{quoted[0]}”. Mend their IDs, or delete them."
        )
    some = rows[:1000]
    for row in zip(*(c.take(some).to_pylist() for c in raw.columns.values()), strict=True):
        check_not_reordered(raw.name, list(raw.columns), row)
    quoted = [text for text in quoted if text] or ["(empty in its first columns)"]
    text = f"{raw.name}: {count(len(rows), 'row')} with no {found.area} ID."
    return [Note("dropped" if len(rows) <= _FEW_ROWS else "warning", text, tuple(quoted))]


def _holds_other_ids(name: str, column: pa.ChunkedArray, found: FoundIds) -> bool:
    """Total income runs to ten digits too, but is not sorted into the rows' own counties."""
    if stem_of(name).source or not holds_ids(column):
        return False
    cells = (re.sub(r"^.*US", "", str(cell)).lstrip("0") for cell in column[:5].to_pylist())
    pairs = zip(cells, found.ids[:5], strict=True)
    return any(geoid and cell.startswith(geoid[:5].lstrip("0")) for cell, geoid in pairs)


def read_place_names(raw: RawTable, records: Records, rows: np.ndarray) -> None:
    for place, pattern in _PLACE_NAMES.items():
        if (given := _place_names(raw, pattern)) is not None:
            records.places[place] = given[rows]


def _place_names(raw: RawTable, pattern: str) -> np.ndarray | None:
    """The first column that gives a state's or a county's name, and not its code."""
    for name, column in raw.columns.items():
        if re.fullmatch(pattern, key(name)) and pa.types.is_string(column.type):
            cells = {cell: clean_text(cell or "") for cell in column.unique().to_pylist()}
            names = {c: text for c, text in cells.items() if re.search(r"[^\W\d]{3}", text)}
            if len(names) > len(cells) / 2 or any(map(find_state, names.values())):
                return np.array([names.get(cell, "") for cell in column.to_pylist()], object)
    return None


def read_numbers(
    raw: RawTable,
    records: Records,
    rows: np.ndarray,
    names: list[str],
    missing: tuple[str, ...],
    labeller: Labeller,
    progress: Progress,
) -> None:
    """Fill `records.values`, and empty `raw` along the way to keep one copy in memory."""
    every_row = len(rows) == raw.n_rows
    cells = {name: raw.columns[name] for name in names}
    raw.columns.clear()
    mark = find_decimal_mark(cells.values(), raw.usual_mark)
    words = [word for word in missing if not looks_numeric(word)]
    habits: dict[str, list[str]] = defaultdict(list)
    strays: list[str] = []
    for done, name in enumerate(names):
        progress(Step(f"Reading {raw.name}", done / len(names)))
        column = cells.pop(name)
        column = column if every_row else column.take(rows)
        try:
            parsed = parse_column(column, mark, words)
        except AmbiguousNumber as cell:
            raise ElaanError(
                f"{raw.name}: “{cell}” in {name} could be in thousands or have three decimals, and "
                "no other cell shows which. Save the file without separators of thousands, or "
                "as an Excel workbook."
            ) from cell
        if parsed.is_text:
            records.unread[name] = uses.TEXT
            if labeller.stated(name).use or has_few_values(column):
                records.words[name] = read_words(column, words)
            continue
        records.values[name] = parsed.values
        if parsed.unit:
            labeller.units[name] = parsed.unit
        if parsed.unit == "%":
            records.signed.add(name)
        for habit in parsed.habits:
            habits[habit].append(name)
        strays += [
            f"{name} of {records.ids[i]}: {shorten(c, 40)}" for i, c in parsed.strays.items()
        ]
    for habit, text in HABITS.items():
        if habits[habit]:
            text = f"{raw.name}: in {count(len(habits[habit]), 'column')}, {text}."
            kind: Kind = "warning" if habit == "three decimals" else "converted"
            records.notes.append(Note(kind, text, tuple(habits[habit])))
    if strays:
        text = f"{raw.name}: {count(len(strays), 'cell')} held no number, and became missing."
        records.notes.append(Note("warning", text, tuple(strays)))


def _mostly_percent(values: np.ndarray) -> bool:
    return bool(np.mean((values > 100) & (values < 999)) <= 0.01 < np.mean(values <= 100))
