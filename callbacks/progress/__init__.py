"""Following a count: the Progress page, a tract's curve, and the files of rates."""

from callbacks.progress import page, uploads
from callbacks.server.dashboard import Dashboard


def register(dashboard: Dashboard) -> None:
    page.register(dashboard)
    uploads.register(dashboard)
