"""The same column in a table of another year."""

import re
from collections.abc import Collection, Iterable

from elaan.data.column_names import find_name, key
from elaan.data.columns.planning_database import Stem, stem_of

# The Bureau's "no husband present" became "no spouse present".
_RENAMED = {"femalenohb": "femalenosp"}
_YEARS = re.compile(r"(?<!\d)20[0-4]\d(?:[-_–](?:20)?\d\d)?(?!\d)")
# In these names a year is what is counted, and not when.
_OF_A_YEAR = re.compile(r"built|moved|since|before|after|later|earlier|born|entered", re.I)


def in_another_year(wanted: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """For each wanted name that has one, the newest of `names` that is it but for its year."""
    offered: dict[tuple[str, str], list[str]] = {}
    for name in names:
        offered.setdefault(_yearless(name), []).append(name)
    series: dict[tuple[str, str], list[str]] = {}
    for name in dict.fromkeys(wanted):
        series.setdefault(_yearless(name), []).append(name)
    found = {}
    for stem, own in series.items():
        theirs = sorted(offered.get(stem, ()), key=_year)
        if len(own) == 1 and theirs and (len(theirs) == 1 or _year(theirs[-1]) > _year(theirs[-2])):
            found[own[0]] = theirs[-1]
        elif len(own) == len(theirs) > 1 and all(map(_year, own + theirs)):
            # One figure at several dates moves on in step.
            found |= zip(sorted(own, key=_year), theirs, strict=True)
        else:
            found |= {name: same for name in own if (same := find_name(name, names))}
    return found


def _stem(name: str) -> Stem:
    return stem_of(name.replace("_ACSMOE_", "_MOE_ACS_"))


def _yearless(name: str) -> tuple[str, str]:
    stem = _stem(name)
    bare = stem.key if stem.source or _OF_A_YEAR.search(name) else key(_YEARS.sub("", name))
    for old, new in _RENAMED.items():
        bare = bare.replace(old, new)
    return bare, stem.source


def _year(name: str) -> str:
    return _stem(name).years or "".join(_YEARS.findall(name))
