"""The card where districts and sites are added, named and removed."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.limits import MAX_BYTES
from elaan.data.report import Note, listing
from elaan.places.overlays import KINDS
from layouts.components import aria, asks, icon, icon_button
from layouts.state.view import View

_ITEMS_SHOWN = 12


def files_card(view: View) -> html.Section:
    """assets/js/lib/area-uploads.mjs sends what is dropped or chosen."""
    study, can_change = view.study, not view.library.read_only
    kept = {kind: own for kind in KINDS if (own := getattr(study.overlays, kind))}
    rows = [_kept(kind, features, can_change) for kind, features in kept.items()]
    way_in: Any = _drop_zone(bool(kept))
    if not can_change:
        way_in = html.P("This dashboard is read-only, so none can be added.", className="note")
    elif not study.geography:
        text = "This study has no boundaries, so it has no map and cannot take districts or sites."
        way_in = html.P(text, className="note")
    return html.Section(
        [
            html.H2("Your districts and sites"),
            html.Ul(rows, className="data-rows"),
            way_in,
        ],
        className="card areas-files",
    )


def _drop_zone(replaces: bool) -> html.Button:
    marks: Any = {"data-most-bytes": MAX_BYTES, "data-choose-areas": True}
    return html.Button(
        [
            icon("upload"),
            html.Strong("Drop a file here, or choose one"),
            html.Span("Districts, such as wards: a shapefile, GeoJSON, GeoPackage or KML."),
            html.Span(
                "Sites, such as libraries: the same, or a table with latitude and longitude."
            ),
            html.Span("New districts or sites take the place of the old.") if replaces else None,
        ],
        id="areas-drop",
        **marks,
    )


def _kept(kind: str, features: Features, can_change: bool) -> html.Li:
    words = [
        html.Strong(features.counted),
        html.P(f"From {features.source}: {listing(features.names, 3)}", className="note"),
    ]
    options: Any = list(features.fields)
    field = dmc.Select(
        id={"areas-field": kind},
        label="Named by",
        data=options,
        value=features.name_field or None,
        allowDeselect=False,
        size="xs",
        w=140,
    )
    question = asks(
        f"Remove the {features.counted}?",
        f"They go from this study for everyone who opens it. To get them back you will need "
        f"{features.source}.",
        "Remove",
    )
    label = f"Remove the {features.plural}"
    remove = icon_button("trash", label, id={"areas-remove": kind}, **question)
    tools = [field if len(options) > 1 else None, remove] if can_change else []
    notes = html.Ul([_note(note) for note in features.notes], **aria(label="What was found"))
    return html.Li([html.Div(words, className="areas-words"), *tools, notes])


def _note(note: Note) -> html.Li:
    items = html.Small(listing(note.items, _ITEMS_SHOWN)) if note.items else None
    return html.Li(
        [icon("warning" if note.kind == "warning" else "info"), html.P([note.text, items])]
    )
