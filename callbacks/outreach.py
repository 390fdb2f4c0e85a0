"""The Outreach page's callbacks."""

from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, State, ctx, no_update

from callbacks.figure_card import register_charts
from callbacks.plans import narrowing_of, plan_of, saved_plans
from callbacks.scenes import scene
from callbacks.server.dashboard import Dashboard, go, notify
from elaan.maps.layers import build_layer, category_layer
from elaan.outreach.listing import list_plan
from elaan.outreach.plan import rows_of
from elaan.outreach.saved import held_shares, is_among_hardest
from elaan.places.geography import Bounds
from elaan.places.id_lists import pack, read_pasted
from elaan.places.regions import rows_in
from elaan.plots.palette import ramp
from elaan.plots.plan_gain import gain_chart
from elaan.text import count, listing
from layouts.outreach import page, plan_list, saved
from layouts.state.plan_keys import LIST_KEYS, PLAN_KEYS, edits_within
from layouts.state.view import View
from layouts.tiled_map import drawn_id, scene_id

KEYS = (*PLAN_KEYS, *LIST_KEYS)


def register(dashboard: Dashboard) -> None:
    texts = (
        "title",
        "lead",
        "empty",
        "places",
        "sites",
        "edits",
        "list-note",
        "segments-title",
        "segments",
        "method",
        "saved",
    )
    dashboard.draws(
        "outreach",
        *(Output(f"plan-{name}", "children") for name in texts),
        Output("plan", "className"),
        Output("plan-list", "columnDefs"),
        Output("plan-list", "rowData"),
        Output("saved-lines", "data"),
        keys=KEYS,
    )(show_plan)
    dashboard.draws("outreach", Output(scene_id("plan-map"), "data"), keys=KEYS)(show_map)
    charts = {"reach": lambda view: gain_chart(plan_of(view), view.palette)}
    register_charts(dashboard, "outreach", charts, keys=PLAN_KEYS)
    dashboard.handles(Input(drawn_id("plan-map"), "data"))(use_drawing)
    dashboard.handles(
        Output("plan-paste-dialog", "opened"),
        Output("plan-pasted-message", "children"),
        *(
            Input(name, "n_clicks")
            for name in ("plan-paste", "plan-pasted-rank", "plan-pasted-add")
        ),
        State("plan-pasted", "value"),
    )(use_pasted)
    # The grid adds its listeners only once it is ready, which may be after its first rows.
    dashboard.app.clientside_callback(
        ClientsideFunction("planList", "attach"), Input("plan-list", "rowData")
    )
    dashboard.app.clientside_callback(
        ClientsideFunction("savedPlans", "show"), Input("saved-lines", "data")
    )
    dashboard.app.clientside_callback(
        ClientsideFunction("where", "attach"), Input("plan-places", "children")
    )
    dashboard.app.clientside_callback(
        ClientsideFunction("planner", "capacity"),
        Output("plan-capacity", "value"),
        Input("plan-capacity", "value"),
        Input("address", "data"),
        State("plan-defaults", "data"),
    )


def show_plan(view: View) -> tuple[Any, ...]:
    plan = plan_of(view)
    narrowing, kept = narrowing_of(view, plan), saved_plans(view)
    listed = list_plan(plan, narrowing)
    states = {"is-empty": not plan.size, "is-saved": plan.saved, "has-saved": kept}
    return (
        *page.headings(plan),
        page.empty_list(plan),
        page.chosen_places(plan),
        page.sites(plan),
        page.edits(plan),
        page.list_note(plan, narrowing, listed),
        *page.segment_cards(plan, view.palette, narrowing.segment),
        page.method(plan),
        saved.bar(view, kept, plan.saved),
        " ".join(["page", *filter(states.get, states)]),
        plan_list.columns(listed, view.study.table.area),
        [] if plan.saved else plan_list.rows(plan, listed, view.palette),
        saved.list_data(view, plan, listed),
    )


def show_map(view: View) -> Any:
    plan, geography = plan_of(view), view.study.geography
    if geography is None:
        return no_update
    shares = held_shares(saved_plans(view))
    held = rows_of(view.study, tuple(geoid for geoid, part in shares.items() if part >= 0.5))
    if not plan.size and not len(held):
        return scene(
            view, [build_layer(view.snapshot, "predicted")], fit=geography.bounds_of(plan.order)
        )
    names = [segment.name for segment in plan.reasons.segments]
    colours = plan_list.segment_colours(plan, view.palette)
    codes = np.full(len(view.study.geoids), -1)
    framed = plan.rows if plan.size else held
    if len(held):
        # Only in the counties at hand, so that the legend counts what the map shows.
        counties = view.study.geoids.astype("U5")
        is_near = np.isin(counties, counties[framed])
        codes[is_among_hardest(view.snapshot) & is_near] = len(names) + 1
        codes[held[is_near[held]]] = len(names)
        codes[plan.rows] = -1
        names += ["In another plan" if plan.size else "In a saved plan", "Hard, and in no plan"]
        palette = view.palette
        colours += [
            ramp((palette.surface, hue), 7)[2] for hue in (palette.accent, palette.negative)
        ]
    lit = np.r_[np.flatnonzero(codes >= 0), plan.rows[narrowing_of(view, plan).positions(plan)]]
    codes[plan.rows] = plan.reasons.segment_of
    layer = category_layer("What stands in the way" if plan.size else "Who has what", names, codes)
    shown = scene(view, [layer], highlight=lit, fit=_with_margin(geography.bounds_of(framed)))
    shown["panes"][0]["colours"] = colours
    return shown


def use_drawing(view: View, drawn: dict[str, Any]) -> None:
    """A drawing narrows the plan to itself, and each further one adds to it."""
    study, area = view.study, view.study.table.area
    rows = study.geography.rows_within(drawn["ring"]) if study.geography else np.empty(0, int)
    if not len(rows):
        notify(f"No {area} has its centre inside that shape. Draw a larger one.")
        return
    request = plan_of(view).request
    picked = sorted({*request.picked, *study.geoids[rows].tolist()})
    edits = edits_within(study, request, (), picked) if request.places else {}
    go(picked=pack(picked), places=None, segment=None, **edits)
    notify(f"Planning within the {count(len(picked), area)} drawn. Draw again to add more.")


def use_pasted(view: View, *values: Any) -> tuple[bool, str]:
    """Open the dialog, or act on its text. It stays open only if nothing could be used."""
    if ctx.triggered_id == "plan-paste":
        return True, ""
    study, area = view.study, view.study.table.area
    geoids, codes, unknown = read_pasted(study.places, values[-1] or "")
    strangers = f"Not in this study: {listing([token[:24] for token in unknown], 6)}."
    if not (geoids or codes):
        advice = f"A {area} ID has {len(study.geoids[0])} digits, like {study.geoids[0]}."
        return True, f"{strangers if unknown else 'There are no IDs in that text.'} {advice}"
    patch: dict[str, object] = {"picked": pack(geoids), "places": ",".join(codes), "segment": None}
    patch |= edits_within(study, plan_of(view).request, codes, geoids)
    if ctx.triggered_id == "plan-pasted-add":
        size = len({*geoids, *study.geoids[rows_in(study.places, codes)].tolist()})
        patch |= {"capacity": size, "unit": None, "added": None, "struck": None}
    go(**patch)
    if unknown:
        notify(f"Used {len(geoids) + len(codes):,} of the IDs. {strangers}")
    return False, ""


def _with_margin(bounds: Bounds | None) -> Bounds | None:
    """Room for the outermost tracts to clear the map's edge and its buttons."""
    if bounds is None:
        return None
    west, south, east, north = bounds
    across, up = 0.08 * (east - west), 0.04 * (north - south)
    return west - across, south - up, east + across, north + up
