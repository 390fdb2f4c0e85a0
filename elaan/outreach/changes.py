"""The bars that lead from a tract's last rate to its forecast."""

import numpy as np

from elaan.forecast.steps import Steps, movements
from elaan.outreach.bars import Bar
from elaan.outreach.columns import column_facts
from elaan.outreach.drivers import negligible
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import short_label

LEVEL = "The overall level that was set"


def theme_bars(snapshot: Snapshot, row: int, steps: Steps, most: int) -> tuple[Bar, ...]:
    """A bar for each theme, with the figure that leads it.

    The model sets near copies against each other, so that more computers alone may lower a
    forecast. A theme is named only by a figure whose move goes the same way in the plain data.
    """
    study, facts = snapshot.study, column_facts(snapshot.study)
    plain_way = steps.ways * np.sign(facts.lifts[:, -1] - facts.lifts[:, 0])
    found = []
    for theme in np.unique(facts.themes[steps.figures != 0]):
        total = float(steps.figures[facts.themes == theme].sum())
        agrees = (facts.themes == theme) & (plain_way * total > 0)
        pull = np.where(agrees, steps.figures * np.sign(total), 0)
        if pull.max() > 0 and abs(total) >= negligible(study) / 4:
            found.append((str(theme), total, int(pull.argmax())))
    found = sorted(found, key=lambda each: -abs(each[1]))[:most]
    bars = []
    moves = movements(snapshot, row, [j for *_, j in found])
    for (theme, total, j), how in zip(found, moves, strict=True):
        label = short_label(study.table.columns[j])
        bars.append(Bar(theme, total, how if label == theme else f"{label} {how}"))
    return _with_the_rest(study, bars, steps)


def figure_bars(snapshot: Snapshot, row: int, steps: Steps, most: int) -> tuple[Bar, ...]:
    """A bar for each of the figures that moved the forecast most, whichever way."""
    study, order = snapshot.study, np.argsort(-np.abs(steps.figures), kind="stable")
    named = [j for j in order[:most].tolist() if abs(steps.figures[j]) >= negligible(study) / 4]
    bars = [
        Bar(short_label(study.table.columns[j]), float(steps.figures[j]), how)
        for j, how in zip(named, movements(snapshot, row, named), strict=True)
    ]
    return _with_the_rest(study, bars, steps)


def _with_the_rest(study: Study, bars: list[Bar], steps: Steps) -> tuple[Bar, ...]:
    area, rest = study.table.area, steps.change - sum(bar.points for bar in bars)
    others = Bar("Other figures" if bars else "Changed figures", rest, kind="others")
    part = Bar(f"Its part of the old {area}", steps.part, "It was redrawn", "place")
    way = "below" if steps.settling > 0 else "above"
    why = f"It ran {way} them last time" * (abs(steps.settling) >= negligible(study))
    settling = Bar("Nearer to places like it", steps.settling, why, "place")
    level = Bar(LEVEL, steps.level, kind="place")
    return (*bars, others, *[part] * bool(steps.part), settling, *[level] * bool(steps.level))
