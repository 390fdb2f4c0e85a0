"""From the names that a notebook's user types to the parts of a study."""

import difflib

from elaan.analysis.samples import has_tracts
from elaan.errors import ElaanError
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


def covariate_position(study: Study, covariate: int | str) -> int:
    """Find a covariate by its name, its label or its position."""
    columns = study.table.columns
    if not isinstance(covariate, str):
        if 0 <= covariate < len(columns):
            return int(covariate)
        raise ElaanError(f"No covariate {covariate}: positions run from 0 to {len(columns) - 1}.")
    known = {c.label: j for j, c in enumerate(columns)} | {c.name: j for j, c in enumerate(columns)}
    if covariate not in known:
        near = "”, “".join(difflib.get_close_matches(covariate, known, cutoff=0))
        raise ElaanError(f"There is no covariate “{covariate}”. The nearest are “{near}”.")
    return known[covariate]


def model_effect(snapshot: Snapshot, *covariates: int | str) -> Effect:
    """The covariates' positions in the order given, provided that the model has their effect."""
    effect = tuple(covariate_position(snapshot.study, covariate) for covariate in covariates)
    if tuple(sorted(effect)) not in snapshot.model.effects:
        larger = "study.at()" if has_tracts(snapshot.study) else "the estimator’s at()"
        raise ElaanError(
            f"This model has no effect “{snapshot.study.effect_label(effect)}”. Choose one from "
            f"ranking(model).table, or take a larger model from {larger}."
        )
    return effect
