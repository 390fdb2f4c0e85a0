"""Drawing the tables of columns, and saving a new role for a column of the open study."""

from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, Output, State, set_props

from callbacks.server.dashboard import Dashboard, notify
from callbacks.server.versions import drew_own_change
from elaan.errors import ElaanError
from elaan.text import shorten
from elaan.workspace.column_list import with_new_role
from elaan.workspace.review import study_facts
from layouts.data.columns import study_listing
from layouts.data.report import report
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    for owner in ("draft", "study"):
        dashboard.app.clientside_callback(
            ClientsideFunction("columns", "draw"),
            Output(f"data-{owner}-table", "hidden"),
            Input(f"data-{owner}-columns", "data"),
            State(f"data-{owner}-table", "id"),
        )

    @dashboard.handles(Input("data-new-role", "data"))
    def change_role(view: View, asked: dict[str, Any]) -> None:
        dashboard.library.check_writable()
        name, role = str(asked["name"]), str(asked["role"])
        try:
            dashboard.library.update(view.study_key, partial(with_new_role, name=name, role=role))
            drew_own_change()
            notify(f"The role of {shorten(name)} is saved. Plans follow it from now on.")
        except ElaanError as error:
            notify(str(error))
        # After a refusal too, so that the menu goes back to what is saved.
        now = dashboard.view({"study": view.study_key})
        set_props("data-study-columns", {"data": study_listing(now)})
        set_props("data-study-report", {"children": report(study_facts(now.study))})
