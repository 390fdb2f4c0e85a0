"""What can be changed in a study with no refit."""

from dataclasses import dataclass, field, replace
from typing import Literal

from elaan.data.report import Note
from elaan.data.tract_table import Column, TractTable
from elaan.places.overlays import Overlays
from elaan.study.dated_rates import DatedRates
from elaan.study.saved_plans import SavedPlan
from elaan.study.stability import Kind, Stability


@dataclass(frozen=True, eq=False)
class Roles:
    """What the columns and the target are taken to mean, and the report that says so."""

    columns: tuple[Column, ...]
    rate_kind: Literal["response", "return", "other"]
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, table: TractTable) -> "Roles":
        return cls(table.columns, table.rate_kind, table.notes)

    def given_to(self, table: TractTable) -> TractTable:
        return replace(table, **vars(self))


@dataclass(frozen=True, eq=False)
class Attachments:
    name: str
    roles: Roles
    overlays: Overlays = field(default_factory=Overlays)
    rates: DatedRates | None = None
    # By structure and kind.
    stability: dict[tuple[str, Kind], Stability] = field(default_factory=dict)
    opens_on: Literal["readable", "best"] = "readable"
    # Those that came in the file. What changes by the minute is in workspace/plan_store.py.
    plans: tuple[SavedPlan, ...] = ()
