"""A study's count: its dated rates, and what the study may be taken to have expected of them.

A study can be given the rates of the very count that it was fitted on. Its measured rates are then
the final ones, which no date may use. So they count only where they are known to be older.
"""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from elaan.count.course import Course, Outset
from elaan.count.series import clean_series
from elaan.errors import ElaanError
from elaan.memo import Memo, memo_field
from elaan.places.regions import grouping
from elaan.study.households import expected_rate, households
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

# What the expected rate rests on: a forecast, an earlier count, another survey's rate or another
# kind of rate, the model alone, or a measure that is no rate.
Basis = Literal["forecast", "earlier count", "other rate", "model", "no rate"]

# The mean and the spread of tracts' final rates in 2020, for a study whose measure is no rate.
_USUAL_LEVEL, _USUAL_SPREAD = 67.0, 10.0
_YEAR = re.compile(r"(?<!\d)(?:19|20)(\d\d)(?!\d)|ACS_\d\d_(\d\d)(?!\d)")


@dataclass(frozen=True, eq=False)
class Count:
    """`goals` are the usual ones: each tract's last rate if it is known, or else its expected."""

    course: Course
    basis: Basis
    goals: np.ndarray
    households: np.ndarray
    remember: Memo = memo_field(24)

    @cached_property
    def dates(self) -> list[date]:
        return self.course.dates.tolist()

    def position(self, when: date | None) -> int:
        """Of the latest date up to that one; with None, of the latest of all."""
        at = len(self.dates) if when is None else sum(each <= when for each in self.dates)
        if not at:
            raise ElaanError(
                f"There are no rates for {when} or before. They run from {self.dates[0]} to "
                f"{self.dates[-1]}: give one of those dates, or latest."
            )
        return at - 1

    def yet_to_respond(self, rate: np.ndarray) -> np.ndarray:
        """Households, once empty homes are set aside."""
        return np.maximum(self.households - rate / 100 * self.course.outset.sizes, 0)


def count_of(study: Study) -> Count:
    if (rates := study.attachments.rates) is None:
        raise ElaanError(
            f"The study “{study.name}” has no dated rates. Add them on the Data page, or with "
            "`elaan add STUDY --rates FILE`."
        )
    # The token lasts as long as the fit and its roles do, and districts may change meanwhile.
    return rates.remember(study.remember("count token", object), lambda: _count(study))


def _count(study: Study) -> Count:
    rates = study.attachments.rates
    assert rates is not None
    series = clean_series(np.array(rates.dates, "datetime64[D]"), *rates.matrices())
    homes, addresses = households(study), study.tracts["addresses"].to_numpy(dtype=float)
    sizes = np.where(homes == 0, 0, np.fmax(homes, addresses))
    known = sizes[sizes > 0]
    sizes = np.nan_to_num(sizes, nan=float(np.median(known)) if len(known) else 1.0)
    occupied = np.nan_to_num(homes / np.where(sizes > 0, sizes, np.nan), nan=1.0)
    basis, expected, goals = _expectation(study, rates.dates[0], series.rates[0])
    is_return_rate = study.table.rate_kind == "return"
    if is_return_rate:
        # Rates so far count empty homes, as the Bureau's do.
        expected, goals = expected * occupied, goals * occupied
    outset = Outset(
        expected=np.clip(expected, 0, 100),
        sizes=sizes,
        ceiling=100 * occupied,
        states=grouping(study.places, "state").of_row,
        counties=grouping(study.places, "county").of_row,
        knows_level=basis != "no rate" and not (is_return_rate or _is_of_a_survey(study)),
    )
    return Count(Course(series, outset), basis, np.clip(goals, 0, 100), homes)


def _expectation(
    study: Study, first: date, first_rates: np.ndarray
) -> tuple[Basis, np.ndarray, np.ndarray]:
    snapshot, is_older = study.opening(), _is_older(study, first)
    expected = expected_rate(snapshot) if is_older else _modelled(snapshot)
    if study.table.rate_kind == "other":
        expected = _as_rate(expected, first_rates)
        return "no rate", expected, expected
    if not is_older:
        return "model", expected, expected
    goals = np.where(np.isfinite(study.measured), study.measured, expected)
    if study.table.rate_kind == "return" or _is_of_a_survey(study):
        return "other rate", expected, goals
    return "forecast" if study.forecast else "earlier count", expected, goals


def _modelled(snapshot: Snapshot) -> np.ndarray:
    """The prediction from a tract's figures alone. A forecast starts from its measured rate, and
    the adjustment for place from its neighbours'.
    """
    if snapshot.study.forecast:
        return snapshot.model.predict(snapshot.study.inputs)
    offset = snapshot.place_offset
    return snapshot.predicted - (0 if offset is None else offset)


def _is_older(study: Study, first: date) -> bool:
    """Whether the study's measured rates are surely from before this count: by the year in their
    name, or failing that because it is a forecast, or was fitted before the count's year.
    """
    # A count's last figures may come early in the next year.
    target, began = study.fit.table.target, (first - timedelta(days=60)).year
    years = ["".join(found) for found in _YEAR.findall(f"{target.name} {target.label}")]
    if years:
        return max(int(year) + (1900 if year >= "90" else 2000) for year in years) < began
    return bool(study.forecast) or int(study.provenance["created"][:4]) < began


def _is_of_a_survey(study: Study) -> bool:
    """The American Community Survey's rate is not at the census's level."""
    return "ACS" in study.table.target.name.upper() and not study.fictional


def _as_rate(predicted: np.ndarray, first_rates: np.ndarray) -> np.ndarray:
    """Any measure as a final rate. The first date's rates show which way it points."""
    known = np.isfinite(first_rates)
    scores = (predicted - predicted.mean()) / (predicted.std() or 1)
    rises = (scores[known] - scores[known].mean()) @ first_rates[known] >= 0
    if rises and first_rates[known].mean() <= predicted.mean() <= 90 and predicted.mean() >= 40:
        return predicted
    return _USUAL_LEVEL + _USUAL_SPREAD * scores * (1 if rises else -1)
