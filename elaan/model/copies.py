"""Which values and rows are the same, but for rounding in their last digits."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

# Numbers that differ by less than this share are one number. It is some thousands of times
# float64's precision, which covers a sum taken in another order or a file written to 15 digits.
ROUNDING = 1e-12
# Repeated rows are copies, unless chance alone would repeat this share of the distinct rows.
CHANCE = 0.05


def distinct_values(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values of a finite x in order, and which of them each entry is."""
    values, group = np.unique(x, return_inverse=True)
    is_new = _is_new(values, _typical_size(values))
    return (values, group) if is_new.all() else (values[is_new], (is_new.cumsum() - 1)[group])


def row_ranks(columns: Iterable[np.ndarray], ranks: np.ndarray) -> np.ndarray:
    """Break ties in `ranks` by each column in turn. A rank counts the rows that come before."""
    ranks, tied = ranks.copy(), np.arange(len(ranks))
    for column in columns:
        tied = tied[np.bincount(ranks[tied])[ranks[tied]] > 1]
        if not len(tied):
            break
        tied = tied[np.lexsort([column[tied], ranks[tied]])]
        starts_rank = np.diff(ranks[tied], prepend=-1) > 0
        starts_value = starts_rank | _is_new(column[tied], _typical_size(column[tied]))
        position = np.arange(len(tied))
        ranks[tied] += np.maximum.accumulate(position * starts_value)
        ranks[tied] -= np.maximum.accumulate(position * starts_rank)
    return ranks


def find_copies(
    parts: Sequence[np.ndarray], y: np.ndarray, rows: np.ndarray, categorical: Collection[int] = ()
) -> tuple[np.ndarray, bool]:
    """A rank for each of `rows` that only its repeats share, and whether those are copies.

    The covariates are the tables `parts`, one below the other. Where they and the target take so
    few values that rows repeat by chance, each row is evidence and none is a copy.
    """

    def columns(chosen: np.ndarray) -> Iterator[np.ndarray]:
        for pieces in zip(*(part.T for part in parts), strict=True):
            yield np.concatenate(pieces)[chosen]

    by_covariates = row_ranks(columns(rows), np.zeros(len(rows), np.intp))
    ranks = row_ranks([y[rows]], by_covariates)
    first = np.unique(ranks, return_index=True)[1]
    if len(first) in (1, len(rows)):
        return ranks, False
    # The share of pairs of distinct rows that would be equal by chance.
    chance = _share_of_equal_pairs(by_covariates[first])
    if chance:
        chance *= _share_of_equal_pairs(y[rows[first]])
    else:
        # Equal covariates always have equal targets, as in a table with no noise.
        chance = 1.0
        for j, column in enumerate(columns(rows[first])):
            equal = _share_of_equal_pairs(column)
            chance *= max(equal, (j in categorical) / len(first))
            if chance * len(first) < CHANCE:
                break
    return ranks, chance * (len(first) - 1) / 2 < CHANCE


def _share_of_equal_pairs(x: np.ndarray) -> float:
    counts = np.bincount(row_ranks([x.astype(np.float64)], np.zeros(len(x), np.intp)))
    return float(counts @ (counts - 1) / (len(x) * (len(x) - 1)))


def _typical_size(x: np.ndarray) -> float:
    """What a value near zero is compared with, since it may be a difference of larger ones."""
    sizes = np.abs(x[np.isfinite(x)])
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]) if len(sizes) else 0.0


def _is_new(values: np.ndarray, typical: float) -> np.ndarray:
    """Whether each value differs from the one before it. NaN is one value."""
    before, after = values[:-1], values[1:]
    with np.errstate(over="ignore", invalid="ignore"):
        close = np.abs(after - before) < ROUNDING * np.abs(before).clip(min=typical)
    is_new = np.ones(len(values), bool)
    is_new[1:] = ~(close | (before == after) | (np.isnan(before) & np.isnan(after)))
    return is_new
