"""Names under which a visitor's files and studies can be kept on any system."""

import re
import unicodedata
from collections.abc import Collection
from itertools import count

_LONGEST_NAME_BYTES = 120
_LONGEST_SLUG = 40
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com.|lpt.) *(\.|$)")


def safe_name(name: str) -> str:
    """A name that every system takes as one plain file, as near to the given one as can be."""
    own = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    own = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in own).strip(". ")
    if len(own.encode()) > _LONGEST_NAME_BYTES:
        ending = "".join(re.findall(r"\.[A-Za-z0-9]{1,10}$", own))
        own = own.encode()[: _LONGEST_NAME_BYTES - 12].decode(errors="ignore").strip(". ") + ending
    return f"_{own}" if _WINDOWS_DEVICE.match(own) else own or "file"


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name, or else "data (2).csv". Case is ignored, as some systems ignore it."""
    used, (stem, dot, ending) = {each.casefold() for each in taken}, name.partition(".")
    names = (f"{stem} ({n}){dot}{ending}" if n > 1 else name for n in count(1))
    return next(each for each in names if each.casefold() not in used)


def study_file_name(name: str, mark: str) -> str:
    """A study's name, for whoever looks in the folder, and a mark of its content."""
    slug = re.sub(r"\W+", "-", name.lower())[:_LONGEST_SLUG].strip("-")
    return "-".join(filter(None, [slug or "study", mark])) + ".elaan"
