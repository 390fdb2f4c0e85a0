"""The one way that a user says a covariate may move the target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from elaan.data.report import Note
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import count, shorten

WORDS = {1: "raises", -1: "lowers", 0: "none"}
_SPELLINGS = {
    1: ("raises", "1", "+1", "1.0", "up", "increasing", "positive"),
    -1: ("lowers", "-1", "-1.0", "down", "decreasing", "negative"),
    0: ("none", "", "0", "0.0", "either", "free"),
}


def parse_direction(text: str, where: str) -> int:
    word = text.strip().casefold().replace("−", "-").replace("–", "-")
    for direction, spellings in _SPELLINGS.items():
        if word in spellings:
            return direction
    raise ElaanError(
        f"{where}: direction cannot be “{shorten(text, 40)}”. Give 1 if more of it may only raise "
        "the target, -1 if it may only lower it, or nothing."
    )


def with_directions(columns: Sequence[Column], given: Mapping[str, int]) -> tuple[Column, ...]:
    for column in columns:
        if column.levels and given.get(column.name):
            raise ElaanError(
                f"{shorten(column.name)} cannot have a direction, since its values are kinds with "
                "no order. Clear its direction."
            )
    return tuple(replace(c, direction=given.get(c.name, c.direction)) for c in columns)


def notes_on_directions(columns: Sequence[Column], unused: Sequence[str] = ()) -> list[Note]:
    """`unused` are names that were given a direction and are no covariate."""
    notes = []
    for direction, never in ((1, "lower"), (-1, "raise")):
        if names := tuple(column.name for column in columns if column.direction == direction):
            text = f"{count(len(names), 'covariate')} may never {never} the prediction by rising."
            notes.append(Note("read", text, names))
    if unused:
        text = "A direction was given for what is no covariate here. Check the spelling."
        notes.append(Note("warning", text, tuple(unused)))
    return notes
