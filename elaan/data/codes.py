"""Numbers that are not what they seem: codes for a missing value, and rates on a 0-1 scale."""

from collections.abc import Mapping

import numpy as np

# The Bureau's codes for an estimate that is suppressed, not applicable or cannot be computed.
_BUREAU_CODES = np.array([-111_111_111.0 * digit for digit in range(1, 10)])
_NINES = np.array([10.0**n - 1 for n in range(3, 10)] + [999.9, 999.99, 9999.9, 9999.99])
_SHORT_CODES = np.array([-1.0, -9.0, -99.0, -99.9])
_OTHER_NEGATIVES = -np.array([666.0, 777, 888, 998, 6666, 7777, 8888, 9998, 88888])
_SUSPECTS = np.concatenate([_BUREAU_CODES, _NINES, -_NINES, _SHORT_CODES, _OTHER_NEGATIVES])
# How many times larger than every real value a code must be, if its sign does not give it away.
_FAR = 5
_FEW_VALUES = 20


def find_codes(
    values: np.ndarray, is_percent: bool, known: np.ndarray | None = None
) -> tuple[list[float], list[float]]:
    """The codes that cannot be values of this column, and those that only look like codes.

    `known` holds the column's values in a fitted study, which say more than a few new rows do.
    """
    extremes = np.array([np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)])
    if extremes[0] >= 0 and not np.isin(extremes[1], _SUSPECTS):
        return [], []
    suspect = np.isin(values, _SUSPECTS)
    real = values[~suspect] if known is None else known
    real = real[~np.isnan(real)]
    enough = len(real) >= _FEW_VALUES or is_percent
    lowest, size = real.min(initial=0), np.abs(real).max(initial=100 if is_percent else 0)
    codes, doubts = [], []
    for code, uses in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        far = abs(code) > _FAR * size and (enough or code <= -999)
        wrong_sign = code < 0 <= lowest and enough
        if code == -1:
            # A scale of -1, 0 and 1 has no other negative value either.
            far, wrong_sign = False, wrong_sign and (is_percent or size > 10)
        if code in _BUREAU_CODES or far or wrong_sign:
            codes.append(float(code))
        elif uses >= 3 and abs(code) >= 999 and abs(code) > size:
            doubts.append(float(code))
    return codes, doubts


def is_fraction(values: np.ndarray) -> bool:
    """Whether a rate runs from 0 to 1. One in a hundred may overshoot, as estimates do."""
    present = values[~np.isnan(values)]
    return bool(len(present) and 0 < present.max() < 2 and np.mean(np.abs(present) > 1) <= 0.01)


def find_fractions(percents: Mapping[str, np.ndarray], rate_is_fraction: bool) -> list[str]:
    """The percentages that a file gives from 0 to 1.

    One column under 1 may be a rare group's true percentage, so the file's habit decides.
    """
    small = [name for name, values in percents.items() if is_fraction(values)]
    used = sum(np.fmax.reduce(values, initial=0) > 0 for values in percents.values())
    if len(small) >= 0.8 * used and (len(small) >= 3 or rate_is_fraction):
        return small
    # A true percentage that is often near 1 passes 1 somewhere; a share cannot.
    return [name for name in small if _fills_unit_range(percents[name])]


def _fills_unit_range(values: np.ndarray) -> bool:
    present = values[~np.isnan(values)]
    return len(present) >= 100 and present.max() <= 1 and np.median(present) >= 0.25


def as_percent(values: np.ndarray) -> np.ndarray:
    """Rounded so that 0.753 gives exactly what 75.3 would have."""
    return np.round(values * 100, 12)
