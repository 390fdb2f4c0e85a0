"""What a user can say about their tables."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReadOptions:
    target: str | None = None
    households: str | None = None
    labels: Path | None = None
    sheet: str | None = None
    # Further codes or words that mean a missing value.
    missing: tuple[str, ...] = ()
    # Columns, patterns such as pct_*, or themes to leave out.
    exclude: tuple[str, ...] = ()
    # The two-digit codes of the only states to keep.
    states: tuple[str, ...] = ()
    # Columns or patterns to use as covariates, although a rule would set them aside.
    include: tuple[str, ...] = ()
    # Pairs of a column and what a labels file would say of it. They outrank that file.
    roles: tuple[tuple[str, str], ...] = ()
    divided_by: tuple[tuple[str, str], ...] = ()
    directions: tuple[tuple[str, str], ...] = ()
    # Leads from the tracts of the table of rates to those of the covariates, or back.
    crosswalk: Path | None = None
