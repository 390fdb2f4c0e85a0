"""Names that are codes for a table and a line, as the ACS, NHGIS and Social Explorer write them."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from types import MappingProxyType

# B25003_003E, P1_003N and ABCDE002; a geodatabase's B25003e3; American FactFinder's HD01_VD02.
_LINES = (
    re.compile(r"(.*[a-z].*?)(0\d\d|(?<=\d[_.])\d{3})([_.]?(?:e|n|est|estimate))?"),
    re.compile(r"(.*[bc]\d{5}[a-i]?e|hd01_vd)(\d{1,3})()"),
)
_ENDS_IN_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d\D*$")
_SUBJECT = re.compile(r"(.*s\d{4}_c)\d\d(_)")
_ACS = re.compile(r"(?:.*[_.])?([bc]\d{5}|dp\d\d)[_.]?e?(\d{1,4})(?:[_.]?e|_est|_estimate)?")


@dataclass(frozen=True)
class Line:
    """One line of a table. `table` is what the names of all its lines have in common."""

    table: tuple[str, str]
    number: int

    @property
    def is_in_subject_table(self) -> bool:
        return _SUBJECT.fullmatch(self.table[0]) is not None

    def totals(self) -> list["Line"]:
        """The lines that may hold its total. A subject table has them in its first column."""
        if self.table[0].rstrip("_.0").endswith(("dp02", "dp03", "dp04", "dp05")):
            return []  # A profile strings many tables together.
        first_column = (_SUBJECT.sub(r"\g<1>01\2", self.table[0]), self.table[1])
        lines = [replace(self, table=first_column), replace(self, number=1)]
        return [line for line in lines if line != self]


def line_of(name: str) -> Line | None:
    if _ENDS_IN_YEAR.search(name):
        return None
    for pattern in _LINES:
        if match := pattern.fullmatch(name.casefold()):
            return Line((match[1], match[3] or ""), int(match[2]))
    return None


def acs_line(name: str) -> Mapping[str, str] | None:
    """The theme, label, unit and universe of one of the ACS's best-known lines."""
    match = _ACS.fullmatch(name.casefold())
    return _known().get(f"{match[1].upper()}_{int(match[2]):03}") if match else None


@cache
def _known() -> Mapping[str, dict[str, str]]:
    lines = files(__package__).joinpath("acs_labels.csv").read_text("utf-8").splitlines()
    return MappingProxyType({row["code"]: row for row in csv.DictReader(lines)})
