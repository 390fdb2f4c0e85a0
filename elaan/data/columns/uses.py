"""What a column is for, going by its name: the Planning Database's rules, and their kin."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from elaan.data.columns.names import key, words
from elaan.data.ids.id_columns import is_id_name

ROW_NUMBERS = "of row numbers"
PLACES = "of IDs, names and locations"
MARGINS = "of margins of error"
PROXIES = "restating response"

_SOURCE = re.compile(r"(.+?)[_. ]+(?:(CEN)[_. ]*(\d{4})|(ACS)[_. ]*(\d\d)[_. ]*(\d\d))", re.I)
_ROW_NUMBER = re.compile(
    r"unnamed\d+|index|indexlevel\d+|level0|row(?:id|num|number|names?)?|(?:object|f|o|ogcf)?id\d?"
)
_PLACE = re.compile(
    r"flag|aianland|name(?:lsad)?(?:co)?\d*|(?:state|county|tract)name\d*|geo(?:display)?label"
    r"|(?:intpt|centroid)?(?:lat|latitude|lon|lng|long|longitude)\d*|lsad\d*|gisjoin|sumlev(?:el)?"
    r"|shape(?:area|leng|length|starea|stlength)|zip(?:code)?|zcta\d*|(?:cbsa|puma|place)(?:fp)?"
    r"|tractce\d*|region|division"
)
_PROXY = re.compile(
    r"response|respond(?!er)|selfresp|resprate|returnrate|rateofreturn|mailreturn|censusreturn"
    r"|participationrate|(?:bilq|frst|rplcmnt)frms|nrfu|^(?:pct)?(?:mrr|srr|lrs|htc)(?![ai])"
    r"|^[cd](?:rr|avg|min|max|med)(?:all|int)|^(?:pct)?returns?$"
)
_PROXY_LABEL = re.compile(r"\b(?:response|return) (?:rate|score)|self-respon", re.I)
_RATE_WORDS = frozenset({"rate", "pct", "percent", "percentage", "share", "perc"})
_PREFERRED_TARGETS = ("selfresponserate", "mailreturnrate")
_HOUSEHOLDS = (
    *("households", "totoccpunits", "totalhouseholds", "tothouseholds", "numhouseholds"),
    *("nhouseholds", "numberofhouseholds", "householdcount", "occupiedhousingunits"),
    *("occupiedunits", "tothh", "tothhs", "totalhh", "hh", "b11001001e", "b25002002e"),
)
_ADDRESSES = (
    *("addresses", "housingunits", "tothousingunits", "totalhousingunits", "unitstotal"),
    *("totalunits", "tothu", "b25001001e", "b25002001e"),
)


@dataclass(frozen=True)
class Stem:
    """A name without the suffix that changes from one release to the next."""

    key: str
    source: Literal["ACS", "Census", ""] = ""
    years: str = ""


def stem_of(name: str) -> Stem:
    match = _SOURCE.fullmatch(name)
    if match is None:
        return Stem(key(name))
    if match[2]:
        return Stem(key(match[1]), "Census", match[3])
    return Stem(key(match[1]), "ACS", f"20{match[5]}–{match[6]}")


def reason_never_covariate(name: str, label: str = "") -> str | None:
    """Why a column of this name may not be a covariate, or None if it may."""
    if _ROW_NUMBER.fullmatch(key(name)):
        return ROW_NUMBERS
    if is_id_name(name) or _PLACE.fullmatch(key(name)):
        return PLACES
    if is_margin(name, label):
        return MARGINS
    if _PROXY.search(key(name)) or _PROXY_LABEL.search(label):
        return PROXIES
    return None


def is_named_as_rate(name: str) -> bool:
    return "%" in name or not _RATE_WORDS.isdisjoint(words(name))


def is_low_response_score(name: str) -> bool:
    return re.fullmatch(r"(?:lowresponsescore|lrs)\d*", stem_of(name).key) is not None


def is_response_rate(name: str, label: str = "") -> bool:
    """Whether a column is a rate of response or return, as opposed to a count or a flag."""
    coded = re.fullmatch(r"(?:mrr|srr)\d*|crr(?:all|int)", key(name))
    named = _PROXY.search(key(name)) and ("rate" in key(name) or is_named_as_rate(name))
    return bool(coded or named or is_low_response_score(name) or _PROXY_LABEL.search(label))


def counts_silence(name: str) -> bool:
    """Whether a higher value means fewer answers."""
    return is_low_response_score(name) or bool(re.search("non?(?:self)?(?:resp|return)", key(name)))


def rate_kind(name: str, label: str) -> Literal["response", "return", "other"]:
    """A response rate counts vacant addresses in its denominator; a return rate does not."""
    if counts_silence(name):
        return "other"
    for text in (key(name), key(label)):
        if re.search(r"returnrate|mailreturn|^mrr\d*$", text) and "censusmail" not in text:
            return "return"
        if re.search(r"resp(?:onse)?rate|selfresp|censusmailreturns|^crrall$|^srr\d*$", text):
            return "response"
    return "other"


def preferred_target(names: Iterable[str]) -> str | None:
    """The self-response rate, or else the mail return rate."""
    return _latest(names, _PREFERRED_TARGETS)


def households_column(names: Iterable[str]) -> str | None:
    return _latest(names, _HOUSEHOLDS)


def addresses_column(names: Iterable[str], households: str | None) -> str | None:
    """The count of housing units, from the same source as the households if there is one."""
    every = list(names)
    ours = stem_of(households or "")
    alike = [n for n in every if (stem_of(n).source, stem_of(n).years) == (ours.source, ours.years)]
    return _latest(alike, _ADDRESSES) or _latest(every, _ADDRESSES)


def _latest(names: Iterable[str], stems: tuple[str, ...]) -> str | None:
    """The column with the first of these stems that is present: the ACS's, and the newest."""
    found = {name: stem_of(name) for name in names}
    for wanted in stems:
        pattern = re.compile(rf"{wanted}(?:(?:19|20)\d\d)?(?:pct|percent)?")
        if matches := [name for name, stem in found.items() if pattern.fullmatch(stem.key)]:
            return max(
                matches, key=lambda n: (found[n].source == "ACS", found[n].years, found[n].key)
            )
    return None


def is_margin(name: str, label: str) -> bool:
    return bool(
        "MOE" in name
        or "moe" in words(name)
        or re.search(r"acsmoe|marginoferror|^(?:b|c|s|dp)\d{2,5}[a-z]{0,3}\d{3,5}p?ma?$", key(name))
        or "marginoferror" in key(label)
    )
