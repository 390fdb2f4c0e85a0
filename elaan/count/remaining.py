"""The usual gain: how many points a whole study has still to come.

The gap to the expected level says much early in a count, and little once it is as small as that
level's own error. The pace says little, but always something. Bayes' rule weighs the two.
"""

from dataclasses import dataclass

import numpy as np

# A pace of p points a week has about 6√(p + 0.3) points to come, give or take a factor of e.
_PACE_TO_GAIN, _TRICKLE, _PACE_DOUBT = 6.0, 0.3, 1.0
# 2020's count, the longest, stopped this many weeks after it was halfway. No state's lull in it
# had more than so many weeks' worth of its pace to come.
_LONGEST_WEEKS, _LONGEST_LULL = 29.0, 150.0
_LEAST = 0.05
_STEPS = np.geomspace(1e-4, 1, 600)


@dataclass(frozen=True)
class UsualGain:
    points: float
    doubt: float  # its standard deviation


def usual_gain(gap: float, level_doubt: float, pace: float, age: float, room: float) -> UsualGain:
    """`gap` is the expected level less today's, and `level_doubt` that level's standard deviation.

    `pace` is in points a week, or NaN. `age` is the weeks since the count was halfway, as far as
    is known. No more than `room` can come.
    """
    weeks_left = max(_LONGEST_WEEKS - age, 0)
    most = room
    if np.isfinite(pace):
        by_age = max(weeks_left / 3 + weeks_left**2 / 15, pace) if age > 0 else room
        # A count that has yet to take off is slow too, and has everything to come.
        most = min(room, by_age, _LONGEST_LULL * pace if age > 0 else room)
    gains = max(most, min(_LEAST, room), 1e-9) * _STEPS
    # The steps are even in the logarithm, so a flat prior is in proportion to the gain.
    log_prior = np.log(gains)
    if np.isfinite(pace):
        likely = _PACE_TO_GAIN * np.sqrt(pace + _TRICKLE)
        log_prior = -0.5 * (np.log(gains / likely) / _PACE_DOUBT) ** 2
    log_odds = log_prior - 0.5 * ((gains - gap) / level_doubt) ** 2
    odds = np.exp(log_odds - log_odds.max())
    mean = float(np.average(gains, weights=odds))
    return UsualGain(mean, float(np.sqrt(np.average((gains - mean) ** 2, weights=odds))))
