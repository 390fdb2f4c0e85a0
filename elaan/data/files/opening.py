"""What a path holds: one file, or the files of a zip, each unpacked and with its format named."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from elaan.data import limits
from elaan.data.files import formats
from elaan.data.files.archives import extract, member_name, members, open_zip
from elaan.data.files.compressed import COMPRESSIONS, decompress, decompressed_head
from elaan.data.files.formats import Format, format_of, format_of_head
from elaan.errors import ElaanError


@dataclass(frozen=True)
class File:
    """A file that is ready for its reader. One from a zip has its place there as `member`."""

    path: Path
    format: Format
    member: str = ""


@contextmanager
def open_files(path: Path) -> Iterator[list[File]]:
    """The files behind a path. Those that were unpacked last until the block ends."""
    if _is_geodatabase(path):
        yield [File(path / formats.GEODATABASE_CATALOGUE, formats.GEODATABASE)]
        return
    limits.check_file(path)
    file = File(path, format_of(path))
    if file.format not in (formats.ZIP, *COMPRESSIONS):
        yield [file]
        return
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        yield _unzip(path, scratch) if file.format == formats.ZIP else [_unpack(file, scratch)]


def holds_shapes(path: Path) -> bool:
    """Whether a file, or one in a zip, has shapes, without unpacking. A table needs polygons."""
    if path.is_dir():
        return _is_geodatabase(path)
    form = format_of(path)
    if form in COMPRESSIONS:
        return format_of_head(decompressed_head(path, form), path.name).has_shapes
    if form != formats.ZIP:
        return form.has_shapes
    with open_zip(path) as archive:
        for member in members(archive):
            with archive.open(member) as packed:
                if format_of_head(packed.read(formats.HEAD_BYTES), member_name(member)).has_shapes:
                    return True
    return False


def _is_geodatabase(path: Path) -> bool:
    return os.path.isfile(path / formats.GEODATABASE_CATALOGUE)  # noqa: PTH113 (never raises)


def _unzip(path: Path, scratch: Path) -> list[File]:
    files, size = [], 0
    # Folders stay apart, since each may hold a file of the same name.
    folders: dict[str, Path] = {}
    with open_zip(path) as archive:
        for member in members(archive):
            inside = member.filename.removesuffix(member_name(member))
            folder = folders.setdefault(inside, scratch / str(len(folders)))
            folder.mkdir(exist_ok=True)
            extracted = extract(archive, member, folder)
            try:
                file = File(extracted, format_of(extracted), member.filename)
                files.append(_unpack(file, scratch) if file.format in COMPRESSIONS else file)
            except ElaanError as refusal:
                raise ElaanError(f"In {path.name}: {refusal}") from refusal
            limits.check_unpacked(path, size := size + files[-1].path.stat().st_size)
    return files


def _unpack(file: File, scratch: Path) -> File:
    inner = decompress(file.path, file.format, Path(tempfile.mkdtemp(dir=scratch)))
    form = format_of(inner)
    if form in (formats.ZIP, *COMPRESSIONS):
        raise ElaanError(f"{inner.name} is packed twice. Unpack it, and give the file inside.")
    return replace(file, path=inner, format=form)
