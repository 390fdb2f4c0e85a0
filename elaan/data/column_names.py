"""Column names as people vary them: in case, spacing and punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_GARBLED = re.compile(r"[ÂÃÄÅ][^\x00-\x7f]|â[^\x00-\x7f]{2}")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\ufeff\u200b]")
_MARGIN = re.compile(
    r"acsmoe|marginoferror|standarderror|^(?:b|c|s|dp)\d{2,5}[a-z]{0,3}\d{3,5}p?ma?$"
    r"|^[bc]\d{5}[a-i]?m\d{1,3}$"
)


def clean_text(text: str) -> str:
    """Text with composed accents, single spaces and no invisible marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _GARBLED.sub(_mend_accent, text))
    return " ".join(_INVISIBLE.sub("", text).split())


def key(name: str) -> str:
    """What is left of a name without case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", clean_text(name).casefold())


def words(name: str) -> list[str]:
    """A name's words in lower case, split at punctuation, digits and capitals."""
    return [word.lower() for word in _WORD.findall(name)]


def is_margin(name: str, label: str) -> bool:
    """Whether a name or label says outright that it is a margin of error."""
    return bool(
        "MOE" in name
        or "moe" in words(name)
        or _MARGIN.search(key(name))
        or re.search("marginoferror|standarderror|stderror", key(label))
        or re.search(r"!!MOE!!|, Error$", f"{name} {label}".strip())
    )


def find_name(wanted: str, names: Collection[str]) -> str | None:
    """The name as it is spelled in `names`, if exactly one is meant."""
    if clean_text(wanted) in names:
        return clean_text(wanted)
    for form in (str.casefold, _with_percent):
        alike = [name for name in names if form(name) == form(clean_text(wanted))]
        if len(alike) == 1:
            return alike[0]
    return None


def suggestion(wanted: str, names: Collection[str]) -> str:
    """A question that offers the closest names, with a space before it, or nothing."""
    by_key = {key(name): name for name in names}
    close = difflib.get_close_matches(key(wanted), by_key, n=3, cutoff=0.7)
    return f" Did you mean {' or '.join(by_key[k] for k in close)}?" if close else ""


def unique_name(name: str, taken: Collection[str]) -> str:
    """The name, numbered if it is already taken."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _mend_accent(garbled: re.Match[str]) -> str:
    """Undo UTF-8 read as a code page ("DoÃ±a"), as happens to a file that mixes the two."""
    for code_page in ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            return garbled[0].encode(code_page).decode("utf-8")
    return garbled[0]


def _with_percent(name: str) -> str:
    """A key that still tells "Renters %" from "Renters", and "65+" from "65"."""
    return re.sub(r"[\s_.\-]", "", name.casefold())
