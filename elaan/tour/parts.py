"""What a slide is made of."""

from dataclasses import dataclass

from elaan.areas.progress import PlaceProgress
from elaan.outreach.explanation import Explanation
from elaan.places.geography import Bounds
from elaan.study.snapshot import Snapshot


@dataclass(frozen=True)
class SlideBar:
    label: str
    value: float
    reading: str
    stands_out: bool = False


@dataclass(frozen=True, eq=False)
class Slide:
    """A headline, and the map layers, figures, bars or explanation that bear it out."""

    title: str
    text: str
    snapshot: Snapshot
    layers: tuple[str, ...] = ()
    bounds: Bounds | None = None
    figures: tuple[tuple[str, str], ...] = ()
    bars_heading: str = ""
    bars: tuple[SlideBar, ...] = ()
    footnote: str = ""
    row: int | None = None
    explanation: Explanation | None = None
    progress: PlaceProgress | None = None
