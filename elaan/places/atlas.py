"""Every place that a study knows."""

from dataclasses import dataclass, field

from elaan.places.overlays import Overlays
from elaan.places.tracts import Tracts


@dataclass(frozen=True, eq=False)
class Atlas:
    """Tracts, with the user's districts and sites laid over them. `name` is for messages."""

    tracts: Tracts
    overlays: Overlays = field(default_factory=Overlays)
    name: str = "Study"
