"""Groups of a plan's tracts that share their first barrier, or their first two.

A group is defined by a rule and not by clustering, so its name is true of every member and
striking one tract does not reshuffle the rest.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from elaan.data.columns.catalogue.rules import Kind
from elaan.outreach.barriers import (
    NO_BARRIER,
    NO_FIGURES,
    Barrier,
    barriers,
    has_figures,
    middle_barrier,
)
from elaan.outreach.institutions import INSTITUTION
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
    firsts = [tuple(barrier.kind for barrier in own[:2]) for own in found]
    groups = _group([own[:1] if INSTITUTION in own else own for own in firsts])
    # Among the leftovers, tracts with a rare barrier, with none and with no figures are kept apart.
    keys = list(zip(groups, map(bool, found), has_figures(study, rows).tolist(), strict=True))
    sizes = Counter(keys)
    ordered = sorted(sizes, key=lambda k: (not k[0], not k[1], not k[2], -sizes[k], k))
    segment_of = np.array([ordered.index(key) for key in keys], dtype=int)
    members = [np.flatnonzero(segment_of == position) for position in range(len(ordered))]
    segments = tuple(
        _segment(study, kinds, rows[own], [found[position] for position in own])
        for (kinds, *_), own in zip(ordered, members, strict=True)
    )
    return Reasons(found, segment_of, segments)


def _group(kinds: list[Kinds]) -> list[Kinds]:
    """Group by the first kind, then gather the commonest pairs while there is room."""
    smallest = 2 if len(kinds) >= 4 * _SMALLEST_SPLIT else 1

    def named(keys: list[Kinds]) -> list[Kinds]:
        sizes = Counter(filter(None, keys))
        return [key for key in _commonest(sizes) if sizes[key] >= smallest or INSTITUTION in key]

    keys = [own[:1] for own in kinds]
    ordered: Counter[Kinds] = Counter(own for own in kinds if len(own) == 2)
    either = Counter({pair: size + ordered[pair[::-1]] for pair, size in ordered.items()})
    # Of a pair's two orders, the commoner names it.
    pairs = [
        pair
        for pair in _commonest(either)
        if (ordered[pair], pair) > (ordered[pair[::-1]], pair[::-1])
    ]
    for pair in (pair for pair in pairs if either[pair] >= _SMALLEST_SPLIT):
        both = (pair, pair[::-1])
        tried = [pair if own in both else key for own, key in zip(kinds, keys, strict=True)]
        if len(named(tried)) <= MOST_NAMED:
            keys = tried
    kept = set(named(keys)[:MOST_NAMED])
    return [key if key in kept else () for key in keys]


def _commonest(counts: Counter[Kinds]) -> list[Kinds]:
    return sorted(counts, key=lambda key: (-counts[key], key))


def _segment(
    study: Study, kinds: Kinds, rows: np.ndarray, members: list[tuple[Barrier, ...]]
) -> Segment:
    if not has_figures(study, rows).any():
        text = "The study has nothing to judge them by. Ask locally what is in the way."
        return Segment(NO_FIGURES, (), rows, text)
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
