"""The fact sheet and the plan summary: whole HTML pages, laid out for Letter and A4."""

import base64
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from dash import html

from elaan.data.gazetteer import CREDIT
from elaan.export.about import (
    FICTIONAL_NOTICE,
    names_real_towns,
    plan_settings,
)
from elaan.outreach import plan_words
from elaan.outreach.barriers import CAUTION
from elaan.outreach.listing import Listing, Narrowing, list_plan
from elaan.outreach.plan import Plan
from elaan.outreach.tract import TractReport
from elaan.plots.chart import source
from elaan.plots.palette import LIGHT
from elaan.plots.paper_maps import plan_map, tract_map
from elaan.study import wording
from elaan.study.households import formula
from elaan.study.snapshot import Snapshot
from elaan.text import shorten
from layouts.outreach import facts
from layouts.outreach.plan_list import segment_colours
from layouts.outreach.plan_summary import segment_summary, site_list
from layouts.outreach.static_html import static_html
from layouts.outreach.waterfall import question, waterfall, waterfall_note
from layouts.shell import palette_variables

# Characters of caveats and field notes. With more, a fact sheet is set smaller to stay on its page.
_ROOM_FOR_NOTES = 180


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
    study, explanation = report.study, report.explanation
    opening = [
        html.H1(report.name),
        *(html.P(line, className="lead") for line in facts.location_lines(report)),
        facts.key_figures(report),
        facts.outlook(report),
        *facts.caveats(report),
    ]
    left = [
        _section(question(explanation), waterfall(study, explanation), waterfall_note(explanation)),
        _section(facts.rank_title(study), facts.rank_list(study, report.ranks)),
    ]
    right = [_section("Profile", facts.profile_table(study, report.profile))]
    body = [
        html.Div([html.Div(opening), _locator(report)], className="sheet-opening"),
        _section("What stands in the way here?", *facts.barrier_list(report)),
        html.Div([html.Div(left), html.Div(right)], className="sheet-columns"),
        html.Section([html.H2("Field notes"), _marks(report.marks)], className="sheet-notes"),
    ]
    notes = [*(str(note.children) for note in facts.caveats(report)), *report.marks.values()]
    is_full = sum(map(len, notes)) > _ROOM_FOR_NOTES
    return _sheet(report.snapshot, caption, body, "is-single" + " is-full" * is_full)


def _marks(marks: Mapping[str, str]) -> html.P | None:
    shown: list[Any] = []
    for name, value in marks.items():
        shown += [html.Strong(f"{name.capitalize()}: "), f"{value} "] if value else []
    return html.P(shown, className="sheet-marks") if shown else None


def plan_summary(plan: Plan, narrowing: Narrowing) -> html.Article:
    positions, only = narrowing.positions(plan), narrowing.in_words(plan)
    snapshot, study, reasons = plan.snapshot, plan.snapshot.study, plan.reasons
    by_segment, advice = segment_colours(plan, LIGHT), plan_words.site_advice(plan)
    of_rows = reasons.segment_of[positions]
    drawn = plan_map(study, plan.rows[positions], [by_segment[i] for i in of_rows], positions + 1)
    settings = [f"{label}: {text}." for label, text in plan_settings(plan)]
    segments = [html.Div(segment_summary(plan, i, LIGHT)) for i in sorted(set(of_rows))]
    caution = _fine_print(" ".join([*plan_words.notices(plan), CAUTION]))
    body = [
        html.H1(plan_words.headline(plan)),
        html.P(plan_words.lead(plan), className="lead"),
        html.P(f"{only} The map and the list leave out the rest.", className="sheet-only")
        if only
        else None,
        _image(drawn, "A map of the plan, coloured by segment"),
        _section("Segments", html.Div(segments, className="sheet-columns"), caution),
        _section(advice.title, *site_list(advice)) if advice else None,
        _section("The list", _plan_table(plan, list_plan(plan, narrowing), by_segment)),
        _fine_print(" ".join([*settings, *plan_words.method(plan)])),
    ]
    return _sheet(snapshot, "Outreach plan", body, "is-plan")


def _plan_table(plan: Plan, listed: Listing, colours: Sequence[str]) -> list[Any]:
    study, figures = plan.snapshot.study, listed.figures[: 2 if plan.saved else 3]
    area = study.table.area.capitalize() + " (fictional)" * study.fictional
    headings = ["#", area, *(figure.heading for figure in figures), "What stands in the way"]
    headings += ["Team, status and note"] * bool(plan.saved)
    lines = []
    for at, line in enumerate(listed.lines):
        swatch = html.Span(className="swatch", style={"background": colours[line.segment]})
        details = [" · ".join(filter(None, [line.geoid, line.remark])), line.site]
        details += ["Responds better than most"] * line.responds_well
        name: list[Any] = [html.Strong(line.name), f" {line.place}", *map(html.Small, details)]
        cells = [html.Td([swatch, line.rank]), html.Td(name, className="sheet-name")]
        cells += [html.Td(figure.texts[at], className="number") for figure in figures]
        found = [html.Div(str(barrier)) for barrier in line.barriers]
        cells.append(html.Td(found or line.silence))
        if line.marks:
            who = " · ".join(filter(None, [line.marks["team"], line.marks["status"]]))
            cells.append(html.Td([who, html.Small(line.marks["note"])], className="sheet-field"))
        lines.append(html.Tr(cells))
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    rest = f"The first {len(lines):,} of {listed.size:,}. The spreadsheet has them all."
    table = html.Table([head, html.Tbody(lines)], className="table sheet-list")
    return [table, _fine_print(rest) if listed.size > len(lines) else None]


def _sheet(snapshot: Snapshot, caption: str, body: list[Any], kind: str) -> html.Article:
    study = snapshot.study
    origin = (
        html.Strong(FICTIONAL_NOTICE) if study.fictional else html.Span(shorten(study.name, 80))
    )
    counted = formula(study).partition(". ")[0].rstrip(".")
    credit = f" {CREDIT}." * names_real_towns(study)
    footnote = (
        f"{wording.rate_line(study)} Nine in ten actual rates fall in their "
        f"likely range. {counted}. {source(snapshot)} Made with ELAAN.{credit}"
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
