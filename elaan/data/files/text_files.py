"""Text files: their encoding, and whether they are text of a sane size at all."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from elaan.data import limits
from elaan.errors import ElaanError

ACCEPTED = "Give a CSV, Excel, Parquet, JSON, Stata, R or dBase file, or a zip that holds one."

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAME_IN_BOTH = bytes([*range(128), *range(160, 256)])
_NOT_IN_WINDOWS = b"\x81\x8d\x8f\x90\x9d"


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    n_lines: int

    @property
    def encoding_name(self) -> str:
        legacy = {"cp1252": "Windows-1252", "latin-1": "Latin-1"}
        return legacy.get(self.encoding, self.encoding[:6].upper())


def scan_text(path: Path) -> TextFile:
    """Find the encoding that reads the whole file, a megabyte at a time."""
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = _unicode_form(start)
    try:
        return TextFile(path, encoding, _count_lines(path, encoding))
    except UnicodeError as error:
        if encoding != "utf-8":
            raise ElaanError(
                f"{path.name} is damaged or was cut short: it starts as {encoding.upper()} text "
                "and does not end as it. Save or download it again."
            ) from error
    n_lines = _count_lines(path, "latin-1")
    return TextFile(path, _code_page(path), n_lines)


def decode(data: bytes, encoding: str = "utf-8") -> str:
    """Text that is held whole. What is not the Unicode that it should be is taken for Windows'."""
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def _code_page(path: Path) -> str:
    """Windows-1252 differs from Latin-1 only in using bytes 128 to 159, and is slower to read."""
    used: set[int] = set()
    with path.open("rb") as file:
        while block := file.read(limits.MB):
            if not block.isascii():
                used.update(block.translate(None, _SAME_IN_BOTH))
    return "cp1252" if used and used.isdisjoint(_NOT_IN_WINDOWS) else "latin-1"


def _unicode_form(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _count_lines(path: Path, encoding: str) -> int:
    decoder = codecs.getincrementaldecoder(encoding)()
    feeds = returns = unbroken = 0
    text = ""
    with path.open("rb") as file:
        while block := file.read(limits.MB):
            text = decoder.decode(block)
            if "\0" in text:
                raise ElaanError(
                    f"{path.name} is damaged, or is not a kind of table that can be read. "
                    + ACCEPTED
                )
            found = text.count("\n")
            feeds += found
            returns += 0 if found else text.count("\r")
            unbroken = 0 if found or "\r" in text else unbroken + len(block)
            if unbroken > limits.MAX_LINE_BYTES:
                raise ElaanError(
                    f"{path.name} has a line over the limit of "
                    f"{limits.MAX_LINE_BYTES // limits.MB} MB. Save it with one row on each line."
                )
            limits.check_shape(path.name, feeds + returns - 1, 1)
    decoder.decode(b"", final=True)
    return feeds + returns + (not text.endswith(("\n", "\r", "\x1a")))
