"""A place's rate so far among its peers, running on to its likely finish and its goal.

Lines are SVG that stretches, and words are HTML that does not. So one drawing suits a panel, a
page, a slide and paper. assets/css/count-curve.css gives it its look.
"""

import json
import math
from datetime import date
from html import escape

import numpy as np

from elaan.areas.progress import PlaceProgress
from elaan.count import wording
from elaan.text import MONTHS, day, shorten

_MOST_PEERS, _MOST_POINTS = 60, 50
# A longer wait for the next date, as for a final figure, takes no more room than this.
_LONGEST_STEP_DAYS = 21
# In percent of the height, or of the width: the room that a label needs.
_LABEL_HEIGHT, _TICK_WIDTH = 15.0, 17.0


def count_curve(progress: PlaceProgress, linked: bool = False) -> str:
    """Markup, with every name escaped. If `linked`, a click on a peer's line chooses that area."""
    at, tally = progress.snapshot.at, progress.tally
    own = progress.tallier.curves(at)[:, 0]
    if not math.isfinite(own[-1]) or not math.isfinite(tally.finish[0]):
        return ""
    peers, names, codes = _peers(progress)
    has_similar = not progress.is_whole and math.isfinite(tally.behind[0])
    similar = progress.tallier.similar_curves(at)[:, 0] if has_similar else own * np.nan
    drawn = [own, similar, peers.ravel(), tally.upper, tally.goal]
    frame = _Frame(progress, np.concatenate(drawn))
    lines = [f'<path class="grid" d="{"".join(f"M0,{frame.y(v):.1f}H100" for v in frame.ticks)}"/>']
    worst = progress.straggler
    marked = None if worst is None or not progress.peers else progress.peers.areas.codes[worst]
    for curve, name, code in zip(peers.T, names, codes, strict=True):
        go = f' data-go="{escape(json.dumps({"places": code, "picked": None}))}"' * linked
        path = frame.path(curve)
        hit = f'<path class="hit" d="{path}"/>' * linked
        title = f"<title>{escape(name)}: {wording.rate(curve[-1])}</title>"
        kind = "peer is-marked" if code == marked else "peer"
        lines.append(f'<g class="{kind}"{go}>{title}<path d="{path}"/>{hit}</g>')
    now, finish, lower, upper, goal = (
        frame.y(value[-1]) for value in (own, tally.finish, tally.lower, tally.upper, tally.goal)
    )
    start = f"{frame.today:.1f},{now:.1f}"

    def bend(end: float) -> str:
        """The way on has no dates, so it only eases off, as counts do."""
        return f"{(frame.today + 100) / 2:.1f},{now + 0.75 * (end - now):.1f}"

    lines += [
        f'<path class="fan" d="M{start}Q{bend(upper)} 100,{upper:.1f}'
        f'V{lower:.1f}Q{bend(lower)} {start}Z"/>',
        f'<path class="goal" d="M0,{goal:.1f}H100"/>',
        f'<path class="similar" d="{frame.path(similar)}"/>' * has_similar,
        f'<path class="onward" d="M{start}Q{bend(finish)} 100,{finish:.1f}"/>',
        f'<path class="own" d="{frame.path(own)}"/>',
    ]
    is_under = has_similar and similar[-1] > own[-1]
    words = [
        *(_mark("level", 0, frame.y(tick), f"{tick}%") for tick in frame.ticks),
        *frame.date_labels(),
        *_ends_named(frame, peers, names, [now, goal], codes.index(marked) if marked else None),
        _mark("dot", frame.today, now),
        _mark("dot is-hollow", 100, finish),
        _mark(f"now{' is-under' * bool(is_under)}", frame.today, now, wording.rate(own[-1])),
        *_finish_and_goal(progress, finish, goal),
    ]
    summary = (
        f"{wording.capital(progress.name)}: {wording.rate(own[-1])} by {day(progress.date)}. "
        f"Likely finish: {wording.rate(tally.finish[0])}. Goal: {wording.rate(tally.goal[0])}."
    )
    return (
        f'<div class="count-curve" role="img" aria-label="{escape(summary)}">'
        f"{_key(progress, has_similar, bool(names))}"
        '<div class="plot"><svg viewBox="0 0 100 100" preserveAspectRatio="none">'
        f"{''.join(lines)}</svg>{''.join(words)}</div></div>"
    )


class _Frame:
    """Positions in percent. A count's end has no date, so today lies further right as it nears."""

    def __init__(self, progress: PlaceProgress, values: np.ndarray) -> None:
        snapshot, standing = progress.snapshot, progress.snapshot.standing
        self._dates = snapshot.count.dates[: snapshot.at + 1]
        done = np.nansum(standing.rate) / max(np.nansum(standing.finish), 1e-9)
        self.today = float(10 + 76 * min(done, 1) ** 2) if snapshot.at else 0.0
        self._days = np.array([each.toordinal() for each in self._dates])
        along = np.r_[0, np.cumsum(np.minimum(np.diff(self._days), _LONGEST_STEP_DAYS))]
        self._x = self.today * along / max(along[-1], 1)
        every = math.ceil(len(along) / _MOST_POINTS)
        self._is_drawn = np.arange(len(along))[::-1] % every == 0
        self._is_drawn[0] = True
        self._low = 10 * math.floor(np.nanmin(values) / 10)
        self._high = min(10 * math.floor(np.nanmax(values) / 10 + 1.2), 100)
        self._low = min(self._low, self._high - 20) if self._high >= 20 else 0
        step = 20 if self._high - self._low > 60 else 10
        self.ticks = range(-(-self._low // step) * step, self._high + 1, step)

    def y(self, rate: float) -> float:
        return float(100 * (self._high - rate) / (self._high - self._low))

    def path(self, curve: np.ndarray) -> str:
        kept = np.isfinite(curve) & self._is_drawn
        points = zip(self._x[kept].tolist(), curve[kept].tolist(), strict=True)
        return "M" * bool(kept.any()) + " ".join(
            f"{x:.1f},{self.y(rate):.1f}" for x, rate in points
        )

    def date_labels(self) -> list[str]:
        """Today, the finish, the first date, and the months that there is room for."""
        first, last = self._dates[0], self._dates[-1]
        months = range(12 * first.year + first.month, 12 * last.year + last.month)
        taken, labels = [self.today], [_mark("date is-today", self.today, 100, _short(last))]
        for when in (first, *(date(month // 12, month % 12 + 1, 1) for month in months)):
            x = float(np.interp(when.toordinal(), self._days, self._x))
            if all(abs(x - other) >= _TICK_WIDTH for other in taken):
                taken.append(x)
                labels.append(_mark("date", x, 100, _short(when)))
        return [*labels, _mark("date is-end", 100, 100, "End")]


def _peers(progress: PlaceProgress) -> tuple[np.ndarray, list[str], list[str]]:
    """Their curves, names and codes: of too many, a sample from the lowest to the highest."""
    peers = progress.peers
    if peers is None or len(peers.areas) < 2:
        return np.empty((0, 0)), [], []
    curves = peers.tallier.curves(progress.snapshot.at)
    others = [i for i in np.argsort(curves[-1]) if np.isfinite(curves[-1, i])]
    others = [i for i in others if i != progress.position]
    if len(others) > _MOST_PEERS:
        kept, worst = np.linspace(0, len(others) - 1, _MOST_PEERS).astype(int), progress.straggler
        others = [i for at, i in enumerate(others) if at in kept or i == worst]
    return curves[:, others], peers.areas.names[others].tolist(), peers.areas.codes[others].tolist()


def _ends_named(
    frame: _Frame, peers: np.ndarray, names: list[str], taken: list[float], marked: int | None
) -> list[str]:
    """The marked peer, and where there is room the highest and the lowest."""
    labels: list[str] = []
    now = taken[0]
    for at in ([] if marked is None else [marked]) + [0, -1] * bool(names):
        y = frame.y(peers[-1, at])
        # The place's own line runs on through the room above its end.
        is_clear = not now - 1.2 * _LABEL_HEIGHT < y < now + _LABEL_HEIGHT
        is_clear &= frame.today < 80 and all(abs(y - other) > _LABEL_HEIGHT / 2 for other in taken)
        if is_clear or (at == marked and not labels):
            taken.append(y)
            kind = "peer-name is-marked" if at == marked else "peer-name"
            labels.append(_mark(kind, frame.today, y, shorten(names[at], 24)))
    return labels


def _finish_and_goal(progress: PlaceProgress, finish: float, goal: float) -> list[str]:
    """Each beside its line, or moved apart if they would meet."""
    push = max(_LABEL_HEIGHT - abs(finish - goal), 0) / 2 * (1 if finish >= goal else -1)
    tally = progress.tally
    return [
        _mark("end is-finish", 100, finish + push, "Finish", wording.rate(tally.finish[0])),
        _mark("end is-goal", 100, goal - push, "Goal", wording.rate(tally.goal[0])),
    ]


def _key(progress: PlaceProgress, has_similar: bool, has_peers: bool) -> str:
    entries = {"own": shorten(wording.capital(progress.name), 36)}
    if has_similar:
        entries["similar"] = f"Similar {progress.snapshot.study.table.area}s"
    if has_peers and progress.peers:
        other = "other " * (progress.position is not None)
        entries["peer"] = wording.capital(other + progress.peers.areas.plural)
    items = "".join(f'<span class="{kind}">{escape(text)}</span>' for kind, text in entries.items())
    return f'<div class="key">{items}</div>'


def _mark(kind: str, x: float, y: float, text: str = "", figure: str = "") -> str:
    strong = f" <b>{figure}</b>" * bool(figure)
    return f'<span class="{kind}" style="left:{x:.1f}%;top:{y:.1f}%">{escape(text)}{strong}</span>'


def _short(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1][:3]}"
