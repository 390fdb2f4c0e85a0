"""Why each tract of a plan is hard to count, and groups of tracts that share the reason.

A group is defined by a rule and not by clustering, so its name is true of every member and
striking one tract does not reshuffle the rest.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from elaan.outreach.advice import Suggestion
from elaan.outreach.drivers import Driver, barriers, column_contributions, suggestions, why
from elaan.study.snapshot import Snapshot
from elaan.text import mid_sentence

MOST_NAMED = 5
_SMALLEST_SPLIT = 3
_BLOCK = 8192
Topics = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Segment:
    """`topics` are every member's first barrier, or first two. The leftover group has none."""

    name: str
    topics: Topics
    rows: np.ndarray
    description: str
    suggestions: tuple[Suggestion, ...]


@dataclass(frozen=True, eq=False)
class Reasons:
    """For each of some rows, its barriers and its segment's position in `segments`."""

    barriers: list[tuple[Driver, ...]]
    segment_of: np.ndarray
    segments: tuple[Segment, ...]


def find_reasons(snapshot: Snapshot, rows: np.ndarray) -> Reasons:
    study = snapshot.study
    found: list[tuple[Driver, ...]] = []
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        found += barriers(study, block, column_contributions(snapshot, block))
    keys = _group([tuple(dict.fromkeys(d.topic for d in own[:2])) for own in found])
    sizes = Counter(keys)
    ordered = sorted(sizes, key=lambda key: (not key, -sizes[key], key))
    segment_of = np.array([ordered.index(key) for key in keys], dtype=int)
    members = [np.flatnonzero(segment_of == position) for position in range(len(ordered))]
    segments = tuple(
        _segment(key, rows[own], [found[position] for position in own])
        for key, own in zip(ordered, members, strict=True)
    )
    return Reasons(found, segment_of, segments)


def _group(topics: list[Topics]) -> list[Topics]:
    """Group by the first topic, then split the commonest second topics off while there is room."""
    firsts = Counter(own[:1] for own in topics if own)
    kept = set(_commonest(firsts)[:MOST_NAMED])
    if len(topics) >= 4 * _SMALLEST_SPLIT:
        kept = {key for key in kept if firsts[key] > 1}
    pairs: Counter[Topics] = Counter(own for own in topics if len(own) == 2)
    for pair in _commonest(pairs):
        if pair[:1] not in kept or pairs[pair] < _SMALLEST_SPLIT:
            continue
        remainder = firsts[pair[:1]] - pairs[pair]
        if remainder == 0:
            kept = kept - {pair[:1]} | {pair}
        elif remainder >= _SMALLEST_SPLIT and len(kept) < MOST_NAMED:
            kept.add(pair)
            firsts[pair[:1]] = remainder
    keys = [own if own in kept else own[:1] if own[:1] in kept else () for own in topics]
    # Two topics in either order are one group, named in the commoner order.
    spelling = {frozenset(key): key for key in reversed(_commonest(Counter(keys)))}
    return [spelling[frozenset(key)] for key in keys]


def _commonest(counts: Counter[Topics]) -> list[Topics]:
    return sorted(counts, key=lambda key: (-counts[key], key))


def _segment(topics: Topics, rows: np.ndarray, members: list[tuple[Driver, ...]]) -> Segment:
    if not topics and any(members):
        return Segment("Other reasons", (), rows, "No one reason is shared; see each in turn.", ())
    if not topics:
        return Segment("No clear reason", (), rows, "Nothing lowers the prediction much.", ())
    leads = [
        _middle_member([d for own in members for d in own[:2] if d.topic == topic])
        for topic in topics
    ]
    name = " + ".join([topics[0], *map(mid_sentence, topics[1:])])
    return Segment(name, topics, rows, _describe(leads), suggestions(leads))


def _middle_member(drivers: list[Driver]) -> Driver:
    """Of those led by the commonest covariate, the one with the middle value."""
    column = Counter(driver.column for driver in drivers).most_common(1)[0][0]
    alike = sorted((d for d in drivers if d.column == column), key=lambda d: d.value)
    return alike[len(alike) // 2]


def _describe(leads: list[Driver]) -> str:
    figures = [mid_sentence(why([lead.reason])) for lead in leads if not lead.is_identity]
    sentences = [f"For example, {' and '.join(figures)}."] if figures else []
    if len(figures) < len(leads):
        sentences.append(
            "The count has reached places with a similar mix of communities less well."
        )
    return " ".join(sentences)
