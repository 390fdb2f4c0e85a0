"""The columns that count all of a place's households, addresses or people."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

from elaan.data.column_names import key
from elaan.data.columns.planning_database import stem_of

Size = Literal["households", "addresses", "people"]

LABELS: dict[Size, str] = {
    "households": "Households",
    "addresses": "Housing units",
    "people": "Population",
}
_BEFORE = "(?:e|est|estimate|acs|tot|total|num|number|numberof|n|all|count|countof)*"
_AFTER = r"(?:e|est|estimate|tot|total|count|cnt|n|all|acs|(?:19|20)\d\d|[012]0)*"
# The surest first.
_NOUNS: dict[Size, tuple[str, ...]] = {
    "households": (
        "households?",
        "occ(?:p|upied)?(?:housingunits|units|hus?|homes)",
        "(?:hh|hhd|hhld|hshld)s?",
        "hous",
    ),
    "addresses": ("addresses", "housingunits", "hus?|hsgunits|units|dwellings|housing"),
    "people": ("population", "pop|popn|people|persons|residents"),
}
_PATTERNS = {
    size: [re.compile(f"{_BEFORE}(?:{noun}){_AFTER}") for noun in nouns]
    for size, nouns in _NOUNS.items()
}


@lru_cache(maxsize=16_384)
def size_of(name: str, label: str = "") -> Size | None:
    """What a column counts all of, going by its name or its label."""
    return next((size for size in _PATTERNS if _doubt(size, name, label) is not None), None)


def find_size(size: Size, labels: Mapping[str, str], beside: str | None = None) -> str | None:
    """The surest such column: from the source of `beside`, or else the ACS's, and the newest."""
    doubts = {name: _doubt(size, name, label) for name, label in labels.items()}
    ours = stem_of(beside or "")

    def merit(name: str) -> tuple[bool, int, bool, str]:
        stem = stem_of(name)
        alike = beside is not None and (stem.source, stem.years) == (ours.source, ours.years)
        years = stem.years or "".join(re.findall(r"(?<!\d)(?:19|20)\d\d$", stem.key))
        return alike, -(doubts[name] or 0), stem.source == "ACS", years

    return max((name for name in labels if doubts[name] is not None), key=merit, default=None)


def _doubt(size: Size, name: str, label: str) -> int | None:
    if "%" in name + label:
        return None
    texts = (stem_of(name).key, key(re.sub(r"\(.*?\)", "", label)))
    matches = [pattern.fullmatch(text) for text in texts for pattern in _PATTERNS[size]]
    return next((position for position, match in enumerate(matches) if match), None)
