"""The Effects page. Its keys: effect, relief, curves, swap; and list, term, group, start."""

from typing import Any

from dash import Output

from callbacks import revising, stability
from callbacks.charts import follow_clicks
from callbacks.figure_card import register_charts
from callbacks.server.dashboard import Dashboard
from elaan import plots
from elaan.analysis.families import family_of, ranked_families
from elaan.analysis.importance import (
    matching_effects,
    matching_themes,
    numbered_families,
    ranked_effects,
    smallest_size_with,
)
from elaan.plots.chart import Chart, empty_chart
from elaan.plots.overview import glance
from elaan.study.fit import Effect
from elaan.study.wording import rate
from elaan.text import count
from layouts import effects as parts
from layouts.components import link
from layouts.glance import glance_sections
from layouts.state.view import View

_SHAPE_KEYS = ("effect", "relief", "curves", "swap")
_FILTER_KEYS = ("list", "term", "group")
_PARTNERS = 4


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(
        "effects", Output("glance", "children"), Output("glance", "className"), shared=True
    )
    def show_glance(view: View) -> tuple[Any, ...]:
        drawn = glance(view.snapshot, view.palette)
        return glance_sections(view.study, drawn, view.palette, linked=True), "card glance"

    ranking = {"effect-ranking": _ranking}
    no_graph = {"effect-ranking": lambda chart: None}
    register_charts(dashboard, "effects", ranking, keys=_FILTER_KEYS, bodies=no_graph)
    shapes = {"effect-shape": _shape, "effect-slices": _slices, "sparsity": _sparsity}
    subjects = dict.fromkeys(["effect-shape", "effect-slices"], _column_names)
    register_charts(dashboard, "effects", shapes, keys=_SHAPE_KEYS, subjects=subjects)

    @dashboard.draws(
        "effects",
        Output("ranking-list", "children"),
        Output("effect-links", "children"),
        Output("surface-switches", "hidden"),
        Output("partners", "children"),
        keys=[*_FILTER_KEYS, "start", "effect", "swap"],
        shared=True,
    )
    def show_links(view: View) -> tuple[Any, ...]:
        effect = _chosen(view)
        is_surface = effect in view.snapshot.model.effects and len(effect or ()) == 2
        return _list(view), _links(view), not is_surface, _partners(view)

    follow_clicks(dashboard, "sparsity", "effect")
    stability.register(dashboard)
    revising.register(dashboard, _chosen)


def _chosen(view: View) -> Effect | None:
    """The effect in the address, which this model may lack, or else the most important."""
    first = next((family.lead for family in ranked_families(view.snapshot)), None)
    return view.effect("effect") or first


def _oriented(view: View, effect: Effect) -> Effect:
    return effect[::-1] if view.get("swap") == "1" else effect


def _column_names(view: View) -> str:
    effect = _oriented(view, _chosen(view) or ())
    return " by ".join(view.study.table.columns[j].name for j in effect)


def _pairs_with(view: View, j: int) -> list[Effect]:
    return [e for e, _ in ranked_effects(view.snapshot) if len(e) == 2 and j in e]


def _matches(view: View) -> list[Effect]:
    order = {"curves": 1, "interactions": 2}.get(view.choice("list", parts.LISTS, "all"))
    themes = {column.theme for column in view.study.table.columns}
    return matching_effects(
        view.snapshot, view.get("term"), view.choice("group", themes, ""), order
    )


def _ranking(view: View) -> Chart:
    if view.get("list") == "themes":
        return plots.theme_ranking(view.snapshot, theme=view.palette)
    return plots.ranking(view.snapshot, among=_matches(view), theme=view.palette)


def _shape(view: View) -> Chart:
    snapshot, effect = view.snapshot, _chosen(view)
    if effect is None:
        level = rate(view.study, snapshot.model.intercept)
        note = "Move the slider, and the curve or surface of each effect appears here."
        return empty_chart(snapshot, view.palette, f"Every prediction starts from {level}", note)
    if effect not in snapshot.model.effects:
        size = smallest_size_with(view.study, snapshot.structure, effect)
        note = "No model of this structure has it. Try another structure, or another effect."
        if size is not None:
            note = f"It first appears in the model with {count(size, 'effect')}."
        title = f"{view.study.effect_label(effect)} is not in this model"
        return empty_chart(snapshot, view.palette, title, note)
    if len(effect) == 1:
        return plots.curve(snapshot, effect[0], theme=view.palette)
    x, y = _oriented(view, effect)
    with_curves, three_d = view.get("curves") == "1", view.get("relief") == "1"
    return plots.surface(
        snapshot, x, y, with_curves=with_curves, three_d=three_d, theme=view.palette
    )


def _slices(view: View) -> Chart:
    """A surface's own slices, or a curve as its strongest interaction bends it."""
    snapshot, effect, palette = view.snapshot, _chosen(view), view.palette
    if effect is not None and effect in snapshot.model.effects:
        if len(effect) == 2:
            x, partner = _oriented(view, effect)
            with_curves = view.get("curves") == "1"
            return plots.slices(snapshot, x, partner, with_curves=with_curves, theme=palette)
        for pair in _pairs_with(view, effect[0])[:1]:
            (partner,) = set(pair) - set(effect)
            return plots.slices(snapshot, effect[0], partner, with_curves=True, theme=palette)
    if not snapshot.path_point.interactions:
        note = "So each curve is the same whatever the other covariates are, and has no slices."
        return empty_chart(snapshot, palette, "This model has no interactions", note)
    note = "Slices show how one covariate’s slope changes with another. These have them:"
    return empty_chart(snapshot, palette, "No interaction to slice here", note)


def _sparsity(view: View) -> Chart:
    return plots.sparsity(view.snapshot, marked=_chosen(view), theme=view.palette)


def _list(view: View) -> list[Any]:
    snapshot, study = view.snapshot, view.study
    if not snapshot.model.effects:
        return _way_in(view)
    if view.get("list") == "themes":
        themes = matching_themes(snapshot, view.get("term"))
        if themes.empty:
            return ["No theme matches the search. ", parts.clear_search()]
        return parts.theme_rows(study, themes, _start(view, len(themes)))
    effects = _matches(view)
    chip = [parts.group_chip(view.get("group"))] if view.get("group") else []
    if not effects:
        return [parts.clear_search()]
    families = numbered_families(snapshot, effects)
    start = _start(view, len(families))
    return [*chip, *parts.ranking_rows(snapshot, families, start, _chosen(view))]


def _start(view: View, total: int) -> int:
    """The first row of the page asked for; the top, if a search or the slider has cut it off."""
    start = view.parsed("start", int, 0)
    return start - start % parts.PAGE_ROWS if 0 <= start < total else 0


def _way_in(view: View) -> list[Any]:
    points = view.study.paths[view.snapshot.structure].points
    return [link("Take the first step", "button primary", size=p.n_effects) for p in points[1:2]]


def _links(view: View) -> list[Any]:
    effect = _chosen(view)
    if effect is None:
        return []
    if effect in view.snapshot.model.effects:
        twins = [twin for twin in family_of(view.snapshot, effect).members if twin != effect]
        onward = [parts.twin_link(view.study, twin) for twin in twins]
        return [*parts.map_links(view.study, _oriented(view, effect)), *onward]
    size = smallest_size_with(view.study, view.snapshot.structure, effect)
    there = [] if size is None else [link("Go to that model", "button primary", size=size)]
    return [*there, link("Show the leading effect", "button", effect=None)]


def _partners(view: View) -> list[Any]:
    """Links onward: from a surface to its curves, and from a curve to its interactions."""
    study, effect = view.study, _chosen(view)
    if effect is not None and effect in view.snapshot.model.effects:
        label = study.effect_label
        if len(effect) == 2:
            return [parts.effect_link(study, (j,), f"Curve: {label((j,))}") for j in effect]
        if pairs := _pairs_with(view, effect[0])[:_PARTNERS]:
            others = [tuple(set(pair) - set(effect)) for pair in pairs]
            return [
                parts.effect_link(study, pair, f"× {label(other)}")
                for pair, other in zip(pairs, others, strict=True)
            ]
    strongest = [pair for pair, _ in ranked_effects(view.snapshot) if len(pair) == 2]
    return [parts.effect_link(study, pair) for pair in strongest[:_PARTNERS]]
