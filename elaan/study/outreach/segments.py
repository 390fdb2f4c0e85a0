"""Why each tract of a plan is hard to count, and groups of tracts that share the reason.

A group is defined by a rule and not by clustering, so its name is true of every member and
striking one tract does not reshuffle the rest.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from elaan.study.outreach import wording
from elaan.study.outreach.advice import SUGGESTIONS, Suggestion, suggest, suggestion_scores
from elaan.study.outreach.drivers import Driver, barriers, column_contributions
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

MOST_NAMED = 5
_SMALLEST_SPLIT = 3
_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Segment:
    """`themes` are what lowers every member most, then next; empty for the leftover group."""

    name: str
    themes: tuple[str, ...]
    rows: np.ndarray
    description: str
    suggestions: tuple[Suggestion, ...]


@dataclass(frozen=True, eq=False)
class Reasons:
    """For each of some rows: its barriers, its suggestion scores and its segment's position."""

    barriers: list[tuple[Driver, ...]]
    scores: np.ndarray
    segment_of: np.ndarray
    segments: tuple[Segment, ...]


def find_reasons(snapshot: Snapshot, rows: np.ndarray) -> Reasons:
    study = snapshot.study
    found: list[tuple[Driver, ...]] = []
    scores = np.zeros((len(rows), len(SUGGESTIONS)))
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        parts = column_contributions(snapshot, block)
        found += barriers(study, block, parts)
        scores[start : start + _BLOCK] = suggestion_scores(study, block, parts)
    keys = _group([tuple(driver.theme for driver in drivers[:2]) for drivers in found])
    sizes = Counter(keys)
    ordered = sorted(sizes, key=lambda key: (not key, -sizes[key], key))
    segment_of = np.array([ordered.index(key) for key in keys], dtype=int)
    segments = []
    for position, key in enumerate(ordered):
        members = np.flatnonzero(segment_of == position)
        own = [found[member] for member in members]
        segments.append(
            Segment(
                name=_name(key, own),
                themes=key,
                rows=rows[members],
                description=_describe(study, key, rows[members], own),
                suggestions=suggest(study, scores[members].mean(axis=0)),
            )
        )
    return Reasons(found, scores, segment_of, tuple(segments))


def why(study: Study, drivers: tuple[Driver, ...]) -> str:
    """One tract's barriers on a line."""
    return "; ".join(driver.comparison(study) for driver in drivers) or "Nothing stands out"


def _group(themes: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Group by the first theme, then split the commonest second themes off while there is room."""
    firsts = Counter(own[:1] for own in themes if own)
    kept = {key for key, _ in sorted(firsts.items(), key=_commonest)[:MOST_NAMED]}
    if len(themes) >= 4 * _SMALLEST_SPLIT:
        kept = {key for key in kept if firsts[key] > 1}
    for pair, size in sorted(
        Counter(own for own in themes if len(own) == 2).items(), key=_commonest
    ):
        if pair[:1] not in kept or size < _SMALLEST_SPLIT:
            continue
        remainder = firsts[pair[:1]] - size
        if remainder == 0:
            kept = kept - {pair[:1]} | {pair}
        elif remainder >= _SMALLEST_SPLIT and len(kept) < MOST_NAMED:
            kept.add(pair)
            firsts[pair[:1]] = remainder
    return [own if own in kept else own[:1] if own[:1] in kept else () for own in themes]


def _commonest(item: tuple[tuple[str, ...], int]) -> tuple[int, tuple[str, ...]]:
    return -item[1], item[0]


def _name(key: tuple[str, ...], members: list[tuple[Driver, ...]]) -> str:
    if not key:
        return "Other reasons" if any(members) else "No clear reason"
    return ", then ".join([key[0], *map(wording.mid_sentence, key[1:])])


def _describe(
    study: Study, key: tuple[str, ...], rows: np.ndarray, members: list[tuple[Driver, ...]]
) -> str:
    """The median here of the covariate that most often leads each of the group's themes."""
    if not key:
        return "No one reason is shared." if any(members) else "Nothing lowers the prediction much."
    facts = []
    for position, theme in enumerate(key):
        column = Counter(own[position].column for own in members).most_common(1)[0][0]
        median = float(np.nanmedian(study.X[rows, column]))
        facts.append(f"{Driver(theme, 0.0, column, median).comparison(study)}.")
    return " ".join(facts)
