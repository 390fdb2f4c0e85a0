"""The Present page: one slide at a time, in type that grows with the screen."""

from typing import Any

from dash import html

from elaan.plots.count_curve import count_curve
from elaan.study.study import Study
from elaan.tour.parts import Slide, SlideBar
from layouts.components import aria, goes_to, icon_button
from layouts.outreach.waterfall import waterfall
from layouts.progress.page import date_slider
from layouts.progress.parts import curve
from layouts.state.view import View
from layouts.tiled_map import tiled_map

# Labels with more letters than this in all are set smaller, so that none need be cut short.
_MOST_LETTERS = 240


def layout(view: View) -> html.Div:
    study = view.study
    stage = [html.Div(id="tour-side")]
    if study.geography:
        stage.append(html.Div(tiled_map("tour"), className="tour-map"))
    words = html.Div([html.H1(id="tour-title"), html.P(id="tour-text")], **aria(live="polite"))
    mark = html.Strong("Fictional demo · ") if study.fictional else None
    tools = [
        icon_button("moon", "Switch between light and dark", id="tour-theme"),
        icon_button("fullscreen", "Full screen (F)", id="tour-fullscreen"),
        icon_button("close", "Leave the tour (Escape)", **goes_to(page="map", slide=None)),
    ]
    footer = [
        html.Span([mark, study.name], className="tour-study"),
        html.Nav(id="tour-steps", **aria(label="Slides")),
        html.Div(tools, className="tools"),
    ]
    return html.Div(
        [words, html.Div(stage, id="tour-stage"), html.Div(footer, className="tour-footer")],
        className="tour",
    )


def steps(chapters: list[str], number: int) -> list[Any]:
    """Back, a button for each chapter, and forward. The address counts slides from 1."""
    marks = [
        html.Button(
            chapter,
            className="button quiet",
            **aria(current=str(chapter == chapters[number]).lower()),
            **goes_to(slide=chapters.index(chapter) + 1),
        )
        for chapter in dict.fromkeys(chapters)
    ]
    total: Any = {"data-slides": len(chapters)}
    return [
        icon_button("back", "Previous slide (←)", **goes_to(slide=max(number, 1))),
        *marks,
        html.Span(f"{number + 1} / {len(chapters)}", className="tour-count", **total),
        icon_button("forward", "Next slide (→)", **goes_to(slide=min(number + 2, len(chapters)))),
    ]


def side(study: Study, slide: Slide) -> list[Any]:
    """What stands beside the map, or in its place."""
    parts: list[Any] = []
    footnote = html.Small(slide.footnote, className="tour-footnote") if slide.footnote else None
    if slide.progress:
        drawn = [curve(count_curve(slide.progress)), date_slider(study, plays_at_once=True)]
        parts.append(html.Div(drawn, key="count", className="tour-count-side"))
    if slide.explanation:
        parts.append(html.Div([waterfall(study, slide.explanation), footnote]))
    if slide.bars:
        longest = max(abs(bar.value) for bar in slide.bars) or 1.0
        is_long = sum(len(bar.label) for bar in slide.bars) > _MOST_LETTERS
        look = "tour-bars" + " long-labels" * is_long
        bars = html.Ol([_bar(bar, longest) for bar in slide.bars], className=look)
        parts.append(html.Div([html.H2(slide.bars_heading), bars, footnote]))
    if slide.figures:
        figures = [html.P([html.Strong(figure), " ", words]) for figure, words in slide.figures]
        parts.append(html.Div(figures, className="tour-figures"))
    return parts


def arrangement(study: Study, slide: Slide) -> str:
    """The class that shares the stage between the map and what is beside it."""
    if not (slide.layers and study.geography):
        return "without-map"
    if slide.explanation or slide.progress:
        return "halves"
    return "beside-map" if slide.bars or slide.figures else "map-alone"


def _bar(bar: SlideBar, longest: float) -> html.Li:
    return html.Li(
        [html.Strong(bar.reading), html.Span(bar.label)],
        className="stands-out" if bar.stands_out else "",
        style={"--share": round(abs(bar.value) / longest, 3)},
    )
