"""Single files packed by gzip, bzip2 or xz, as R's data files and many downloads are."""

import bz2
import gzip
import lzma
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from elaan.data import limits
from elaan.data.formats.archives import is_zip
from elaan.data.formats.refusals import HEAD_BYTES, head_of, refusing_damage
from elaan.errors import ElaanError

_METHODS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def is_compressed(path: Path) -> bool:
    return _opener(path) is not None


def unpacked_head(path: Path) -> bytes:
    """The first bytes of a file's content, whether it is compressed or not."""
    if (opener := _opener(path)) is None:
        return head_of(path)
    with refusing_damage(path.name, "compressed"), opener(path) as packed:
        return packed.read(HEAD_BYTES)


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The content, in a file of the same name. No size is declared, so it is counted."""
    opener, limit = _opener(path), limits.unpacked_limit(path)
    assert opener is not None
    with tempfile.TemporaryDirectory() as folder:
        inner = Path(folder, path.name)
        with opener(path) as packed, inner.open("wb") as file:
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
        if is_compressed(inner) or is_zip(inner):
            raise ElaanError(f"{path.name} is packed twice. Unpack it, and give the file inside.")
        yield inner


def _next_block(packed: Any, name: str) -> bytes:
    with refusing_damage(name, "compressed"):
        return packed.read(limits.MB)


def _opener(path: Path) -> Callable[[Path], Any] | None:
    head = head_of(path)
    return next((opener for mark, opener in _METHODS.items() if re.match(mark, head)), None)
