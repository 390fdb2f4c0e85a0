"""The Areas page's callbacks."""

from callbacks.areas import comparing, files
from callbacks.server.dashboard import Dashboard


def register(dashboard: Dashboard) -> None:
    comparing.register(dashboard)
    files.register(dashboard)
