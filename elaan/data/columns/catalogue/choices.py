"""Meanings in words: as a labels file spells them, and as a report describes them."""

from collections.abc import Sequence
from typing import get_args

from elaan.data.column_names import words
from elaan.data.columns.catalogue.rules import KINDS, Kind
from elaan.data.meaning import Meaning, Role
from elaan.data.tract_table import Column
from elaan.text import listing, mid_sentence, shorten

_ROLES = {
    "context": "Context",
    "identity": "Race, origin or citizenship",
    "size": "Size",
    "vacancy": "Empty homes",
    "denominator": "Denominator",
}
# Without these a plan misses the commonest barriers.
_MAIN_KINDS = ("internet", "language", "hardship", "renting")

CHOICES = (
    *(Meaning(role) for role in reversed(get_args(Role)) if role != "barrier"),
    *(Meaning("barrier", kind, side) for kind in KINDS for side in ("high", "low")),
)


def spell(meaning: Meaning) -> str:
    """context, or barrier internet high"""
    return " ".join(filter(None, (meaning.role, meaning.kind, meaning.side)))


def parse_meaning(text: str) -> Meaning:
    """The inverse of `spell`, in any case, order and punctuation. A side left out is high."""
    said = set(words(text.lower()))
    if not said.isdisjoint(KINDS):
        said |= {"barrier"} if "low" in said else {"barrier", "high"}
    for meaning in CHOICES:
        if said == set(spell(meaning).split()):
            return meaning
    raise ValueError(
        f"“{shorten(text, 40)}” is not a role. Give {', '.join(_ROLES)}, households, addresses, "
        "or a barrier with its "
        f"kind and its hard side, such as “barrier internet high”. The kinds are "
        f"{listing(list(KINDS), len(KINDS))}."
    )


def describe(meaning: Meaning) -> str:
    if meaning.role != "barrier":
        return _ROLES[meaning.role]
    return f"Barrier when {meaning.side}: {mid_sentence(KINDS[meaning.kind].name)}"


def unseen_kinds(columns: Sequence[Column]) -> list[Kind]:
    """The commonest barriers that no column shows."""
    present = {column.meaning.kind for column in columns}
    return [KINDS[key] for key in _MAIN_KINDS if key not in present]


def missing_barriers_note(columns: Sequence[Column]) -> str | None:
    """Which columns to add, if the table cannot show one of the commonest barriers."""
    absent = unseen_kinds(columns)
    if not absent:
        return None
    shares = listing([kind.column for kind in absent])
    if not any(column.meaning.role == "barrier" for column in columns):
        return (
            f"No column shows a barrier, so plans give no reasons. Add the percentages of "
            f"{shares}, or mark a column as a barrier on the Data page or in the labels file."
        )
    names = " or ".join(mid_sentence(kind.name) for kind in absent)
    return f"No column shows {names}. To see that in plans, add the percentage of {shares}."
