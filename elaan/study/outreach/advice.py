"""Kinds of outreach that fit what lowers a prediction. They are suggestions, not findings."""

import re
from dataclasses import dataclass

import numpy as np

from elaan.study.outreach.columns import column_facts, searchable
from elaan.study.outreach.drivers import barrier_parts, negligible
from elaan.study.study import Study

CAUTION = (
    "Suggestions are starting points matched to a place's figures; the data does not show that "
    "they work. Low response reflects how well a count reaches a place, and is no fault of the "
    "people who live there. Ask local partners what fits."
)


@dataclass(frozen=True)
class Suggestion:
    """Fits where a covariate matching `high` is above typical, or one matching `low` below."""

    title: str
    text: str
    high: str
    low: str = ""


SUGGESTIONS = (
    Suggestion(
        "Language support",
        "Offer materials, a helpline and canvassers in the languages spoken locally.",
        high=r"limited english|eng vw|english less|not (speak )?english|non.english|other lang"
        r"|language other|other than english|speak\w* (spanish|chinese|an? )|spanish",
        low=r"only english|english only",
    ),
    Suggestion(
        "Ways to respond offline",
        "Bring paper forms and the phone number, and set up help desks with a connection in "
        "libraries and shops.",
        high=r"(no|without)( an?)? (internet|computer|comp |broadband|phone|ph srvc)"
        r"|no subscription|(smart ?phone|sphone) only|only (a )?smart ?phone",
        low=r"internet|broadband|computer",
    ),
    Suggestion(
        "Reach renters",
        "Work with building managers and tenant groups, and say that everyone counts at the "
        "address where they live now.",
        high=r"renter|that rent|rented|\bmlt u|multi.?unit|apartment|(\d|more) units"
        r"|diff hu|recent mover|moved in (since|after|recently|within|the (last|past))",
        low=r"owner|single.(unit|family)|long term resident",
    ),
    Suggestion(
        "Trusted local voices",
        "Partner with the community groups, congregations, tribal governments and local media "
        "that residents already rely on, and explain how answers are kept confidential.",
        high=r"^(?!.*white).*(black|hispanic|latino|indian|aian|asian|pacific|nhopi|minority"
        r"|foreign|citizen)",
        low=r"white|born (in the )?us",
    ),
    Suggestion(
        "Go where services are",
        "Offer help at food banks, clinics and benefit offices, outside working hours too, and "
        "say that responding does not affect benefits.",
        high=r"poverty|blw pov|public assistance|pub asst|unemp|uninsured|no health ins"
        r"|food.insecure|public (health )?insurance|no vehicle",
        low=r"income|\binc\b|private (health )?insurance",
    ),
    Suggestion(
        "Help with the form",
        "Use short, plain messages, and offer to go through the form in person.",
        high=r"no high school|without a high.school|not hs grad|less than 9th|no diploma",
        low=r"bachelor|graduate degree|college degree|pct college acs",
    ),
    Suggestion(
        "Reach young adults",
        "Use campuses, employers and social media, and remind housemates that one of them "
        "must answer for the whole home.",
        high=r"\b(18|20|25)[ –-](to )?(24|29)\b|enrolled (in )?college|nonfamily|non-family",
    ),
    Suggestion(
        "Count everyone at home",
        "Work through schools and child care, with a reminder to list young children, relatives "
        "and lodgers.",
        high=r"under (5|6)\b|crowd|household size|family size|people per household|prns in hhd",
    ),
    Suggestion(
        "Go to the door",
        "Homes may be far apart or get no mail at the address, so plan visits and use post "
        "offices and local radio.",
        high=r"mobile home|rural|miles to|land area|no plumb",
        low=r"(population|housing) density|people per square",
    ),
)


def suggestion_scores(study: Study, rows: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Rows by SUGGESTIONS: how far the covariates that each one speaks to lower the prediction."""
    subjects, signs = study.remember("advice subjects", lambda: _subjects(study))
    on_the_hard_side = (study.X[rows] - column_facts(study).typical) * signs > 0
    return -np.where(on_the_hard_side, barrier_parts(study, rows, parts), 0.0) @ subjects


def suggest(study: Study, scores: np.ndarray, limit: int = 2) -> tuple[Suggestion, ...]:
    """The best fits for one row of scores, or for the mean of several."""
    if study.table.rate_kind == "other" and study.table.target.unit != "%":
        return ()
    floor = 2 * negligible(study)
    best = np.argsort(-scores, kind="stable")[:limit]
    return tuple(SUGGESTIONS[i] for i in best if scores[i] > floor)


def _subjects(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """Which suggestion each covariate speaks to, and which side of typical is the hard one."""
    columns = study.table.columns
    subjects, signs = np.zeros((len(columns), len(SUGGESTIONS))), np.zeros(len(columns))
    rules = [(s.high, i, 1) for i, s in enumerate(SUGGESTIONS)]
    rules += [(s.low, i, -1) for i, s in enumerate(SUGGESTIONS) if s.low]
    for j, column in enumerate(columns):
        text = searchable(column)
        for pattern, position, sign in rules:
            if re.search(pattern, text):
                subjects[j, position], signs[j] = 1, sign
                break
    return subjects, signs
