"""Numbers that only say where a row is: pieces of its ID, codes of areas, and row numbers."""

import re
from collections.abc import Mapping

import numpy as np

from elaan.data.column_names import words
from elaan.data.columns.units import is_whole

# State, county, tract and block group, alone and run together; and a tract without its suffix.
_PIECES = ((0, 2), (2, 5), (0, 5), (5, 11), (5, 9), (2, 11), (0, 11), (11, 12), (5, 12), (0, 12))
_SAMPLE = 500
# A county may have been recoded, and a file of several states counts its rows anew in each.
_NEARLY_ALL = 0.95
_FEWEST_ROWS = 10
_ENOUGH_TO_RISE = 50
_COUNTER_WORDS = frozenset({"index", "record", "rec", "recno", "serial", "seq", "sequence", "obs"})
_AREAS = frozenset(
    words(
        "district dist council congressional congress cd senate assembly legislative ward precinct"
        " beat puma zip zipcode zcta postcode cbsa msa nta sldu sldl vtd taz fips geoid"
    )
)
_CODE_WORDS = frozenset({"code", "id", "num", "number", "no", "fp", "ce"})
_KINDS_OF_AREA = frozenset(
    words(
        "school city county state us house community police fire health voting election postal"
        " supervisor supervisorial commission unified elementary secondary upper lower th"
    )
)


def find_pieces_of_ids(ids: np.ndarray, values: Mapping[str, np.ndarray]) -> list[str]:
    every = slice(None, None, len(ids) // _SAMPLE + 1)
    pieces = np.array(
        [[float(geoid[start:end] or "nan") for geoid in ids[every]] for start, end in _PIECES]
    )
    # Tract 070102 is also written 701.02.
    pieces = np.vstack([pieces, pieces[_PIECES.index((5, 11))] / 100])
    found = []
    for name, column in values.items():
        sample = column[every]
        present = np.count_nonzero(~np.isnan(sample))
        same = (np.abs(pieces - sample) < 1e-3).sum(axis=1).max()
        if present >= _FEWEST_ROWS and same >= _NEARLY_ALL * present:
            found.append(name)
    return found


def is_area_code(name: str, values: np.ndarray) -> bool:
    """Whether a column holds the numbers of districts, ZIP codes or other areas."""
    said = {word for word in words(name) if not word.isdigit()}
    if said.isdisjoint(_AREAS | _CODE_WORDS) or not is_whole(values := values[values >= 0]):
        return False
    if not said.isdisjoint(_AREAS) and said <= _AREAS | _CODE_WORDS | _KINDS_OF_AREA:
        return True
    # A scale, such as rural_urban_code, has small numbers.
    return not said.isdisjoint({"code", "id"}) and len(values) > 0 and values.min() >= 1000


def counts_rows(name: str, values: np.ndarray, by_id: np.ndarray) -> bool:
    """Whether a column numbers the rows, in the file's order or in `by_id`, that of the IDs."""
    first = values[:_SAMPLE]
    if np.isnan(first).any() or not is_whole(first) or len(np.unique(first)) < 0.9 * len(first):
        return False
    steps = np.diff(values)
    # R calls such a column X or ...1, and may leave gaps.
    if re.fullmatch(r"X(\.\d)?|\.\.\.\d|V1|Column1|#", name):
        return bool((steps >= 1).all())
    if not _COUNTER_WORDS.isdisjoint(words(name)[:1] + words(name)[-2:-1]):
        is_dense = np.ptp(values) < 2 * len(values) == 2 * len(np.unique(values))
        return bool(is_dense or (steps > 0).all()) or _rises(values[by_id])
    if len(values) < _ENOUGH_TO_RISE:
        return len(values) >= _FEWEST_ROWS and values[0] in (0, 1) and bool((steps == 1).all())
    # A file may be sorted by a real covariate, but that does not rise evenly, nor with the ID.
    return bool((steps == steps[0]).all()) or _rises(values[by_id])


def _rises(values: np.ndarray) -> bool:
    return len(values) > 1 and bool(np.mean(np.diff(values) > 0) >= _NEARLY_ALL)
