"""Everything that the panel and the fact sheet say about one tract."""

from dataclasses import dataclass

import numpy as np

from elaan.study.outreach import wording
from elaan.study.outreach.advice import Suggestion, suggest, suggestion_scores
from elaan.study.outreach.drivers import column_contributions
from elaan.study.outreach.explanation import Explanation, explain
from elaan.study.outreach.households import households, left_to_reach, occupied_share
from elaan.study.outreach.profile import Profile, Rank, profile, ranks
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


@dataclass(frozen=True, eq=False)
class TractReport:
    """A figure that the study lacks is NaN."""

    study: Study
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


def tract_report(snapshot: Snapshot, row: int) -> TractReport:
    study, rows = snapshot.study, np.array([row])
    geoid, explanation = str(study.geoids[row]), explain(snapshot, row)
    to_reach = float(left_to_reach(snapshot)[row])
    scores = suggestion_scores(study, rows, column_contributions(snapshot, rows))[0]
    return TractReport(
        study=study,
        row=row,
        geoid=geoid,
        name=wording.tract_name(geoid),
        place=wording.county_and_state(study, row),
        actual=float(study.actual[row]),
        interval=(float(snapshot.lower[row]), float(snapshot.upper[row])),
        households=float(households(study)[row]),
        to_reach=to_reach,
        empty_share=1 - float(occupied_share(study)[row]),
        explanation=explanation,
        ranks=ranks(snapshot, row),
        profile=profile(snapshot, row, explanation),
        suggestions=() if to_reach < 1 else suggest(study, scores),
    )
