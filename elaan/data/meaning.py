"""What a column says about a place, as outreach needs to know it."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["barrier", "identity", "size", "vacancy", "denominator", "context"]


@dataclass(frozen=True)
class Meaning:
    """Only a barrier is ever given as a reason. It has a `kind`, and a `side` that is hard.

    `subject` names the figure where the catalogue knows it, such as poverty or rural.
    """

    role: Role = "context"
    kind: str = ""
    side: Literal["high", "low", ""] = ""
    subject: str = ""
