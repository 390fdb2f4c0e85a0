"""Splitting a sum of money in proportion to need, so that the parts add up exactly."""

import math
import re
from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from elaan.errors import ElaanError
from elaan.text import shorten

LARGEST_SUM = 10**12
_MONEY = re.compile(r"\$? ?((?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]{0,2})?)")
# Needs are taken to this many parts of a household, so that all that follows is in whole numbers.
_PARTS = 10**6


@dataclass(frozen=True, eq=False)
class Allocation:
    """Each area gets `rate` dollars for each household to reach, kept within the bounds."""

    total: Decimal
    minimum: Decimal
    maximum: Decimal | None
    rate: float
    amounts: list[Decimal]
    at_minimum: np.ndarray
    at_maximum: np.ndarray

    @property
    def has_cents(self) -> bool:
        return _has_cents(self.total, self.minimum, self.maximum or Decimal(0))

    def dollars(self, amount: Decimal) -> str:
        return f"${amount:,.{2 * self.has_cents}f}"


def parse_money(text: str) -> Decimal:
    """250000, $250,000 or 1234.50. Anything else raises ValueError."""
    found = _MONEY.fullmatch(text.strip())
    if not found or (amount := Decimal(found[1].replace(",", ""))) > LARGEST_SUM:
        raise ValueError(
            f"“{shorten(text, 40)}” is not a sum of money. Give dollars up to a trillion, such as "
            "250000 or 1234.50."
        )
    return amount


def split_budget(
    needs: np.ndarray, total: Decimal, minimum: Decimal = Decimal(0), maximum: Decimal | None = None
) -> Allocation:
    """Whole dollars, or cents if any sum has them. The largest remainders are rounded up."""
    unit = Decimal("0.01" if _has_cents(total, minimum, maximum or Decimal(0)) else 1)
    parts = [round(need * _PARTS) for need in np.nan_to_num(needs).tolist()]
    _check_bounds(parts, total, minimum, maximum, unit)
    whole, least = int(total / unit), int(minimum / unit)
    most = whole if maximum is None else int(maximum / unit)
    rate = _rate_that_spends(whole, parts, least, most)
    unbounded = [rate * part for part in parts]
    exact = [min(max(amount, Fraction(least)), Fraction(most)) for amount in unbounded]
    units = list(map(int, exact))
    for i in sorted(range(len(parts)), key=lambda i: units[i] - exact[i])[: whole - sum(units)]:
        units[i] += 1
    return Allocation(
        total,
        minimum,
        maximum,
        rate=float(rate * _PARTS) * float(unit),
        amounts=[n * unit for n in units],
        at_minimum=np.array([amount < least for amount in unbounded]),
        at_maximum=np.array([amount > most for amount in unbounded]),
    )


def _rate_that_spends(whole: int, parts: list[int], least: int, most: int) -> Fraction:
    """What is spent grows with the rate, in a straight line until some area meets a bound."""

    def spent(rate: Fraction) -> Fraction:
        top, bottom = rate.numerator, rate.denominator
        return Fraction(
            sum(min(max(top * p, least * bottom), most * bottom) for p in parts), bottom
        )

    bends = sorted({Fraction(bound, part) for part in parts if part for bound in (least, most)})
    after = bisect_left(bends, Fraction(whole), key=spent)
    if not after:
        return bends[0]
    low, high = bends[after - 1], bends[after]
    return low + (high - low) * (whole - spent(low)) / (spent(high) - spent(low))


def _check_bounds(
    parts: list[int], total: Decimal, minimum: Decimal, maximum: Decimal | None, unit: Decimal
) -> None:
    if maximum is not None and maximum < minimum:
        raise ElaanError(
            f"The maximum of ${maximum:,} is less than the minimum of ${minimum:,}. "
            "Raise the one or lower the other."
        )
    if minimum * len(parts) > total:
        raise ElaanError(
            f"A minimum of ${minimum:,} for each of {len(parts):,} takes "
            f"${minimum * len(parts):,}, which is more than the budget. Lower the minimum to "
            f"${total / unit // len(parts) * unit:,} or less, or raise the budget."
        )
    if not (needy := sum(map(bool, parts))):
        raise ElaanError("There are no households to reach here, so nothing to split a budget by.")
    # An area with nobody to reach gets the minimum, whatever the rate.
    left = total - minimum * (len(parts) - needy)
    if maximum is not None and maximum * needy < left:
        enough = math.ceil(left / unit / needy) * unit
        raise ElaanError(
            f"A maximum of ${maximum:,} for each of {needy:,} leaves ${left - maximum * needy:,} "
            f"of the budget unspent. Raise the maximum to ${enough:,} or more, or lower the budget."
        )


def _has_cents(*sums: Decimal) -> bool:
    return any(amount % 1 for amount in sums)
