"""Which tracts train, validate and test a model. It follows from tract ID and seed alone."""

import hashlib
import zlib
from collections.abc import Iterable

import numpy as np

from elaan.errors import ElaanError

_PART_OF_BUCKET = np.array(["test", "validation", *["train"] * 8])
_FEWEST_HELD_OUT = 3


def split_tracts(geoids: Iterable[str], actual: np.ndarray, seed: int) -> np.ndarray:
    """Label each tract train (80%), validation (10%), test (10%) or unobserved."""
    buckets = [_hash(geoid.encode(), seed) % 10 for geoid in geoids]
    split = np.where(np.isnan(actual), "unobserved", _PART_OF_BUCKET[buckets])
    for part in ("validation", "test"):
        count = int((split == part).sum())
        if count < _FEWEST_HELD_OUT:
            raise ElaanError(
                f"Seed {seed} puts only {count} of these tracts in the {part} set, and "
                f"{_FEWEST_HELD_OUT} are needed. Add tracts, or choose another --seed."
            )
    return split


def _hash(geoid: bytes, seed: int) -> int:
    # Seed 0 is the benchmark split. A seeded CRC is linear, so other seeds need a real hash.
    if seed == 0:
        return zlib.crc32(geoid)
    return int.from_bytes(hashlib.blake2b(b"%d:%s" % (seed, geoid), digest_size=8).digest())
