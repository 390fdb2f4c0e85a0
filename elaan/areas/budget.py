"""Splitting a sum of money in proportion to need, so that the parts add up exactly."""

import re
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from elaan.errors import ElaanError
from elaan.text import shorten

LARGEST_SUM = 10**12
_MONEY = re.compile(r"\$? ?((?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]{0,2})?)")
# Needs are taken to this many parts of a household, so that all that follows is in whole numbers.
_PARTS = 10**6


@dataclass(frozen=True, eq=False)
class Allocation:
    """Each area gets `rate` dollars for each household to reach, or the minimum if that is more."""

    total: Decimal
    minimum: Decimal
    rate: float
    amounts: list[Decimal]
    at_minimum: np.ndarray

    @property
    def has_cents(self) -> bool:
        return _has_cents(self.total, self.minimum)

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


def split_budget(needs: np.ndarray, total: Decimal, minimum: Decimal = Decimal(0)) -> Allocation:
    """Whole dollars, or cents if either sum has them. The largest remainders are rounded up."""
    unit = Decimal("0.01" if _has_cents(total, minimum) else 1)
    left, least = int(total / unit), int(minimum / unit)
    parts = [round(need * _PARTS) for need in np.nan_to_num(needs).tolist()]
    if least * len(parts) > left:
        raise ElaanError(
            f"A minimum of ${minimum:,} for each of {len(parts):,} takes "
            f"${minimum * len(parts):,}, which is more than the budget. Lower the minimum to "
            f"${left // len(parts) * unit:,} or less, or raise the budget."
        )
    if not (need := sum(parts)):
        raise ElaanError("There are no households to reach here, so nothing to split a budget by.")

    # Raising an area to the minimum lowers the rate for the rest, so go from the smallest up.
    at_minimum = np.zeros(len(parts), dtype=bool)
    for i in sorted(range(len(parts)), key=parts.__getitem__):
        if left * parts[i] >= least * need:
            break
        at_minimum[i], left, need = True, left - least, need - parts[i]
    exact = [(least, 0) if at_minimum[i] else divmod(left * p, need) for i, p in enumerate(parts)]
    units = [whole for whole, _ in exact]
    spare = int(total / unit) - sum(units)
    for i in sorted(range(len(parts)), key=lambda i: -exact[i][1])[:spare]:
        units[i] += 1
    rate = float(left * unit) * _PARTS / need
    return Allocation(total, minimum, rate, [n * unit for n in units], at_minimum)


def _has_cents(*sums: Decimal) -> bool:
    return any(amount % 1 for amount in sums)
