"""The values in a JSON file, for tables and shapes alike."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from elaan.data import limits
from elaan.data.files.text_files import decode
from elaan.errors import ElaanError

_BETWEEN_VALUES = re.compile(r"[\s\x1e\x1a\x00\ufeff]*")


def json_values(
    path: Path, name: str, object_hook: Callable[[dict[str, Any]], Any] | None = None
) -> Iterator[Any]:
    """A file's one value, or each of several, as with one on each line."""
    if path.stat().st_size > limits.MAX_JSON_BYTES:
        raise ElaanError(
            f"{name} is over the limit of {limits.MAX_JSON_BYTES // limits.MB:,} MB for JSON. "
            "Save it as Parquet or a GeoPackage, which take far less room."
        )
    data = path.read_bytes()
    text = decode(data, json.detect_encoding(data))
    del data
    decoder, position = json.JSONDecoder(object_hook=object_hook, strict=False), 0
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        value, position = decoder.raw_decode(text, gap.end())
        yield value
