"""Reviewing a visitor's files as newer figures, and starting the forecast."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.data.uploads import is_as_shown
from callbacks.data.visitors import visitor
from callbacks.server.dashboard import Dashboard
from elaan.data.census.releases import FORECAST_FROM_YEAR, NEWEST_YEAR
from elaan.errors import ElaanError
from elaan.forecast.making import check_forecast
from elaan.text import shorten
from elaan.workspace.drafts import Choices, Draft
from elaan.workspace.forecasts import (
    fetch_forecast,
    forecast_name,
    keep_forecast,
    review_later_figures,
)
from elaan.workspace.jobs import Work
from elaan.workspace.recipes import release_name
from layouts.data.forecasting import FORECAST, forecast_review
from layouts.data.report import refusal
from layouts.state.view import View


def register(dashboard: Dashboard, start: Callable[[str, Work], None]) -> None:
    library = dashboard.library

    @dashboard.draws(
        "data",
        Output("data-forecast-review", "children"),
        Output("data-forecast", "disabled"),
        Input("data-purpose", "value"),
        model=False,
    )
    def show_review(view: View, purpose: str) -> tuple[Any, ...]:
        draft = Draft(library, visitor(dashboard))
        draft.aim(purpose)
        # Not an Output: the card is there before the switch is, and Dash would call for both.
        set_props("data-draft", {"className": "card" + " is-forecast" * (purpose == FORECAST)})
        if purpose != FORECAST:
            return no_update, True
        try:
            found = review_later_figures(view.study, draft.recipe(Choices()))
        except ElaanError as error:
            return refusal("Not ready to forecast", str(error)), True
        return forecast_review(*found), False

    @dashboard.handles(
        Input("data-forecast", "n_clicks"),
        State("data-shown", "data"),
        State("data-level", "value"),
        State("data-forecast-name", "value"),
    )
    def forecast(view: View, _clicks: int, shown: str, typed: str | None, name: str | None) -> None:
        draft = Draft(library, visitor(dashboard))
        try:
            check_forecast(view.study, level := _level(typed or ""))
        except ElaanError as error:
            set_props("data-level", {"error": str(error)})
            return
        set_props("data-level", {"error": None})
        if is_as_shown(draft, shown):
            name = (name or "").strip() or forecast_name(view.study.name)
            recipe = replace(draft.recipe(Choices()), name=name)
            start(name, partial(keep_forecast, library, view.study, recipe, level))

    @dashboard.handles(
        Input("data-fetch-forecast", "n_clicks"),
        State("data-year", "value"),
        State("data-states", "value"),
    )
    def fetch(view: View, _clicks: int, year: str, states: list[str] | None) -> None:
        earlier = int(year) if int(year) < NEWEST_YEAR else FORECAST_FROM_YEAR
        name = forecast_name(release_name(NEWEST_YEAR, states or ()))
        start(name, partial(fetch_forecast, library, earlier, tuple(states or ())))


def _level(typed: str) -> float | None:
    try:
        return float(typed.strip().removesuffix("%")) if typed.strip() else None
    except ValueError as error:
        raise ElaanError(
            f"“{shorten(typed, 20)}” is no rate. Type a number, such as 67."
        ) from error
