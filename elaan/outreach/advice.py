"""Kinds of outreach that fit what lowers a prediction. They are suggestions, not findings."""

import re
from dataclasses import dataclass

from elaan.data.tract_table import Column

OFTEN_MISSED = "Communities often missed"
CAUTION = (
    "Suggestions are starting points matched to a place's figures; the data does not show that "
    "they work. Low response reflects how well a count reaches a place, and is no fault of the "
    "people who live there. Ask local partners what fits."
)


@dataclass(frozen=True)
class Suggestion:
    """Fits where a covariate matching `high` is above typical, or one matching `low` below.

    `topic` names the places that it fits.
    """

    topic: str
    title: str
    text: str
    high: str
    low: str = ""


SUGGESTIONS = (
    Suggestion(
        "Language barriers",
        "Language support",
        "Offer materials, a helpline and canvassers in the languages spoken locally.",
        high=r"limited english|eng vw|english less|not (speak )?english|non.english|other lang"
        r"|language other|other than english|speak\w* (spanish|chinese|an? )|spanish",
        low=r"only english|english only",
    ),
    Suggestion(
        "Limited internet",
        "Ways to respond offline",
        "Bring paper forms and the phone number, and set up help desks with a connection in "
        "libraries and shops.",
        high=r"(no|without)( an?)? (internet|computer|comp |broadband|phone|ph srvc)"
        r"|no subscription|(smart ?phone|sphone) only|only (a )?smart ?phone",
        low=r"internet|broadband|computer",
    ),
    Suggestion(
        "Renting and moving",
        "Reach renters",
        "Work with building managers and tenant groups, and say that everyone counts at the "
        "address where they live now.",
        high=r"renter|that rent|rented|\bmlt u|multi.?unit|apartment|(\d|more) units"
        r"|diff hu|recent mover|moved in (since|after|recently|within|the (last|past))",
        low=r"owner|single.(unit|family)|long term resident",
    ),
    Suggestion(
        OFTEN_MISSED,
        "Trusted local voices",
        "Partner with the community groups, congregations, tribal governments and local media "
        "that residents already rely on, and explain how answers are kept confidential.",
        high=r"^(?!.*white).*(black|hispanic|latino|indian|aian|asian|pacific|nhopi|minority"
        r"|foreign|abroad|naturali[sz]ed|no[nt].?(us )?cit)",
        low=r"white|born (in the )?us|by birth",
    ),
    Suggestion(
        "Economic hardship",
        "Go where services are",
        "Offer help at food banks, clinics and benefit offices, outside working hours too, and "
        "say that responding does not affect benefits.",
        high=r"poverty|blw pov|public assistance|pub asst|unemp|uninsured|no health ins"
        r"|food.insecure|public (health )?insurance|no vehicle",
        low=r"income(?! inequality)|\binc\b|private (health )?insurance",
    ),
    Suggestion(
        "Less formal schooling",
        "Help with the form",
        "Use short, plain messages, and offer to go through the form in person.",
        high=r"no high school|without a high.school|not hs grad|less than 9th|no diploma",
        low=r"bachelor|graduate degree|college degree|pct college acs",
    ),
    Suggestion(
        "Young adults",
        "Reach young adults",
        "Use campuses, employers and social media, and remind housemates that one of them "
        "must answer for the whole home.",
        high=r"\b(18|20|25)[ –-](to )?(24|29)\b|enrolled (in )?college|nonfamily|non-family",
    ),
    Suggestion(
        "Young children, full homes",
        "Count everyone at home",
        "Work through schools and child care, with a reminder to list young children, relatives "
        "and lodgers.",
        high=r"under (5|6)\b|crowd|household size|family size"
        r"|people per household|avg tot prns in hhd",
    ),
    Suggestion(
        "Hard-to-find homes",
        "Go to the door",
        "Homes may be far apart or get no mail at the address, so plan visits and use post "
        "offices and local radio.",
        high=r"mobile home|rural|miles to|land area|no plumb",
        low=r"(population|housing) density|people per square",
    ),
)


def subject_of(column: Column) -> tuple[Suggestion | None, int]:
    """The suggestion that a covariate speaks to, and its hard side: 1 for high, -1 for low."""
    text = searchable(column)
    rules = [(s.high, s, 1) for s in SUGGESTIONS] + [(s.low, s, -1) for s in SUGGESTIONS if s.low]
    return next(((s, side) for rule, s, side in rules if re.search(rule, text)), (None, 0))


def searchable(column: Column) -> str:
    """A column's name and label as one lower-case text, for matching by subject."""
    return f"{column.name} | {column.label}".lower().replace("_", " ")
