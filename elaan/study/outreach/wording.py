"""Names and numbers as a planner would say them."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from elaan.data.tract_table import Column
from elaan.study.study import Study

NO_FIGURE = "no figure"

_PROPER_NOUN = re.compile(
    r"(Africa|Alaska|America|Asia|Black|Census|Chinese|English|Gini|Hawaii|Hispanic|Indo|Latin"
    r"|Medica[ir]|Native|Pacific|Spanish|White)"
)


def number(value: float) -> str:
    """Three or so significant digits, with thousands separators and a true minus sign."""
    if not math.isfinite(value):
        return NO_FIGURE
    size = abs(value)
    if size == 0 or size >= 10:
        text = f"{size:,.0f}"
    else:
        text = f"{size:.1f}".removesuffix(".0") if size >= 1 else f"{size:.2g}"
    return f"−{text}" if value < 0 else text


def measure(column: Column, value: float) -> str:
    """A value with its column's unit: 82%, $48,125, 2.6."""
    if not math.isfinite(value):
        return NO_FIGURE
    if column.unit == "%":
        return f"{number(round(value, 1) if abs(value) < 1 else value)}%"
    if column.unit == "$":
        return f"{'−' if value < 0 else ''}${number(abs(value))}"
    return number(value)


def rate(study: Study, value: float) -> str:
    """A rate to one decimal, so that the steps of an explanation can be added by eye."""
    target = study.table.target
    if target.unit != "%" or not math.isfinite(value):
        return measure(target, value)
    return f"{value:.1f}%".replace("-", "−")


def change(study: Study, value: float) -> str:
    """A signed step in the rate, with no unit."""
    size = f"{abs(value):.1f}" if study.table.target.unit == "%" else number(abs(value))
    return size if size in ("0", "0.0") else f"{'−' if value < 0 else '+'}{size}"


def gap(study: Study, size: float) -> str:
    """The distance between two rates: 15 points."""
    target = study.table.target
    if target.unit != "%":
        return measure(target, abs(size))
    text = number(round(abs(size), 1))
    return f"{text} {'point' if text == '1' else 'points'}"


def count(n: float, noun: str) -> str:
    return f"{n:,.0f} {noun}{'' if round(n) == 1 else 's'}"


def roughly(n: float) -> str:
    """An estimate to three significant digits: 46,300."""
    return f"{float(f'{n:.3g}'):,.0f}"


def ordinal(n: int) -> str:
    ending = "th" if 10 <= n % 100 <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(n % 10, "th")
    return f"{n:,}{ending}"


def listing(items: Sequence[str], limit: int = 4) -> str:
    """A, B and C; past the limit, A, B, C and 5 more."""
    if len(items) > limit:
        items = [*items[: limit - 1], f"{len(items) - limit + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


@lru_cache(maxsize=2048)
def short_label(column: Column) -> str:
    """The label without the unit, which the value beside it will show, or the usual source."""
    if not column.unit and re.search(r"\([%$][,)]", column.label):
        return column.label
    bare = re.sub(r"\s*\(([%$]|([%$], )?ACS)\)$", "", column.label)
    return re.sub(r"\([%$], ", "(", bare) or column.label


def mid_sentence(label: str) -> str:
    """A label with its first letter lowered, unless it starts with a name or an acronym."""
    keeps_capital = _PROPER_NOUN.match(label) or label[1:2].isupper()
    return label if keeps_capital else label[:1].lower() + label[1:]


def tract_number(geoid: str) -> str:
    """The Bureau's short form: 001709 is 17.09, and 001600 is 16."""
    whole, suffix = geoid[5:9].lstrip("0") or "0", geoid[9:11]
    return whole if suffix == "00" else f"{whole}.{suffix}"


def tract_name(geoid: str) -> str:
    name = f"Tract {tract_number(geoid)}"
    return f"{name}, block group {geoid[11:]}" if len(geoid) > 11 else name


def county_and_state(study: Study, row: int) -> str:
    county, state = study.tracts["county"].iat[row], study.tracts["state"].iat[row]
    return county if county == state else f"{county}, {state}"
