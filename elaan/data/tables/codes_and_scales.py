"""Numbers that are not what they seem: codes for a missing value, and rates on a 0-1 scale."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from elaan.data.report import Note
from elaan.data.tables.records import Records
from elaan.text import count

# The Bureau's codes for an estimate that is suppressed, not applicable or cannot be computed.
_BUREAU_CODES = np.array([-111_111_111.0 * digit for digit in range(1, 10)])
_NINES = np.array([10.0**n - 1 for n in range(3, 10)] + [999.9, 999.99, 9999.9, 9999.99])
_SHORT_CODES = np.array([-1.0, -9.0, -99.0, -99.9])
_OTHER_NEGATIVES = -np.array([666.0, 777, 888, 998, 6666, 7777, 8888, 9998, 88888])
_SUSPECTS = np.concatenate([_BUREAU_CODES, _NINES, -_NINES, _SHORT_CODES, _OTHER_NEGATIVES])
# How many times larger than every real value a code must be, if its sign does not give it away.
_FAR = 5
# Mapping programs write the largest float that there is for no data.
_ABSURD = 1e30
_FEW_VALUES = 20
_NEAR = 30
# Groups that are over one in a hundred somewhere, in any set of places.
_COMMON = re.compile(
    r"under ?(?:5|18)|over ?6[045]|6[05] ?(?:plus|\+|and o)|rent|owner|poverty|poor|low ?inc|male"
    r"|child|senior|vacant|minor|college|bachelor|less ?hs|unemp|internet|broadband"
)


def _find_codes(
    values: np.ndarray, is_percent: bool, known: np.ndarray | None = None
) -> tuple[list[float], list[float]]:
    """The codes that cannot be values of this column, and those that only look like codes.

    `known` holds the column's values in a fitted study, which say more than a few new rows do.
    """
    extremes = np.array([np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)])
    if extremes[0] >= 0 and extremes[1] < _ABSURD and not np.isin(extremes[1], _SUSPECTS):
        return [], []
    suspect = np.isin(values, _SUSPECTS) | (np.abs(values) >= _ABSURD)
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
        # A change that is seldom negative can be -1 once, just below its other values.
        is_near = len(real) > 0 and real.min() - code <= min(_NEAR, 0.1 * size)
        if wrong_sign and not is_percent and known is None and uses == 1 and is_near:
            doubts.append(float(code))
        elif code in _BUREAU_CODES or abs(code) >= _ABSURD or far or wrong_sign:
            codes.append(float(code))
        elif uses >= 3 and abs(code) >= 999 and abs(code) > size:
            doubts.append(float(code))
    return codes, doubts


def is_fraction(values: np.ndarray) -> bool:
    """Whether a rate runs from 0 to 1. One in a hundred may overshoot, as estimates do."""
    present = values[~np.isnan(values)]
    return bool(len(present) and 0 < present.max() < 2 and np.mean(np.abs(present) > 1) <= 0.01)


def find_fractions(
    percents: Mapping[str, np.ndarray], labels: Mapping[str, str], rate_is_fraction: bool
) -> list[str]:
    """The percentages that a file gives from 0 to 1.

    One column under 1 may be a rare group's true percentage, so the file's habit decides, and
    whether the column is of a group that is never so rare.
    """
    small = [name for name, values in percents.items() if is_fraction(values)]
    used = sum(np.fmax.reduce(values, initial=0) > 0 for values in percents.values())
    common = [
        name
        for name in small
        if _COMMON.search(re.sub("[_.]", " ", f"{name} {labels.get(name, '')}".lower()))
        and np.count_nonzero(percents[name] > 0) >= _FEW_VALUES
        and np.nanmax(percents[name]) <= 1
    ]
    if len(small) >= 0.8 * used and (len(small) >= 3 or rate_is_fraction or common):
        return small
    # A true percentage that is often near 1 passes 1 somewhere; a share cannot.
    return [
        name
        for name in small
        if _fills_unit_range(percents[name])
        or (name in common and np.nanmedian(percents[name]) > 0.02)
    ]


def _fills_unit_range(values: np.ndarray) -> bool:
    present = values[~np.isnan(values)]
    return len(present) >= 100 and present.max() <= 1 and np.median(present) >= 0.25


def find_fractions_beside(
    percents: Mapping[str, np.ndarray], known: Mapping[str, np.ndarray]
) -> list[str]:
    """The columns under 1, where a study's `known` values make that too unlikely to be chance."""
    small = [name for name, values in percents.items() if is_fraction(values)]
    surprise, plainly = 0.0, []
    for name in small:
        new, old = (values[values > 0] for values in (percents[name], known[name]))
        chance = (np.sum(old <= max(new.max(), 1)) + 1) / (len(old) + 2)
        surprise -= np.log10(chance) * min(len(new), _FEW_VALUES)
        if len(new) >= _FEW_VALUES and len(old) and np.median(old) > 30 * np.median(new):
            plainly.append(name)
    all_small = not any(np.fmax.reduce(values, initial=0) >= 2 for values in percents.values())
    return small if all_small and surprise > 2.5 else plainly


def blank_codes(
    records: Records, percents: set[str], missing: tuple[str, ...], known: Mapping[str, np.ndarray]
) -> None:
    """Make codes missing: those that the user names, and those that cannot be values."""
    stated = []
    for word in missing:
        with suppress(ValueError):
            stated.append(float(word.replace(",", "")))
    blanked, doubted = [], []
    for name, values in records.values.items():
        blanked += _blank(name, values, stated)
        codes, doubts = _find_codes(values, name in percents, known.get(name))
        blanked += _blank(name, values, codes)
        doubted += [f"{name}: {code:.10g}" for code in doubts]
    if blanked:
        text = f"{records.name}: codes that stand for no value were read as missing."
        records.notes.append(Note("converted", text, tuple(blanked)))
    if doubted:
        text = (
            f"{records.name}: these look like codes for a missing value, but could be real and "
            "were kept. If they are codes, name them with --missing."
        )
        records.notes.append(Note("warning", text, tuple(doubted)))


def _blank(name: str, values: np.ndarray, codes: list[float]) -> list[str]:
    report = []
    for code in codes:
        if (cells := values == code).any():
            values[cells] = np.nan
            report.append(f"{name}: {code:.10g} in {count(int(cells.sum()), 'row')}")
    return report


def rescale(records: Records, names: list[str]) -> None:
    """Make these columns percentages, rounded so that 0.753 gives exactly what 75.3 would."""
    for name in names:
        records.values[name] = np.round(records.values[name] * 100, 12)
    if names:
        text = f"{count(len(names), 'column')} on a 0-1 scale became percentages."
        records.notes.append(Note("converted", f"{records.name}: {text}", tuple(names)))
