"""What columns mean: barrier, identity, size, vacancy, denominator or context. See rules.toml."""

from elaan.data.columns.catalogue.choices import (
    CHOICES,
    describe,
    missing_barriers_note,
    parse_meaning,
    spell,
)
from elaan.data.columns.catalogue.recognition import with_meanings

__all__ = [
    "CHOICES",
    "describe",
    "missing_barriers_note",
    "parse_meaning",
    "spell",
    "with_meanings",
]
