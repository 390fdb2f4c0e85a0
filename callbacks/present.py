"""The Present page's callbacks."""

from typing import Any

from dash import Output, set_props

from callbacks.dashboard import Dashboard
from elaan.study import tour
from elaan.study.layers import build_layer
from layouts import present
from layouts.tiled_map import scene, scene_id
from layouts.view import View


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(
        "present",
        Output("tour-title", "children"),
        Output("tour-text", "children"),
        Output("tour-side", "children"),
        Output("tour-stage", "className"),
        Output("tour-steps", "children"),
        keys=["slide", "tract"],
    )
    def draw(view: View) -> tuple[Any, ...]:
        study = view.study
        chapters = [chapter for chapter, _ in tour.outline(view.snapshot)]
        numbers = {str(number + 1): number for number in range(len(chapters))}
        number = view.parsed("slide", numbers.__getitem__, 0)
        slide = tour.slide(view.snapshot, number, view.tract)
        if slide.layers and study.geography:
            set_props(scene_id("tour"), {"data": _scene(view, slide)})
        return (
            slide.title,
            slide.text,
            present.side(study, slide),
            present.arrangement(study, slide),
            present.steps(chapters, number),
        )


def _scene(view: View, slide: tour.Slide) -> dict[str, Any]:
    layers = [build_layer(slide.snapshot, name) for name in slide.layers]
    return scene(
        view,
        layers,
        highlight=None if slide.row is None else [slide.row],
        fit=slide.bounds,
        hover_keys={"size": str(slide.snapshot.path_point.n_effects)},
    )
