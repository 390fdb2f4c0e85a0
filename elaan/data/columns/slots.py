"""The few figures that a plan needs, and which column gives each."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from elaan.data.columns.catalogue import spell
from elaan.data.columns.catalogue.recognition import best_first, spelled_out
from elaan.data.columns.catalogue.rules import HINTS, KINDS, SUBJECTS
from elaan.data.columns.labels_file import ADDRESSES, HOUSEHOLDS
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column
from elaan.text import quantity

SIZE_TITLES = {HOUSEHOLDS: "Households", ADDRESSES: "Addresses"}

_MOST_LIKELY = 3
_NEGATION = re.compile(r"\b(?:no|below|limited|low|lw|poor|none)\b")
_SIZE_HINTS = {
    HOUSEHOLDS: re.compile(r"hous|occupied|famil|summary|dwell|^total\b"),
    ADDRESSES: re.compile(r"hous(?!ehold)|unit|home|address|dwell"),
}
# The median tract has about 1,600 households, and the median block group 500.
_LIKELY_SIZES = (150, 6000)


@dataclass(frozen=True)
class Figure:
    """A column in a slot, or one that could be. `role` puts it there, in a labels file."""

    name: str
    label: str
    typical: str
    role: str
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Slot:
    """`key` is a size or a kind of barrier. A plan turns first to the first of the `figures`."""

    key: str
    is_barrier: bool
    title: str
    figures: tuple[Figure, ...]
    likely: tuple[Figure, ...]


def fill_slots(
    columns: Sequence[Column],
    sizes: Mapping[str, tuple[str, float]],
    median: Callable[[str], float],
) -> list[Slot]:
    """`sizes` has the name and the median of the columns that count households and addresses."""

    def figure(column: Column, role: str) -> Figure:
        value, unit = median(column.name), column.unit
        subject = SUBJECTS.get(column.meaning.subject)
        if subject and not unit:
            unit = "$" if subject.dollars else "%"
            value *= 100 if value <= 1 else 1
        return Figure(column.name, column.label, quantity(value, unit), role, column.parts)

    slots, by_name = [], {column.name: column for column in columns}
    taken = {name for name, _ in sizes.values()}
    counts = [c for c in columns if not (c.unit or c.levels) and c.name not in taken]
    for size, title in SIZE_TITLES.items():
        if size in sizes:
            name, value = sizes[size]
            label = by_name[name].label if name in by_name else name
            slots.append(
                Slot(size, False, title, (Figure(name, label, quantity(value), size),), ())
            )
            continue
        hinted = (c for c in _hinted(counts, [_SIZE_HINTS[size]]) if c.meaning.role != "identity")
        likely = [c for c in hinted if _LIKELY_SIZES[0] <= median(c.name) <= _LIKELY_SIZES[1]]
        slots.append(
            Slot(size, False, title, (), tuple(figure(c, size) for c in likely[:_MOST_LIKELY]))
        )

    barriers = [columns[j] for j in best_first(columns)]
    spare = [c for c in columns if c.meaning.role == "context" and not c.levels]
    for key, kind in KINDS.items():
        own = tuple(figure(c, spell(c.meaning)) for c in barriers if c.meaning.kind == key)
        usable = [c for c in spare if not own and (c.unit != "$" or key == "hardship")]
        # A count that has no total would only show which tracts are large.
        hinted = (c for c in _hinted(usable, list(HINTS[key].values())) if c.name not in taken)
        likely = [c for c in hinted if c.unit or median(c.name) <= 100][:_MOST_LIKELY]
        offers = tuple(figure(c, spell(_likely_meaning(c, key))) for c in likely)
        slots.append(Slot(key, True, kind.name, own, offers))
    return slots


def _hinted(columns: Sequence[Column], hints: Sequence[re.Pattern[str]]) -> list[Column]:
    """Those with a word of the slot's, the plainest first."""
    found = [c for c in columns if any(hint.search(_words(c)) for hint in hints)]
    return sorted(found, key=lambda c: (c.unit != "%", len(spelled_out(c.label).split())))


def _likely_meaning(column: Column, kind: str) -> Meaning:
    """Broadband is a barrier where it is low, and no broadband where it is high."""
    words = _words(column)
    is_good = not HINTS[kind]["hard"].search(words) and not _NEGATION.search(words)
    return Meaning("barrier", kind, "low" if is_good else "high")


def _words(column: Column) -> str:
    return spelled_out(f"{column.label.partition(' (%')[0]} {column.name}")
