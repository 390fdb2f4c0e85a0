"""How a page's callbacks plug into the shell.

All that a visitor looks at is in their address. The browser (assets/js/address.js) copies each
callback's keys into a store of its own when they change, so that a callback runs only when it must.
"""

import logging
import secrets
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dash import Dash, Input, State, ctx, set_props
from dash.dependencies import DashDependency, Output
from dash.exceptions import PreventUpdate

from callbacks.server.versions import StudyReplacedError, answered_from
from elaan.errors import ElaanError
from elaan.workspace.jobs import Jobs
from elaan.workspace.library import Library
from layouts.state.view import View

MODEL_KEYS = ("structure", "size", "theme")
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Dashboard:
    """The Dash app, the studies and the queue of fits, as each page's `register` receives them."""

    def __init__(self, app: Dash, library: Library) -> None:
        self.app = app
        self.library = library
        self.jobs = Jobs(library)
        self.shared_stores: set[str] = set()
        self.watchers: list[dict[str, Any]] = []

    def view(self, keys: Mapping[str, object]) -> View:
        """The view that these keys describe, such as a Flask request's `args`."""
        return answered_from(View(self.library, keys, self.app.config.requests_pathname_prefix))

    def draws(
        self,
        pages: str | Iterable[str] | None,
        *dependencies: DashDependency,
        keys: Iterable[str] = (),
        model: bool = True,
        needs: str | None = None,
        shared: bool = False,
    ) -> Decorator:
        """Call `function(view, *inputs, *states)` when its outputs appear and when its keys change.

        Its keys are `keys`, the study and, unless `model` is false, the structure, the size and
        the theme. The view holds no others. With `pages` None it runs on every page. While the key
        that it `needs` is absent, it is told so once and the slider leaves it alone.
        Visitors may be given each other's answers if it is `shared`, for which it must depend on
        nothing but the study and what it is passed.
        """
        store = f"watch-{len(self.watchers)}"
        on = [pages] if isinstance(pages, str) else pages and list(pages)
        watched = ["study", *(MODEL_KEYS if model else ()), *keys]
        self.watchers.append({"id": store, "pages": on, "keys": watched, "needs": needs})
        if shared:
            self.shared_stores.add(store)
        outputs = [each for each in dependencies if isinstance(each, Output)]
        others = [each for each in dependencies if not isinstance(each, Output)]

        def register(function: Callable[..., Any]) -> Callable[..., Any]:
            @self.app.callback(*outputs, Input(store, "data"), *others)
            def draw(address: dict[str, str] | None, *values: Any) -> Any:
                if isinstance(pages, str) and isinstance(address, dict):
                    address = address | {"page": pages}
                return self._answer(function, address, values)

            return function

        return register

    def handles(self, *dependencies: DashDependency, **options: Any) -> Decorator:
        """Call `function(view, *inputs, *states)` when the visitor acts on one of the inputs.

        It is not called when an input merely appears. The view holds every key. It needs no output.
        """

        def register(function: Callable[..., Any]) -> Callable[..., Any]:
            @self.app.callback(
                *dependencies, State("address", "data"), prevent_initial_call=True, **options
            )
            def handle(*values: Any) -> Any:
                if all(trigger["value"] is None for trigger in ctx.triggered):
                    raise PreventUpdate
                return self._answer(function, values[-1], values[:-1])

            return function

        return register

    def _answer(self, function: Callable[..., Any], address: Any, values: tuple[Any, ...]) -> Any:
        if not isinstance(address, dict):
            raise PreventUpdate
        view = self.view(address)
        result = function(view, *values)
        if view.corrections:
            _signal("corrections", view.corrections)
        return result


def go(**patch: object) -> None:
    """From inside a callback, change the visitor's address. None removes a key."""
    _signal("patch", patch)


def notify(message: str) -> None:
    """From inside a callback, show the visitor a passing notice."""
    _signal("notice", message)


def explain(error: Exception) -> str:
    """What a visitor is told of a failure. Only a refusal's own words reach them."""
    if isinstance(error, ElaanError | StudyReplacedError):
        return str(error)
    logging.getLogger("elaan").error("A request failed", exc_info=error)
    return "Something went wrong, and part of this page could not be updated. The log says more."


def report_failure(error: Exception) -> None:
    """Leave the page as it was, and say why."""
    _signal("failure", {"message": explain(error), "expected": isinstance(error, ElaanError)})


def _signal(kind: str, value: object) -> None:
    # The token makes the same signal, sent twice, count twice.
    set_props(f"signal-{kind}", {"data": {"value": value, "token": secrets.token_hex(4)}})
