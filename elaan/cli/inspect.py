"""`elaan inspect`."""

import json
from typing import Annotated

from typer import Option

from elaan.cli.options import (
    BoundaryFiles,
    Exclude,
    Households,
    Include,
    Labels,
    Missing,
    Sheet,
    Tables,
    Target,
    read_options,
)


def inspect(
    tables: Tables,
    target: Target = None,
    households: Households = None,
    boundaries: BoundaryFiles = None,
    labels: Labels = None,
    sheet: Sheet = None,
    missing: Missing = None,
    exclude: Exclude = None,
    include: Include = None,
    as_json: Annotated[bool, Option("--json", help="Print the whole report as JSON.")] = False,
) -> None:
    """Say what was read, kept and dropped, and why, without fitting."""
    from elaan.data.boundaries.matching import read_boundaries
    from elaan.data.reading import read_tables
    from elaan.data.summary import describe, summary

    options = read_options(target, households, labels, sheet, missing, exclude, include)
    table = read_tables(tables, options)
    notes = read_boundaries(boundaries, table).notes if boundaries else ()
    print(json.dumps(summary(table, notes), indent=2) if as_json else describe(table, notes))
