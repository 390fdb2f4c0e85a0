"""The callbacks of present."""

from callbacks.dashboard import Dashboard


def register(dashboard: Dashboard) -> None:
    pass
