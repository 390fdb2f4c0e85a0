"""Receiving a visitor's files, and reviewing them as their choices change."""

from typing import Any

from dash import ALL, Input, Output, State, ctx, set_props
from dash.exceptions import PreventUpdate
from flask import Response, request

from callbacks.data.visitors import redraw, refusal, visitor
from callbacks.server.dashboard import Dashboard, notify
from elaan.errors import ElaanError
from elaan.workspace.drafts import Choices, Draft, Edits, stamp
from elaan.workspace.jobs import Jobs
from elaan.workspace.review import Reviewer
from elaan.workspace.uploaded_studies import add_study, is_study
from layouts.data import uploads as layout
from layouts.data.columns import draft_listing
from layouts.state.view import View

# The form's fields, in the order that `choices_from` takes them.
FIELDS = (
    ("data-name", "value"),
    ("data-target", "value"),
    ("data-households", "value"),
    ("data-sheet", "value"),
    ("data-missing", "value"),
    ("data-edits", "data"),
    ("data-place", "checked"),
)


def choices_from(values: tuple[Any, ...]) -> Choices:
    name, target, households, sheet, missing, edits, adjust = values
    return Choices(
        name=str(name or ""),
        target=str(target or ""),
        households=str(households or ""),
        sheet=str(sheet or ""),
        missing=[str(code) for code in missing or ()],
        edits=Edits.of(edits),
        adjust_for_place=bool(adjust),
    )


def is_as_shown(draft: Draft, shown: object) -> bool:
    """A browser's tabs share its files. One that shows others is redrawn, and may not act."""
    if shown == stamp(draft.uploads()):
        return True
    notify(
        "Your files have changed since this page listed them, perhaps in another tab. "
        "Nothing was done. Check them, and try again."
    )
    redraw("data-files-changed")
    return False


def register(dashboard: Dashboard, jobs: Jobs) -> None:
    library, reviewer = dashboard.library, Reviewer()

    def own_draft() -> Draft:
        return Draft(library, visitor(dashboard))

    def idle_draft() -> Draft:
        """The draft, to be changed: that must wait for a running fit, and outdates a past one."""
        owner = visitor(dashboard)
        if (status := jobs.status(owner)) and status.active:
            raise ElaanError("Your files are being fitted. Wait for that, or cancel it.")
        jobs.dismiss(owner)
        return own_draft()

    @dashboard.app.server.post("/data/upload")
    def receive_upload() -> Response:
        try:
            size = request.content_length or 0
            draft = idle_draft()
            with draft.arriving(request.args.get("name", ""), request.stream, size) as arrived:
                told = add_study(library, arrived) if is_study(arrived) else draft.add(arrived)
        except ElaanError as error:
            return refusal(error, 403 if library.read_only else 400)
        return Response(told, 200 if told else 204, mimetype="text/plain")

    @dashboard.draws(
        "data",
        Output("data-draft", "children"),
        Output("data-draft", "hidden"),
        Input("data-files-changed", "data"),
        model=False,
    )
    def show_draft(view: View, _changed: str | None) -> tuple[Any, bool]:
        draft = own_draft()
        uploads = draft.uploads()
        return (
            (layout.draft(uploads, draft.choices(), view.study, draft.purpose()), False)
            if uploads
            else (None, True)
        )

    @dashboard.handles(
        Input({"data-remove": ALL}, "n_clicks"),
        Input({"data-role": ALL}, "value"),
        Input("data-clear", "n_clicks", allow_optional=True),
        State("data-shown", "data", allow_optional=True),
    )
    def change_files(view: View, *values: Any) -> None:
        # Controls that have just appeared all count as changed, which no visitor's act does.
        if len(ctx.triggered) != 1:
            raise PreventUpdate
        draft, control = idle_draft(), ctx.triggered_id
        if not is_as_shown(draft, values[-1]):
            return
        if control == "data-clear":
            draft.clear()
        elif "data-remove" in control:
            draft.remove(control["data-remove"])
        else:
            draft.set_role(control["data-role"], ctx.triggered[0]["value"])
        redraw("data-files-changed")

    @dashboard.draws(
        "data",
        Output("data-review", "children"),
        Output("data-fit", "disabled"),
        *(Input(*field) for field in FIELDS),
        State("data-shown", "data"),
        model=False,
    )
    def show_review(view: View, *values: Any) -> tuple[Any, bool]:
        draft, choices = own_draft(), choices_from(values[:-1])
        if not is_as_shown(draft, values[-1]):
            return None, True
        draft.choose(choices)
        review = reviewer.review(draft, choices)
        found = review.facts["target"]["name"] if review.facts else ""
        none = "None found" if review.facts else ""
        fields: dict[str, dict[str, Any]] = {
            "target": {
                "data": layout.column_options(
                    review.likely_targets, review.columns, choices.target
                ),
                "placeholder": f"Found: {found}" if found else "Choose a column",
                "error": review.needs_target,
            },
            "households": {
                "data": layout.column_options((), review.columns, choices.households),
                "placeholder": f"Found: {review.households}" if review.households else none,
            },
            "sheet": {
                "data": layout.column_options((), review.sheets, choices.sheet),
                "placeholder": "Found by its IDs",
            },
            "sheet-field": {"hidden": len(review.sheets) < 2 and not choices.sheet},
            "draft-columns": {"data": draft_listing(review, choices.edits)},
            "draft-list": {"hidden": not review.facts and choices.edits == Edits()},
            "name": {"placeholder": review.name},
        }
        for field, properties in fields.items():
            set_props(f"data-{field}", properties)
        return layout.review_body(review), bool(review.refusals)
