"""A plain label and a theme for a column that has only its name."""

import re
from functools import lru_cache

from elaan.data.column_names import words
from elaan.data.columns.table_codes import table_and_line

OTHER_THEME = "Other"

_SHORT = {
    "hh hhs hhd hhds hhld hhlds": "households",
    "hher": "householder",
    "pop": "population",
    "tot": "total",
    "hu": "housing units",
    "hs": "high school",
    "nh": "non-Hispanic",
    "edu educ": "education",
    "emp": "employment",
    "unemp": "unemployed",
    "pov": "poverty",
    "bpov": "below poverty",
    "inc": "income",
    "avg": "average",
    "sub": "subscription",
    "nosub": "without a subscription",
    "lep limeng": "limited English",
    "groupq": "group quarters",
    "twomore": "two or more races",
    "otherrace": "some other race",
    "lessthan": "less than",
    "noint": "no internet",
    "nohsdp": "no high school diploma",
    "noveh": "no vehicle",
    "uninsur": "uninsured",
    "plus": "and over",
}
_LONG = {short: long for shorts, long in _SHORT.items() for short in shorts.split()}
_CAPITALS = {
    word.lower(): word
    for word in ("African", "American", "Asian", "Black", "DSL", "English", "Hispanic", "Indian",
    "Latino", "Native", "Pacific", "Spanish", "White")
}  # fmt: skip
_HOUSEHOLDS = re.compile(r"HH(?:D|er|s(?![a-z]))?")
_BREAK = re.compile(
    r"[_\s]+|(?<=[^\W\d])\.+|(?<=[a-z])(?=[A-Z])|(?<=LEP)(?=[a-z])|"
    r"(?<=[A-Z]{2})(?<!LE)(?=[A-Z][a-z]{2})|(?<=\d)(?=[A-Za-z]{3}|to\d)"
    r"|(?<=[A-Za-z]{3})(?=\d)|(?<=\dto)(?=\d)|(?<=\w\w)(?=PCT$)"
)
_MARKS = re.compile(r"^EP?_(?=..)|(?<=[a-z]{3})E$")
# The first theme with a word that starts so.
_THEME_WORDS = {
    "Internet and phone": "internet broadband computer phone smartphone cellular satellite dsl",
    "Language": "language english spanish",
    "Income and poverty": "income poverty poor earnings assistance snap",
    "Education": "educat college degree bachelor master doctora school diploma enroll",
    "Work": "employ unemploy jobs labor workers commute",
    "Health": "health insur uninsur disab",
    "Birthplace and citizenship": "born foreign citizen noncitizen immigra",
    "Race and origin": "hispanic latino black white asian race minority",
    "Urban and rural": "urban rural metro",
    "Moving": "move",
    "Housing": "rent owner vacan housing units crowd multiunit home",
    "Age": "age child seniors under 64 65",
    "Households": "household famil",
    "Size": "population density",
}
_THEME_STARTS = {theme: tuple(starts.split()) for theme, starts in _THEME_WORDS.items()}


def spelled_out(name: str) -> list[str]:
    """A name's words in lower case, with the usual abbreviations written in full."""
    own = words(_HOUSEHOLDS.sub(r" \g<0> ", name).replace("HHs", "HH").replace("HHer", "hher"))
    return words(" ".join(_LONG.get(word, word) for word in own).lower())


def tidy_name(name: str, total: str = "") -> str:
    """The name as words. The first is dropped if it only says which `total` it belongs to."""
    if table_and_line(name):
        return name
    spaced = _HOUSEHOLDS.sub(r" \g<0> ", _MARKS.sub("", name))
    parts = [part for part in _BREAK.split(spaced) if part.lower() not in ("", "pct", "perc")]
    first, rest = "".join(parts[:1]).lower(), words(" ".join(parts[1:]))
    is_family = len(first) <= 4 and first in words(total) and first not in ("tot", "pov")
    if is_family and rest and rest[0].isalpha() and rest[0] not in ("under", "below"):
        parts = parts[1:]
    # A name with spaces in it was written to be read, and keeps its capitals.
    text = " ".join(part if " " in name else _in_full(part) for part in parts) or name
    text = re.sub(r"(?i)\b(household)s (income|size)", r"\1 \2", text)
    return text[0].upper() + text[1:]


def _in_full(word: str) -> str:
    lower = word.lower()
    is_acronym = (
        word[:2].isupper() and len(word.rstrip("0123456789")) <= 4 and lower not in ("over", "no")
    )
    return _LONG.get(lower) or _CAPITALS.get(lower) or (word if is_acronym else lower)


@lru_cache(maxsize=16_384)
def guess_theme(text: str) -> str:
    own = spelled_out(re.sub(r"\$\s?\d", " income ", text))
    own = [word for word in own if word not in ("agency", "underserved")]
    for theme, starts in _THEME_STARTS.items():
        if any(word.startswith(starts) for word in own):
            return theme
    return OTHER_THEME
