"""The account of what a reader did with a user's files."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from elaan.text import shorten

Kind = Literal["read", "converted", "merged", "dropped", "unmatched", "warning"]

HEADINGS: dict[Kind, str] = {
    "warning": "Check",
    "read": "Read",
    "converted": "Converted",
    "merged": "Merged",
    "dropped": "Set aside",
    "unmatched": "Unmatched",
}


@dataclass(frozen=True)
class Note:
    """One plain sentence, and every column name, row or ID that it is about."""

    kind: Kind
    text: str
    items: tuple[str, ...] = ()


def listing(items: Iterable[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    shown = ", ".join(shorten(item) for item in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"
