"""The Effects page: the model at a glance, its ranking, a close-up, and the sparsity pattern."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from elaan.analysis.families import Family
from elaan.analysis.importance import is_selected
from elaan.plots.marks import effect_key
from elaan.plots.wording import family_label, refit_share, with_unit
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import short_label
from elaan.text import count
from layouts.bar_list import bar_list, bar_row
from layouts.components import aria, control, goes_to, icon, icon_button, link, page_frame, toggle
from layouts.figure_card import figure_card
from layouts.revising import revision_box, revision_notes
from layouts.stability import stability_box
from layouts.state.view import View

LISTS = {"all": "All", "curves": "Curves", "interactions": "Interactions", "themes": "Themes"}
PAGE_ROWS = 8


def layout(view: View) -> html.Div:
    table = view.study.table
    place = ", plus an offset for its place" * bool(view.study.opening().adjusted_for)
    takeaway: Any = {"data-takeaway": "download/report.html"}
    return page_frame(
        "What moves the prediction",
        "A prediction is an average, plus a curve for each covariate, plus a surface for each "
        f"interacting pair{place}. All are associations among {table.area}s, not causes.",
        html.Button(
            [icon("download"), "Download the report"],
            id="model-report",
            title="The whole model in one file, to print or send",
            className="button",
            **takeaway,
        ),
        *revision_notes(view.study),
        html.Div(id="glance", className="card glance waiting"),
        html.Div(
            [
                figure_card("effect-ranking", _finder(), graph=False, className="ranking"),
                figure_card("effect-shape", _shape_controls(), className="effect-shape"),
                figure_card("sparsity", className="clickable"),
                figure_card("effect-slices", [html.Div(id="partners", className="row")]),
            ],
            className="effects-grid",
        ),
    )


def ranking_rows(
    snapshot: Snapshot, families: list[tuple[int, Family]], start: int, current: Effect | None
) -> list[Any]:
    """One page of the ranking. `families` come with their ranks."""
    study = snapshot.study
    rows = [
        bar_row(
            (rank, family_label(study, family), _details(snapshot, family)),
            family.importance,
            families[0][1].importance,
            {"effect": effect_key(family.lead), "swap": None},
            current=current in family.members,
        )
        for rank, family in families[start : start + PAGE_ROWS]
    ]
    return [*bar_list("Effect", with_unit(study, "Importance"), rows), _pager(start, len(families))]


def theme_rows(study: Study, table: pd.DataFrame, start: int) -> list[Any]:
    rows = [
        bar_row(
            (row.Index + 1, row.theme, count(row.effects, "effect")),
            row.importance,
            table.importance.max(),
            {"group": row.theme, "list": None, "term": None, "start": None},
        )
        for row in table[start : start + PAGE_ROWS].itertuples()
    ]
    return [*bar_list("Theme", with_unit(study, "Importance"), rows), _pager(start, len(table))]


def group_chip(group: str) -> html.Button:
    return html.Button(
        [f"Theme: {group}", icon("close")],
        title="Show every theme again",
        className="button group-chip",
        **goes_to(group=None, start=None),
    )


def clear_search() -> html.Button:
    cleared = goes_to(term=None, group=None, list=None, start=None)
    return html.Button("Show every effect", className="button", **cleared)


def map_links(study: Study, effect: Effect) -> list[html.A]:
    """The effect's contribution, and each of its covariates, on the map."""
    if study.geography is None:
        return []
    plain = {"page": "map", "cell": None, "baseline": None, "compare": None}
    key = effect_key(tuple(sorted(effect)))
    links = [link([icon("map"), "Show on map"], "button", layer="effect", effect=key, **plain)]
    names = ["covariate"] if len(effect) == 1 else ["first covariate", "second"]
    return links + [
        link(f"Map the {name}", "button quiet", layer="covariate", covariate=j, **plain)
        for name, j in zip(names, effect, strict=True)
    ]


def effect_link(study: Study, effect: Effect, text: str | None = None) -> html.A:
    label = text or study.effect_label(effect)
    return link(label, effect=effect_key(effect), swap=None)


def twin_link(study: Study, twin: Effect) -> html.A:
    label = f"Twin: {short_label(study.table.columns[twin[0]])}"
    return link(label, "twin", effect=effect_key(twin))


def _details(snapshot: Snapshot, family: Family) -> str:
    columns = snapshot.study.table.columns
    kind = "Interaction" if len(family.lead) == 2 else "Curve"
    if family.has_twins:
        kind = f"{len(family.members)} twins, ranked by their sum"
    elif not is_selected(snapshot, family.lead):
        kind = "Curve, from interactions"
    elif direction := snapshot.model.direction(family.lead[0]):
        kind = f"Curve, set to {'rise' if direction > 0 else 'fall'}"
    themes = dict.fromkeys(columns[j].theme for effect in family.members for j in effect)
    joint = ", " if family.has_twins else " × "
    parts = [refit_share(snapshot, family).capitalize(), kind, joint.join(themes)]
    return " · ".join(filter(None, parts))


def _pager(start: int, total: int) -> html.Div:
    def turn(symbol: str, label: str, to: int, possible: bool) -> html.Button:
        # Not `disabled`, which would drop the keyboard's focus on reaching the end.
        move = goes_to(start=to or None) if possible else {}
        return icon_button(symbol, label, **move, **aria(disabled=str(not possible).lower()))

    return html.Div(
        [
            turn("back", "Previous page", start - PAGE_ROWS, start > 0),
            html.Span(f"{start + 1:,} to {min(start + PAGE_ROWS, total):,} of {total:,}"),
            turn("forward", "Next page", start + PAGE_ROWS, start + PAGE_ROWS < total),
        ],
        className="pager note",
        hidden=total <= PAGE_ROWS,
    )


def _finder() -> list[Any]:
    options: Any = [{"value": value, "label": label} for value, label in LISTS.items()]
    return [
        dmc.TextInput(
            id=control("term", kind="typed"),
            value="",
            placeholder="Search effects",
            leftSection=icon("search"),
            debounce=200,
            size="xs",
            **aria(label="Search effects"),
        ),
        dmc.SegmentedControl(
            id=control("list", "all"), data=options, value="all", size="xs", **aria(label="Rank")
        ),
        html.Div(id="ranking-list"),
        stability_box(),
    ]


def _shape_controls() -> list[Any]:
    switches = [
        dmc.Switch(id=toggle(key), label=label, size="xs")
        for key, label in (("relief", "3-D"), ("curves", "Add both curves"), ("swap", "Swap axes"))
    ]
    return [
        html.Div(id="effect-links", className="row"),
        html.Div(switches, id="surface-switches", className="row", hidden=True),
        revision_box(),
    ]
