"""What a reader should know before trusting one tract's prediction."""

import numpy as np

from elaan.analysis.bias import BIAS, bias_evidence
from elaan.analysis.groups import by_people, by_place
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.unseen_states import unseen_warning
from elaan.text import count


def cautions(snapshot: Snapshot, row: int) -> list[str]:
    """Plain sentences on where the model is known to miss; none for most tracts."""
    unseen = unseen_warning(snapshot.study, [snapshot.study.geoids[row]])
    fitted, forecast = snapshot.fitted, snapshot.study.forecast
    biased = fitted.remember("biased groups", lambda: _biased_groups(fitted))
    if forecast:
        # A forecast that starts from the tract's own rate does not share the model's bias.
        rests_on_model = forecast.carrier.has_source[row] and np.isnan(forecast.previous[row])
        row = int(forecast.carrier.main_source[row]) if rests_on_model else -1
    return [unseen] * bool(unseen) + [sentence for rows, sentence in biased if row in rows]


def _biased_groups(snapshot: Snapshot) -> list[tuple[np.ndarray, str]]:
    """The rows of each group that the Accuracy page marks, and what to say of them."""
    study, found = snapshot.study, []
    for groups in filter(None, (by_people(study), by_place(study))):
        evidence = bias_evidence(snapshot, groups)
        for at in np.flatnonzero(evidence.is_clear | evidence.is_likely):
            group, bias = groups.groups[at], evidence.held[BIAS][at]
            ours, theirs = ("high", "lower") if bias < 0 else ("low", "higher")
            verb = "tends to" if evidence.is_clear[at] else "may"
            sentence = (
                f"The model {verb} predict too {ours} in {group.where}. In the "
                f"{count(evidence.held['tracts'][at], study.table.area)} that we checked, the "
                f"actual figure was {wording.gap(study, bias)} {theirs} on average."
            )
            found.append((group.rows, sentence))
    return found
