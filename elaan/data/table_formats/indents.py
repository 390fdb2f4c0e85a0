"""How far a sheet's cells are indented, which the reader of workbooks does not say."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from elaan.data import limits
from elaan.data.files.archives import is_zip, open_zip
from elaan.data.files.damage import refusing_damage


def first_column_indents(path: Path, sheet: str) -> dict[int, int]:
    """The indent of the first filled cell in each row, by the row's number from 0."""
    if not is_zip(path):
        return {}
    with open_zip(path, limits.MAX_WORKBOOK_BYTES) as book, refusing_damage(path.name, "Excel"):
        if "xl/styles.xml" not in book.namelist():
            return {}
        styles = _parse(book, "xl/styles.xml").iterfind("{*}cellXfs/{*}xf")
        depths = [max((int(a.get("indent", 0)) for a in style), default=0) for style in styles]
        if not any(depths):
            return {}
        indents, number = {}, 0
        with book.open(_part_of(book, sheet)) as part:
            for _, row in ElementTree.iterparse(part):
                if row.tag.endswith("}row"):
                    number = int(row.get("r", number + 1))
                    cell = next((cell for cell in row if len(cell)), None)
                    indents[number - 1] = 0 if cell is None else depths[int(cell.get("s", 0))]
                    row.clear()
    return indents


def _parse(book: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(book.read(name))


def _part_of(book: zipfile.ZipFile, sheet: str) -> str:
    sheets = _parse(book, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
    entry = next(each for each in sheets if each.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    links = _parse(book, "xl/_rels/workbook.xml.rels")
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    return "xl/" + re.sub(r"^/?(?:xl/)?", "", target)
