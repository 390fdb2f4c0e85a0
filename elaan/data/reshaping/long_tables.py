"""Tables with a row for each tract and variable, as tidycensus writes them, made wide."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from elaan.data import limits
from elaan.data.cells.numbers import looks_numeric, parse_column
from elaan.data.column_names import clean_text, find_name, key, unique_name
from elaan.data.ids.id_columns import find_ids
from elaan.data.ids.parts import SAMPLE, cells_of
from elaan.data.report import Note, listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError
from elaan.text import count

# In each of these, an earlier name is the better choice.
_VARIABLES = [
    stem + ending
    for ending in ("id", "code", "", "name")
    for stem in ("variable", "var", "measure", "indicator", "metric", "attribute", "series")
]
_VALUES = ("estimate", "value", "datavalue", "est", "val", "values", "obsvalue", "amount")
_VALUES_TOO = ("count", "n", "number", "percent", "pct", "rate", "total")
_LABELS = ("label", "variablelabel", "shortquestiontext", "description", "title")
_MARGIN = re.compile(r"(?:estimate|value)?(?:moe|me|margin(?:oferror)?)\d*")
_UNCERTAINTY = re.compile(
    r".*(?:moe|confidence|std?err|standarderror).*|se|cv|(?:ci)?(?:low|high|upp)(?:er)?(?:ci|bound)?"
    r"|[lu](?:b|ci|cl)"
)
_TIME_NAME = re.compile(r"year|yr|date|time|period|vintage|month|week|wave")
_TIME_VALUE = re.compile(r"(?:^|\W)(?:19|20)\d\d(?:\W|$)|^\d+/\d+/\d+")
_HEAD_ROWS = 5_000
_SPARSE, _MOST_CELLS_IF_SPARSE = 10, 5_000_000


@dataclass(frozen=True)
class _Groups:
    """Each row's group, numbered in order of appearance, and each group's first row."""

    of_row: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "_Groups":
        of_row = pd.factorize(values)[0].astype(np.int64)
        highest = np.maximum.accumulate(of_row)
        return cls(of_row, np.flatnonzero(np.diff(highest, prepend=-1)))

    def __len__(self) -> int:
        return len(self.first)

    def split_by(self, other: np.ndarray) -> "_Groups":
        return self.of(self.of_row * (other.max() + 1) + other)

    def settle(self, other: np.ndarray) -> bool:
        """Whether `other` has one value in each group."""
        return bool((other == other[self.first][self.of_row]).all())


def widen(table: RawTable, wanted: Sequence[str]) -> RawTable:
    """Give each variable a column, if the table is long. Any other comes back as it is."""
    by_key = {key(name): name for name in reversed(table.columns)}
    named = [by_key[each] for each in _VARIABLES if each in by_key]
    value = next((by_key[each] for each in (*_VALUES, *_VALUES_TOO) if each in by_key), None)
    if not (named or value) or not table.n_rows:
        return table
    try:
        head = {name: column[:_HEAD_ROWS] for name, column in table.columns.items()}
        id_columns = find_ids(head, table.name).columns
    except ElaanError:
        return table
    places = _grouped(table, id_columns)
    n_values = table.n_rows - (table.columns[value].null_count if value else 0)
    by_content = value is not None and n_values > len(places)
    keys = _key_columns(table, places, named, id_columns, by_content)
    # With one variable, the values are still better known by its name than as "estimate".
    if not keys and named and value and key(value) in _VALUES:
        is_asked = any(find_name(name, [value]) for name in wanted)
        keys = named[:1] if len(pc.unique(table.columns[named[0]])) == 1 and not is_asked else []
    return _spread(table, places, keys, value) if keys else table


def _codes(column: pa.ChunkedArray) -> np.ndarray:
    encoded = pc.dictionary_encode(column.combine_chunks(), null_encoding="encode")
    return encoded.indices.to_numpy().astype(np.int64)


def _grouped(table: RawTable, names: Sequence[str]) -> _Groups:
    groups = _Groups.of(_codes(table.columns[names[0]]))
    for name in names[1:]:
        groups = groups.split_by(_codes(table.columns[name]))
    return groups


def _key_columns(
    table: RawTable, places: _Groups, named: list[str], ids: Sequence[str], by_content: bool
) -> list[str]:
    """The columns that say which variable a row holds. Most often there is one."""
    if table.n_rows < 1.2 * len(places):
        return []
    others = [name for name in table.columns if name not in (*named, *ids)] if by_content else []
    codes, pairs = {}, {}
    for name in (*named, *(name for name in others if _could_name_variables(table, name))):
        codes[name] = _codes(table.columns[name])
        n_pairs = len(places.split_by(codes[name]))
        # Most tracts have each variable, while few lie in each town of a column of towns.
        if name in named or 2 * n_pairs >= len(places) * (codes[name].max() + 1):
            pairs[name] = n_pairs
    keys = []
    for name in sorted(pairs, key=lambda name: -pairs[name]):
        if len(finer := places.split_by(codes[name])) >= 1.2 * len(places):
            keys.append(name)
            places = finer
    return [name for name in pairs if name in keys]


def _could_name_variables(table: RawTable, name: str) -> bool:
    """A row for each year is another matter: which year is wanted is the user's to say."""
    cells = [cell for cell in cells_of(table.columns[name][:SAMPLE]) if cell]
    unfit = sum(looks_numeric(c) or (len(c) < 20 and bool(_TIME_VALUE.search(c))) for c in cells)
    return 2 * unfit < len(cells) and not _TIME_NAME.search(key(name))


def _spread(table: RawTable, places: _Groups, keys: list[str], value: str | None) -> RawTable:
    spelled = _grouped(table, keys)
    parts = zip(*(cells_of(table.columns[name].take(spelled.first)) for name in keys), strict=True)
    # A header repeated among the rows names no variable.
    texts = [clean_text("_".join(filter(None, p))) if list(p) != keys else "" for p in parts]
    position, names = pd.factorize(np.array(texts, object))
    variables = _Groups.of(position[spelled.of_row])
    # A tract that has a variable twice gets a second row, to be merged or reported like any other.
    pairs = places.split_by(variables.of_row)
    rows = places
    if len(pairs) < table.n_rows:
        rows = places.split_by(pd.Series(pairs.of_row).groupby(pairs.of_row).cumcount().to_numpy())

    kept, details, measures, unused = _sort_columns(table, rows, variables, keys, value)
    if not measures:
        return table
    limits.check_shape(table.name, len(rows), len(kept) + len(names) * len(measures))
    _check_filled(table, len(rows), len(names), keys)
    source = np.full((len(names), len(rows)), -1, np.int32)
    source[variables.of_row, rows.of_row] = np.arange(table.n_rows)
    columns = {name: table.columns[name].take(rows.first) for name in kept}
    labels = {name: label for name, label in table.labels.items() if name in columns}
    words = _labels(table, details, variables)
    for measure, ending in measures.items():
        cells = table.columns[measure].combine_chunks()
        for name, label, taken in zip(names, words, source, strict=True):
            if name:
                own = unique_name(name + ending, columns)
                columns[own] = pa.chunked_array([cells.take(pa.array(taken, mask=taken < 0))])
                labels |= {own: label} if label and not ending else {}

    text = (
        f"{table.name} has a row for each value of {listing(keys)}. It was read as "
        f"{count(sum(map(bool, names)), 'variable')}, with figures from {listing(measures)}."
    )
    notes = [*table.notes, Note("converted", text)]
    if dropped := (*details, *unused):
        text = f"{table.name}: columns that describe the variables, or their rows."
        notes.append(Note("dropped", text, dropped))
    filled = table.columns[next(iter(measures))].is_valid().to_numpy()
    if nameless := int((filled & (names == "")[variables.of_row]).sum()):
        text = f"{table.name}: {count(nameless, 'row')} that name no variable."
        notes.append(Note("dropped", text))
    return replace(table, columns=columns, labels=labels, notes=notes, twins={})


def _check_filled(table: RawTable, n_rows: int, n_variables: int, keys: list[str]) -> None:
    """A few variables for each tract, out of thousands, would fill the memory with empty cells."""
    if n_rows * n_variables > max(_MOST_CELLS_IF_SPARSE, _SPARSE * table.n_rows):
        raise ElaanError(
            f"{table.name} has {n_variables:,} variables in {listing(keys)}, but only about "
            f"{table.n_rows / n_rows:,.0f} for each tract, so a column for each would be nearly "
            "empty. Keep the variables that most tracts have."
        )


def _sort_columns(
    table: RawTable, rows: _Groups, variables: _Groups, keys: list[str], value: str | None
) -> tuple[list[str], list[str], dict[str, str], list[str]]:
    """The columns about a tract, about a variable, of figures (with endings), and the rest."""
    figures: list[str] = []
    kept, details, margins, unused = [], [], [], []
    for name, column in table.columns.items():
        if name in keys or name == value:
            continue
        if _MARGIN.fullmatch(key(name)):
            margins.append(name)
        elif _UNCERTAINTY.fullmatch(key(name)):
            unused.append(name)
        elif rows.settle(codes := _codes(column)):
            kept.append(name)
        elif variables.settle(codes):
            details.append(name)
        else:
            (figures if _holds_figures(name, column) else unused).append(name)
    main = value or (figures.pop() if len(figures) == 1 else None)
    measures = ({main: ""} if main else {}) | {name: f"_{name}" for name in figures}
    if measures:
        measures |= dict.fromkeys(margins[:1], "_moe")
    return kept, details, measures, unused + margins[1:]


def _holds_figures(name: str, column: pa.ChunkedArray) -> bool:
    parsed = parse_column(column[:_HEAD_ROWS], ".")
    counts_rows = np.mean(np.diff(parsed.values) == 1) > 0.9 or name.startswith("Unnamed")
    return not (parsed.is_text or counts_rows or _TIME_NAME.search(key(name)))


def _labels(table: RawTable, details: list[str], variables: _Groups) -> list[str]:
    """Each variable's words, from the column that is named for them or else tells them apart."""
    texts = {name: cells_of(table.columns[name].take(variables.first)) for name in details}
    likely = [name for each in _LABELS for name in details if key(name) == each] or [
        name
        for name, cells in texts.items()
        if len(set(cells)) == len(cells) and any(" " in cell for cell in cells)
    ]
    return [clean_text(cell) for cell in texts[likely[0]]] if likely else [""] * len(variables)
