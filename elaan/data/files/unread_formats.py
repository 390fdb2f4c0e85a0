"""Formats that are known and not read, each with the way to get a table out of it."""

import re

_SAVE_AS = "Open it in a spreadsheet, and save it as .xlsx or CSV."
_COPY_OUT = "Copy its table into a spreadsheet and save that as CSV, or ask its source for a CSV."
_UNPACK = "Unpack it, and give the file inside."
_EXPORT = "Export its table of tracts as CSV."
_WORD = ("a Word document", _COPY_OUT)
# By their first bytes. The first that fits is taken.
_BINARY = {
    rb"%PDF": ("a PDF", _COPY_OUT),
    rb"\{\\rtf": ("a rich text document", _COPY_OUT),
    rb"\$FL[23]@|.{40}ASCII SPSS PORT": (
        "an SPSS file",
        "In SPSS, choose File, Save As, and CSV or Stata.",
    ),
    rb"\0{12}\xc2\xea\x81|HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\*": (
        "a SAS file",
        "In SAS, write it as CSV with PROC EXPORT.",
    ),
    rb".{4}Standard (?:Jet|ACE) DB": ("an Access database", _EXPORT),
    rb".{8}DUCK\W": ("a DuckDB database", _EXPORT),
    rb"\x80[\x02-\x05][\x95c\]}(]": (
        "a Python pickle, which is never opened since it can run code",
        "Save the table with to_csv or to_parquet.",
    ),
    rb"\x89HDF|CDF[\x01\x02]|MATLAB \d|\x93NUMPY": ("a file of scientific arrays", _EXPORT),
    rb"FEA1": ("a Feather file of the first version", "Save it again as Feather or Parquet."),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": (
        "an archive, but not a zip",
        _UNPACK,
    ),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("a picture", _COPY_OUT),
    rb"fgb\x03": ("FlatGeobuf", "Save it as a GeoPackage or as GeoJSON."),
    rb"version https://git-lfs": (
        "a Git LFS pointer, not the data that it stands for",
        "Fetch the data with `git lfs pull`, or with the site's Download button.",
    ),
}
_TEXT = {
    r"(?s)<.*urn:schemas-microsoft-com:office:(?:spreadsheet|excel)": (
        "a spreadsheet saved as XML or as a web page",
        _SAVE_AS,
    ),
    r"(?is)<(?:.*<)?(?:!doctype html|html|head|body|table)\b": (
        "a web page, perhaps a refused download",
        "Download the data itself, or copy the page's table into a spreadsheet.",
    ),
    r"(?s)<.*opengis\.net/gml": ("GML", "Save it as a GeoPackage or as GeoJSON."),
    r"(?s)<OGRVRT|\{.*gdal_streamed_alg": (
        "a GDAL virtual file, which only points to other files",
        "Give those files.",
    ),
    r"<(?:\?xml|!--|[\w:]+[\s>].*(?:</|/>|\n\s*<))": ("XML", _SAVE_AS),
    r'(?:```|//|/\*).*\n\s*(?:\[\s*[\[{]|\{\s*")': (
        "JSON with other text before it",
        "Delete the lines that are not JSON.",
    ),
    r"error: ": (
        "an error message from the Census API, in place of data",
        "Open it to see the cause, mend the request and download it again.",
    ),
}
# By a file that each of these zips holds.
UNREAD_ZIPS = {
    "xl/workbook.bin": ("a binary Excel workbook (.xlsb)", _SAVE_AS),
    "content.xml": ("an OpenDocument file", _SAVE_AS),
    "word/document.xml": _WORD,
    "ppt/presentation.xml": ("a PowerPoint presentation", _COPY_OUT),
    "Index/Document.iwa": ("a Numbers document", "In Numbers, choose File, Export To, CSV."),
}
_GEODATABASE_PARTS = (".gdbtable", ".gdbtablx", ".gdbindexes")


def unread_format(head: bytes, text: str, name: str) -> tuple[str, str] | None:
    """What a file is and what to do about it, going by its first bytes, those as text, and name."""
    if name.lower().endswith(_GEODATABASE_PARTS):
        return "only a part of a file geodatabase", "Zip the whole .gdb folder, and give the zip."
    if head.startswith(b"\xd0\xcf\x11\xe0") and head[512:514] == b"\xec\xa5":
        return _WORD
    found = [form for mark, form in _BINARY.items() if re.match(mark, head, re.DOTALL)]
    return next(iter(found + [form for mark, form in _TEXT.items() if re.match(mark, text)]), None)
