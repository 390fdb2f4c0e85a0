"""Other publishers' codes for a table and a line, such as NHGIS's and Social Explorer's."""

import re

# ABCDE002 and SE_A10060_003; American FactFinder's HD01_VD02, where its label has been cut away.
_CODES = (
    re.compile(r"(.*[a-z].*?)(0\d\d|(?<=\d[_.])\d{3})([_.]?(?:e|n|est|estimate))?"),
    re.compile(r"(hd01_vd)(\d{1,3})()"),
)
_ENDS_IN_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d\D*$")


def table_and_line(name: str) -> tuple[str, int] | None:
    """What the names of all of a table's lines have in common, and this line's number."""
    match = next(filter(None, (code.fullmatch(name.casefold()) for code in _CODES)), None)
    if match is None or _ENDS_IN_YEAR.search(name):
        return None
    return f"{match[1]} {match[3] or ''}", int(match[2])
