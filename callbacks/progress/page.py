"""The progress that a link asks for: its curve, its map, its tables and its report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Input, Output, html, no_update, set_props

from callbacks.plans import opened_plan, saved_plans
from callbacks.scenes import scene
from callbacks.server.dashboard import Dashboard
from elaan.areas.area_sets import divide
from elaan.areas.progress import PlaceProgress, finding, parts_of, place_progress, plan_progress
from elaan.count import wording
from elaan.count.dated import LATEST
from elaan.maps.count_layers import COUNT_LAYERS, count_layer
from elaan.outreach.next_stops import next_stops
from elaan.places.geography import Bounds
from elaan.places.regions import EVERYWHERE
from elaan.plots.count_curve import count_curve
from elaan.progress import Progress
from elaan.weekly_report.writing import reported_areas, write_report
from layouts.outreach.saved import plan_links
from layouts.progress import page, parts
from layouts.state.count_keys import COUNT_KEYS, followed, has_count
from layouts.state.id_keys import geoids_of
from layouts.state.plan_keys import places_of
from layouts.state.view import View
from layouts.tiled_map import scene_id

# Up to these, a report takes less time than a process of its own takes to start.
_MOST_PAGES_IN_PLACE, _MOST_ROWS_IN_PLACE = 20, 10_000
_PARTS = (
    "title",
    "lead",
    "places",
    "saved",
    "figures",
    "curve",
    "caveats",
    "actions",
    "stops",
    "areas",
    "method",
)


def register(dashboard: Dashboard) -> None:
    dashboard.draws(
        "progress",
        *(Output(f"progress-{part}", "children") for part in _PARTS),
        keys=["places", "picked", "plan", "show", "theme", *COUNT_KEYS],
        model=False,
    )(show_progress)
    dashboard.app.clientside_callback(
        ClientsideFunction("where", "attach"), Input("progress-places", "children")
    )
    dashboard.draws(
        ("map", "outreach", "progress"),
        Output("tract-count", "children"),
        keys=["tract", *COUNT_KEYS],
        model=False,
        needs="tract",
    )(show_tract)


def progress_of(view: View) -> PlaceProgress:
    if saved := opened_plan(view):
        return plan_progress(followed(view), saved)
    return place_progress(followed(view), places_of(view), geoids_of(view, "picked", "selection"))


def show_progress(view: View) -> Any:
    if not has_count(view):
        return no_update
    progress, study = progress_of(view), view.study
    snapshot, tally, area = progress.snapshot, progress.tally, study.table.area
    places, picked = places_of(view), geoids_of(view, "picked", "selection")
    where, when = places or (EVERYWHERE,) * (not picked), view.get("date", LATEST)
    if study.geography:
        layer = view.choice("show", COUNT_LAYERS, page.USUAL_LAYER)
        set_props(scene_id("progress"), {"data": count_scene(view, progress, layer)})
    saved = opened_plan(view)
    stops = next_stops(snapshot, where, picked, saved=saved)
    notes = [*wording.caveats(area, tally), wording.brief_goal(snapshot.count, snapshot.goal)]
    notes += [wording.level_caution(tally)] * progress.is_whole
    markup = count_curve(progress, linked=True)
    has_peers = progress.peers is not None and len(progress.peers.areas) > 1
    return (
        *finding(progress),
        page.chosen_plan(saved) if saved else page.chosen_places(progress, places, len(picked)),
        None if saved else plan_links(saved_plans(view), "progress"),
        parts.drawn(parts.key_figures(wording.key_figures(tally))) if markup else None,
        parts.curve(markup) if markup else parts.no_rates(),
        " ".join(filter(None, notes)),
        [
            parts.report_button(divide(study, parts_of(progress)[0]).singular),
            parts.saved_plan_link(when) if saved else parts.plan_link(",".join(where), when),
        ]
        * bool(markup),
        parts.drawn(parts.stops_table(stops, area, study.table.counts_households)),
        parts.drawn(parts.areas_table(progress.peers, when))
        if progress.peers and has_peers
        else None,
        parts.drawn(list(map(html.P, wording.method(snapshot.count, area, snapshot.goal)))),
    )


def count_scene(view: View, progress: PlaceProgress, layer: str, **more: Any) -> dict[str, Any]:
    snapshot, geography, rows = progress.snapshot, view.study.geography, progress.rows
    assert geography is not None
    is_all = len(rows) == len(view.study.geoids)
    fit = None
    if not is_all:
        fit = snapshot.count.remember(
            ("bounds", progress.tallier), lambda: _above_legend(geography.bounds_of(rows))
        )
    layers, hover = [count_layer(snapshot, layer)], {"count": "1", "date": view.get("date")}
    drawn = scene(
        view,
        layers,
        highlight=None if is_all or progress.is_whole else rows,
        fit=fit,
        hover_keys=hover,
        **more,
    )
    if layer == "behind" and snapshot.standing.barely_started.any():
        drawn["panes"][0]["noDataName"] = "Barely started, or no data"
    return drawn


def _above_legend(bounds: Bounds | None) -> Bounds | None:
    if bounds is None:
        return None
    west, south, east, north = bounds
    return west, south - 0.2 * (north - south), east, north + 0.05 * (north - south)


def show_tract(view: View) -> html.Section | None:
    if view.tract is None or not has_count(view):
        return None
    progress = place_progress(followed(view), geoids=[view.get("tract")])
    snapshot, area, row = progress.snapshot, view.study.table.area, view.tract
    figures = wording.key_figures(progress.tally)[:3]
    lead = wording.lead(progress.date, area, progress.tally)
    if snapshot.standing.is_stale[row]:
        lead = wording.stale_tract(snapshot.standing, row)
        figures[0] = wording.KeyFigure(
            wording.so_far_label(snapshot.standing, row),
            wording.rate(snapshot.standing.so_far[row]),
            figures[0].detail,
        )
    return parts.tract_section(lead, figures, count_curve(progress))


def weekly_report(view: View) -> tuple[str, Callable[[Path, Progress], None]]:
    """The file's subject, and the work that writes it."""
    progress = progress_of(view)
    areas = reported_areas(progress.snapshot, *parts_of(progress))
    subject = f"{view.study.name} {areas[0][0].areas.plural} {progress.date}"
    return subject, partial(write_report, progress.snapshot, areas)


def is_long_report(view: View) -> bool:
    progress = progress_of(view)
    areas = divide(view.study, *parts_of(progress))
    return len(areas) > _MOST_PAGES_IN_PLACE or areas.shares.nnz > _MOST_ROWS_IN_PLACE
