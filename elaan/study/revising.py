"""A new study from another's table, with a covariate left out or given a direction."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

import numpy as np

from elaan.data.columns.directions import parse_direction, with_directions
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.model.scores import rmse
from elaan.progress import Progress, silent
from elaan.study.attachments import Roles
from elaan.study.fit import Fit
from elaan.study.fitting import finished
from elaan.study.study import Study
from elaan.study.wording import measure, short_label
from elaan.text import count, shorten

LEFT_OUT = "out"
_DONE = {1: "set to rise", -1: "set to fall", 0: "free to go either way"}


def can_revise(study: Study) -> bool:
    return bool(study.rows("train").any() and study.rows("test").any())


def revised_table(study: Study, name: str, choice: str) -> tuple[TractTable, str]:
    """The table after a choice, which is `LEFT_OUT` or a direction, and the change in words."""
    table = study.table
    column = next((column for column in table.columns if column.name == name), None)
    if column is None or not can_revise(study):
        raise ElaanError(f"This study cannot be fitted again by {shorten(name)}. Reload the page.")
    label = f"“{short_label(column)}”"
    if choice == LEFT_OUT:
        others = tuple(other for other in table.columns if other is not column)
        if not others:
            raise ElaanError(f"{label} is the only covariate, so it cannot be left out.")
        smaller = replace(table, columns=others, covariates=table.covariates.drop(columns=name))
        return smaller, f"{label} left out"
    direction = parse_direction(choice, label)
    if direction == column.direction:
        raise ElaanError(f"{label} is {_DONE[direction]} already. Choose another change.")
    columns = with_directions(table.columns, {name: direction})
    return replace(table, columns=columns), f"{label} {_DONE[direction]}"


def revised(study: Study, name: str, choice: str, progress: Progress = silent) -> Study:
    """Fitted on the same split, so that the two studies' errors can be compared."""
    table, change = revised_table(study, name, choice)
    made = {"created": datetime.now(UTC).isoformat(timespec="seconds"), "version": version("elaan")}
    provenance = {"adjust_for_place": False} | study.provenance | made
    unfitted = replace(study, fit=Fit(table, study.split, {}, provenance=provenance))
    new = finished(unfitted.attach(roles=Roles.of(table), stability={}), progress)
    said = f"This is “{study.name}” fitted again, with {change}. {_cost(study, new)}"
    revisions = [*study.provenance.get("revisions", ()), said]
    return replace(new, fit=replace(new.fit, provenance=provenance | {"revisions": revisions}))


def _cost(old: Study, new: Study) -> str:
    test = old.rows("test")
    before, after = (
        (old.actual - study.at(old.opening_structure).predicted)[test] for study in (old, new)
    )
    was, now = rmse(before)[0], rmse(after)[0]
    target = old.table.target
    errors = f"{measure(target, was)} to {measure(target, now)}"
    if target.unit == "%":
        errors = f"{was:.2f} to {now:.2f} points"
    added = after**2 - before**2
    verdict = "a change that chance could explain"
    if abs(added.mean()) > 2 * added.std() / np.sqrt(len(added)):
        verdict = f"which is {abs(now / was - 1):.1%} {'worse' if now > was else 'better'}"
    return (
        f"On the same {count(int(test.sum()), f'test {old.table.area}')}, the best model’s error "
        f"(RMSE) went from {errors}, {verdict}."
    )
