"""The whole model as one HTML file that needs no server, no network and no JavaScript."""

import base64
from datetime import date
from html import escape
from pathlib import Path

from dash import html

from elaan.export.about import FICTIONAL_NOTICE
from elaan.plots.caveats import JOINT, PLAIN, Caveat
from elaan.plots.chart import source
from elaan.plots.overview import Panels, WholeModel
from elaan.plots.palette import LIGHT
from elaan.plots.sketches import Sketch
from elaan.plots.wording import amount
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import rate
from elaan.text import count
from layouts.glance import curve_key, glance_sections, panels, sketch, surface_key
from layouts.outreach.static_html import static_html
from layouts.shell import palette_variables

_ASSETS = Path(__file__).resolve().parents[1] / "assets"
_LINES = {JOINT: "Yellow: the twins’ sum.", PLAIN: "Dotted: the plain trend."}


def report_document(snapshot: Snapshot, model: WholeModel, test_error: float) -> str:
    study = snapshot.study
    body = [
        _opening(snapshot, model, test_error),
        html.Div(glance_sections(study, model.glance, LIGHT, linked=False), className="glance"),
        _cautions(model.cautioned),
        _curves(study, model.curves),
        _surfaces(study, model.surfaces),
        _method(snapshot),
    ]
    font = base64.b64encode((_ASSETS / "fonts/inter-latin-wght-normal.woff2").read_bytes()).decode()
    styles = [
        "@font-face{font-family:Inter;font-weight:100 900;",
        f"src:url(data:font/woff2;base64,{font})}}",
        palette_variables(),
        *((_ASSETS / "css" / name).read_text("utf-8") for name in ("glance.css", "lib/report.css")),
    ]
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=760"><title>{escape(study.name)}: the model</title>'
        f'<link rel="icon" href="data:,"><style>{"".join(styles)}</style></head>'
        f'<body><main class="report">{static_html(body)}</main></body></html>'
    )


def _opening(snapshot: Snapshot, model: WholeModel, test_error: float) -> html.Header:
    study, area = snapshot.study, snapshot.study.table.area
    n_curves, n_surfaces = model.glance.n_curves, model.glance.n_surfaces
    figures = [
        (f"{n_curves:,} of {len(study.table.columns):,}", "covariates used"),
        (f"{n_curves + n_surfaces:,}", "plots, all in this report"),
        (
            amount(study, test_error),
            f"typical error on {count(study.rows('test').sum(), f'test {area}')}",
        ),
    ]
    place = f", plus an offset for its {snapshot.adjusted_for}" * bool(snapshot.adjusted_for)
    return html.Header(
        [
            html.P(
                [html.Span(study.name), html.Span(f"ELAAN · {date.today():%B %Y}")],
                className="masthead",
            ),
            html.P(FICTIONAL_NOTICE, className="fictional") if study.fictional else None,
            html.H1(f"What moves the prediction: {study.table.target.label}"),
            html.P(
                f"The prediction for each of {count(len(study.split), area)} is "
                f"{rate(study, snapshot.model.intercept)}, plus {count(n_curves, 'curve')} and "
                f"{count(n_surfaces, 'surface')}{place}. These are associations among {area}s. "
                "They are not causes, and say nothing about any person.",
                className="lead",
            ),
            html.Div(
                [html.P([html.Strong(figure), words]) for figure, words in figures],
                className="figures",
            ),
        ]
    )


def _cautions(cautioned: list[tuple[Sketch, list[Caveat]]]) -> html.Section | None:
    cases = [
        html.Div(
            [
                sketch(drawn, " ".join(_LINES[each.name] for each in beside)),
                html.Div([html.P(each.text) for each in beside]),
            ],
            className="case",
        )
        for drawn, beside in cautioned
    ]
    return _titled("Curves to read with care", None, cases, "cautions")


def _curves(study: Study, rows: list[Panels]) -> html.Section | None:
    return _titled("Every curve", curve_key(study), list(map(panels, rows)), "sketch-section whole")


def _surfaces(study: Study, rows: list[Panels]) -> html.Section | None:
    """A row has a key if its colours differ from those of the row above."""
    keyed = [
        html.Div(
            [
                surface_key(study, row.colour_limit, LIGHT) if row.colour_limit != above else None,
                panels(row),
            ]
        )
        for row, above in zip(rows, [0.0, *(row.colour_limit for row in rows)], strict=False)
    ]
    return _titled("Every surface", None, keyed, "sketch-section whole")


def _titled(title: str, key: html.P | None, body: list[html.Div], kind: str) -> html.Section | None:
    """The heading is boxed with the first row, or Firefox would leave it at the foot of a page."""
    opening = html.Div([html.Header([html.H2(title), key]), *body[:1]], className="unbroken")
    return html.Section([opening, *body[1:]], className=kind) if body else None


def _method(snapshot: Snapshot) -> html.Section:
    area = snapshot.study.table.area
    points = [
        f"Importance is the standard deviation of an effect’s contribution over training {area}s. "
        "Effects come in that order, and the scale closes in as they get smaller.",
        f"An axis leaves off {area}s with no value, and the last 0.1% at each end unless a curve "
        f"moves most there. It is stretched where most {area}s crowd at its low end.",
        f"A curve’s caption reads it over the middle 90% of {area}s, and beyond them where it "
        "moves more. The grey around its line is a pointwise 95% band.",
        "A surface is what a pair adds to its two curves. Its caption’s range holds 98% of "
        f"training {area}s, and a blank cell holds none.",
        f"The typical error is the root mean squared error on {area}s kept out of every fit.",
    ]
    if snapshot.study.stability(snapshot.structure, "refits"):
        points.append(
            f"Each refit used a random half of the training {area}s. An effect that few refits "
            "choose at this size may be a fluke, or have a rival that often takes its place."
        )
    parts = [html.H2("How to read this report"), *map(html.P, points), html.P(source(snapshot))]
    return html.Section(parts, className="method")
