"""One step of a waterfall."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Bar:
    """`detail` is what this tract has, such as 82%."""

    label: str
    points: float
    detail: str = ""
    kind: Literal["driver", "others", "place"] = "driver"
