"""What an export's columns mean, and where its numbers come from."""

from datetime import date

from elaan.data.gazetteer import CREDIT
from elaan.export.count_columns import count_facts, count_meanings
from elaan.forecast.wording import level_note, origin_note
from elaan.outreach.barriers import CAUTION, METHOD
from elaan.outreach.plan import Plan
from elaan.outreach.plan_words import headline, lead, method, notices, site_advice
from elaan.outreach.ranking import RANKINGS
from elaan.places.sites import CLOSE_BY
from elaan.study.households import formula
from elaan.study.saved_plans import STATUSES
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.unseen_states import unseen_warning
from elaan.study.wording import model_name, other_opening
from elaan.text import count, day, listing

FICTIONAL_NOTICE = "Fictional demo data: these places and figures are invented."
ASSOCIATION = (
    "These are patterns among places. They are not causes, and say nothing about any person."
)


def definitions(snapshot: Snapshot) -> dict[str, str]:
    study = snapshot.study
    area, rate = study.table.area, study.table.target.label
    meanings = {
        "GEOID": f"The Census Bureau's ID for the {area}. It is text, to keep leading zeros.",
        "actual": f"{rate}, as measured. Empty where none was published.",
        "predicted": f"The rate that the model expects, from what is known about the {area}.",
        "lower": "The low end of the likely range. Nine in ten actual rates fall in their range.",
        "upper": "The high end of the likely range.",
        "split": (
            f"How the {area} was used: train (to fit the model), validation (to choose it), "
            "test (only to check it) or unobserved (it has no actual rate)."
        ),
        "state": "The state's name.",
        "county": "The county's name.",
        "name": f"The {area}'s number within its county, as the Bureau's maps print it.",
        "difference": "Actual minus predicted.",
        "households": "Homes that are lived in.",
        "addresses": "All homes, empty ones included.",
        "predicted_lived_in": (
            "The predicted rate among homes that are lived in: predicted × addresses ÷ "
            "households, and at most 100."
        ),
        "households_to_reach": f"Households expected not to respond. {formula(study)}",
        "place_points": "The part of the prediction that comes from place, not from figures.",
        "caution": "A warning where the study has no actual rates from the state.",
        "note": FICTIONAL_NOTICE,
        "rank": "The position in the plan; 1 is first.",
        "shortfall": (
            "Points by which the actual rate fell below the prediction. Where empty homes are "
            "known, both rates are capped at the lived-in share of addresses, and the gap is "
            "multiplied by that share."
        ),
        "chosen_by": f"rank, or you where you added the {area} yourself.",
        "segment": f"A group of the plan's {area}s that share their first barrier.",
        "why": f"Up to three barriers, the weightiest first. {METHOD.format(area=area)}",
        "expected": (
            "The rate to plan for: predicted + w × (actual − predicted), where w is half of "
            "households ÷ (households + 50). Where over half of the homes are empty, w rises "
            "towards 1. With no actual rate it is the prediction."
        ),
        "expected_lived_in": "The expected rate among homes that are lived in, and at most 100.",
        "near": f"A town or neighbourhood close by. The {area} may lie outside it.",
        "nearest_site": "The nearest of your sites.",
        "miles_to_site": f"Miles to it in a straight line, from the middle of the {area}.",
        "share_inside": (
            f"The share of the {area}'s area that is inside the plan's districts. Columns that "
            f"do not end in “inside” are for the whole {area}."
        ),
        "households_inside": "Households × share_inside: those that the plan counts.",
        "households_to_reach_inside": (
            "Households to reach × share_inside. These add up to the plan's figure."
        ),
        "better_than_most": f"Whether its expected response is above the study's middle {area}'s.",
        "team": f"The team that has the {area}.",
        "status": f"{', '.join(STATUSES)}: as marked in the saved plan.",
        "field_note": f"The saved plan's note on the {area}.",
        "model": "The model that made the predictions.",
        "suggestion": f"Kinds of outreach that may fit. {CAUTION}",
    }
    if study.forecast:
        meanings |= {
            "actual": "Empty, since this is a forecast.",
            "predicted": "The forecast of the next count's rate.",
            "split": "Always unobserved, since this is a forecast.",
            "expected": "The rate to plan for, which is the forecast.",
            "previous": f"The last count's rate on this {area}: {rate}.",
            "change": "The points by which changed figures move the forecast.",
        }
    for n, strength in enumerate(("most", "second most", "third most"), start=1):
        meanings[f"driver_{n}"] = f"The theme that moves the prediction {strength}, up or down."
        meanings[f"driver_{n}_points"] = "How far that theme moves it from the average."
        meanings[f"driver_{n}_detail"] = "The figure that leads that theme here."
    return meanings | count_meanings(snapshot)


def provenance(snapshot: Snapshot) -> list[tuple[str, str]]:
    study, made = snapshot.study, snapshot.study.provenance
    unseen = unseen_warning(study, study.geoids) or ""
    other, adjusted = other_opening(snapshot), snapshot.fitted.adjusted_for
    return [
        *[("Note", FICTIONAL_NOTICE)] * study.fictional,
        ("Study", study.name),
        *(
            [("Forecast", origin_note(study)), ("Level", level_note(study))]
            if study.forecast
            else []
        ),
        ("Rate", study.table.target.label),
        ("Covers", count(len(study.geoids), study.table.area)),
        ("Source files", ", ".join(made.get("files", ())) or "Not recorded"),
        ("Fitted", f"{str(made.get('created', ''))[:10]} with ELAAN {made.get('version', '')}"),
        *[("Changed", " ".join(made.get("revisions", ())))] * ("revisions" in made),
        ("Model", model_name(snapshot)),
        *[("Dashboard", other)] * bool(other),
        ("Seed", str(made.get("seed", ""))),
        ("Adjusted for place", f"For {adjusted}" if adjusted else "No"),
        *({"Households to reach": formula(study)} | count_facts(snapshot)).items(),
        *[("Warning", unseen)] * bool(unseen),
        ("Caution", ASSOCIATION),
        *[("Credit", CREDIT)] * names_real_towns(study),
    ]


def names_real_towns(study: Study) -> bool:
    return study.geography is not None and not study.fictional


def plan_settings(plan: Plan) -> list[tuple[str, str]]:
    study, request = plan.snapshot.study, plan.request
    if saved := plan.saved:
        ranked = {str(key): label for key, label in RANKINGS.items()}.get(saved.ranking, "")
        done = f"{saved.n_done:,} of {len(saved.geoids):,}, on {day(date.today(), True)}"
        return [("Ranking", ranked or saved.ranking), ("Done", done)]
    unit = study.table.area if request.unit == "tracts" else "household"
    facts = [("Capacity", count(request.capacity, unit)), ("Ranking", RANKINGS[request.ranking])]
    for label, geoids in (("Added", request.added), ("Struck", request.struck)):
        if geoids:
            facts.append((label, listing(geoids, 50)))
    return facts


def plan_facts(plan: Plan) -> list[tuple[str, str]]:
    notes = " ".join([*method(plan), *notices(plan)]).strip()
    facts = [("Plan", f"{headline(plan)}. {lead(plan)}"), *plan_settings(plan), ("Method", notes)]
    if advice := site_advice(plan):
        sites = "".join(f"{name}: {held}. " for name, held in advice.sites)
        facts.append(("Sites", f"{advice.title}. {sites}{CLOSE_BY}"))
    return facts
