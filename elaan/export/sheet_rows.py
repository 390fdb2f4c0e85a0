"""Putting a table's rows into a workbook that holds only its headings and styles.

XlsxWriter writes cell by cell, which takes most of half a minute for the nation. Here each column
is turned to XML at once, and each distinct text once.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from elaan.progress import Progress, Step

_BLOCK = 2000
_LONGEST_TEXT = 32_767
# Excel spells these as _xHHHH_, so the underscore of text that looks like that needs it too.
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

# A frame, and the index of each of its columns' styles.
Table = tuple[pd.DataFrame, Sequence[int]]


def fill_sheets(
    blank: io.BytesIO, tables: Mapping[int, Table], path: Path, progress: Progress
) -> None:
    """Copy the workbook to `path`, adding each table to the sheet at that position."""
    members = {f"xl/worksheets/sheet{position + 1}.xml": t for position, t in tables.items()}
    with (
        zipfile.ZipFile(blank) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            if name not in members:
                target.writestr(name, source.read(name))
                continue
            frame, styles = members[name]
            head, closing, tail = source.read(name).decode().partition("</sheetData>")
            corner = xl_rowcol_to_cell(len(frame), frame.shape[1] - 1)
            head = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head)
            with target.open(name, "w") as sheet:
                sheet.write(head.encode())
                for rows in _rows(frame, styles, progress):
                    sheet.write(rows.encode())
                sheet.write(f"{closing}{tail}".encode())


def _rows(frame: pd.DataFrame, styles: Sequence[int], progress: Progress) -> Iterator[str]:
    for start in range(0, len(frame), _BLOCK):
        progress(Step("Writing rows", start / len(frame)))
        block = frame.iloc[start : start + _BLOCK]
        numbers = [str(start + 2 + offset) for offset in range(len(block))]
        columns = [
            _cells(block.iloc[:, position], xl_col_to_name(position), style, numbers)
            for position, style in enumerate(styles)
        ]
        lines = zip(numbers, *columns, strict=True)
        yield "".join(f'<row r="{number}">{"".join(cells)}</row>' for number, *cells in lines)


def _cells(column: pd.Series, letter: str, style: int, numbers: list[str]) -> list[str]:
    """A text is always an inline string, so it can never become a formula, a number or a link."""
    values = column.tolist()
    if pd.api.types.is_numeric_dtype(column):
        bodies = [f"><v>{value!r}</v>" if math.isfinite(value) else "" for value in values]
    else:
        texts = {value: _text(value) for value in set(values) if isinstance(value, str)}
        bodies = [texts.get(value, "") for value in values]
    return [
        f'<c r="{letter}{number}" s="{style}"{body}</c>' if body else ""
        for number, body in zip(numbers, bodies, strict=True)
    ]


def _text(text: str) -> str:
    spelled = _NOT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(spelled)}</t></is>'
