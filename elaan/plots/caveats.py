"""What a reader must be told before believing a curve, and the lines that show it."""

from dataclasses import dataclass

import pandas as pd

from elaan.analysis.curve_summary import family_parts
from elaan.analysis.families import CANCELLING, Family, closest_twin, family_of, joint_curve
from elaan.analysis.trends import Reversal, reversal
from elaan.plots.readings import curve_caption
from elaan.plots.wording import amount, quoted
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import measure
from elaan.text import listing, mid_sentence, number

PLAIN, JOINT = "Plain trend", "With its twins"
# A covariate that is this alike in rank may be said to be higher, or lower, where another is.
_GOES_WITH = 0.15


@dataclass(frozen=True, eq=False)
class Caveat:
    """`line` has a `value` and an `effect` for each point of the line called `name`."""

    name: str
    text: str
    line: pd.DataFrame


def caveats(snapshot: Snapshot, j: int) -> list[Caveat]:
    found = []
    if (family := family_of(snapshot, (j,))).has_twins:
        found.append(Caveat(JOINT, _twins(snapshot, family, j), joint_curve(snapshot, family, j)))
    if against := reversal(snapshot, j):
        found.append(Caveat(PLAIN, _against(snapshot.study, j, against), against.trend))
    return found


def _twins(snapshot: Snapshot, family: Family, j: int) -> str:
    study, model = snapshot.study, snapshot.model
    twins = [quoted(study, effect) for effect in family.members if effect != (j,)]
    closest, agreement = closest_twin(snapshot, family, j)
    if agreement < CANCELLING:
        other = "The two curves" if len(twins) == 1 else f"It and {quoted(study, (closest,))}"
        tie = f"{other} pull against each other (correlation {number(agreement, 2)})."
    else:
        tie = "They measure much the same thing, so the split of credit between them is loose."
    alone = model.importance[model.effects.index((j,))]
    together = ""
    if (j,) == family.lead and not study.table.columns[j].levels:
        caption = curve_caption(study, j, family_parts(snapshot, family))
        together = f" Their sum {mid_sentence(caption)}."
    return (
        f"Read this with its twin{'s' * (len(twins) > 1)}, {listing(twins, len(twins))}. {tie} "
        f"Its importance is {amount(study, alone)} alone, and theirs together is "
        f"{number(family.importance, 2)}.{together}"
    )


def _against(study: Study, j: int, against: Reversal) -> str:
    name, areas = quoted(study, (j,)), f"{study.table.area}s"
    subject = "value" if study.table.rate_kind == "other" else "rate"
    if against.direction:
        average = study.actual[study.rows("train")].mean()
        ends = average + against.trend.effect.iloc[[0, -1]]
        first, last = (measure(study.table.target, end) for end in ends)
        what = "rise" if against.direction > 0 else "fall"
        plain = (
            f"the average {subject} {what}s with {name}, from {first} in the {areas} lowest in it "
            f"to {last} in the highest"
        )
    else:
        what = "pattern"
        plain = f"along {name}, the average {subject} tends to be high where the curve is low"
    why = ", with no one curve in the lead"
    if against.credited:
        why = f": above all, {_what_goes_with_it(study, against)}"
    return (
        f"This curve runs against the plain data: {plain}. The model puts that {what} down to "
        f"other things{why}. The curve is what is left among {areas} that are alike in the "
        "model’s other covariates."
    )


def _what_goes_with_it(study: Study, against: Reversal) -> str:
    """What else changes along the covariate, with its direction where that is clear."""
    names = {quoted(study, (k,)): likeness for k, likeness in against.credited}
    if not against.direction or min(map(abs, names.values())) < _GOES_WITH:
        return f"{study.table.area}s that differ in it also differ in {listing(list(names))}"
    sides = [f"{'higher' if alike > 0 else 'lower'} {name}" for name, alike in names.items()]
    return f"{study.table.area}s where it is higher also tend to have {listing(sides)}"
