"""The slide that plays a count, and follows the area that falls furthest behind."""

from elaan.areas.progress import area_progress, areas_progress, place_progress
from elaan.count import wording
from elaan.count.dated import DatedSnapshot, on_date
from elaan.tour.parts import Slide


def count_slide(snapshot: DatedSnapshot) -> Slide:
    """The area is the one that is furthest behind on the last date, so that it stays the same."""
    area, latest = snapshot.study.table.area, place_progress(on_date(snapshot.undated, None))
    progress, title = place_progress(snapshot), "While a count runs: where will it finish?"
    if latest.peers and (worst := latest.straggler) is not None:
        peers = areas_progress(snapshot, latest.peers.areas.by, latest.peers.within)
        progress = area_progress(peers, worst)
        title = f"While a count runs: {progress.name} falls behind similar {area}s"
    text = wording.so_far_sentence(progress.date, area, progress.tally, is_whole=progress.is_whole)
    return Slide(title, f"{text}.", snapshot, ("behind",), progress=progress)
