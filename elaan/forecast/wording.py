"""What a forecast says about itself, wherever it is shown."""

import numpy as np

from elaan.study import wording
from elaan.study.households import base_of_rate
from elaan.study.study import Study
from elaan.text import mid_sentence


def overall(study: Study, rate: np.ndarray) -> float:
    """A rate over all the tracts that have one, as the Bureau would give it."""
    weights = np.nan_to_num(base_of_rate(study)) + 1e-12
    return float(np.average(rate[np.isfinite(rate)], weights=weights[np.isfinite(rate)]))


def last_count(study: Study) -> str:
    """The count that the model was fitted on: self-response rate (2020 Census)."""
    return mid_sentence(wording.short_label(study.table.target))


def level_note(study: Study) -> str:
    assert study.forecast is not None
    before = wording.rate(study, overall(study, study.previous))
    opening = "The overall level is an assumption, not a finding"
    if (level := study.forecast.level) is None:
        return f"{opening}: it is taken to stay near the last count's {before}."
    return f"{opening}: it was set to {wording.rate(study, level)}. The last count's was {before}."


def origin_note(study: Study) -> str:
    assert study.forecast is not None
    made = study.forecast.provenance
    return (
        f"A forecast of the next count, from newer figures ({made['files'][0]}) and the model of "
        f"“{made['parent']}”, which was fitted on the {last_count(study)}."
    )
