"""Text with few values, such as urban or rural, as a covariate with levels."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from elaan.data.cells.numbers import MISSING_WORDS, spell
from elaan.data.column_names import clean_text, key, words
from elaan.data.columns import uses
from elaan.data.ids.fips import county_names, find_state

# Always the last level, for rare values and for those that only new rows have.
OTHER_LEVEL = "Other"
MOST_LEVELS = 30

_MOST_SPELLINGS = 300
_FEWEST_ROWS = 5
_LONGEST_LEVEL = 80
# Among words, these may be answers: none, some or many; N, S, E or W.
_MISSING = frozenset(MISSING_WORDS) - {"none", "nil", "n", "x"}
_PLACE_WORDS = frozenset(
    words(
        "name state st stusab county cnty parish borough boro city town township village place"
        " municipality muni neighborhood neighbourhood nbhd hood community ward district"
        " precinct region division msa cbsa location geography address id code zip"
    )
)
_KIND_WORDS = frozenset(
    words("type kind class classification category cat status size level character urban rural")
)
_NOTE_WORDS = frozenset(words("note notes comment comments remarks description source url date"))
_PLACE_NAME = re.compile(
    r"\w (?:County|Parish|Borough|city|town|township|CDP)\b|^(?:Ward|District) \d"
)
_DATE_OR_LINK = re.compile(r"\d{1,4}[-/]\d\d?[-/]\d{1,4}|https?://")
_SCALE = words(
    "none lowest verylow low small rural town exurban moderate medium middle suburban high"
    " large urban veryhigh highest"
)


def has_few_values(column: pa.ChunkedArray) -> bool:
    # Counting a whole column of names is slow, and its first rows already show too many.
    parts = (column.slice(0, 4 * _MOST_SPELLINGS), column)
    return all(len(part.unique()) <= _MOST_SPELLINGS for part in parts)


def read_words(column: pa.ChunkedArray, missing: Sequence[str]) -> np.ndarray:
    """Each row's text, or "" where it is missing."""
    encoded = pc.dictionary_encode(column.combine_chunks())
    absent = _MISSING | {word.strip().casefold() for word in missing}
    texts = [clean_text(spell(cell)) for cell in encoded.dictionary.to_pylist()]
    texts = ["" if text.casefold() in absent else text for text in texts]
    return np.array([*texts, ""], object)[pc.fill_null(encoded.indices, len(texts)).to_numpy()]


def levels_of(cells: np.ndarray) -> tuple[str, ...]:
    """The common values, each in its commonest spelling, and then the level for all the rest."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for text, rows in Counter(cells.tolist()).items():
        spellings[_folded(text)][text] = rows
    sizes = {
        alike.most_common(1)[0][0]: alike.total()
        for folded, alike in spellings.items()
        if folded not in ("", _folded(OTHER_LEVEL)) and alike.total() >= _FEWEST_ROWS
    }
    common = sorted(sizes, key=lambda level: (-sizes[level], level))[:MOST_LEVELS]
    if all(key(level) in _SCALE for level in common):
        return (*sorted(common, key=lambda level: _SCALE.index(key(level))), OTHER_LEVEL)
    return (*sorted(common, key=_by_number_and_name), OTHER_LEVEL)


def positions(cells: np.ndarray, levels: Sequence[str]) -> np.ndarray:
    known = {_folded(level): float(position) for position, level in enumerate(levels)}
    rows, texts = pd.factorize(cells)
    found = [known.get(_folded(text), len(levels) - 1.0) if text else np.nan for text in texts]
    return np.array(found, float)[rows]


def unknown_words(cells: np.ndarray, levels: Sequence[str]) -> tuple[str, ...]:
    known = {"", *map(_folded, levels)}
    return tuple(text for text in dict.fromkeys(cells.tolist()) if _folded(text) not in known)


def reason_no_category(
    name: str, levels: Sequence[str], values: np.ndarray, ids: np.ndarray, actual: np.ndarray
) -> str | None:
    """Why text with these levels and positions is no covariate, or None if it is one."""
    common, present = levels[:-1], ~np.isnan(values)
    said = set(words(name))
    if (
        len(np.unique(values[present])) < 2
        or np.mean(values[present] == len(common)) > 0.3
        or max(map(len, common)) > _LONGEST_LEVEL
        or said & _NOTE_WORDS
        or any(map(_DATE_OR_LINK.match, common))
    ):
        return uses.TEXT
    if (said & _PLACE_WORDS and not said & _KIND_WORDS) or _names_places(common, ids):
        return uses.PLACES
    if any(map(uses.restates_response, common)) or _bands_the_target(values, actual):
        return uses.PROXIES
    return None


def _folded(text: str) -> str:
    return re.sub(r"[\s_]+|(?<=\D)-", " ", text.casefold())


def _by_number_and_name(level: str) -> tuple[float, str]:
    number = re.search(r"\d+(?:\.\d+)?", level.replace(",", ""))
    is_below = re.match(r"<|under|less|below", level, re.I) is not None
    return (float(number[0]) - 1e-6 * is_below if number else np.inf), level.casefold()


def _names_places(levels: Sequence[str], ids: np.ndarray) -> bool:
    """Whether most are the names of these rows' states or counties, or are worded as places."""
    codes = np.unique(ids.astype("U5")).tolist()
    counties = {county_names().get(code, "").rpartition(" ")[0].casefold() for code in codes}
    states = {code[:2] for code in codes}
    places = [
        find_state(level) in states or level.casefold() in counties or _PLACE_NAME.search(level)
        for level in levels
    ]
    return sum(map(bool, places)) > len(levels) / 2


def _bands_the_target(values: np.ndarray, actual: np.ndarray) -> bool:
    """Whether the levels cut the target into ranges that meet with no gap, as its tiers would."""
    spans = pd.Series(actual).groupby(values).agg(["min", "max", "count"]).dropna()
    spans = spans[spans["count"] >= _FEWEST_ROWS].sort_values("min")
    gaps = spans["min"].to_numpy()[1:] - spans["max"].to_numpy()[:-1]
    widest = 0.1 * (spans["max"].max() - spans["min"].min())
    return len(gaps) > 0 and bool(((gaps >= 0) & (gaps <= widest)).all())
