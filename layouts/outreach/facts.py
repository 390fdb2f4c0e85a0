"""A tract's figures, as the panel and the fact sheet both show them."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html

from elaan.data.columns.catalogue.rules import Kind
from elaan.outreach.barriers import CAUTION, TRIBAL_LAND
from elaan.outreach.peers import Rank
from elaan.outreach.plan_words import percent
from elaan.outreach.profile import Profile
from elaan.outreach.tract import TractReport
from elaan.places.tracts import is_tribal
from elaan.study import wording
from elaan.study.households import FEW_HOUSEHOLDS
from elaan.study.study import Study
from elaan.text import count, ordinal


def figure(value: str, label: str, note: str = "") -> html.Div:
    return html.Div(
        [html.Span(label), html.Strong(value), html.Small(note)], className="key-figure"
    )


def key_figures(report: TractReport) -> html.Div:
    study, target = report.study, report.study.table.target
    low, high = (wording.measure(target, end) for end in report.interval)
    measured = math.isfinite(report.actual)
    gap = report.actual - report.explanation.predicted
    shown = [
        figure(
            wording.rate(study, report.explanation.predicted),
            wording.terms(study).predicted,
            f"likely {low} to {high}",
        ),
        figure(
            wording.rate(study, report.actual) if measured else "–",
            wording.terms(study).measured,
            f"{wording.gap(study, gap)} {'lower' if gap < 0 else 'higher'}"
            if measured
            else "none published",
        ),
    ]
    if math.isfinite(report.to_reach):
        total = f"of {count(report.households * report.inside, 'home')}"
        total += " inside" * (report.inside < 1)
        shown.append(figure(f"{report.to_reach * report.inside:,.0f}", "To reach", total))
    return html.Div(shown, className="key-figures")


def caveats(report: TractReport) -> list[html.P]:
    """What to know before trusting this tract's figures."""
    area, notes = report.study.table.area, []
    if report.households == 0:
        notes.append(f"This {area} has no households, so there is nobody to reach.")
    elif report.households < FEW_HOUSEHOLDS:
        notes.append("So few households live here that a handful of them can swing the rate.")
    if report.households > 0 and report.empty_share >= 0.25:
        notes.append(
            f"About {report.empty_share:.0%} of the addresses here are empty or holiday homes. "
            "They lower the rate, but are not counted among the households to reach."
        )
    if report.households > 0 and report.empty_share >= 0.5:
        point = count(report.households / (1 - report.empty_share) / 100, "household")
        notes[-1] += f" One point of the rate is {point} here, so that count is rough."
    if is_tribal(report.geoid) and not report.study.fictional:
        notes.append(f"This {area} lies mostly on tribal land. {TRIBAL_LAND}")
    if report.inside < 1 and math.isfinite(report.to_reach):
        notes.append(
            f"The plan counts only the {percent(report.inside)} of this {area} that lies in "
            f"{report.inside_of}. The whole {area} has {count(report.households, 'home')}, "
            f"with {report.to_reach:,.0f} to reach."
        )
    return [html.P(note, className="tract-caveat") for note in (*notes, *report.cautions)]


def rank_title(study: Study) -> str:
    return f"Rank by {wording.terms(study).predicted.lower()} rate"


def rank_list(study: Study, ranks: Sequence[Rank]) -> html.Ul:
    if ranks[-1].tied == ranks[-1].among:
        return html.Ul(html.Li(f"Every {study.table.area} ties."), className="tract-ranks")
    return html.Ul([_rank(rank) for rank in ranks], className="tract-ranks")


def _rank(rank: Rank) -> html.Li:
    position = "Lowest" if rank.position == 1 else f"{ordinal(rank.position)} lowest"
    place = {"left": f"{100 * (rank.position - 0.5) / rank.among:.1f}%"}
    return html.Li(
        [
            html.Span([html.Strong(position), f" of {rank.among:,} in {rank.place}"]),
            html.Span(html.I(style=place), className="rank-scale"),
        ]
    )


def profile_table(study: Study, profile: Profile) -> html.Div:
    if not profile.columns:
        return html.Div(html.P("The study has no figures for this place.", className="fine-print"))
    names = [name.removeprefix("the ") for name in profile.places]
    headings = ["Figure", "Here", *(name[:1].upper() + name[1:] for name in names)]
    lines = []
    for j, here, medians in zip(profile.columns, profile.here, profile.medians, strict=True):
        column = study.table.columns[j]
        values = [html.Td(wording.measure(column, value)) for value in (here, *medians)]
        lines.append(html.Tr([html.Th(wording.short_label(column), scope="row"), *values]))
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    note = (
        f"The wider areas show their typical {study.table.area}: half are higher, and half lower."
    )
    return html.Div(
        [
            html.Table([head, html.Tbody(lines)], className="tract-profile"),
            html.P(note, className="fine-print"),
        ]
    )


def suggestion_list(kinds: Sequence[Kind]) -> html.Ul:
    return html.Ul([html.Li(_suggestion(kind)) for kind in kinds], className="suggestions")


def barrier_list(report: TractReport) -> list[Any]:
    """Each barrier with its figure, and the outreach that may fit it."""
    found, lacking = report.explanation.barriers, report.blind_spots
    if not found:
        return [html.P(f"{report.explanation.sentences[1]} {lacking}".strip(), className="note")]
    items = [
        html.Li(
            [
                html.P(
                    [
                        html.Span([f"{barrier.phrase}: ", html.Strong(barrier.value)]),
                        html.Small(f"typically {barrier.typical}"),
                    ]
                ),
                html.P(_suggestion(barrier.kind)),
            ]
        )
        for barrier in found
    ]
    notes = f"{lacking} {CAUTION}".strip()
    return [html.Ul(items, className="barriers"), html.P(notes, className="fine-print")]


def location_lines(report: TractReport) -> list[str]:
    sites = report.study.overlays.sites
    nearest = f"Nearest {sites.singular}: {report.site}" if sites and report.site else ""
    return list(filter(None, [f"{report.place} · {report.geoid}", nearest]))


def outlook(report: TractReport) -> html.P:
    prediction = html.Strong(report.explanation.sentences[0])
    return html.P([prediction, " ", report.expectation], className="tract-sentences")


def _suggestion(kind: Kind) -> list[Any]:
    return [html.Strong(f"{kind.title}."), " ", kind.advice]
