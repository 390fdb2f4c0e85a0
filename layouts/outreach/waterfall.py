"""A prediction explained: a waterfall from the average."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from dash import html

from elaan.export.about import ASSOCIATION
from elaan.outreach.bars import Bar
from elaan.outreach.explanation import Explanation
from elaan.study import wording
from elaan.study.study import Study


def question(explanation: Explanation) -> str:
    if explanation.from_last_count:
        return "What has changed since the last count?"
    return f"Why is the prediction {explanation.direction}?"


def waterfall_note(explanation: Explanation) -> html.P:
    identity = " A step for race or origin shows whom counts have reached less well, not why."
    return html.P(ASSOCIATION + identity * explanation.uses_identity, className="fine-print")


def waterfall(study: Study, explanation: Explanation, by_effect: bool = False) -> html.Table:
    """The steps as a table whose middle column draws them. It scales with its font size."""
    bars = explanation.by_effect if by_effect else explanation.by_theme
    levels = list(accumulate((bar.points for bar in bars), initial=explanation.average))
    levels[-1] = explanation.predicted
    low, span = min(levels), max(levels) - min(levels)
    places = [2 + 96 * (level - low) / span if span else 50.0 for level in levels]
    if study.table.target.unit == "%":
        # Steps between rounded levels add up exactly as they are printed.
        levels = [round(level, 1) for level in levels]
    steps = [
        _step(study, bar, after - before, ends)
        for bar, (before, after), ends in zip(bars, pairwise(levels), pairwise(places), strict=True)
    ]
    start = "Last count" if explanation.from_last_count else f"Average {study.table.area}"
    first = _level(start, wording.rate(study, levels[0]), places[0])
    last = _level(
        f"{wording.terms(study).predicted} here", wording.rate(study, levels[-1]), places[-1]
    )
    return html.Table(
        html.Tbody([first, *steps, last]),
        className="waterfall" + " of-change" * explanation.from_last_count,
    )


def _level(label: str, value: str, place: float) -> html.Tr:
    dot = html.Span(className="waterfall-dot", style={"left": f"{place:.2f}%"})
    return _row([label], [dot], value, "waterfall-level")


def _step(study: Study, bar: Bar, points: float, ends: tuple[float, float]) -> html.Tr:
    extent = {"left": f"{min(ends):.2f}%", "width": f"{abs(ends[1] - ends[0]):.2f}%"}
    marks = [
        html.Span(className="waterfall-link", style={"left": f"{ends[0]:.2f}%"}),
        html.Span(className="waterfall-link is-next", style={"left": f"{ends[1]:.2f}%"}),
        html.Span(className="waterfall-bar", style=extent),
    ]
    label = [bar.label, *([" ", html.Small(bar.detail)] if bar.detail else [])]
    direction = "is-down" if bar.points < 0 else "is-up"
    return _row(label, marks, wording.change(study, points), f"{direction} is-{bar.kind}")


def _row(label: Sequence, marks: Sequence, value: str, kind: str) -> html.Tr:
    return html.Tr(
        [
            html.Th(label, scope="row"),
            html.Td(marks, className="waterfall-track"),
            html.Td(value, className="waterfall-value"),
        ],
        className=kind,
    )
