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


def notes_on_directions(columns: Sequence[Column]) -> list[Note]:
    notes = []
    for direction, way in ((1, "rise"), (-1, "fall")):
        if names := tuple(column.name for column in columns if column.direction == direction):
            text = f"{count(len(names), 'curve')} set to {way} in every model."
            notes.append(Note("read", text, names))
    return notes


def warning_of_stray_directions(names: Sequence[str]) -> list[Note]:
    text = "A direction was given for a name that is no column here. Check the spelling."
    return [Note("warning", text, tuple(names))] if names else []
