"""Districts or sites: named shapes that a user brings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.data.report import Note
from elaan.text import mid_sentence


@dataclass(frozen=True, eq=False)
class Features:
    """Named shapes in longitude and latitude. `title` is what they are, in the plural: Wards.

    `fields` has the file's attributes that could name them, and `name_field` is the one that does.
    """

    title: str
    names: tuple[str, ...]
    shapes: NDArray[np.object_]
    fields: Mapping[str, Sequence[str]] = field(default_factory=dict)
    name_field: str = ""
    source: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def are_points(self) -> bool:
        return bool((shapely.get_dimensions(self.shapes) == 0).all())

    @property
    def plural(self) -> str:
        return mid_sentence(self.title)

    @property
    def singular(self) -> str:
        """One of them, in mid-sentence: ward, library."""
        plural = self.plural
        if plural.endswith("ies"):
            return f"{plural[:-3]}y"
        return plural.removesuffix("es" if plural.endswith("ches") else "s")

    @property
    def counted(self) -> str:
        """8 wards."""
        return f"{len(self.names):,} {self.singular if len(self.names) == 1 else self.plural}"

    def take(self, positions: NDArray[np.intp]) -> Self:
        return replace(
            self,
            names=tuple(self.names[i] for i in positions),
            shapes=self.shapes[positions],
            fields={name: [cells[i] for i in positions] for name, cells in self.fields.items()},
        )
