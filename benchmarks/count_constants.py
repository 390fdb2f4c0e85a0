"""Choose the constants of a count's finish, on half the states, and write them to the package.

    python -m benchmarks.count_constants

The other half is kept for `benchmarks.count`.
"""

import json
import re

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.count_2020 import Count2020, count_2020
from elaan.count import finish
from elaan.count.finish import PROGRESS, USUAL_GAINS

KINDS = {"with online": True, "without online": False}
# The price of a change in a weight from one knot to the next.
STIFFNESS = 0.05
# A study may lack addresses or an earlier date, so the weights must also do without their signs.
LACKING = {(): 1.0, ("room",): 0.15, ("pace",): 0.15}


def choose_weights(count: Count2020, with_online: bool) -> dict[str, list[float]]:
    """Least squares on the gain over the usual one, with each date's error over that gain's."""
    course, cases = count.course(online=with_online), []
    for at in range(len(course.dates)):
        rows, evidence = course.evidence(at)
        if evidence.usual.points < 1:
            break
        kept = np.flatnonzero(count.is_tuning[rows] & count.is_scored[rows])[at % 3 :: 3]
        gained = (count.final[rows] - evidence.so_far)[kept]
        # Most dates lie in the summer's lull, and plans are made in the spring.
        worth = 1.0 if evidence.progress < 0.9 else 0.3
        parts = finish.between(PROGRESS, evidence.progress)
        cases.append((finish.signs(evidence)[kept], gained, parts, worth))

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        table = flat.reshape(len(PROGRESS), -1)
        steps = np.diff(table, axis=0)
        total = STIFFNESS * (steps**2).sum()
        slope = -2 * STIFFNESS * np.diff(np.pad(steps, ((1, 1), (0, 0))), axis=0)
        for X, gained, parts, worth in cases:
            for lacking, often in LACKING.items():
                has = ~np.isin(finish.SIGNS, lacking)
                inner = finish.SHARPNESS * (1 + X @ (parts @ table * has))
                raw, rise = np.logaddexp(0, inner), finish.SHARPNESS * expit(inner)
                scale = gained.mean() / raw.mean()
                miss, price = scale * raw - gained, worth * often / gained.var() / len(gained)
                total += price * (miss @ miss)
                pull = 2 * price * scale * rise * (miss - miss @ raw / raw.sum())
                slope += np.outer(parts, pull @ X * has)
        return total, slope.ravel()

    start = np.zeros(len(PROGRESS) * len(finish.SIGNS))
    table = minimize(loss, start, jac=True, method="L-BFGS-B").x.reshape(len(PROGRESS), -1)
    return dict(zip(finish.SIGNS, (table.T.round(2) + 0.0).tolist(), strict=True))


def choose_ranges(count: Count2020, with_online: bool, weights: dict) -> dict[str, list[float]]:
    """Widths that leave 5% of tracts under the range and 5% over it, as nearly as on every date."""
    course, cases = count.course(online=with_online), []
    table = weights | {end: np.ones(len(USUAL_GAINS)) for end in ("down", "up")}
    unit = dict.fromkeys(KINDS, table)
    for at in range(len(course.dates)):
        rows, evidence = course.evidence(at)
        found, kept = finish.gains(evidence, unit), count.is_tuning[rows] & count.is_scored[rows]
        gained = count.final[rows] - evidence.so_far
        miss = gained - found.points
        # The width that would just reach each tract's finish, given the shared doubt.
        needed = np.sqrt(np.maximum(miss**2 - found.shared**2, 0)) / found.up
        down = np.where(gained < 0, np.inf, needed * (miss < 0))[kept]
        up = (needed * (miss > 0))[kept]
        parts = finish.between(np.log(USUAL_GAINS), np.log(evidence.usual.points))
        cases.append((parts, np.sort(down), np.sort(up)))

    def loss(logs: np.ndarray) -> float:
        widths = np.exp(logs).reshape(2, -1)
        total = 1e-4 * (np.diff(logs.reshape(2, -1)) ** 2).sum()
        for parts, *ends in cases:
            under, over = (
                1 - np.searchsorted(needed, parts @ width) / len(needed)
                for needed, width in zip(ends, widths, strict=True)
            )
            total += (under + over - 0.1) ** 2 + 0.1 * (under - over) ** 2
        return total

    start = np.full(2 * len(USUAL_GAINS), np.log(0.5))
    found = minimize(loss, start, method="Powell", bounds=[(-3, 1.5)] * len(start))
    down, up = np.exp(found.x).reshape(2, -1).round(2).tolist()
    return {"down": down, "up": up}


def main() -> None:
    count = count_2020()
    chosen = {}
    for kind, with_online in KINDS.items():
        weights = choose_weights(count, with_online)
        chosen[kind] = weights | choose_ranges(count, with_online, weights)
    text = json.dumps(chosen, indent=2)
    text = re.sub(r"\[\s+([^\]]*?)\s+\]", lambda list_: f"[{' '.join(list_[1].split())}]", text)
    finish.CONSTANTS_FILE.write_text(text + "\n", encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
