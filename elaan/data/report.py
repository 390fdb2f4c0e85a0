"""The account of what a reader did with a user's files."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["read", "converted", "merged", "dropped", "unmatched", "warning"]


@dataclass(frozen=True)
class Note:
    """One plain sentence, and every column name, row or ID that it is about."""

    kind: Kind
    text: str
    items: tuple[str, ...] = ()
