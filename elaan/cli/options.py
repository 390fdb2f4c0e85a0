"""The arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from elaan.errors import ElaanError
from elaan.text import shorten

if TYPE_CHECKING:
    from elaan.data.reading import ReadOptions


class Structure(StrEnum):
    main = "main"
    interactions = "interactions"
    hierarchy = "hierarchy"


Tables = Annotated[
    list[Path], Argument(metavar="TABLE...", help="One or more tables, joined on tract ID.")
]
StudyFile = Annotated[Path, Argument(metavar="STUDY", help="A file written by `elaan fit`.")]
Target = Annotated[str | None, Option(metavar="COL", help="The column to predict.")]
Households = Annotated[str | None, Option(metavar="COL", help="The count of households.")]
Labels = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="A table of name,label,group, and perhaps role,divided_by,direction,use.",
    ),
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="The sheet, layer or R data frame to read.")
]
Missing = Annotated[
    list[str] | None, Option(metavar="CODE", help="A value that means missing. Repeatable.")
]
Exclude = Annotated[
    list[str] | None, Option(metavar="NAME", help="A column or theme to leave out. Repeatable.")
]
Include = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="A column that was set aside, to put back. Repeatable."),
]
BoundaryFiles = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Tract shapes for the map. Repeatable.")
]
Crosswalk = Annotated[
    Path | None,
    Option(metavar="FILE", help="How tracts of one census lie in those of another."),
]
Level = Annotated[
    float | None,
    Option(metavar="RATE", help="The overall rate to assume. By default, the last count's."),
]
Structures = Annotated[list[Structure] | None, Option(help="Repeatable; all three by default.")]
OneStructure = Annotated[Structure | None, Option(help="By default, interactions.")]
Size = Annotated[str, Option(metavar="readable|best|N", help="Which model on the path to use.")]
Date = Annotated[
    str | None, Option(metavar="YYYY-MM-DD|latest", help="A date of the count that is followed.")
]
GoalText = Annotated[
    str | None,
    Option(metavar="RATE|+POINTS", help="Each area's goal; by default, the last count's rate."),
]


def structure_names(structures: list[Structure] | None) -> list[str]:
    return [structure.value for structure in structures or Structure]


def read_options(
    target: str | None,
    households: str | None,
    labels: Path | None,
    sheet: str | None,
    missing: list[str] | None,
    exclude: list[str] | None,
    include: list[str] | None = None,
    crosswalk: Path | None = None,
) -> "ReadOptions":
    from elaan.data.reading import ReadOptions

    return ReadOptions(
        target=target,
        households=households,
        labels=labels,
        sheet=sheet,
        missing=tuple(missing or ()),
        exclude=tuple(exclude or ()),
        include=tuple(include or ()),
        crosswalk=crosswalk,
    )


def chosen_size(text: str) -> str | int:
    """What --size asks for, as `Study.sized` takes it."""
    size = text.strip().lower()
    if size in ("readable", "best"):
        return size
    if not (size.isascii() and size.isdigit()):
        raise ElaanError(
            f"--size cannot be “{shorten(text, 40)}”. Give readable, best or a number of effects."
        )
    return int(size)
