"""What a user says of their columns, in a labels file or through the options."""

from dataclasses import dataclass, replace
from pathlib import Path

from elaan.data import limits
from elaan.data.column_names import clean_text, key
from elaan.data.columns.catalogue import parse_meaning
from elaan.data.columns.directions import parse_direction
from elaan.data.columns.sizes import Size
from elaan.data.files.formats import EXCEL, format_of
from elaan.data.meaning import Meaning
from elaan.data.options import ReadOptions
from elaan.data.report import listing
from elaan.data.table_formats.delimited import read_rows
from elaan.data.table_formats.workbooks import read_first_sheet
from elaan.errors import ElaanError
from elaan.text import shorten

# In place of a denominator, this keeps a count as it is.
UNDIVIDED = "none"
# The roles of a target: a rate of response or return, or some other measure.
RESPONSE, MEASURE = "response", "measure"
# The roles of the two sizes that a plan needs.
HOUSEHOLDS: Size = "households"
ADDRESSES: Size = "addresses"
# Between the names of columns, this asks for their sum.
PLUS = " + "

_MAX_BYTES = 10 * limits.MB
_HEADINGS = {
    "name": ("name", "column", "variable", "columnname"),
    "label": ("label",),
    "theme": ("group", "theme"),
    "role": ("role",),
    "divided_by": ("dividedby", "divideby", "denominator"),
    "direction": ("direction",),
    "use": ("use", "include"),
}
_YES, _NO = ("yes", "y", "true", "1", "covariate"), ("no", "n", "false", "0")


@dataclass(frozen=True)
class Stated:
    """One column's row. What is empty or None is left to the reader."""

    label: str = ""
    theme: str = ""
    meaning: Meaning | None = None
    is_response: bool | None = None
    divided_by: str = ""
    use: bool | None = None
    direction: int = 0
    size: Size | None = None


def stated_in(options: ReadOptions) -> dict[str, Stated]:
    """The labels file's rows by name, amended by the other options."""
    rows = read_labels(Path(options.labels)) if options.labels else {}

    def own(name: str) -> str:
        """The file's spelling of a name, so that its row is amended and not hidden."""
        alike = (other for other in rows if other.casefold() == name.casefold())
        name = name if name in rows else next(alike, name)
        rows.setdefault(name, Stated())
        return name

    for name in map(own, map(clean_text, options.include)):
        rows[name] = replace(rows[name], use=True)
    for name, total in options.divided_by:
        name = own(name)
        rows[name] = replace(rows[name], divided_by=total)
    for name, word in options.directions:
        name = own(name)
        rows[name] = replace(rows[name], direction=parse_direction(word, shorten(name)))
    for name, role in options.roles:
        name = own(name)
        rows[name] = with_role(rows[name], role, f"The role of {shorten(name)}")
    return rows


def read_labels(path: Path) -> dict[str, Stated]:
    """Each column's row, from a file of name,label,group and perhaps the other headings."""
    limits.check_file(path)
    if path.stat().st_size > _MAX_BYTES:
        raise ElaanError(f"{path.name} is too large for labels. Give a file of name,label,group.")
    rows = read_first_sheet(path) if format_of(path) == EXCEL else read_rows(path)
    start, places = _find_headings(path, rows)
    labels: dict[str, Stated] = {}
    themes: dict[str, str] = {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        where = f"{path.name}, row {number}"
        if "".join(row[len(rows[start]) :]).strip():
            raise ElaanError(
                f"{where}: more cells than headings, in “{listing(row)}”. "
                "Put quotation marks round a label that holds a comma."
            )
        cells = {of: clean_text(row[i]) if 0 <= i < len(row) else "" for of, i in places.items()}
        if not cells["name"] or list(map(key, row)) == list(map(key, rows[start])):
            continue
        cells["theme"] = themes.setdefault(key(cells["theme"]), cells["theme"])
        stated = _parse(cells, where)
        if stated != Stated() and labels.setdefault(cells["name"], stated) != stated:
            raise ElaanError(
                f"{where}: {shorten(cells['name'])} is labelled twice, and differently. "
                "Delete one of its rows."
            )
    return labels


def _parse(cells: dict[str, str], where: str) -> Stated:
    use, total = cells["use"].casefold(), cells["divided_by"]
    if use and use not in (*_YES, *_NO):
        raise ElaanError(
            f"{where}: use cannot be “{shorten(cells['use'], 40)}”. Give yes or no, or nothing."
        )
    if total.casefold() in (UNDIVIDED, "nothing", "no", "false", "-"):
        total = UNDIVIDED
    stated = Stated(cells["label"], cells["theme"], divided_by=total)
    stated = replace(stated, direction=parse_direction(cells["direction"], where))
    return with_role(replace(stated, use=use in _YES if use else None), cells["role"], where)


def with_role(stated: Stated, role: str, where: str) -> Stated:
    if key(role) in (RESPONSE, MEASURE):
        return replace(stated, is_response=key(role) == RESPONSE)
    if size := next((size for size in (HOUSEHOLDS, ADDRESSES) if size == key(role)), None):
        return replace(stated, size=size, meaning=Meaning("size"))
    try:
        return replace(stated, meaning=parse_meaning(role)) if role else stated
    except ValueError as error:
        raise ElaanError(f"{where}: {error}") from error


def _find_headings(path: Path, rows: list[list[str]]) -> tuple[int, dict[str, int]]:
    for position, row in enumerate(rows):
        keys = [key(cell) for cell in row]
        places = {
            heading: next((keys.index(word) for word in spellings if word in keys), -1)
            for heading, spellings in _HEADINGS.items()
        }
        if places["name"] >= 0 and sum(place >= 0 for place in places.values()) > 1:
            return position, places
    raise ElaanError(f"{path.name} has no header row. Start it with the line: name,label,group")
