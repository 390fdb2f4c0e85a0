"""Every module with a `register(dashboard)`: the shell, the routes and the pages."""

from callbacks import (
    accuracy,
    areas,
    data,
    effects,
    outreach,
    path,
    progress,
    shell,
    tour,
    tract_panel,
)
from callbacks import map as map_page
from callbacks.routes import downloads, printouts, saved_plans, search, tiles

PARTS = (
    *(shell, search, tract_panel, tiles, downloads, printouts, saved_plans),
    *(map_page, outreach, areas, progress, effects, accuracy, path, data, tour),
)
