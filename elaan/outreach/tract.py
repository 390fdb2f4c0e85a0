"""Everything that the panel and the fact sheet say about one tract."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from elaan.outreach.barriers import has_figures, unseen_note
from elaan.outreach.expected import expectation
from elaan.outreach.explanation import Explanation, explain
from elaan.outreach.peers import Rank, ranks
from elaan.outreach.plan import Plan
from elaan.outreach.profile import Profile, profile
from elaan.places.locations import full_place, site_distances
from elaan.places.tracts import tract_name
from elaan.study.households import households, left_to_reach, occupied_share
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


@dataclass(frozen=True, eq=False)
class TractReport:
    """A figure that the study lacks is NaN. `inside` is the part that lies in a plan's places."""

    snapshot: Snapshot
    row: int
    geoid: str
    name: str
    place: str
    site: str
    actual: float
    expectation: str
    interval: tuple[float, float]
    households: float
    to_reach: float
    empty_share: float
    explanation: Explanation
    ranks: list[Rank]
    profile: Profile
    cautions: Sequence[str]
    inside: float = 1.0
    inside_of: str = ""
    marks: Mapping[str, str] = field(default_factory=dict)

    @property
    def study(self) -> Study:
        return self.snapshot.study

    @property
    def blind_spots(self) -> str:
        """With no figures at all, its explanation says so."""
        rows = np.array([self.row])
        return unseen_note(self.study, rows) if has_figures(self.study, rows)[0] else ""

    def within(self, plan: Plan) -> "TractReport":
        """As that plan counts it: only in part if a border cuts it, and with its marks."""
        parts = plan.inside[plan.order == self.row]
        if not len(parts):
            return self
        marks = plan.saved.marks_of(self.geoid) if plan.saved else {}
        return replace(self, inside=float(parts[0]), inside_of=plan.where, marks=marks)


def tract_report(snapshot: Snapshot, row: int, cautions: Sequence[str] = ()) -> TractReport:
    study = snapshot.study
    geoid, explanation = str(study.geoids[row]), explain(snapshot, row)
    return TractReport(
        snapshot=snapshot,
        row=row,
        geoid=geoid,
        name=tract_name(geoid),
        place=full_place(study.places, row),
        site=site_distances(study.atlas, np.array([row]))[0],
        actual=float(study.measured[row]),
        expectation=expectation(snapshot, row),
        interval=(float(snapshot.lower[row]), float(snapshot.upper[row])),
        households=float(households(study)[row]),
        to_reach=float(left_to_reach(snapshot)[row]),
        empty_share=1 - float(occupied_share(study)[row]),
        explanation=explanation,
        ranks=ranks(snapshot, row),
        profile=profile(study, row, explanation.barriers),
        cautions=cautions,
    )
