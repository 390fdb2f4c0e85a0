"""Lists of IDs: read from pasted text, and packed small enough for a link."""

import base64
import re
import zlib
from collections.abc import Iterable
from itertools import accumulate, pairwise

from elaan.data.ids.geoids import normalise_id, recode
from elaan.places.regions import regions
from elaan.places.tracts import Tracts

_MOST_PLAIN = 3
_MOST_UNPACKED_BYTES = 2_000_000
_PLAIN = re.compile(r"[0-9]{11,12}(,[0-9]{11,12})*")


def read_pasted(tracts: Tracts, text: str) -> tuple[list[str], list[str], list[str]]:
    """The study's tract IDs and place codes in some text, and the numbers that are neither.

    Words are passed over, so a column can be pasted with its heading.
    """
    tokens = [token.strip("\"'()[]") for token in re.split(r"[\s,;|]+", text)]
    tokens = list(
        dict.fromkeys(token for token in tokens if re.search(r"\d{4}|\d[eE]\+?\d", token))
    )
    spelled = [normalise_id(token, tracts.area) or "" for token in tokens]
    geoids, codes, unknown = [], [], []
    for token, geoid in zip(tokens, recode(spelled, tracts.geoids.tolist()).tolist(), strict=True):
        if tracts.row_of(geoid) is not None:
            geoids.append(geoid)
        elif len(token) == 5 and token in regions(tracts):
            codes.append(token)
        else:
            unknown.append(token)
    return list(dict.fromkeys(geoids)), codes, unknown


def pack(geoids: Iterable[str]) -> str:
    """A set of IDs as link text: a few in full, more as compressed gaps with a checksum."""
    ordered = sorted(set(geoids))
    if len(ordered) <= _MOST_PLAIN:
        return ",".join(ordered)
    # The leading 1 keeps an ID's zeros and its length.
    gaps = [b - a for a, b in pairwise([0, *sorted(int(f"1{geoid}") for geoid in ordered)])]
    squeezed = zlib.compress(",".join(map(str, gaps)).encode(), 9)
    return "z" + base64.urlsafe_b64encode(squeezed).decode().rstrip("=")


def unpack(text: str) -> tuple[str, ...] | None:
    """The IDs that `pack` was given, or None if the text was damaged."""
    if not text:
        return ()
    if _PLAIN.fullmatch(text):
        return tuple(sorted(set(text.split(","))))
    if not text.startswith("z"):
        return None
    try:
        stream = zlib.decompressobj()
        gaps = stream.decompress(base64.urlsafe_b64decode(f"{text[1:]}=="), _MOST_UNPACKED_BYTES)
        geoids = tuple(str(number)[1:] for number in accumulate(map(int, gaps.split(b","))))
    except (ValueError, zlib.error):
        return None
    return geoids if stream.eof and all(len(geoid) in (11, 12) for geoid in geoids) else None
