"""The catalogue's rules, as rules.toml gives them."""

import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from elaan.data.meaning import Meaning, Role


class Kind(NamedTuple):
    """A kind of barrier, a `column` that would show it, and the outreach that may fit it."""

    name: str
    column: str
    weight: float
    title: str
    advice: str


@dataclass(frozen=True)
class Subject:
    """A figure that the catalogue knows. It is a percentage, unless it says otherwise."""

    meaning: Meaning
    pattern: re.Pattern[str]
    measure: str = ""
    phrase: str = ""
    mildest: float | None = None
    severe: float | None = None
    median_at_most: float = 100
    dollars: bool = False
    any_unit: bool = False


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text.replace("\n", ""))


def _subject(key: str, entry: dict[str, Any]) -> Subject:
    role: Role = entry.pop("role", "barrier")
    side: Literal["high", "low", ""] = entry.pop("side", "high" if role == "barrier" else "")
    meaning = Meaning(role, entry.pop("kind", ""), side, key)
    pattern, mildest = _pattern(entry.pop("pattern")), entry.pop("from", None)
    return Subject(meaning, pattern, mildest=mildest, **entry)


_RULES = tomllib.loads(files(__package__).joinpath("rules.toml").read_text("utf-8"))

FILLER = frozenset(_RULES["filler"].split())
IDENTITY = _pattern(_RULES["identity"])
SPELLINGS = MappingProxyType(
    {short: full for full, shorts in _RULES["spellings"].items() for short in shorts.split()}
)
KINDS = MappingProxyType({key: Kind(**entry) for key, entry in _RULES["kinds"].items()})
SUBJECTS = MappingProxyType({key: _subject(key, e) for key, e in _RULES["subjects"].items()})
HINTS = MappingProxyType(
    {
        kind: {side: _pattern(t) for side, t in hints.items()}
        for kind, hints in _RULES["hints"].items()
    }
)
