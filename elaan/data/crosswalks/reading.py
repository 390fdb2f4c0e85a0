"""A crosswalk file: the Bureau's two kinds, NHGIS's, or two columns of IDs and one of weights."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from elaan.data.cells.numbers import find_decimal_mark, parse_column
from elaan.data.column_names import key
from elaan.data.crosswalks.carrying import Basis, Crosswalk
from elaan.data.ids.geoids import Area, area_of, id_digits, pad_id, was_rounded
from elaan.data.raw_tables import read_raw_tables
from elaan.data.report import listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError
from elaan.text import shorten

# The names of weights, the best first. A pair of them may give the shares of both tracts.
_WEIGHTS: tuple[tuple[Basis, str], ...] = (
    ("housing", r"hucurpct.*|wthh|hupct\d*(pt)?"),
    (
        "housing",
        r"hu10pct.*|wthu|hu10pt|(wt|weight)?(housing|households?|homes)(units)?(wt|weight|share)?",
    ),
    ("people", r"wtpop|poppct\d*(pt)?|pop10pt|(wt|weight)?(pop|population)(wt|weight|share)?"),
    ("land", r"arealand(part|pt)"),
    ("area", r"area(part|pt)|parea|(land|area)+(wt|weight|share|pct)?"),
)
_MOST_ROWS = 3_000_000
# The nation's block groups take 50 MB. A larger file is not read only to guess what it is.
_LARGEST_BYTES = 60_000_000
_EXPECTED = (
    "Give the Bureau's tract relationship file, an NHGIS crosswalk, or three columns: the old "
    "ID, the new ID, and the share of the old tract that lies in the new."
)


def read_crosswalk(path: Path) -> Crosswalk:
    """Its source is the earlier drawing, where the columns' names tell."""
    for raw in read_raw_tables(path, max_rows=_MOST_ROWS):
        if len(ids := _id_columns(raw)) >= 2:
            return _crosswalk(raw, ids)
    raise ElaanError(f"{path.name} is no crosswalk: it lacks two columns of tract IDs. {_EXPECTED}")


def is_crosswalk(path: Path) -> bool:
    """A table of figures may have two columns of IDs as well, but has one row for each tract."""
    if path.stat().st_size > _LARGEST_BYTES:
        return False
    try:
        crosswalk = read_crosswalk(path)
    except ElaanError:
        return False
    return any(len(set(ids)) < len(ids) for ids in (crosswalk.source, crosswalk.target))


def _crosswalk(raw: RawTable, ids: dict[str, np.ndarray]) -> Crosswalk:
    first, *others = ids
    # NHGIS spells each ID twice.
    second = next((name for name in others if (ids[name] != ids[first]).any()), others[-1])
    if _year(second) and _year(first) > _year(second):
        first, second = second, first
    source, target = ids[first], ids[second]
    if len(max(source, key=len)) != len(max(target, key=len)):
        raise ElaanError(
            f"{raw.name} leads from one kind of area to another, in {first} and {second}. Give a "
            "crosswalk from tracts to tracts, or from block groups to block groups."
        )
    basis, names = _weight_columns(raw, [name for name in raw.columns if name not in ids])
    usable = (source != "") & (target != "")
    source, target = source[usable], target[usable]
    groups = pd.factorize(source)[0], pd.factorize(target)[0]
    shares: list[np.ndarray | None] = [None, None]
    for name in names:
        for side, share in _shares(
            _weights(raw, name, usable & (basis == "its weights"))[usable], groups
        ):
            shares[side] = share if shares[side] is None else shares[side]
    return Crosswalk(raw.name, basis, source, target, shares[0], shares[1])


def _id_columns(raw: RawTable) -> dict[str, np.ndarray]:
    """Areas in square metres run to ten digits too."""
    found = {}
    for name, column in raw.columns.items():
        sample = [cell for cell in column[:: len(column) // 200 + 1].to_pylist() if cell]
        digits = [each for cell in sample if (each := id_digits(cell))]
        if key(name).startswith(("area", "oid")) or len(digits) <= 0.8 * len(sample):
            continue
        if was_rounded(sample):
            raise ElaanError(
                f"{raw.name}: the IDs in {name} were rounded by a spreadsheet, as in "
                f"“{shorten(str(sample[0]))}”. Download the file again, and give it unopened."
            )
        areas = list(map(area_of, digits))
        area: Area = "block group" if areas.count("block group") > areas.count("tract") else "tract"
        position, cells = pd.factorize(column.to_pandas(), use_na_sentinel=False)
        found[name] = np.array([pad_id(id_digits(cell), area) for cell in cells])[position]
    return found


def _year(name: str) -> int:
    """2010 for GEOID10, GEOID_TRACT_10 or tr2010ge; 0 if the name has none."""
    found = re.search(r"(?<!\d)(?:20)?([0-3]0|22)(?!\d)", name)
    return 2000 + int(found[1]) if found else 0


def _weight_columns(raw: RawTable, others: list[str]) -> tuple[Basis, list[str]]:
    for basis, pattern in _WEIGHTS:
        if names := [name for name in others if re.fullmatch(pattern, key(name))]:
            return basis, names
    named = [n for n in others if re.search(r"weight|wt|wgt|share|fact|frac|prop|pct", key(n))]
    if len(named or others) == 1:
        return "its weights", named or others
    if not others:
        raise ElaanError(f"{raw.name} has two columns of IDs, and no weights. {_EXPECTED}")
    raise ElaanError(
        f"{raw.name}: it is not clear which of {listing(named or others)} holds the weights. "
        "Keep only the two columns of IDs and that one."
    )


def _weights(raw: RawTable, name: str, needed: np.ndarray) -> np.ndarray:
    """A published file may leave a weight empty where a tract has no homes."""
    column: pa.ChunkedArray = raw.columns[name]
    parsed = parse_column(column, find_decimal_mark([column], raw.usual_mark), [])
    wrong = [0] if parsed.is_text else [*parsed.strays, *np.flatnonzero(parsed.values < 0)]
    wrong = wrong or np.flatnonzero(np.isnan(parsed.values) & needed).tolist()
    if wrong or not np.nansum(parsed.values):
        row = int(wrong[0]) if wrong else 0
        raise ElaanError(
            f"{raw.name}: {name} has “{shorten(str(column[row].as_py() or ''))}” in row "
            f"{row + 1:,} below the header. Weights must be numbers, from zero up."
        )
    return np.nan_to_num(parsed.values)


def _shares(weights: np.ndarray, groups: tuple[np.ndarray, ...]) -> list[tuple[int, np.ndarray]]:
    """Each side that these weights are shares of, 0 being the source, with the shares.

    Weights that add up to a whole on neither side are amounts, such as square metres.
    """
    totals = [np.bincount(group, weights) for group in groups]
    tried = [
        (np.mean(np.abs(total[total > 0] / whole - 1) < 0.02), -side, whole)
        for side, total in enumerate(totals)
        for whole in (1, 100)
    ]
    closeness, side, whole = max(tried)
    if closeness > 0.5 or weights.max() <= 1:
        return [(-side, weights / np.maximum(totals[-side][groups[-side]], whole))]
    return [
        (side, weights / np.maximum(totals[side][group], 1e-300))
        for side, group in enumerate(groups)
    ]
