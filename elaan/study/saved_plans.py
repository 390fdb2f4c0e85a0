"""A plan that was saved under a name: its tracts, and what teams have marked on them."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

# The status of a tract that nobody has marked comes first.
STATUSES = ("To do", "Started", "Done")
# What can be marked on a tract, and the most characters of each.
FIELDS = {"team": 60, "status": 20, "note": 2000}


class Mark(NamedTuple):
    """`at` is when it was set, in seconds since 1970, so that two copies can be merged."""

    value: str
    at: float


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """`geoids` are in rank order, and `inside` is the part of each that the plan counts.

    `where` follows "in", and `marks` are by a tract's ID and one of FIELDS.
    """

    id: str
    name: str
    where: str
    ranking: str
    saved_on: date
    geoids: tuple[str, ...]
    inside: tuple[float, ...]
    marks: Mapping[tuple[str, str], Mark] = field(default_factory=dict)

    def value(self, geoid: str, name: str) -> str:
        mark = self.marks.get((geoid, name))
        return mark.value if mark else STATUSES[0] * (name == "status")

    def marks_of(self, geoid: str) -> dict[str, str]:
        return {name: self.value(geoid, name) for name in FIELDS}

    @property
    def n_done(self) -> int:
        done = ("status", STATUSES[-1])
        return sum((name, mark.value) == done for (_, name), mark in self.marks.items())

    def with_marks(self, others: Mapping[tuple[str, str], Mark]) -> "SavedPlan":
        """Of two marks on one field, the later holds."""
        own = self.marks
        later = {k: mark for k, mark in others.items() if k not in own or mark.at >= own[k].at}
        return replace(self, marks={**own, **later})


def plans_to_json(plans: Iterable[SavedPlan]) -> str:
    return json.dumps(
        [
            vars(plan) | {"marks": [[*key, *mark] for key, mark in plan.marks.items()]}
            for plan in plans
        ],
        default=date.isoformat,
    )


def plans_from_json(text: str | bytes) -> tuple[SavedPlan, ...]:
    """Raises ValueError, LookupError or TypeError if the text is not what `plans_to_json` gives."""
    return tuple(map(_plan, json.loads(text)))


def _plan(entry: dict[str, Any]) -> SavedPlan:
    plan = SavedPlan(
        **{key: str(entry[key]) for key in ("id", "name", "where", "ranking")},
        saved_on=date.fromisoformat(entry["saved_on"]),
        geoids=tuple(map(str, entry["geoids"])),
        inside=tuple(map(float, entry["inside"])),
        marks={(str(g), str(f)): Mark(str(text), float(at)) for g, f, text, at in entry["marks"]},
    )
    is_whole = len(set(plan.geoids)) == len(plan.geoids) == len(plan.inside)
    if not (is_whole and all(0 <= p <= 1 for p in plan.inside) and re.fullmatch(r"\w+", plan.id)):
        raise ValueError("a saved plan is damaged")
    return plan
