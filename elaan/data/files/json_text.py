"""The values in a JSON file, for tables and shapes alike."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from elaan.data import limits
from elaan.data.files.text_files import decode
from elaan.errors import ElaanError

_BETWEEN_VALUES = re.compile(r"[\s\x1e\x1a\x00\ufeff;)]*")
# A web map keeps its GeoJSON in a script: var wards = {…};
_ASSIGNMENT = re.compile(
    r"\ufeff?(?:\s*//.*\n)*\s*"
    r"(?:(?:export )?(?:(?:var|let|const)\s+)?[\w$.]+\s*[=(]|export default)"
    r'\s*(?=\[?\s*\{\s*")'
)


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
    decoder = json.JSONDecoder(object_hook=object_hook, strict=False)
    position = len(text) - len(without_assignment(text))
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        value, position = decoder.raw_decode(text, gap.end())
        yield value


def without_assignment(text: str) -> str:
    match = _ASSIGNMENT.match(text)
    return text[match.end() :] if match else text


def is_cut_off(answer: Any) -> bool:
    """Whether a map server says that it has more features than it sent."""
    if not isinstance(answer, dict):
        return False
    about = answer.get("properties")
    about = answer | about if isinstance(about, dict) else answer
    matched = about.get("numberMatched", about.get("totalFeatures"))
    sent = about.get("features")
    is_short = isinstance(matched, int) and isinstance(sent, list) and len(sent) < matched
    return is_short or bool(about.get("exceededTransferLimit"))
