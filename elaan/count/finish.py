"""Where each tract will finish: today's rate, plus its share of the usual gain.

    gain = usual gain × softplus(1 + signs · weights(progress)), scaled to keep the mean

The weights follow progress, today's level over the final one, and so need no calendar.
`python -m benchmarks.count_constants` chooses them and the ranges, and writes `constants.json`.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from elaan.count.remaining import UsualGain

CONSTANTS_FILE = Path(__file__).with_name("constants.json")
SIGNS = ("shortfall", "county shortfall", "room", "midway", "pace", "paper", "county paper")
# Each sign has a weight at each of these points of progress, and a range a width at each gain.
PROGRESS = np.array([0.45, 0.7, 0.85, 0.95])
USUAL_GAINS = np.array([0.1, 0.25, 0.6, 1.5, 3.5, 6.0, 10.0, 20.0, 36.0])
SHARPNESS = 3.0
Z90 = 1.645
# A county's mean is shrunk as if it had so many more tracts, all of them usual.
_COUNTY_PRIOR = 5


@cache
def constants() -> dict[str, Any]:
    return json.loads(CONSTANTS_FILE.read_text(encoding="utf-8"))


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of the tracts that have a rate on one date. `weights` add up to 1."""

    so_far: np.ndarray
    online: np.ndarray | None
    recent_gain: np.ndarray
    expected: np.ndarray
    ceiling: np.ndarray  # the rate if every household responded
    counties: np.ndarray
    weights: np.ndarray
    usual: UsualGain

    @property
    def progress(self) -> float:
        level = float(self.weights @ self.so_far)
        return level / (level + self.usual.points)


@dataclass(frozen=True, eq=False)
class Gains:
    """Points still to come. The range reaches `down` and `up` for a tract's own reasons, and
    `shared` further either way, in quadrature, for the doubt about the usual gain.
    """

    points: np.ndarray
    down: np.ndarray
    up: np.ndarray
    shared: np.ndarray


def signs(evidence: Evidence) -> np.ndarray:
    """Tracts by `SIGNS`, centred, and zero where one is not known."""
    so_far, weights, counties = evidence.so_far, evidence.weights, evidence.counties

    def centred(values: np.ndarray) -> np.ndarray:
        known = np.isfinite(values) & (weights > 0)
        mean = np.average(values[known], weights=weights[known]) if known.any() else np.nan
        return np.nan_to_num(values - mean)

    def of_county(values: np.ndarray) -> np.ndarray:
        lived_in = weights > 0
        sums, sizes = np.bincount(counties, values * lived_in), np.bincount(counties, lived_in)
        return centred((sums / (sizes + _COUNTY_PRIOR))[counties])

    due = evidence.expected * (weights @ so_far) / max(weights @ evidence.expected, 1)
    shortfall = centred(np.log((due + 5) / (so_far + 5)))
    online = so_far if evidence.online is None else evidence.online
    # Tracts that are sent paper at once start early, and gain less afterwards.
    paper = centred((so_far - online) / np.maximum(so_far, 5))
    recent = evidence.recent_gain
    usual_pace = np.nansum(weights * recent) / max(weights @ np.isfinite(recent), 1e-9)
    columns = [
        shortfall,
        of_county(shortfall),
        centred(np.log(np.maximum(evidence.ceiling - so_far, 0) + 5)),
        centred(so_far * (100 - so_far) / 1000),
        centred(np.log(recent / max(usual_pace, 0.1) + 0.3)),
        paper,
        of_county(paper),
    ]
    return np.array(columns).T


def between(knots: np.ndarray, at: float) -> np.ndarray:
    """The part of each knot in a straight-line reading at a point, level beyond the ends."""
    return np.array([np.interp(at, knots, one) for one in np.eye(len(knots))])


def shares(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each tract's gain over the usual one."""
    raw = np.logaddexp(0, SHARPNESS * (1 + scores))
    return raw / (weights @ raw)


def gains(evidence: Evidence, chosen: dict[str, Any] | None = None) -> Gains:
    chosen, usual = chosen or constants(), evidence.usual
    table = chosen["without online" if evidence.online is None else "with online"]
    weights = np.array([table[sign] for sign in SIGNS]) @ between(PROGRESS, evidence.progress)
    share = shares(signs(evidence) @ weights, evidence.weights)
    if (early := 1 - evidence.progress / PROGRESS[0]) > 0:
        # Before the first weights the rates say ever less, and at the start only the expected does.
        due = np.maximum(evidence.expected - evidence.so_far, 1)
        share += early * (due / (evidence.weights @ due) - share)
    points = np.minimum(usual.points * share, 100 - evidence.so_far)
    parts = between(np.log(USUAL_GAINS), np.log(usual.points))
    down, up = (usual.points * np.sqrt(share) * (parts @ table[end]) for end in ("down", "up"))
    return Gains(points, down, up, Z90 * usual.doubt * share)


def bounds(so_far: Any, gain: Any, down: Any, up: Any, shared: Any) -> tuple[Any, Any]:
    """The 90% range of the finish, for arrays or for numbers."""
    lower = so_far + np.maximum(gain - np.hypot(down, shared), 0)
    return lower, np.minimum(so_far + gain + np.hypot(up, shared), 100)
