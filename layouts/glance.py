"""Small multiples in plain HTML, for the top of the Effects page and for the report."""

from typing import Any

from dash import html

from elaan.plots.marks import effect_key
from elaan.plots.overview import Glance, Panels
from elaan.plots.palette import Palette
from elaan.plots.sketches import Sketch, Ticks
from elaan.plots.wording import signed, with_unit
from elaan.study.study import Study
from layouts.components import link


def glance_sections(study: Study, glance: Glance, palette: Palette, linked: bool) -> list[Any]:
    """If `linked`, each sketch leads to its close-up."""
    if not glance.n_curves:
        return []
    curves, surfaces = glance.curves, glance.surfaces
    heading = _heading("leading", "curves", len(curves.sketches), glance.n_curves)
    sections = [_section(heading, curve_key(study), panels(curves, linked))]
    if glance.n_surfaces:
        heading = _heading("strongest", "surfaces", len(surfaces.sketches), glance.n_surfaces)
        key = surface_key(study, surfaces.colour_limit, palette)
        sections.append(_section(heading, key, panels(surfaces, linked)))
    return sections


def _section(heading: Any, key: html.P, body: html.Div) -> html.Section:
    header = html.Header([html.H2(heading), key])
    return html.Section([header, body], className="sketch-section")


def curve_key(study: Study) -> html.P:
    return html.P(
        [
            f"{with_unit(study, 'Change in prediction')}, one scale to a row: ",
            html.B("higher", className="raises"),
            " or ",
            html.B("lower", className="lowers"),
            f" than average. Grey bars count {study.table.area}s.",
        ],
        className="sketch-key",
    )


def surface_key(study: Study, colour_limit: float, palette: Palette) -> html.P:
    colours = {"background": f"linear-gradient(90deg,{','.join(palette.diverging)})"}
    return html.P(
        [
            f"{with_unit(study, 'Added to both curves')}: ",
            signed(-colour_limit, trim=True),
            html.Span(className="sketch-ramp", style=colours),
            signed(colour_limit, trim=True),
        ],
        className="sketch-key",
    )


def panels(group: Panels, linked: bool = False) -> html.Div:
    shown = [sketch(*each, linked) for each in zip(group.sketches, group.remarks, strict=True)]
    return html.Div(
        shown, className="sketches surfaces" if group.colour_limit else "sketches curves"
    )


def sketch(drawn: Sketch, remark: str = "", linked: bool = False) -> Any:
    is_surface = len(drawn.names) == 2
    names = [html.Span(name, title=name) for name in drawn.names]
    picture = [
        html.Img(src=drawn.image, alt=""),
        *_ticks(drawn.up, "up"),
        *_ticks(drawn.across, "across"),
    ]
    parts = [
        html.Div(
            [
                html.H3(names),
                html.P(drawn.reading),
                html.P(remark, title=remark, className="remark") if remark else None,
            ]
        ),
        html.Div(picture, className="picture"),
    ]
    kind = "sketch surface" if is_surface else "sketch curve"
    if linked:
        return link(parts, kind, effect=effect_key(drawn.effect), swap=None)
    return html.Div(parts, className=kind)


def _heading(which: str, kind: str, shown: int, total: int) -> Any:
    if shown < total:
        return [f"The {which} {kind}", html.Small(f" of {total:,}")]
    return f"The {kind}" if total > 1 else f"The one {kind[:-1]}"


def _ticks(ticks: Ticks, side: str) -> list[html.Span]:
    return [
        html.Span(label, className=side, style={"--at": str(round(place, 3))})
        for place, label in ticks
    ]
