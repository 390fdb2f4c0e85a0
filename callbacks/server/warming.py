"""Making a large study's indexes before anyone waits for them."""

from callbacks.routes.tiles import prepare_map
from elaan.analysis.cautions import cautions
from elaan.areas.progress import place_progress
from elaan.background import Task
from elaan.count.dated import on_date
from elaan.memory import give_back_memory
from elaan.outreach.peers import similar_and_better
from elaan.outreach.tract import tract_report
from elaan.outreach.what_if import dials
from elaan.places.search import prepare_search
from elaan.plots.count_curve import count_curve
from elaan.study.study import Study

# A smaller study answers its first request at once.
_MANY_ROWS = 10_000


def warm_up(study: Study) -> None:
    """Start `prepare` in the background, once for each study."""
    if len(study.split) >= _MANY_ROWS:
        study.remember("warming", Task(lambda _: prepare(study)).start)


def prepare(study: Study) -> None:
    """In the order that a visitor needs them: the map, the search, a tract's panel."""
    prepare_map(study)
    give_back_memory()
    prepare_search(study.atlas)
    snapshot = study.opening()
    if study.attachments.rates:
        count_curve(place_progress(on_date(snapshot, None), geoids=study.geoids[:1].tolist()))
    tract_report(snapshot, 0, cautions(snapshot, 0))
    similar_and_better(snapshot, 0)
    dials(snapshot, 0)
    for structure in study.fits:
        study.predictions(structure)
