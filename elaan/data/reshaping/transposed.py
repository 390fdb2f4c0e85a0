"""Tables whose tracts run across the columns, as data.census.gov shows them, turned upright."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from elaan.data import limits
from elaan.data.cells.numbers import spell
from elaan.data.column_names import clean_text, key, unique_name
from elaan.data.ids.by_name import names_a_tract
from elaan.data.ids.geoids import id_digits
from elaan.data.report import Note
from elaan.data.table_formats.headers import HEAD_ROWS, LEVELS, runs_across
from elaan.data.table_formats.raw_table import RawTable, column_of
from elaan.errors import ElaanError

# A heading, after those that it stands under.
Steps = tuple[str, ...]

_ZIP_DOWNLOAD = "On data.census.gov, take the ZIP download, which has a row for each tract."


def turn_upright(table: RawTable) -> RawTable:
    """Give each tract a row, if it has columns or an indented block. Any other table is kept."""
    names = list(table.columns)
    if len(names) < 2:
        return table
    across = runs_across(names)
    if across:
        names.sort(key=lambda name: names_a_tract(name) or bool(id_digits(name)) or LEVELS in name)
    stubs = [spell(cell or "") for cell in table.columns[names[0]][:HEAD_ROWS].to_pylist()]
    in_blocks = any(map(names_a_tract, stubs)) and "Estimate" in map(str.strip, stubs)
    if not (across or in_blocks):
        return table
    if table.twins and across:
        raise ElaanError(
            f"{table.name} has its tracts across the columns, and {next(iter(table.twins))} heads "
            f"two of them. {_ZIP_DOWNLOAD}"
        )
    limits.check_shape(table.name, table.n_rows, len(names), limits.MAX_SHEET_CELLS)
    down = _indented([spell(cell or "") for cell in table.columns[names[0]].to_pylist()])
    along = [tuple(step.strip() for step in name.split(LEVELS)) for name in names[1:]]
    cells = np.array([table.columns[name].to_pylist() for name in names[1:]], object)
    if across:
        return _upright(table, along, down, cells)
    return _upright(table, down, along, cells.T)


def _indented(stubs: Sequence[str]) -> list[Steps]:
    """Each row's heading, after those that it is indented under."""
    paths: list[Steps] = []
    above: list[tuple[int, str]] = []
    for stub in stubs:
        depth = -1 if names_a_tract(stub) else len(stub) - len(stub.lstrip())
        above = [*(step for step in above if step[0] < depth), (depth, clean_text(stub))]
        paths.append(tuple(text for _, text in above))
    return paths


def _upright(
    table: RawTable, slots: list[Steps], variables: list[Steps], cells: np.ndarray
) -> RawTable:
    """`cells` is slots by variables. A slot is a place and a measure, such as its percentage."""
    filled = np.not_equal(cells, None)  # type: ignore[call-overload]
    places = list(dict.fromkeys(slot[0] for slot in slots if slot[0]))
    measures: dict[Steps, dict[str, int]] = {}
    has_margins = False
    for position, (place, *measure) in enumerate(slots):
        if "marginoferror" in key("".join(measure)):
            has_margins = True
        elif filled[position].any():
            positions = measures.setdefault(tuple(measure), {})
            if positions.setdefault(place, position) != position:
                raise ElaanError(f"{table.name} has {place} twice. {_ZIP_DOWNLOAD}")
    used = np.flatnonzero(filled.any(axis=0))
    limits.check_shape(table.name, len(places), len(measures) * len(used))

    heading = "GEOID" if any(map(id_digits, places)) else "NAME"
    columns, labels = {heading: pa.chunked_array([places], pa.string())}, {}
    for kind, positions in measures.items():
        steps = [s for step in kind if (s := re.sub(r"\s*Estimate$", "", step))]
        for j in used:
            words = [step.strip(" :") for step in (*variables[j], *steps)]
            name = unique_name(": ".join(filter(None, words)) or f"Unnamed: {j + 1}", columns)
            own = [cells[positions[place], j] if place in positions else None for place in places]
            columns[name] = pa.chunked_array([column_of(own)])
            # The census's own tables have one figure for each tract, and no heading over it.
            if kind or (heading == "NAME" and variables[j][0].startswith("Total")):
                labels[name] = LEVELS.join((*(kind or ("",)), *variables[j]))
    text = f"{table.name} was turned, to have a row for each tract and a column for each figure."
    notes = [*table.notes, Note("converted", text)]
    if has_margins:
        notes.append(Note("dropped", f"{table.name}: the margins of error."))
    # A table that names its tracts is the Bureau's, in which 2,115 is in thousands.
    mark = table.usual_mark or ("." if heading == "NAME" else "")
    return replace(table, columns=columns, labels=labels, notes=notes, twins={}, usual_mark=mark)
