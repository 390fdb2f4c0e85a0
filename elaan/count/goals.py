"""What a place aims for: its usual goal, so many points more or less, or one rate for all."""

import re
from dataclasses import dataclass

import numpy as np

from elaan.count.following import Basis
from elaan.text import quantity, shorten

_USUAL: dict[Basis, str] = {
    "forecast": "the last count's rate",
    "earlier count": "the last count's rate",
    "other rate": "the rate that the study was fitted on",
    "model": "the rate predicted for it",
    "no rate": "the rate expected of it",
}


@dataclass(frozen=True)
class Goal:
    rate: float | None = None
    points_more: float = 0.0

    def of(self, usual: np.ndarray) -> np.ndarray:
        if self.rate is not None:
            return np.full(usual.shape, self.rate)
        return np.clip(usual + self.points_more, 0, 100)

    def in_words(self, basis: Basis) -> str:
        """After "The goal is"."""
        if self.rate is not None:
            return f"{quantity(self.rate, '%', 3)} everywhere"
        if not self.points_more:
            return _USUAL[basis]
        size = quantity(abs(self.points_more), digits=3)
        way = "over" if self.points_more > 0 else "under"
        return f"{size} {'point' if size == '1' else 'points'} {way} {_USUAL[basis]}"


def parse_goal(text: str) -> Goal:
    """70 or 70% is a rate, and +3 is three points over the usual goal. Raises ValueError."""
    found = re.fullmatch(r"([-+−]?)\s*(\d{1,3}(?:[.,]\d*)?)\s*(?:%|p[a-z]*)?", text.strip())
    size = float(found[2].replace(",", ".")) if found else np.nan
    if found and found[1] and size <= 100:
        return Goal(points_more=size if found[1] == "+" else -size)
    if not 1 <= size <= 100:
        raise ValueError(
            f"“{shorten(text, 30)}” is no goal. Give a rate from 1 to 100, such as 70, or points "
            "over the usual goal, such as +3."
        )
    return Goal(rate=size)
