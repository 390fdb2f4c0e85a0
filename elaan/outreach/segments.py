"""Groups of a plan's tracts that share their first barrier, or their first two.

A group is defined by a rule and not by clustering, so its name is true of every member and
striking one tract does not reshuffle the rest.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from elaan.data.columns.catalogue.rules import Kind
from elaan.outreach.barriers import NO_BARRIER, Barrier, barriers, middle_barrier
from elaan.study.study import Study
from elaan.text import mid_sentence

MOST_NAMED = 5
_SMALLEST_SPLIT = 3
Kinds = tuple[Kind, ...]


@dataclass(frozen=True, eq=False)
class Segment:
    """`kinds` are every member's first barrier, or first two. A leftover group has none."""

    name: str
    kinds: Kinds
    rows: np.ndarray
    description: str


@dataclass(frozen=True, eq=False)
class Reasons:
    """For each of some rows, its barriers and its segment's position in `segments`."""

    barriers: list[tuple[Barrier, ...]]
    segment_of: np.ndarray
    segments: tuple[Segment, ...]


def find_reasons(study: Study, rows: np.ndarray) -> Reasons:
    found = barriers(study, rows)
    groups = _group([tuple(barrier.kind for barrier in own[:2]) for own in found])
    # Among the leftovers, tracts with no barrier are kept apart from those with a rare one.
    keys = [(kinds, bool(own)) for kinds, own in zip(groups, found, strict=True)]
    sizes = Counter(keys)
    ordered = sorted(sizes, key=lambda key: (not key[0], not key[1], -sizes[key], key))
    segment_of = np.array([ordered.index(key) for key in keys], dtype=int)
    members = [np.flatnonzero(segment_of == position) for position in range(len(ordered))]
    segments = tuple(
        _segment(study, kinds, rows[own], [found[position] for position in own])
        for (kinds, _), own in zip(ordered, members, strict=True)
    )
    return Reasons(found, segment_of, segments)


def _group(kinds: list[Kinds]) -> list[Kinds]:
    """Group by the first kind, then split the commonest second kinds off while there is room."""
    firsts = Counter(own[:1] for own in kinds if own)
    kept = set(_commonest(firsts)[:MOST_NAMED])
    if len(kinds) >= 4 * _SMALLEST_SPLIT:
        kept = {key for key in kept if firsts[key] > 1}
    pairs: Counter[Kinds] = Counter(own for own in kinds if len(own) == 2)
    for pair in _commonest(pairs):
        if pair[:1] not in kept or pairs[pair] < _SMALLEST_SPLIT:
            continue
        remainder = firsts[pair[:1]] - pairs[pair]
        if remainder == 0:
            kept = kept - {pair[:1]} | {pair}
        elif remainder >= _SMALLEST_SPLIT and len(kept) < MOST_NAMED:
            kept.add(pair)
            firsts[pair[:1]] = remainder
    keys = [own if own in kept else own[:1] if own[:1] in kept else () for own in kinds]
    # Two kinds in either order are one group, named in the commoner order.
    spelling = {frozenset(key): key for key in reversed(_commonest(Counter(keys)))}
    return [spelling[frozenset(key)] for key in keys]


def _commonest(counts: Counter[Kinds]) -> list[Kinds]:
    return sorted(counts, key=lambda key: (-counts[key], key))


def _segment(
    study: Study, kinds: Kinds, rows: np.ndarray, members: list[tuple[Barrier, ...]]
) -> Segment:
    if not any(members):
        text = "Their figures show none of the usual barriers. Ask locally what is in the way."
        return Segment(NO_BARRIER, (), rows, text)
    if not kinds:
        return Segment("Other barriers", (), rows, "No one barrier is shared; see each in turn.")
    figures = []
    for kind in kinds:
        shown = np.array([next(b.column for b in own if b.kind == kind) for own in members])
        column = int(np.bincount(shown).argmax())
        middle = middle_barrier(study, column, rows[shown == column])
        figures.append(f"{middle.phrase}: about {middle.value} here, typically {middle.typical}.")
    name = " + ".join([kinds[0].name, *(mid_sentence(kind.name) for kind in kinds[1:])])
    return Segment(name, kinds, rows, " ".join(figures))
