"""A plain label and a theme for a column that has only its name."""

import re

from elaan.data.columns.names import words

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
    "inc": "income",
    "avg": "average",
    "sub": "subscription",
    "nosub": "without a subscription",
    "lep limeng": "limited English",
    "noint": "no internet",
    "nohsdp": "no high school diploma",
    "noveh": "no vehicle",
    "uninsur": "uninsured",
    "plus": "and over",
}
_LONG = {short: long for shorts, long in _SHORT.items() for short in shorts.split()}
_CAPITALS = {
    word.lower(): word for word in ("Asian", "Black", "DSL", "English", "Hispanic", "White")
}
_BREAK = re.compile(
    r"[_\s]+|(?<=[^\W\d])\.+|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{2})(?=HH)|(?<=\d)(?=[pP]lus)"
    r"|(?<=[A-Za-z]{3})(?=\d)|(?<=\w\w)(?=PCT$)"
)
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
    "Age": "age child seniors",
    "Size": "population households density",
}


def spelled_out(name: str) -> list[str]:
    """A name's words in lower case, with the usual abbreviations written in full."""
    return words(" ".join(_LONG.get(word, word) for word in words(name)).lower())


def tidy_name(name: str, total: str = "") -> str:
    """The name as words. The first is dropped if it only says which `total` it belongs to."""
    parts = [
        part for part in _BREAK.split(re.sub(r"^EP?_(?=..)|(?<=[a-z]{3})E$", "", name)) if part
    ]
    parts = [part for part in parts if part.lower() not in ("pct", "perc")] or [name]
    rest = words(" ".join(parts[1:]))
    if total and words(parts[0]) == words(total)[:1] and rest and len(parts[0]) <= 4:
        parts = parts[1:] if rest[0].isalpha() and rest[0] not in ("under", "below") else parts
    text = " ".join(_LONG.get(p.lower()) or _CAPITALS.get(p.lower(), p) for p in parts)
    text = re.sub(r"(?i)\b(household)s (income|size)", r"\1 \2", text)
    return text[0].upper() + text[1:]


def tidy_header(label: str) -> str:
    """data.census.gov writes a label as a path: Estimate!!Total:!!Male."""
    steps = [step.strip(" :") for step in label.split("!!")]
    steps = [step for step in steps if step and step != "Estimate"]
    return ", ".join([step for step in steps if step != "Total"] or steps)


def guess_theme(text: str) -> str:
    own = [word for word in spelled_out(text) if word != "agency"]
    for theme, starts in _THEME_WORDS.items():
        if any(word.startswith(tuple(starts.split())) for word in own):
            return theme
    return OTHER_THEME
