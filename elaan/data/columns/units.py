"""Whether a column is a percentage, in dollars or neither."""

import re
from functools import lru_cache
from typing import Literal

import numpy as np

from elaan.data.column_names import key, words
from elaan.data.columns import uses
from elaan.data.columns.bureau.lines import Line

Unit = Literal["%", "$", ""]

PERCENT_WORDS = frozenset(
    {"pct", "percent", "percentage", "perc", "share", "proportion", "fraction", "frac"}
)
_MEASURE_WORDS = frozenset(
    words(
        "ratio index score rank ranking percentile rpl epl decile quintile density size code"
        " flag gini miles mi km distance minutes area aland awater acres change growth"
    )
)
# Capitals run together in LOWINCPCT. The CDC marks a percentage by EP_.
_PERCENT_NAME = re.compile(r"^pct(?!i?l)|(?:pct|percent)$|^ep_", re.I)
# In "under $12,000" and "below 150% of poverty" the sign belongs to a threshold.
_THRESHOLD = re.compile(r"\$\s?\d[\d,.]*|\d\s?(?:%|percent\b)", re.I)
_DOLLAR_BRACKET = re.compile(r"\$\s?\d")
_AVERAGE = re.compile(r"\b(?:median|med|mean|average|avg|aggregate|per capita|percap)\b")
_MONEY = re.compile(r"\b(?:income|inc|earnings|wages?|rent|(?:home|house) (?:value|price))\b")
_PERCENTILE = re.compile(r"^[ers]pl_|percentile|pctile|pctl", re.I)


@lru_cache(maxsize=16_384)
def unit_of(name: str, label: str) -> Unit:
    """What the name and the label say."""
    if _PERCENTILE.search(f"{name} {label}"):
        return ""
    plain = _THRESHOLD.sub("", label)
    if "%" in plain + _THRESHOLD.sub("", name) or re.search(r"\bpercent\b", plain, re.I):
        return "%"
    if not PERCENT_WORDS.isdisjoint(words(name)) or _PERCENT_NAME.search(name):
        return "%"
    if name and uses.is_response_rate(name) and uses.is_named_as_rate(name):
        return "%"
    is_bracket = _DOLLAR_BRACKET.search(label) and not is_average(label)
    return "$" if ("$" in plain or "dollars" in plain.lower()) and not is_bracket else ""


def unit_shown(name: str, label: str, said: Unit, values: np.ndarray) -> Unit:
    """The unit, once some of the column's values have been seen."""
    values = values[(values >= 0) & ~np.isin(values, (999, 9999, 99999, 999999))]
    if not len(values):
        return said
    if said == "%":
        counts = is_whole(values) and np.mean(values > 100) > 0.1
        # EJScreen's P_UNDR5PCT is the percentile of a percentage.
        ranks = re.match("p_", name, re.I) and key(name).endswith("pct") and values.max() > 1
        return "" if counts or ranks else "%"
    text = " ".join(words(f"{name} {label}"))
    if not said and is_average(text) and _MONEY.search(text) and np.median(values) > 100:
        return "$"
    return said


def unit_of_line(line: Line, said: Unit, values: np.ndarray) -> Unit:
    """Under Percent a universe is still a count. An old subject table has shares under Total."""
    values = values[values >= 0]
    if not len(values) or line.is_measure:
        return said
    if said == "%":
        return "" if is_whole(values) and values.max() > 100 else said
    is_share = not line.is_detailed and not is_whole(values) and values.max() <= 100
    return "%" if is_share and not line.is_profile else said


def names_no_share(name: str, label: str) -> bool:
    """Whether a column is named as a measure that is no part of a whole, such as an index."""
    text = f"{name} {label}"
    return is_average(text) or not _MEASURE_WORDS.isdisjoint(words(text))


def is_average(text: str) -> bool:
    return _AVERAGE.search(" ".join(words(text))) is not None


def is_whole(values: np.ndarray) -> bool:
    return not (values % 1 > 0).any()
