"""What one exported file holds, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from elaan.outreach.plan import Plan
from elaan.study.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Contents:
    """`name` is the sheet's, and `layer` the map layer's. `facts` follow the study's own."""

    snapshot: Snapshot
    frame: pd.DataFrame
    shapes: np.ndarray | None
    name: str
    layer: str
    meanings: Mapping[str, str]
    facts: Sequence[tuple[str, str]] = ()
    plan: Plan | None = None
