"""Single files packed by gzip, bzip2 or xz, as R's data files and many downloads are."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import Any

from elaan.data import limits
from elaan.data.files.damage import refusing_damage
from elaan.data.files.formats import BZIP2, GZIP, HEAD_BYTES, XZ, Format
from elaan.errors import ElaanError

COMPRESSIONS: dict[Format, Callable[[Path], Any]] = {
    GZIP: gzip.open,
    BZIP2: bz2.open,
    XZ: lzma.open,
}


def decompressed_head(path: Path, form: Format) -> bytes:
    with refusing_damage(path.name, "compressed"), COMPRESSIONS[form](path) as packed:
        return packed.read(HEAD_BYTES)


def decompress(path: Path, form: Format, folder: Path) -> Path:
    """Write the content into `folder`, under the same name. No size is declared, so count it."""
    inner, limit = folder / path.name, limits.unpacked_limit(path)
    with COMPRESSIONS[form](path) as packed, inner.open("wb") as file:
        while block := _next_block(packed, path.name):
            if file.tell() + len(block) > limit:
                size = f"more than the limit of {limit / limits.MB:,.0f} MB"
                raise limits.unpacks_too_far(path, size)
            try:
                file.write(block)
            except OSError as error:
                raise ElaanError(
                    f"Cannot unpack {path.name}: {error.strerror}. Check the room on disk."
                ) from error
    return inner


def _next_block(packed: Any, name: str) -> bytes:
    with refusing_damage(name, "compressed"):
        return packed.read(limits.MB)
