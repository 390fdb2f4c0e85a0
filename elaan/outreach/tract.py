"""Everything that the panel and the fact sheet say about one tract."""

from dataclasses import dataclass

from elaan.outreach.advice import Suggestion
from elaan.outreach.drivers import suggestions
from elaan.outreach.explanation import Explanation, explain
from elaan.outreach.profile import Profile, Rank, profile, ranks
from elaan.study import wording
from elaan.study.households import households, left_to_reach, occupied_share
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

# Where no more than this share of households is left to reach, no outreach is suggested.
_NEARLY_NOBODY = 0.05


@dataclass(frozen=True, eq=False)
class TractReport:
    """A figure that the study lacks is NaN."""

    snapshot: Snapshot
    row: int
    geoid: str
    name: str
    place: str
    actual: float
    interval: tuple[float, float]
    households: float
    to_reach: float
    empty_share: float
    explanation: Explanation
    ranks: list[Rank]
    profile: Profile
    suggestions: tuple[Suggestion, ...]

    @property
    def study(self) -> Study:
        return self.snapshot.study


def tract_report(snapshot: Snapshot, row: int) -> TractReport:
    study = snapshot.study
    geoid, explanation = str(study.geoids[row]), explain(snapshot, row)
    homes, to_reach = float(households(study)[row]), float(left_to_reach(snapshot)[row])
    return TractReport(
        snapshot=snapshot,
        row=row,
        geoid=geoid,
        name=wording.tract_name(geoid),
        place=wording.county_and_state(study, row),
        actual=float(study.actual[row]),
        interval=(float(snapshot.lower[row]), float(snapshot.upper[row])),
        households=homes,
        to_reach=to_reach,
        empty_share=1 - float(occupied_share(study)[row]),
        explanation=explanation,
        ranks=ranks(snapshot, row),
        profile=profile(snapshot, row, explanation),
        suggestions=() if to_reach <= _NEARLY_NOBODY * homes else suggestions(explanation.barriers),
    )
