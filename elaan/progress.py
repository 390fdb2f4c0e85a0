"""How long work reports on itself."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """Where a job stands. A fit adds its error curve so far, as (effects, validation RMSE)."""

    stage: str
    fraction: float | None = None
    structure: str | None = None
    curve: tuple[tuple[int, float], ...] = ()
    usable: Path | None = None  # an early study that can already be opened


# Called about once a second or more often; it stops the job by raising.
Progress = Callable[[Step], None]


def silent(step: Step) -> None:
    """Ignore a step."""
