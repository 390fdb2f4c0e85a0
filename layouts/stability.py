"""Finding or fluke: the button that measures stability, its progress, and what it found."""

from typing import Any

from dash import dcc, html

from elaan.evaluation.stability import REFITS
from elaan.study.snapshot import Snapshot
from elaan.workspace.jobs import Status
from layouts.components import aria


def stability_box() -> html.Div:
    """Its buttons are never redrawn, so that they keep the focus while progress is."""
    return html.Div(
        [
            html.Div(id="stability-state", className="note", role="status"),
            html.Button("Measure stability", id="stability-start", className="button", hidden=True),
            html.Button("Cancel", id="stability-cancel", className="button", hidden=True),
            dcc.Interval(id="stability-poll", interval=700, disabled=True),
            dcc.Store(id="stability-changed"),
        ],
        id="stability",
    )


def progress_line(status: Status) -> list[Any]:
    done: Any = {} if status.fraction is None else {"value": f"{status.fraction:.2f}"}
    return [
        f"{status.stage}. It carries on if you leave this page.",
        html.Progress(**done, **aria(label="Progress of the refits")),
    ]


def stability_note(snapshot: Snapshot, steady: int, can_measure: bool) -> str:
    """`steady` counts the model's effects that most refits also have."""
    study, area = snapshot.study, snapshot.study.table.area
    if refits := study.stability(snapshot.structure, "refits"):
        return (
            f"{steady:,} of these {len(snapshot.model.effects):,} effects recur in most of "
            f"{refits.count} refits of this size, each on a random half of the training {area}s. "
            "One that seldom does may be a fluke, or have a rival that takes its place."
        )
    if splits := study.stability(snapshot.structure, "splits"):
        return (
            f"The shares are of {splits.count} repeated splits, and count each split’s best "
            "model, whatever the size of this one."
        )
    if can_measure:
        return (
            f"Finding or fluke? Refit the model {REFITS} times on random halves of the {area}s, "
            "to see which effects recur. The result is kept with the study."
        )
    return "Nobody has measured how often refits choose these effects."
