"""Bounding how deeply shapes are nested. GEOS's parsers recurse, and would overflow the stack."""

import struct
from collections.abc import Iterable

import numpy as np

from elaan.errors import ElaanError

# A collection of collections of multipolygons has five levels of brackets.
DEEPEST = 32

_POINT, _LINE, _POLYGON, _ARC = 1, 2, 3, 8


def check_wkt(texts: Iterable[str], name: str) -> None:
    if any(text.count("(") > DEEPEST and bracket_depth(text) > DEEPEST for text in texts):
        raise too_deep(name)


def check_wkb(blobs: Iterable[bytes | None], name: str) -> None:
    if any(blob and wkb_depth(blob) > DEEPEST for blob in blobs):
        raise too_deep(name)


def too_deep(name: str) -> ElaanError:
    return ElaanError(
        f"{name} has a shape nested more than {DEEPEST} levels deep, which no map needs. "
        "Save it again from a GIS program, as plain polygons or points."
    )


def bracket_depth(text: str) -> int:
    marks = np.frombuffer(text.encode("ascii", "ignore"), np.uint8)
    marks = marks[(marks == ord("(")) | (marks == ord(")"))]
    return int(np.cumsum(np.where(marks == ord("("), 1, -1)).max(initial=0))


def wkb_depth(blob: bytes) -> int:
    """How many collections lie within each other, counted until the limit or the first damage."""
    at, deepest, order, unread = 0, 0, "<", [1]
    try:
        while unread and deepest <= DEEPEST:
            if not unread[-1]:
                unread.pop()
                continue
            unread[-1] -= 1
            # As in GEOS, a mark that names no byte order keeps the last.
            order = {0: ">", 1: "<"}.get(blob[at], order)
            (code,) = struct.unpack_from(f"{order}I", blob, at + 1)
            iso, kind = divmod(code & 0xFFFF, 1000)
            has_z, has_m = code >> 31 or iso in (1, 3), code >> 30 & 1 or iso in (2, 3)
            corner = 8 * (2 + has_z + has_m)
            at += 5 + 4 * (code >> 29 & 1)
            if kind == _POINT:
                at += corner
                continue
            (n,) = struct.unpack_from(f"{order}I", blob, at)
            at += 4
            if kind in (_LINE, _ARC):
                at += n * corner
            elif kind == _POLYGON:
                for _ in range(n):
                    at += 4 + corner * struct.unpack_from(f"{order}I", blob, at)[0]
            else:
                unread.append(n)
                deepest = max(deepest, len(unread) - 1)
    except (IndexError, struct.error):
        pass
    return deepest
