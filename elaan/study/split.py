"""Which tracts train, validate and test a model. It follows from tract ID and seed."""

import hashlib
import zlib
from collections.abc import Iterable

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.model.copies import find_copies

_PART_OF_BUCKET = np.array(["test", "validation", *["train"] * 8])
_FEWEST_HELD_OUT = 3
_FOLDS = 10


def split_keys(table: TractTable) -> np.ndarray:
    """Each tract's ID, or the lowest among its copies', which so stay on one side of any split."""
    geoids, actual = np.array(table.tracts["GEOID"], str), table.tracts["actual"].to_numpy(float)
    rows = np.flatnonzero(~np.isnan(actual))
    rows = rows[np.argsort(geoids[rows], kind="stable")]
    ranks, has_copies = find_copies(
        [table.covariates.to_numpy(float)], actual, rows, table.categorical
    )
    if has_copies:
        _, first, group = np.unique(ranks, return_index=True, return_inverse=True)
        geoids[rows] = geoids[rows[first[group]]]
    return geoids


def split_tracts(geoids: Iterable[str], actual: np.ndarray, seed: int) -> np.ndarray:
    """Label each tract train (80%), validation (10%), test (10%) or unobserved."""
    buckets = [_hash(geoid.encode(), seed) % 10 for geoid in geoids]
    return _checked(np.where(np.isnan(actual), "unobserved", _PART_OF_BUCKET[buckets]), seed)


def split_places(geoids: np.ndarray, actual: np.ndarray, seed: int, hold_out: str) -> np.ndarray:
    """The same, but the test tracts are a tenth of the states or counties, whole.

    Ten seeds in a row hold out each place once. Validation tracts come from the other places.
    """
    observed = ~np.isnan(actual)
    codes = geoids.astype("U2" if hold_out == "states" else "U5")
    places, sizes = np.unique(codes[observed], return_counts=True)
    places = places[sizes >= _FEWEST_HELD_OUT]
    if len(places) < 2:
        remedy = (
            "Hold out counties instead." if hold_out == "states" else "Hold out tracts instead."
        )
        raise ElaanError(
            f"Holding out {hold_out} takes at least two with {_FEWEST_HELD_OUT} rates or more, "
            f"and this table has {len(places)}. {remedy}"
        )
    folds = min(len(places), _FOLDS)
    held = np.random.default_rng(seed // folds).permutation(places)[seed % folds :: folds]
    usual = _PART_OF_BUCKET[[_hash(geoid.encode(), seed) % 10 for geoid in geoids]]
    parts = np.where(usual == "test", "train", usual)
    split = np.where(observed, np.where(np.isin(codes, held), "test", parts), "unobserved")
    return _checked(split, seed)


def _checked(split: np.ndarray, seed: int) -> np.ndarray:
    for part in ("validation", "test"):
        count = int((split == part).sum())
        if count < _FEWEST_HELD_OUT:
            raise ElaanError(
                f"Seed {seed} puts only {count} of these tracts in the {part} set, and "
                f"{_FEWEST_HELD_OUT} are needed. Add tracts, or choose another seed."
            )
    return split


def _hash(geoid: bytes, seed: int) -> int:
    # Seed 0 is the benchmark split. A seeded CRC is linear, so other seeds need a real hash.
    if seed == 0:
        return zlib.crc32(geoid)
    return int.from_bytes(hashlib.blake2b(b"%d:%s" % (seed, geoid), digest_size=8).digest())
