"""The sortable table that lists tracts or areas."""

from collections.abc import Mapping
from typing import Any

import dash_ag_grid as dag


def sortable_grid(
    name: str, id_field: str, listeners: Mapping[str, str], **options: Any
) -> dag.AgGrid:
    """A grid that fills its parent. `listeners` gives, by event, a function in the browser."""
    return dag.AgGrid(
        id=name,
        getRowId=f"params.data.{id_field}",
        defaultColDef={"sortable": True, "resizable": False, "suppressMovable": True}
        | {"wrapHeaderText": True, "cellDataType": False},
        dashGridOptions={
            "headerHeight": 44,
            "animateRows": False,
            # Arrow keys move within the grid, and Tab leaves it.
            "tabToNextCell": {"function": "false"},
            "tabToNextHeader": {"function": "false"},
            "suppressScrollOnNewData": True,
            "suppressColumnVirtualisation": True,
            # Dash's own listener throws if a row is selected as the grid opens, and none reads it.
            "onSelectionChanged": None,
            **options,
        },
        eventListeners={event: [f"{function}(params)"] for event, function in listeners.items()},
        style={"height": "100%"},
    )
