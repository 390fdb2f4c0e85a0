"""The Planning Database's names: their stems, their labels, and what a shapefile leaves of them."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from types import MappingProxyType
from typing import Literal

from elaan.data.column_names import key
from elaan.data.tract_table import Column

# dBase, and so a shapefile, cuts a name to this length, and numbers those that then repeat.
CUT_LENGTH = 10
_NUMBERED = re.compile(r"(.{8})_\d|(.{7})_\d\d|(.{9})\d")
_SOURCE = re.compile(
    r"(.+?)[_. ]*(?:CEN(?:SUS)?[_. ]*(\d{4})|ACS[_. ]*(?:(?:20)?(\d\d)|(\d\d)[_. ]*(\d\d)))", re.I
)


@dataclass(frozen=True)
class Stem:
    """A name without the suffix that changes from one release to the next."""

    key: str
    source: Literal["ACS", "Census", ""] = ""
    years: str = ""
    was_cut: bool = False


@lru_cache(maxsize=16_384)
def stem_of(name: str) -> Stem:
    match = _SOURCE.fullmatch(name)
    if match is None:
        whole = _uncut(name) if len(name) == CUT_LENGTH else None
        return Stem(key(whole or name), was_cut=whole is not None)
    stem, census, year, first, last = match.groups()
    if census:
        return Stem(key(stem), "Census", census)
    return Stem(key(stem), "ACS", f"20{year}" if year else f"20{first}–{last}")


def planning_column(name: str, with_years: bool = False) -> Column | None:
    stem, known = stem_of(name), _rows()
    row = known.get(stem.key) or known.get(stem.key.removeprefix("pct"))
    # Without the Bureau's suffix, a name as common as "college" could mean anything.
    is_sure = stem.source or stem.was_cut or stem.key in ("landarea", "numbgsintract")
    if row is None or not (is_sure or row["unit"] == "%"):
        return None
    measure = "%" if stem.key.startswith("pct") else row["unit"]
    source = f"{stem.source} {stem.years}".strip() if with_years else stem.source
    label = f"{row['label']} ({', '.join(filter(None, (measure, source)))})"
    return Column(
        name, label, row["theme"], "%" if measure == "%" else "$" if measure == "$" else ""
    )


def may_be_response(name: str) -> bool:
    """Whether a cut name could be a column on response, such as pct_Census or Self_Res_1."""
    start = _numbered_start(name) or name
    return len(name) == CUT_LENGTH and any(
        row["theme"] == "Response" and stem.casefold().startswith(start.casefold())
        for stem, row in _spellings().items()
    )


def is_numbered(name: str) -> bool:
    """Whether a name was cut and then numbered, so that it no longer says what it holds."""
    start = _numbered_start(name)
    return bool(start) and "_" in start and any(stem.startswith(start) for stem in _spellings())


def _numbered_start(name: str) -> str:
    match = _NUMBERED.fullmatch(name)
    return "".join(match.groups("")) if match else ""


def _uncut(name: str) -> str | None:
    """The one stem that starts so. Only the rates and the sizes are known in another case."""
    found = [
        stem
        for stem, row in _spellings().items()
        if stem.startswith(name)
        or (row["theme"] in ("Response", "Size") and stem.casefold().startswith(name.casefold()))
    ]
    shortest = min(found, key=len, default="")
    labels = {_spellings()[stem]["label"] for stem in found}
    is_one = len(labels) == 1 or all(stem.startswith(shortest) for stem in found)
    return shortest if shortest and is_one and "_" in name else None


@cache
def _spellings() -> Mapping[str, dict[str, str]]:
    """Each stem as the Bureau begins a name with it, as a count and as a percentage."""
    lines = files(__package__).joinpath("planning_labels.csv").read_text("utf-8").splitlines()
    rows = {f"{stem}_": row for row in csv.DictReader(lines) for stem in row["stems"].split()}
    shares = {f"pct_{stem}": row for stem, row in rows.items() if row["unit"] == "count"}
    return MappingProxyType(shares | rows)


@cache
def _rows() -> Mapping[str, dict[str, str]]:
    return MappingProxyType({key(stem): row for stem, row in _spellings().items()})
