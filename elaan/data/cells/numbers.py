"""Cells to numbers, however people have written them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from elaan.data.cells.thousands import mend_thousands

# A file's decimal mark: "" if no cell shows it, and ".?" if points may also mark thousands.
Mark = Literal[".", ",", "", ".?"]

MISSING_WORDS = (
    *("", "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "null", "(null)", "<null>"),
    *("none", "nil", "missing", "\\n", "n", "(n)", "x", "(x)", "(d)", "(s)", "(na)", "?", "."),
    *("..", "...", "-", "--", "---", "–", "—", "*", "**", "***", "****", "*****", "$-", "$ -"),
    *("#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?"),
)
HABITS = {
    "formatted": "dollar signs, percent signs or separators of thousands were taken off",
    "decimal commas": "commas were read as decimal marks",
    "thousands": "values such as 2.115 or 2,115 among whole hundreds were read as thousands",
    "three decimals": (
        "values such as 1,234 or 1.234 were read as decimals. If they are thousands, save them "
        "with no separator, as 1234"
    ),
    "capped": "capped values such as 250,000+ were read as the cap",
    "yes or no": "yes and no were read as 1 and 0",
    "marked missing": "marks such as NA, (X) or - were read as missing",
}
_TRUTH = {"true": 1.0, "t": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "f": 0.0, "no": 0.0, "n": 0.0}
_SPACES = " \t\r\n\u00a0\u202f\u2009\u200b\ufeff"
_GAP = "[ \u00a0\u202f\u2009]"
_SAMPLE_ROWS = 200
_MOST_SLIPS = 2


def _pattern(mark: str) -> str:
    """A number with this decimal mark: signed or in brackets, with a unit or a top code."""
    point, group = re.escape(mark), "[" + ("," if mark == "." else ".") + " \u00a0\u202f\u2009'’]"
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]+)"
    digits = rf"(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?"
    amount = rf"(?:\${_GAP}*)?{digits}(?:{_GAP}*[%$])?"
    return rf"^'?(?:[-+−–]?{amount}[-+]?|\$[-−]{digits}|\$?{_GAP}*\({amount}\))$"


_NUMBER = {".": _pattern("."), ",": _pattern(",")}
_EITHER = re.compile("|".join(_NUMBER.values()))


class AmbiguousNumber(ValueError):
    """A cell such as 1.234, in a file that does not show which mark is the decimal one."""


@dataclass
class Parsed:
    """A column's values, and what it took to read them."""

    values: np.ndarray
    is_text: bool = False
    unit: Literal["%", "$", ""] = ""
    # Keys of HABITS.
    habits: set[str] = field(default_factory=set)
    # The cells that are neither a number nor a mark for missing, by row.
    strays: dict[int, str] = field(default_factory=dict)


def spell(cell: object) -> str:
    """A cell as text. A number is spelled so that it cannot be taken for one in thousands."""
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer():
        return str(int(cell))
    return re.sub(r"(\.[0-9]{3})$", r"\g<1>0", str(cell))


def looks_numeric(cell: str) -> bool:
    return _EITHER.match(cell.strip(_SPACES)) is not None


def find_decimal_mark(columns: Iterable[pa.ChunkedArray], usual: Mark) -> Mark:
    """The decimal mark that a file's cells show, from rows spread through it."""
    samples = [
        column.slice(start, _SAMPLE_ROWS // 4)
        for column in columns
        if pa.types.is_string(column.type)
        for start in sorted({len(column) * quarter // 4 for quarter in range(4)})
    ]
    cells = pa.chunked_array([chunk for s in samples for chunk in s.chunks], pa.string())
    cells = pc.utf8_trim(cells.drop_null().unique(), _SPACES)
    with_point, with_comma = (_matches(cells, _NUMBER[mark]) for mark in ".,")
    points, commas = (with_point & ~with_comma).sum(), (with_comma & ~with_point).sum()
    # One or two cells may be slips, and must not turn every 1,234 in the file into 1.234.
    if commas > max(points, _MOST_SLIPS if usual else 0):
        return ","
    if usual or not (points or _matches(cells, r"^\$").any()):
        return usual
    # A file that writes 0.115 or 1234.000 pads its decimals, and has no need of the doubt.
    padded = (with_point & ~with_comma & _matches(cells, r"\.[0-9]{3}$")).sum()
    return "." if 2 * padded > points else ".?"


def parse_column(column: pa.ChunkedArray, mark: Mark, missing: Sequence[str] = ()) -> Parsed:
    """Read a column as numbers. `missing` adds the user's own words for a missing value."""
    if pa.types.is_string(column.type):
        parsed = _parse_text(column, "." if mark == ".?" else mark, missing)
    else:
        parsed = _plain(column)
    if parsed.unit != "%" and (habit := mend_thousands(parsed.values, column, mark == ".?")):
        if habit == "thousands":
            parsed.habits -= {"three decimals", "decimal commas"}
        parsed.habits.add(habit)
    return parsed


def _parse_text(column: pa.ChunkedArray, mark: Mark, missing: Sequence[str]) -> Parsed:
    if mark == "." and (plain := _parse_plain_text(column)) is not None:
        return plain
    encoded = pc.dictionary_encode(column.combine_chunks())
    cells = pc.utf8_trim(encoded.dictionary, _SPACES)
    if (wide := _matches(cells, "[０-９]")).any():
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    rows = pc.fill_null(encoded.indices, len(cells)).to_numpy()
    parsed = _parse_distinct(cells, np.bincount(rows, minlength=len(cells) + 1)[:-1], mark, missing)
    stray_rows = np.flatnonzero(np.isin(rows, list(parsed.strays))) if parsed.strays else ()
    parsed.strays = {int(row): parsed.strays[rows[row]] for row in stray_rows}
    parsed.values = np.append(parsed.values, np.nan)[rows]
    return parsed


def _parse_plain_text(column: pa.ChunkedArray) -> Parsed | None:
    """The quick way, for a column of bare numbers and the usual marks for missing."""
    if (numbers := _cast(column)) is not None:
        return _plain(numbers)
    spellings = pa.array([*MISSING_WORDS, *(word.upper() for word in MISSING_WORDS)])
    absent = pc.is_in(column, spellings)
    if not pc.any(absent).as_py() or (numbers := _cast(pc.if_else(absent, None, column))) is None:
        return None
    return replace(_plain(numbers), habits={"marked missing"})


def _cast(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    try:
        # A cast that fails is slow, so try a few cells first.
        column.slice(0, 100).cast(pa.float64())
        return column.cast(pa.float64())
    except pa.ArrowInvalid:
        return None


def _plain(column: pa.ChunkedArray) -> Parsed:
    values = np.array(column.cast(pa.float64(), safe=False).to_numpy())
    infinite = np.flatnonzero(np.isinf(values))
    strays = {int(row): str(values[row]) for row in infinite}
    values[infinite] = np.nan
    if pa.types.is_float32(column.type):
        values = _as_typed(values)
    return Parsed(values, strays=strays)


def _as_typed(single: np.ndarray) -> np.ndarray:
    """Stata keeps 70.1 in single precision, as 70.099998. This gives back 70.1."""
    largest = np.fmax.reduce(np.abs(single), initial=1)
    rounded = np.round(single, max(5 - int(np.log10(largest)), 0))
    return np.where(rounded.astype(np.float32) == single, rounded, single)


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(cells, pattern), dtype=bool)


def _parse_distinct(
    cells: pa.Array, counts: np.ndarray, mark: Mark, missing: Sequence[str]
) -> Parsed:
    lower = pc.utf8_lower(cells)
    absent = np.asarray(
        pc.is_in(lower, pa.array([*MISSING_WORDS, *(word.strip().lower() for word in missing)]))
    )
    values = np.full(len(cells), np.nan)
    if len(cells) <= 12:
        words = lower.to_pylist()
        if not absent.all() and all(w in _TRUTH or a for w, a in zip(words, absent, strict=True)):
            return Parsed(np.array([_TRUTH.get(w, np.nan) for w in words]), habits={"yes or no"})

    readable, in_doubt = _choose_marks(cells, counts, absent, mark)
    numeric = readable["."] | readable[","]
    stray = ~numeric & ~absent
    # Many cells of one or two words, such as "suppressed", do not make a column text.
    if counts[stray].sum() > counts[numeric].sum() and (stray.sum() > 2 or numeric.sum() < 10):
        return Parsed(values, is_text=True)
    for each, chosen in readable.items():
        values[chosen] = _to_floats(cells.filter(chosen), each)
    trailing = numeric & _matches(cells, "-$")
    # The Bureau has one bottom code to a column, as in 2,500-; accountants mean a negative.
    if trailing.sum() > 2 or (values[trailing] % 1).any():
        values[trailing] = -np.abs(values[trailing])
        trailing[:] = False
    stray |= np.isinf(values)
    values[stray] = np.nan

    parsed = Parsed(values, strays={int(i): cells[i].as_py() for i in np.flatnonzero(stray)})
    numbers = cells.filter(numeric)
    for unit in ("%", "$"):
        if np.asarray(pc.match_substring(numbers, unit)).sum() > len(numbers) / 2:
            parsed.unit = unit
    habits = {
        "formatted": _matches(numbers, r"[$%( ]").any()
        or _matches(cells.filter(readable["."]), ",").any(),
        "decimal commas": _matches(cells.filter(readable[","]), ",").any(),
        "three decimals": in_doubt,
        "capped": trailing.any() or _matches(numbers, r"\+$").any(),
        "marked missing": (absent & _matches(cells, ".")).any(),
    }
    parsed.habits = {habit for habit, seen in habits.items() if seen}
    return parsed


def _choose_marks(
    cells: pa.Array, counts: np.ndarray, absent: np.ndarray, mark: Mark
) -> tuple[dict[str, np.ndarray], bool]:
    """Which cells to read with a decimal point and which with a comma, and if that is in doubt."""
    point, comma = (_matches(cells, _NUMBER[each]) & ~absent for each in ".,")
    # $150,655 is in thousands, whatever the rest of the file does.
    comma &= ~(point & _matches(cells, r"\$.*,"))
    ambiguous = point & comma & _matches(cells, "[.,]")
    if not ambiguous.any():
        return {".": point, ",": comma & ~point}, False
    points, commas = counts[point & ~comma].sum(), counts[comma & ~point].sum()
    unanimous = min(points, commas) == 0 and max(points, commas) > _MOST_SLIPS
    if unanimous or max(points, commas) > (counts[ambiguous].sum() if mark else 0):
        mark = "." if points >= commas else ","
    if not mark:
        raise AmbiguousNumber(cells.filter(ambiguous)[0].as_py())
    if mark == ".":
        # Beside 1,234 a lone 1,23 is more likely a slip than a decimal comma.
        return {".": point, ",": np.zeros_like(point)}, False
    in_doubt = not commas and _matches(cells.filter(ambiguous), ",").any()
    return {".": point & ~comma, ",": comma}, bool(in_doubt)


def _to_floats(cells: pa.Array, mark: str) -> np.ndarray:
    negative = _matches(cells, r"^[^0-9]*[-−–(]")
    digits = pc.utf8_trim(cells, f"{_SPACES}'$%()+-−–")
    for separator in ("," if mark == "." else ".", *" \u00a0\u202f\u2009'’"):
        digits = pc.replace_substring(digits, separator, "")
    if mark == ",":
        digits = pc.replace_substring(digits, ",", ".")
    return np.where(negative, -1.0, 1.0) * digits.cast(pa.float64()).to_numpy()
