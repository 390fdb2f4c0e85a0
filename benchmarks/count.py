"""How well a count's finish is foretold on each date, in the states that chose no constant.

The rival is today's rate plus the usual gain, which is the forecast's mean less today's.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from benchmarks.count_2020 import Count2020, count_2020
from benchmarks.harness import record
from elaan.count.course import Course
from elaan.count.following import count_of
from elaan.count.goals import Goal
from elaan.count.tally import Tallier

MID_MAY = np.datetime64("2020-05-15")
# Tracts that follow one another by ID, about as many as a ward has.
WARD_TRACTS = 20


def misses(count: Count2020, course: Course, rows: np.ndarray, at: int) -> np.ndarray:
    """For the reported tracts among a study's rows: both errors, and whether the range held."""
    standing, final, scored = course.on(at), count.final[rows], count.is_scored[rows]
    usual = standing.so_far + np.mean((course.outset.expected - standing.so_far)[scored])
    held = (standing.lower <= final) & (final <= standing.upper)
    return np.array([standing.finish - final, usual - final, held])[
        :, scored & ~count.is_tuning[rows]
    ]


def scores(count: Count2020, studies: list[tuple[Course, np.ndarray]]) -> dict:
    dates, lines = studies[0][0].dates, []
    for at in range(len(dates)):
        own, usual, held = np.hstack([misses(count, *study, at) for study in studies])
        lines.append([np.sqrt(np.mean(own**2)), np.sqrt(np.mean(usual**2)), 100 * held.mean()])
    error, rival, coverage = np.array(lines).T
    ratio, is_early = error / rival, dates <= MID_MAY
    return {
        "ratio_until_mid_may": {
            "mean": ratio[is_early].mean().round(3),
            "worst": ratio[is_early].max().round(3),
        },
        "worst_ratio_later": ratio[~is_early].max().round(3),
        "coverage": [coverage.min().round(1), coverage.max().round(1)],
        "by_date": {
            str(when): f"RMSE {e:.2f} against {r:.2f}, covering {c:.1f}%"
            for when, (e, r, c) in zip(dates, lines, strict=True)
        },
    }


def area_coverage(count: Count2020, groups: np.ndarray) -> dict:
    """How often an area's range holds its finish, on the worst date and on average."""
    followed, rows = count_of(count.study), np.flatnonzero(count.is_scored & ~count.is_tuning)
    shares = csc_array(
        (np.ones(len(rows)), (rows, pd.factorize(groups[rows])[0])),
        (len(groups), len(set(groups[rows]))),
    )
    sizes, tallier = followed.course.outset.sizes, Tallier(followed, shares)
    final = (np.nan_to_num(count.final) * sizes) @ shares / (sizes @ shares)
    tallies = [tallier.on(at, Goal()) for at in range(len(followed.dates))]
    held = np.array([100 * np.mean((t.lower <= final) & (final <= t.upper)) for t in tallies])
    early = held[followed.course.dates <= MID_MAY]
    return {
        "until_mid_may": early.mean().round(1),
        "range": [held.min().round(1), held.max().round(1)],
    }


def behind_is_news(count: Count2020, when: str = "2020-04-03") -> dict:
    """Of the 5% furthest behind, and the lowest, those that end 3 points under the forecast."""
    course = count_of(count.study).course
    standing = course.on(int(np.searchsorted(course.dates, np.datetime64(when))))
    rows = np.flatnonzero(count.is_scored & ~count.is_tuning & np.isfinite(standing.behind))
    ends_under = (count.final < course.outset.expected - 3)[rows]
    keys = {"furthest_behind": -standing.behind[rows], "lowest": standing.so_far[rows]}
    return {
        name: round(100 * ends_under[key.argsort()[: len(rows) // 20]].mean())
        for name, key in keys.items()
    }


def main() -> None:
    count = count_2020()
    geoids, every = count.study.geoids, np.arange(len(count.final))
    states = geoids.astype("U2")
    alone = [np.flatnonzero(states == state) for state in np.unique(states[~count.is_tuning])]
    results = {
        "tracts_reported_on": int((count.is_scored & ~count.is_tuning).sum()),
        "nation": scores(count, [(count_of(count.study).course, every)]),
        "without_online": scores(count, [(count.course(online=False), every)]),
        "each_state_alone": scores(count, [(count.course(rows=rows), rows) for rows in alone]),
        "county_coverage": area_coverage(count, geoids.astype("U5")),
        "ward_coverage": area_coverage(count, every // WARD_TRACTS),
        "percent_ending_under": behind_is_news(count),
    }
    for other in ("without_online", "each_state_alone"):
        del results[other]["by_date"]
    record("count", results)


if __name__ == "__main__":
    main()
