"""The Data page's callbacks and routes. Those that change anything refuse when read-only."""

from callbacks.data import columns, fitting, studies, uploads, visitors
from callbacks.server.dashboard import Dashboard
from elaan.workspace.drafts import forget_old_drafts


def register(dashboard: Dashboard) -> None:
    library = dashboard.library
    if not library.read_only:
        forget_old_drafts(library.folder / "uploads")
        visitors.register(dashboard)
    jobs = dashboard.jobs
    studies.register(dashboard)
    columns.register(dashboard)
    uploads.register(dashboard, jobs)
    fitting.register(dashboard, jobs)
