"""The Present page's callbacks."""

from typing import Any

from dash import Output, set_props

from callbacks.progress.page import count_scene
from callbacks.scenes import scene
from callbacks.server.dashboard import Dashboard
from elaan.areas.progress import place_progress
from elaan.maps.layers import build_layer
from elaan.tour import slides
from elaan.tour.parts import Slide
from layouts import tour
from layouts.state.count_keys import followed
from layouts.state.view import View
from layouts.tiled_map import scene_id


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(
        "present",
        Output("tour-title", "children"),
        Output("tour-text", "children"),
        Output("tour-side", "children"),
        Output("tour-stage", "className"),
        Output("tour-steps", "children"),
        keys=["slide", "tract", "date"],
    )
    def draw(view: View) -> tuple[Any, ...]:
        study = view.study
        chapters = [chapter for chapter, _ in slides.outline(view.snapshot)]
        numbers = {str(number + 1): number for number in range(len(chapters))}
        number = view.parsed("slide", numbers.__getitem__, 0)
        when = followed(view).date if chapters[number] == slides.COUNT else None
        slide = slides.slide(view.snapshot, number, view.tract, when)
        if slide.layers and study.geography:
            set_props(scene_id("tour"), {"data": _scene(view, slide)})
        return (
            slide.title,
            slide.text,
            tour.side(study, slide),
            tour.arrangement(study, slide),
            tour.steps(chapters, number),
        )


def _scene(view: View, slide: Slide) -> dict[str, Any]:
    if slide.progress:
        whole = place_progress(slide.progress.snapshot)
        return count_scene(view, whole, slide.layers[0], holds_view=True)
    layers = [build_layer(slide.snapshot, name) for name in slide.layers]
    return scene(
        view,
        layers,
        highlight=None if slide.row is None else [slide.row],
        fit=slide.bounds,
        holds_view=True,
        hover_keys={"size": str(slide.snapshot.path_point.n_effects)},
    )
