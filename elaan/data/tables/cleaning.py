"""From one file's cells to its IDs and numbers, with a note for every change."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from elaan.data.columns import uses
from elaan.data.columns.labels import Labeller
from elaan.data.columns.names import clean_text, find_name, key
from elaan.data.formats.raw_table import RawTable, check_not_reordered, quote_row
from elaan.data.ids.id_columns import FoundIds, holds_ids
from elaan.data.ids.places import find_state, state_name
from elaan.data.options import ReadOptions
from elaan.data.report import Kind, Note, listing
from elaan.data.tables.cells import (
    HABITS,
    AmbiguousNumber,
    find_decimal_mark,
    looks_numeric,
    parse_column,
)
from elaan.data.tables.codes import (
    blank_codes,
    find_fractions,
    find_fractions_beside,
    is_fraction,
    rescale,
)
from elaan.data.tables.records import Records, merge_repeats
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.text import count, shorten

TEXT = "of text"

_PLACE_NAMES = {"state": r"state(?:name)?\d*", "county": r"(?:county(?:name)?|namelsadco)\d*"}
# More rows with no ID than a few totals and notes, and the IDs themselves are in doubt.
_FEW_ROWS = 20
_MOST_WITHOUT_ID = 0.5


def clean_for_fitting(
    raw: RawTable, found: FoundIds, options: ReadOptions, labeller: Labeller, progress: Progress
) -> Records:
    """Read every column that could be of use."""
    labeller.headers |= raw.labels
    records, rows = _usable_rows(raw, found, options.states)
    asked = {find_name(name, raw.columns) for name in (options.target, options.households) if name}
    for place, pattern in _PLACE_NAMES.items():
        if (given := _place_names(raw, pattern)) is not None:
            records.places[place] = given[rows]
    for name, column in raw.columns.items():
        reason = uses.reason_never_covariate(name, labeller.stated_label(name))
        if name in found.columns or (reason is None and _holds_other_ids(name, column, found)):
            records.unread[name] = uses.PLACES
        elif reason not in (None, uses.PROXIES) and name not in asked:
            records.unread[name] = str(reason)
    names = [name for name in raw.columns if name not in records.unread]
    _read_numbers(raw, records, rows, names, options.missing, labeller, progress)
    for name in [n for n, values in records.values.items() if _counts_rows(n, values)]:
        if name not in asked and not uses.households_column([name]):
            records.unread[name] = uses.ROW_NUMBERS
            del records.values[name]

    target = find_name(options.target, records.values) if options.target else None
    labels = {name: labeller.stated_label(name) for name in records.values}
    rates = [n for n, label in labels.items() if n == target or uses.is_response_rate(n, label)]
    percents = [n for n in labels if n not in rates and labeller.column(n).unit == "%"]
    bounded = {*percents, *(n for n in rates if n != target or _mostly_percent(records.values[n]))}
    blank_codes(records, bounded, options.missing, {})

    # A percent sign in the cells settles the scale.
    unsigned = {n: v for n, v in records.values.items() if labeller.units.get(n) != "%"}
    small = [name for name in rates if name in unsigned and is_fraction(unsigned[name])]
    small += find_fractions({n: unsigned[n] for n in percents if n in unsigned}, bool(small))
    rescale(records, small)
    merge_repeats(records)
    return records


def clean_for_predicting(
    raw: RawTable,
    found: FoundIds,
    names: Mapping[str, str],
    missing: tuple[str, ...],
    known: Mapping[str, np.ndarray],
    percents: set[str],
    progress: Progress,
) -> Records:
    """Read the columns in `names`, which maps a study's names to the file's.

    A few rows cannot show their own scale or codes, so they are judged by the `known` values.
    """
    records, rows = _usable_rows(raw, found, ())
    labeller = Labeller(headers=raw.labels)
    _read_numbers(raw, records, rows, list(names.values()), missing, labeller, progress)
    reference = {names[name]: values for name, values in known.items()}
    own = {names[name] for name in percents}
    if not known:
        own = {name for name in records.values if labeller.column(name).unit == "%"}
    blank_codes(records, own, missing, reference)
    unsigned = {n: v for n, v in records.values.items() if n in own and n not in labeller.units}
    if known:
        rescale(records, find_fractions_beside(unsigned, reference))
    else:
        rescale(records, find_fractions(unsigned, rate_is_fraction=False))
    merge_repeats(records)
    return records


def _usable_rows(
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
    if uses.stem_of(name).source or not holds_ids(column):
        return False
    cells = (re.sub(r"^.*US", "", str(cell)).lstrip("0") for cell in column[:5].to_pylist())
    pairs = zip(cells, found.ids[:5], strict=True)
    return any(geoid and cell.startswith(geoid[:5].lstrip("0")) for cell, geoid in pairs)


def _place_names(raw: RawTable, pattern: str) -> np.ndarray | None:
    """The first column that gives a state's or a county's name, and not its code."""
    for name, column in raw.columns.items():
        if re.fullmatch(pattern, key(name)) and pa.types.is_string(column.type):
            cells = {cell: clean_text(cell or "") for cell in column.unique().to_pylist()}
            names = {c: text for c, text in cells.items() if re.search(r"[^\W\d]{3}", text)}
            if len(names) > len(cells) / 2 or any(map(find_state, names.values())):
                return np.array([names.get(cell, "") for cell in column.to_pylist()], object)
    return None


def _read_numbers(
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
        try:
            parsed = parse_column(column if every_row else column.take(rows), mark, words)
        except AmbiguousNumber as cell:
            raise ElaanError(
                f"{raw.name}: “{cell}” in {name} could be in thousands or have three decimals, and "
                "no other cell shows which. Save the file without separators of thousands, or "
                "as an Excel workbook."
            ) from cell
        if parsed.is_text:
            records.unread[name] = TEXT
            continue
        records.values[name] = parsed.values
        if parsed.unit:
            labeller.units[name] = parsed.unit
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


def _counts_rows(name: str, values: np.ndarray) -> bool:
    """Whether a column runs 1, 2, 3... R calls such a column X or ...1, and may leave gaps."""
    steps = np.diff(values)
    if re.fullmatch(r"X(\.\d)?|\.\.\.\d|V1|Column1|#", name):
        return bool((steps >= 1).all() and not (values % 1).any())
    return len(values) >= 10 and values[0] in (0, 1) and bool((steps == 1).all())
