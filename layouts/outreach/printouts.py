"""The fact sheet and the plan summary: whole HTML pages, laid out for Letter and A4."""

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

from dash import html

from elaan.export.about import ASSOCIATION, FICTIONAL_NOTICE, plan_facts
from elaan.outreach import advice
from elaan.outreach.drivers import why
from elaan.outreach.plan import Plan
from elaan.outreach.tract import TractReport
from elaan.plots.chart import source
from elaan.plots.palette import LIGHT
from elaan.plots.paper_maps import plan_map, tract_map
from elaan.study import wording
from elaan.study.households import counts_households, formula, left_to_reach
from elaan.study.snapshot import Snapshot
from layouts.outreach import facts
from layouts.outreach.plan_list import MOST_LISTED, segment_colours
from layouts.outreach.plan_summary import reach_sentence, segment_summary
from layouts.outreach.static_html import static_html
from layouts.outreach.waterfall import sentences, waterfall
from layouts.shell import palette_variables


def document(
    title: str,
    prefix: str,
    sheets: Sequence[Any],
    links: Sequence[html.A] = (),
    notes: Sequence[Any] = (),
) -> str:
    """`links` and `notes` are for the screen only."""
    styles = "".join(
        f'<link rel="stylesheet" href="{prefix}assets/css/{name}.css">'
        for name in ("base", "tract", "printout")
    )
    button = '<button class="button primary" onclick="print()">Print or save as PDF</button>'
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light" class="printout">'
        '<head><meta charset="utf-8"><meta name="viewport" content="width=800">'
        f'<title>{escape(title)}</title><link rel="icon" href="{prefix}assets/logo.svg">'
        f"<style>{palette_variables()}</style>{styles}</head><body>"
        f'<header class="print-bar"><strong>{escape(title)}</strong>{static_html(links)}'
        f"{button if sheets else ''}</header><main>"
        f"{static_html([notes, sheets])}</main></body></html>"
    )


def fact_sheet(report: TractReport, caption: str = "Fact sheet") -> html.Article:
    snapshot, study = report.snapshot, report.study
    heading = [
        html.H1(report.name),
        html.P(f"{report.place} · ID {report.geoid}", className="lead"),
    ]
    opening = [
        *heading,
        facts.key_figures(report),
        sentences(report.explanation),
        *facts.caveats(report),
    ]
    suggested = [facts.suggestion_list(report.suggestions), _fine_print(advice.CAUTION)]
    left = [_section("From the average to here", waterfall(study, report.explanation))]
    left.append(_section("Rank by predicted rate", facts.rank_list(study, report.ranks)))
    right = [_section("Profile", facts.profile_table(study, report.profile))]
    body = [
        html.Div([html.Div(opening), _locator(report)], className="sheet-opening"),
        html.Div([html.Div(left), html.Div(right)], className="sheet-columns"),
        _section("Suggested outreach", *suggested) if report.suggestions else None,
        html.Section(html.H2("Field notes"), className="sheet-notes"),
    ]
    return _sheet(snapshot, caption, body, "is-single")


def plan_summary(plan: Plan) -> html.Article:
    snapshot, study, reasons = plan.snapshot, plan.snapshot.study, plan.reasons
    by_segment = segment_colours(plan, LIGHT)
    colours = [by_segment[position] for position in reasons.segment_of]
    settings = " ".join(f"{label}: {text.rstrip('.')}." for label, text in plan_facts(plan)[1:])
    segments = [html.Div(segment_summary(plan, i, LIGHT)) for i in range(len(reasons.segments))]
    body = [
        html.H1(plan.headline),
        html.P(reach_sentence(plan), className="lead"),
        _image(plan_map(study, plan.rows, colours), "A map of the plan, coloured by segment"),
        _fine_print(settings),
        _section(
            "Segments", html.Div(segments, className="sheet-columns"), _fine_print(advice.CAUTION)
        ),
        _section("The list", _plan_table(plan, colours)),
    ]
    return _sheet(snapshot, "Outreach plan", body, "is-plan")


def _plan_table(plan: Plan, colours: Sequence[str]) -> list[Any]:
    snapshot, study = plan.snapshot, plan.snapshot.study
    figures = {"To reach": left_to_reach(snapshot)} if counts_households(study) else {}
    headings = [
        "#",
        study.table.area.capitalize(),
        *figures,
        "Predicted",
        "Actual",
        "Why it is hard to count",
    ]
    if study.fictional:
        headings[1] += " (fictional)"
    lines = []
    for position, row in enumerate(plan.rows[:MOST_LISTED]):
        geoid = str(study.geoids[row])
        swatch = html.Span(className="swatch", style={"background": colours[position]})
        place = html.Small(f"{study.tracts['county'].iat[row]} · {geoid}")
        numbers = [f"{values[row]:,.0f}".replace("nan", "–") for values in figures.values()]
        rates = (snapshot.predicted[row], study.actual[row])
        numbers += [wording.measure(study.table.target, rate) for rate in rates]
        cells = [
            html.Td([swatch, position + 1]),
            html.Td([html.Strong(wording.tract_name(geoid)), place]),
        ]
        cells += [html.Td(text, className="number") for text in numbers]
        lines.append(html.Tr([*cells, html.Td(why(plan.why_listed(position)))]))
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    rest = f"The first {MOST_LISTED:,} of {plan.size:,}. The spreadsheet has them all."
    table = html.Table([head, html.Tbody(lines)], className="table sheet-list")
    return [table, _fine_print(rest) if plan.size > MOST_LISTED else None]


def _sheet(snapshot: Snapshot, caption: str, body: list[Any], kind: str) -> html.Article:
    study = snapshot.study
    origin = html.Strong(FICTIONAL_NOTICE) if study.fictional else html.Span(study.name)
    counted = formula(study).partition(". ")[0].rstrip(".")
    footnote = (
        f"Rate: {study.table.target.label}. Nine in ten actual rates fall in their likely range. "
        f"{counted}. {ASSOCIATION} {source(snapshot)} Made with ELAAN."
    )
    return html.Article(
        [html.Header([html.Span(caption), origin]), *body, html.Footer(_fine_print(footnote))],
        className=f"sheet {kind}",
    )


def _locator(report: TractReport) -> html.Figure | None:
    study = report.study
    drawn = tract_map(study, report.row)
    if drawn is None or study.geography is None:
        return None
    lon, lat = study.geography.centres[report.row]
    caption = html.Figcaption(f"North is up. Centre: {lat:.4f}, {lon:.4f}", className="fine-print")
    return html.Figure([_image(drawn, f"A map of {report.name} and its neighbours"), caption])


def _image(svg: str | None, description: str) -> html.Img | None:
    if svg is None:
        return None
    url = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return html.Img(src=url, alt=description, className="sheet-map")


def _section(title: str, *children: Any) -> html.Section:
    return html.Section([html.H2(title), *children])


def _fine_print(text: str) -> html.P:
    return html.P(text, className="fine-print")
