"""Separators of thousands that were taken for decimal marks."""

from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_SAMPLE_ROWS = 200


def mend_thousands(
    values: np.ndarray, column: pa.ChunkedArray, in_doubt: bool
) -> Literal["thousands", "three decimals"] | None:
    """Households of 748, 2.115 and 1.400 are in thousands, whatever the file's decimal mark is.

    Gives "thousands" if it has mended `values`, and "three decimals" if the user should check them.
    `in_doubt` says that the file does not rule out points between thousands.
    """
    if not _could_be_thousands(values[:_SAMPLE_ROWS]) or not _could_be_thousands(values):
        return None
    broken = values > np.floor(values)
    if not broken.any():
        return None
    # Several different whole hundreds, beside decimals far below them, are no codes for missing.
    hundreds = np.unique(values[~broken & (values > 100) & (values < 990)])
    has_gap = len(hundreds) >= 3 and 10 * np.median(values[broken]) < np.median(hundreds)
    grouped = np.zeros(len(values), bool)
    if pa.types.is_string(column.type) and (has_gap or in_doubt):
        matches = pc.match_substring_regex(column, r"[0-9][.,][0-9]{3}[^0-9.,]*$")
        grouped = pc.fill_null(matches, False).to_numpy()
    all_grouped = grouped[broken].all()
    if has_gap and all_grouped:
        values[grouped] = np.round(1000 * values[grouped])
        return "thousands"
    # A spreadsheet that took 1.400 for a decimal has saved it as 1.4.
    return "three decimals" if all_grouped or (has_gap and values[broken].max() < 100) else None


def _could_be_thousands(values: np.ndarray) -> bool:
    broken = values[values > np.floor(values)]
    thousands = 1000 * broken
    fit = (broken > 1) & (broken < 1000) & (np.abs(thousands - np.round(thousands)) < 1e-6)
    return bool(fit.all()) and not (values >= 1000).any()
