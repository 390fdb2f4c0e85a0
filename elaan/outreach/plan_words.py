"""A plan in sentences, as the page, the printouts and the spreadsheet give it."""

from dataclasses import dataclass

import numpy as np

from elaan.count.dated import DatedSnapshot
from elaan.count.wording import households_note
from elaan.data.columns.catalogue.choices import unseen_kinds
from elaan.outreach.barriers import METHOD, TRIBAL_LAND, unseen_note
from elaan.outreach.expected import expected_note, responds_well
from elaan.outreach.plan import Plan
from elaan.outreach.ranking import ranking_note
from elaan.places.regions import whole_study
from elaan.places.sites import busiest_sites
from elaan.places.tracts import is_tribal
from elaan.study.households import allows_for_empty_homes, counts_households, formula
from elaan.text import count, day, listing, quantity, roughly

_NEARLY_FULL = 0.9


@dataclass(frozen=True)
class SiteAdvice:
    """A finding, and for each of the best sites its name and what lies close by."""

    title: str
    sites: list[tuple[str, str]]


def percent(share: float) -> str:
    return quantity(100 * share, "%")


def headline(plan: Plan) -> str:
    if plan.saved:
        return plan.saved.name
    chosen, reach = count(plan.size, plan.snapshot.study.table.area), plan.reach
    doors, where = plan.doors[: plan.size].sum(), plan.where
    if len(plan.elsewhere):
        where += f" (and {len(plan.elsewhere):,} added elsewhere)"
        chosen = count(plan.size - len(plan.elsewhere), plan.snapshot.study.table.area)
    if isinstance(dated := plan.snapshot, DatedSnapshot) and plan.request.ranking == "behind":
        return f"The {chosen} furthest behind in {where} on {day(dated.date)}"
    if isinstance(dated, DatedSnapshot) and plan.request.ranking == "rate":
        return f"The {chosen} in {where} likely to finish lowest, as of {day(dated.date)}"
    if reach is None or not doors or plan.request.ranking == "shortfall":
        return f"{chosen} to visit first in {where}"
    if plan.request.ranking == "rate":
        share = percent(reach.households / doors)
        return f"{chosen} in {where} where {share} of households may not respond"
    verb = "holds" if plan.size == 1 else "hold"
    return f"{chosen} {verb} {percent(reach.share)} of the households to reach in {where}"


def lead(plan: Plan) -> str:
    """The line under the headline."""
    return " ".join(filter(None, [_extent(plan), _room_left(plan), end_of_hard(plan)]))


def _lacks_some(plan: Plan) -> bool:
    """Whether the boundaries show tracts in the plan's counties that the table has no row for."""
    study = plan.snapshot.study
    if study.geography is None:
        return False
    rowless = study.geography.tracts.ids[study.geography.n_rows :]
    return bool(np.isin(rowless.astype("U5"), study.geoids[plan.rows].astype("U5")).any())


def _room_left(plan: Plan) -> str:
    """Why a plan stops well short of its capacity in households."""
    study, request = plan.snapshot.study, plan.request
    is_short = plan.doors[: plan.size].sum() < _NEARLY_FULL * request.capacity
    if request.unit != "households" or not is_short or plan.size == len(plan.order):
        return ""
    if study.geoids[plan.order[plan.size]] in request.struck:
        return ""
    return (
        f"The next {study.table.area} has {count(plan.doors[plan.size], 'household')}, which would "
        f"take the plan past your {request.capacity:,}."
    )


def unplaced_note(plan: Plan) -> str:
    study, rows = plan.snapshot.study, plan.unplaced
    has, it = ("has", "it") if len(rows) == 1 else ("have", "they")
    return (
        f"{count(len(rows), study.table.area)} of the same county {has} no shape, so {it} could "
        f"not be placed and {it} may belong here: {listing(study.geoids[rows].tolist(), 6)}."
    ) * bool(len(rows))


def _tribal_note(plan: Plan) -> str:
    study = plan.snapshot.study
    n = sum(map(is_tribal, study.geoids[plan.rows].tolist())) * (not study.fictional)
    lie = f"{count(n, study.table.area)} {'lies' if n == 1 else 'lie'}"
    return f"{lie} mostly on tribal land. {TRIBAL_LAND}" * bool(n)


def notices(plan: Plan) -> list[str]:
    """What the plan left out, assumed or cannot see."""
    found = [unplaced_note(plan), _tribal_note(plan), blind_spots(plan)] if plan.size else []
    return list(filter(None, [*plan.notices, *found]))


def _extent(plan: Plan) -> str:
    weighed, reach = count(len(plan.order), plan.snapshot.study.table.area), plan.reach
    if plan.saved:
        held = reach and f"{roughly(reach.households)} of {roughly(plan.doors.sum())} households"
        verb = "may not respond"
        if isinstance(plan.snapshot, DatedSnapshot):
            verb = f"had not responded by {day(plan.snapshot.date)}"
        return f"{weighed} in {plan.where}." + f" About {held} {verb}." * bool(held)
    if reach is None:
        return f"Chosen from {weighed}."
    doors = plan.doors[: plan.size].sum()
    held = f"{roughly(reach.households)} of the plan's {roughly(doors)} households"
    if isinstance(plan.snapshot, DatedSnapshot):
        held = f"About {held} had not responded by {day(plan.snapshot.date)}."
    elif plan.request.ranking == "rate":
        held = f"That is about {held}."
    else:
        held = f"About {held} are expected not to respond."
    if plan.size == len(plan.order):
        which = "with a shape" if len(plan.unplaced) else "there"
        which = "that the study has" if _lacks_some(plan) else which
        which = "that no saved plan holds" if plan.n_held else which
        return f"{held} Every {plan.snapshot.study.table.area} {which} is listed."
    if plan.request.ranking == "households":
        return f"{held} Chosen from {weighed}; at random, {percent(reach.at_random)}."
    return f"{held} Across all {weighed} it is {percent(plan.missed.sum() / plan.doors.sum())}."


def blind_spots(plan: Plan) -> str:
    """The common barriers that the study has no column for, so that silence is not read as no."""
    study = plan.snapshot.study
    if not any(column.meaning.role == "barrier" for column in study.table.columns):
        shares = listing([kind.column for kind in unseen_kinds(study.table.columns)])
        return f"This study has no figures on barriers. To get reasons, add the shares of {shares}."
    return unseen_note(study, plan.rows)


def end_of_hard(plan: Plan) -> str:
    """That the list runs on into tracts that need little help, if it does."""
    if isinstance(plan.snapshot, DatedSnapshot) and plan.request.ranking == "behind":
        others = int((~(plan.snapshot.standing.behind[plan.rows] > 0)).sum())
        return f"{others:,} of them {'is' if others == 1 else 'are'} not behind." * bool(others)
    study, easy = plan.snapshot.study, responds_well(plan.snapshot)[plan.rows]
    if not easy.any():
        return ""
    area, hard = study.table.area, int(easy.argmax())
    better = f"expected to respond better than most {area}s in {whole_study(study.places)}"
    if easy.all():
        return f"{'It is' if plan.size == 1 else 'All are'} {better}."
    if hard and easy[hard:].all():
        rest = "The last is" if easy.sum() == 1 else f"The other {easy.sum():,} are"
        end = "Only the first is hard" if hard == 1 else f"The hard ones end at number {hard:,}"
        return f"{end}. {rest} {better}."
    return f"{easy.sum():,} of them {'is' if easy.sum() == 1 else 'are'} {better}."


def method(plan: Plan) -> list[str]:
    study, area = plan.snapshot.study, plan.snapshot.study.table.area
    notes = [ranking_note(plan.snapshot, plan.request.ranking), METHOD.format(area=area)]
    if plan.saved:
        notes[0] = (
            f"The {area}s and their order were fixed when the plan was saved, on "
            f"{day(plan.saved.saved_on, True)}. Their figures follow the model. "
            + expected_note(plan.snapshot)
        )
    cannot_allow = study.table.rate_kind == "response" and not allows_for_empty_homes(study)
    if isinstance(plan.snapshot, DatedSnapshot) and counts_households(study):
        notes.append(households_note(plan.snapshot.count))
    elif plan.request.ranking == "households" or not counts_households(study) or cannot_allow:
        notes.append(formula(study))
    if any(where.kind == "town" for where in plan.wheres):
        notes.append(
            f"A town or a ZIP code is known only as a point, so these are the {area}s around it, "
            "which may stray over its line. For an exact line, add its outline on the Areas page."
        )
    if (plan.inside < 1).any():
        notes.append(
            f"A {area} that a border cuts counts for the share of its area that is inside."
        )
    return notes


def site_advice(plan: Plan) -> SiteAdvice | None:
    study, sites = plan.snapshot.study, plan.snapshot.study.overlays.sites
    if sites is None or not plan.size:
        return None
    area, counted = study.table.area, plan.reach is not None
    weights = (plan.missed if counted else plan.inside)[: plan.size]
    found = busiest_sites(study.atlas, plan.rows, weights)
    if not found:
        return SiteAdvice(f"No {sites.singular} is close to the plan's {area}s", [])
    lines = [
        (site.name, f"{roughly(site.weight)} in " * counted + count(site.n_rows, area))
        for site in found
    ]
    most = "households to reach" if counted else f"of the plan's {area}s"
    return SiteAdvice(f"{found[0].name} has the most {most} close by", lines)
