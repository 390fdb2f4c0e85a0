"""Column names as people vary them: in case, spacing and punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Collection

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")


def clean_text(text: str) -> str:
    """Text with composed accents, single spaces and no invisible marks."""
    visible = re.sub("[\ufeff\u200b]", "", text)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def key(name: str) -> str:
    """What is left of a name without case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", clean_text(name).casefold())


def words(name: str) -> list[str]:
    """A name's words in lower case, split at punctuation, digits and capitals."""
    return [word.lower() for word in _WORD.findall(name)]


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


def _with_percent(name: str) -> str:
    """A key that still tells "Renters %" from "Renters", and "65+" from "65"."""
    return re.sub(r"[\s_.\-]", "", name.casefold())
