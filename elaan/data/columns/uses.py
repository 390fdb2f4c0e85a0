"""What a column's name says of its use in the fit: a rate to predict, or never a covariate."""

import re
from typing import Literal

from elaan.data.column_names import is_margin, key, words
from elaan.data.columns.planning_database import may_be_response, stem_of
from elaan.data.ids.id_columns import is_id_name

# Why a column is no covariate. Each completes "3 columns ...".
PLACES = "of IDs, names and locations"
ROW_NUMBERS = "of row numbers"
MARGINS = "of margins of error"
PROXIES = "restating response"
TEXT = "of text"
LEFT_OUT = "that you asked to leave out"
TOTALS = "used only to divide by"
HAS_SHARE = "of counts whose percentage is given too"
EMPTY = "with no values"
CONSTANT = "with the same value everywhere"
NOT_BESIDE_TARGET = "with no values where the target has any"
DISTINCT_TEXT = "of text with no value common enough to be a category"
COPIES = "repeating another column"
# Each reason, as it is said of one column.
REASONS = {
    PLACES: "An ID, a name or a location",
    ROW_NUMBERS: "Row numbers",
    MARGINS: "A margin of error",
    PROXIES: "Restates response",
    TEXT: "Text, but no category",
    LEFT_OUT: "You left it out",
    TOTALS: "Only a total to divide by",
    HAS_SHARE: "Its percentage is given too",
    EMPTY: "No values",
    CONSTANT: "The same everywhere",
    NOT_BESIDE_TARGET: "No values beside the target",
    DISTINCT_TEXT: "Text that differs from row to row",
    COPIES: "Repeats another column",
}
NOTHING_TO_FIT = (EMPTY, CONSTANT, DISTINCT_TEXT, NOT_BESIDE_TARGET)

RateKind = Literal["response", "return", "other"]

_ROW_NUMBER = re.compile(
    r"unnamed\d+|indexlevel\d+|level0|row(?:id|num|number|names?)?|(?:object|f|o|ogcf)?id\d?"
    r"|(?:geo)?logrecno|logicalrecord(?:number|no)?"
)
# NHGIS ends an area's code in A, and Social Explorer begins it with Geo.
_PLACE = re.compile(
    r"flag|aianland|(?:geo)?q?name(?:lsad)?(?:co|e|m)?\d*|(?:state|county|tract)name\d*"
    r"|geo(?:display)?label|lsad\d*|gisjoin|mtfcc\d*|funcstat\d*"
    r"|(?:geo)?(?:intpt|centroid)?(?:lat|latitude|lon|lng|long|longitude)\d*"
    r"|shape(?:area|leng|length|starea|stlength)|tractce\d*"
    r"|(?:geo)?(?:sumlev(?:el)?|geocomp|zip(?:code)?|zcta\d*|region|division|cbsa|csa|metdiv|necta"
    r"|puma\d*|place|cousub|concit|aianhh|cdcurr|sldu|sldl|sdelm|sdsec|sduni)(?:a|fp|fips)?"
)
_PROXY = re.compile(
    r"response|respond(?!er)|selfresp|resp(?:rate|date)|returnrate|rateofreturn|mailreturn"
    r"|censusreturn|(?<!force)(?<!labor)(?<!snap)participationrate|(?:bilq|frst|rplcmnt)frms|nrfu"
    r"|^(?:pct)?(?:mrr|srr|lrs|htc)(?![ai])|^[cd](?:rr|avg|min|max|med)(?:all|int)"
    r"|^[cd](?:int)?(?:avg|min|max|med)$|^(?:pct)?returns?$|hardtocount|segmentationprofile"
    r"|audiencesegment"
)
_PROXY_LABEL = re.compile(r"\b(?:response|return) (?:rate|score)|self-respon|hard.to.count", re.I)
_RATE_LABEL = re.compile(r"\b(?:response|return) (?:rate|score)|self-respon", re.I)
_RATE_WORDS = frozenset({"rate", "pct", "percent", "percentage", "share", "perc"})
_RETURN = re.compile(
    r"(?<!tax)returnrate|mailreturn|mailbackrate|^mrr\d*$|^(?:mail|census)?participationrate"
)
_RESPONSE = re.compile(
    r"resp(?:onse)?(?:rate|pct|percent)|selfresp|censusmailreturns|^crrall\d*$|^srr\d*$"
    r"|(?:pct|percent|share|rateof)respon(?:se|ded|ding)|^(?:survey|census)?response\d*$"
)


def reason_never_covariate(name: str, label: str = "") -> str | None:
    """Why a column of this name is set aside whatever its values, or None."""
    if _ROW_NUMBER.fullmatch(key(name)):
        return ROW_NUMBERS
    if is_id_name(name) or _PLACE.fullmatch(key(name)):
        return PLACES
    if is_margin(name, label):
        return MARGINS
    if restates_response(name) or _PROXY_LABEL.search(label):
        return PROXIES
    return None


def restates_response(name: str) -> bool:
    return bool(_PROXY.search(stem_of(name).key)) or may_be_response(name)


def is_named_as_rate(name: str) -> bool:
    return "%" in name or not _RATE_WORDS.isdisjoint(words(name))


def is_low_response_score(name: str) -> bool:
    return re.fullmatch(r"(?:lowresponsescore|lrs)\d*", stem_of(name).key) is not None


def is_response_rate(name: str, label: str = "") -> bool:
    """Whether a column is a rate of response or return, as opposed to a count or a flag."""
    stem = stem_of(name).key
    coded = re.fullmatch(r"(?:mrr|srr|crrall|crrint)\d*", stem)
    named = _PROXY.search(stem) and ("rate" in stem or is_named_as_rate(name))
    return bool(coded or named or is_low_response_score(name) or _RATE_LABEL.search(label))


def counts_silence(name: str, label: str = "") -> bool:
    """Whether a higher value means fewer answers."""
    silent = re.search("(?:non?|not|low)(?:self)?(?:resp|return)", f"{key(name)} {key(label)}")
    return is_low_response_score(name) or bool(silent)


def rate_kind(name: str, label: str, is_response: bool | None = None) -> RateKind:
    """A response rate counts vacant addresses in its denominator; a return rate does not.

    `is_response` is the user's word on whether it is either, which outranks the name.
    """
    if is_response is False or (not is_response and counts_silence(name, label)):
        return "other"
    for text in (stem_of(name).key, key(label)):
        if _RETURN.search(text) and "censusmail" not in text:
            return "return"
        if _RESPONSE.search(text):
            return "response"
    return "response" if is_response else "other"
