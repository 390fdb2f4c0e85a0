"""The demo's fictional count, in mid-course: one district stalls, and some places start late."""

from datetime import date, timedelta

import numpy as np

_OPENS, _FIRST_DAY, _LAST_DAY = date(2030, 3, 12), 7, 66
# The part of its final rate that a tract has on each day, if it is first asked to answer online,
# and if it is sent paper at once. Reminders and the paper form each bring a new rise.
_DAYS = (0, 7, 14, 21, 28, 35, 42, 49, 56, 66)
_ONLINE_FIRST = (0, 0.24, 0.44, 0.6, 0.68, 0.72, 0.77, 0.82, 0.855, 0.88)
_PAPER_FIRST = (0, 0.29, 0.53, 0.67, 0.74, 0.78, 0.81, 0.84, 0.87, 0.895)
_STALLS_ON_DAY, _PACE_WHEN_STALLED = 24, 0.25
_BY_HAND, _REACHED_BY_HAND = 0.008, 0.13


def demo_count(
    last_rates: np.ndarray,
    ceilings: np.ndarray,
    centres: np.ndarray,
    sizes: np.ndarray,
    stalls: np.ndarray,
    seed: int = 0,
) -> dict[date, np.ndarray]:
    """For Tuesdays and Fridays, each tract's rate so far and its online part.

    `ceilings` are the rates if every household responded, `sizes` are areas of land, and `stalls`
    is the part of each tract in the district that does.
    """
    rng, n = np.random.default_rng(seed), len(last_rates)
    scores = (centres - centres.mean(axis=0)) / centres.std(axis=0)
    waves = np.sin(scores @ rng.normal(0, 2.5, (2, 8)) + rng.uniform(0, 2 * np.pi, 8))
    change = 0.9 * waves.sum(axis=1) + rng.normal(0.5, 2.2, n)
    final = np.clip(last_rates + change, 2, 0.98 * ceilings)
    remoteness = sizes.argsort().argsort() / n
    gets_paper = remoteness - final / 100 + rng.normal(0, 0.1, n) > 0.2
    is_by_hand = (remoteness + 0.05 * waves[:, 0]).argsort().argsort() >= n * (1 - _BY_HAND)
    eagerness = np.exp(rng.normal((final.mean() - final) / 200, 0.05))

    def done(day: int) -> np.ndarray:
        online_first, paper_first = (
            np.interp(day, _DAYS, p) for p in (_ONLINE_FIRST, _PAPER_FIRST)
        )
        return np.where(gets_paper, paper_first, online_first) ** eagerness

    days = {}
    for day in range(_FIRST_DAY, _LAST_DAY + 1):
        if day % 7 not in (0, 3):
            continue
        lost = np.maximum(done(day) - done(_STALLS_ON_DAY), 0) * stalls * (1 - _PACE_WHEN_STALLED)
        so_far = final * (done(day) - lost) * np.where(is_by_hand, _REACHED_BY_HAND, 1)
        on_paper = np.where(gets_paper & ~is_by_hand, 0.6, np.interp(day, (30, 66), (0.01, 0.12)))
        days[_OPENS + timedelta(day)] = np.array([so_far, so_far * (1 - on_paper)]).round(1)
    return days
