"""Finding a table's IDs: in one column under any usual name, in their parts, or by name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from elaan.data.column_names import key
from elaan.data.ids.by_name import ids_of_names, names_a_tract
from elaan.data.ids.fips import county_names
from elaan.data.ids.geoids import Area, area_of, id_digits, pad_id, was_rounded
from elaan.data.ids.other_areas import is_subdivision, other_area
from elaan.data.ids.parts import (
    PARTS,
    SAMPLE,
    YEAR,
    Part,
    cells_of,
    find_part,
    put_together,
    tracts_by_code,
    tracts_by_name,
)
from elaan.data.report import Note, listing
from elaan.errors import ElaanError
from elaan.text import count, shorten

_WHOLE = re.compile(
    rf"gid(?:tr|bg)|(?:aff|geo|tract|bg|blockgroup)?geoid(?:2|txt|fq|tract|bg)?{YEAR}"
    rf"|(?:geo)?fips(?:code|id)?{YEAR}|gisjoin|gjoin{YEAR}|ucgid"
)
_REMEDY = (
    "A tract's ID has 11 digits, such as 01001020100, and a block group's has 12. Give them "
    "in a column GEOID, or as codes in columns State, County and Tract (6 digits)."
)
# A suffix under 10 and a group from 1 to 9; rural tracts, numbered from 9000, can end so too.
_GROUP_ENDING = re.compile(r"[0-8]..0.[1-9]")
# A few IDs of the wrong length are slips of the hand; more are another kind of area.
_MOST_SLIPS = 0.05


class NoIds(ElaanError):
    """The file, or the sheet, is not a table of tracts."""


@dataclass(frozen=True)
class FoundIds:
    """An ID for each row ("" where it has none), and the columns that they came from."""

    ids: np.ndarray
    area: Area
    columns: tuple[str, ...]
    notes: tuple[Note, ...]


def is_id_name(name: str) -> bool:
    """Whether a column's name is that of an ID, or of a part of one."""
    return any(pattern.fullmatch(key(name)) for pattern in (_WHOLE, *PARTS.values()))


def names_ids(row: Iterable[str]) -> bool:
    """Whether a row could be the header of a table of tracts."""
    patterns = (_WHOLE, PARTS["tract"], PARTS["block group"])
    return any(p.fullmatch(key(cell)) for cell in row if len(cell) < 40 for p in patterns)


def holds_ids(column: Any) -> bool:
    """Whether a column's first cells are IDs in real counties, whatever its name."""
    cells = [cell for cell in cells_of(column[:SAMPLE]) if cell]
    known = county_names()
    real = [d for d in map(id_digits, cells) if d[:5] in known or "0" + d[:4] in known]
    return len(real) > 0.8 * len(cells)


def find_ids(
    columns: Mapping[str, Any] | pd.DataFrame, file_name: str, usual: Area | None = None
) -> FoundIds:
    """Find and normalise the IDs. `usual` settles the few that could be of either area."""
    named = [name for name in columns if names_ids([name])]
    named.sort(key=lambda name: not _WHOLE.fullmatch(key(name)))
    rounded: str | None = None
    whole: list[FoundIds] = []
    for name in named:
        # A column of parts has no whole ID in it, and need not be read to its end.
        if not _WHOLE.fullmatch(key(name)) and not any(
            map(id_digits, cells_of(columns[name][:SAMPLE]))
        ):
            continue
        cells = cells_of(columns[name])
        if _is_single_precision(columns[name]) or was_rounded(cells):
            rounded = rounded or name
        elif found := _from_column(name, cells, file_name, usual):
            whole.append(found)
    # A table of block groups often carries each one's tract as well.
    best = max(whole, key=lambda f: (f.area == "block group", (f.ids != "").sum()), default=None)
    if best is None or (best.area == "tract" and _has_block_group_digit(columns, best)):
        tracts = (best.columns, best.ids.tolist()) if best else tracts_by_code(columns)
        best = _from_parts(columns, file_name, tracts, rounded) or best
    if best is None and rounded is None:
        best = _from_unnamed(columns, file_name, usual)
    if best := best or _from_names(columns, file_name, rounded):
        return best
    if rounded is not None:
        example = next((cell for cell in cells_of(columns[rounded]) if was_rounded([cell])), "")
        raise ElaanError(
            f"{file_name}: the IDs in {rounded} have been rounded and have lost their last digits"
            f"{f', as in {example}' if example else ''}. Export the table again with that column "
            "as text, or add columns for state, county and tract."
        )
    raise _no_ids(columns, named, file_name)


def _from_unnamed(columns: Any, file_name: str, usual: Area | None) -> FoundIds | None:
    for name in columns:
        cells = cells_of(columns[name]) if holds_ids(columns[name]) else []
        if not was_rounded(cells) and (found := _from_column(name, cells, file_name, usual)):
            return found
    return None


def _is_single_precision(column: Any) -> bool:
    return str(getattr(column, "type", None) or column.dtype) in ("float", "float32") and any(
        map(id_digits, cells_of(column[:SAMPLE]))
    )


def _from_column(
    name: str, cells: list[str], file_name: str, usual: Area | None
) -> FoundIds | None:
    digits = [id_digits(cell) for cell in cells]
    if not any(found and not is_subdivision(found) for found in digits):
        return None
    areas = [area_of(found) for found in digits]
    votes = Counter(areas)
    tracts, groups = votes["tract"], votes["block group"]
    notes = []
    area: Area = "block group" if groups > tracts else "tract"
    if tracts == groups == 0 and not any("US" in cell or "G" in cell for cell in cells):
        area = "block group" if key(name) == "gidbg" else usual or _likelier_area(digits)
        if area == "block group" and key(name) != "gidbg" and not usual:
            text = (
                f"{file_name}: the IDs in {name} were read as block groups that have lost a "
                "leading zero, but could be tracts. If they are, put 1400000US before each."
            )
            notes.append(Note("warning", text))
    # Among tracts, eleven digits are a tract even if the county is not one that we know.
    ids = [
        pad_id(found, area) if own != "tract" or area == "tract" else ""
        for own, found in zip(areas, digits, strict=True)
    ]
    misfits = sum(bool(found and not geoid) for found, geoid in zip(digits, ids, strict=True))
    if min(misfits, tracts, groups) > _MOST_SLIPS * sum(map(bool, digits)):
        raise ElaanError(
            f"{file_name}: {name} mixes {count(tracts, 'tract')} with "
            f"{count(groups, 'block group')}. Keep the rows of one kind only."
        )
    notes.append(Note("read", f"{file_name}: {area} IDs are in {name}."))
    changed = [
        (cell, geoid) for cell, geoid in zip(cells, ids, strict=True) if geoid not in ("", cell)
    ]
    if changed:
        cell, geoid = changed[0]
        text = f"{count(len(changed), 'ID')} respelled, such as {shorten(cell)} as {geoid}."
        notes.append(Note("converted", f"{file_name}: {text}"))
    return FoundIds(np.array(ids, dtype=str), area, (name,), tuple(notes))


def _likelier_area(digits: list[str]) -> Area:
    """In a few counties both readings are real, and only the last digits tell."""
    present = [found for found in digits if found]
    fits = sum(
        "0" + found[:4] in county_names() and bool(_GROUP_ENDING.fullmatch(found[5:]))
        for found in present
    )
    return "block group" if fits >= 0.9 * len(present) else "tract"


def _has_block_group_digit(columns: Any, tracts: FoundIds) -> bool:
    repeats = len(set(tracts.ids)) < len(tracts.ids)
    return repeats and find_part(columns, "block group") is not None


def _from_parts(
    columns: Any, file_name: str, tracts: Part | None, rounded: str | None
) -> FoundIds | None:
    if tracts is None:
        return None
    groups = put_together(tracts, find_part(columns, "block group"))
    return _built(groups or tracts, "block group" if groups else "tract", file_name, rounded)


def _from_names(columns: Any, file_name: str, rounded: str | None) -> FoundIds | None:
    for name in columns:
        if any(map(names_a_tract, cells_of(columns[name][:SAMPLE]))):
            ids = ids_of_names(cells_of(columns[name]), file_name)
            if lengths := Counter(len(geoid) for geoid in ids if geoid):
                area: Area = "block group" if lengths[12] > lengths[11] else "tract"
                own = [g if len(g) == 11 + (area != "tract") else "" for g in ids]
                return _built(((name,), own), area, file_name, rounded)
    return _from_parts(columns, file_name, tracts_by_name(columns, file_name), rounded)


def _built(found: Part, area: Area, file_name: str, rounded: str | None) -> FoundIds:
    names, ids = found[0], np.array(found[1], str)
    text = f"{file_name}: {area} IDs were built from {listing(names)}"
    if rounded is None:
        return FoundIds(ids, area, names, (Note("read", f"{text}."),))
    note = Note("converted", f"{text}, since those in {rounded} have been rounded.")
    return FoundIds(ids, area, (rounded, *names), (note,))


def _no_ids(columns: Any, named: list[str], file_name: str) -> NoIds:
    first = {name: cells_of(columns[name][:SAMPLE]) for name in columns}
    if (part := _lone_tract_part(columns, named)) is not None:
        return NoIds(f"{file_name}: {part}")
    ids = {name: first.pop(name) for name in list(first) if _WHOLE.fullmatch(key(name))}
    first["the header"] = list(dict.fromkeys(name.partition("!!")[0] for name in columns))[1:]
    if areas := other_area(ids, first):
        return NoIds(
            f"{file_name}: these are {areas}, and ELAAN needs tracts or block groups. Get the "
            "same figures for each census tract, whose ID has 11 digits, such as 01001020100."
        )
    if not named:
        return NoIds(f"{file_name} has no ID column among {listing(columns)}. {_REMEDY}")
    example = next(filter(None, cells_of(columns[named[0]])), None)
    if example is None:
        return NoIds(f"{file_name} has a header but no rows with an ID. Add the tracts below it.")
    return NoIds(f"{file_name}: {named[0]} holds “{shorten(example)}”, which is no ID. {_REMEDY}")


def _lone_tract_part(columns: Any, named: list[str]) -> str | None:
    """What is lacking, where a table has tracts' numbers that could not be made into IDs."""
    if tract := find_part(columns, "tract"):
        return (
            f"{tract[0][0]} holds tracts' numbers, which repeat from county to county, and no "
            "state and county were recognised for them. Add columns State and County, with codes "
            "or names such as Delaware and Kent County, or a column GEOID of 11 digits."
        )
    for name in named:
        cell = next(filter(None, cells_of(columns[name][:SAMPLE])), "")
        if PARTS["tract"].fullmatch(key(name)) and re.fullmatch("[0-9]{3,4}", cell):
            return (
                f"{name} holds {cell}, which could be tract {cell} or tract {cell[:-2]}."
                f"{cell[-2:]}. {_REMEDY}"
            )
    return None
