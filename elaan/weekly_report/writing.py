"""The report's pages, poured into `template.html`. The file needs no server and no script."""

import base64
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined

from elaan.areas.area_sets import By
from elaan.areas.progress import (
    AreasProgress,
    PlaceProgress,
    area_progress,
    areas_progress,
    place_progress,
)
from elaan.count import wording
from elaan.count.dated import DatedSnapshot
from elaan.data.gazetteer import CREDIT
from elaan.errors import ElaanError
from elaan.export.about import FICTIONAL_NOTICE, names_real_towns
from elaan.files import atomic_write
from elaan.outreach.barriers import unseen_note
from elaan.outreach.next_stops import Stop, next_stops, stops_note
from elaan.plots.count_curve import count_curve
from elaan.plots.palette import FONT, LIGHT
from elaan.plots.paper_maps import area_map
from elaan.progress import Progress, Step, silent
from elaan.text import day, natural_order
from elaan.weekly_report.map_colours import behind_colours, behind_key

_ASSETS = Path(__file__).resolve().parents[2] / "assets"
_STYLES = ("count-curve.css", "lib/weekly-report.css")


@dataclass(frozen=True)
class Page:
    name: str
    headline: str
    lead: str
    figures: list[wording.KeyFigure]
    caveats: list[str]
    curve: str
    map: str | None
    map_key: list[tuple[str, str]]
    stops: list[Stop]
    stops_note: str
    blind_spots: str


def reported_areas(
    snapshot: DatedSnapshot, by: By, within: str = ""
) -> list[tuple[AreasProgress, int]]:
    """The areas that have rates, by state and name. A county is ranked within its state."""
    every = areas_progress(snapshot, by, within)
    states = sorted(set(every.areas.states[every.tally.ranks > 0].tolist()))
    groups = [areas_progress(snapshot, by, s) for s in states] if by == "county" else [every]
    found = [
        (group, position)
        for group in groups
        for position in sorted(
            np.flatnonzero(group.tally.ranks).tolist(),
            key=[natural_order(name) for name in group.areas.names].__getitem__,
        )
    ]
    if not found:
        raise ElaanError(
            f"None of the {every.areas.plural} has a rate by {day(snapshot.date, True)}. "
            "Choose a later date, or add their rates."
        )
    return found


def write_report(
    snapshot: DatedSnapshot,
    areas: list[tuple[AreasProgress, int]],
    path: Path,
    progress: Progress = silent,
) -> None:
    study, kind = snapshot.study, areas[0][0].areas
    whole = place_progress(snapshot).name

    def pages() -> Iterator[Page]:
        for done, (peers, position) in enumerate(areas):
            progress(Step(f"Drawing each {kind.singular}'s page", done / len(areas)))
            yield _page(area_progress(peers, position), whole)

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("template.html").read_text("utf-8"))
    font = (_ASSETS / "fonts/inter-latin-wght-normal.woff2").read_bytes()
    stream = template.stream(
        study=study.name,
        date=day(snapshot.date, True),
        area=study.table.area,
        plural=kind.plural,
        sites=study.overlays.sites.title if study.overlays.sites else "",
        fictional=FICTIONAL_NOTICE * study.fictional,
        contents=[peers.label(position) for peers, position in areas],
        pages=pages(),
        counts_households=study.table.counts_households,
        fine_print=wording.brief_method(snapshot.count, study.table.area, whole),
        credit=f"{CREDIT}." * names_real_towns(study),
        font=base64.b64encode(font).decode(),
        colours={k.replace("_", "-"): v for k, v in asdict(LIGHT).items() if str(v)[0] == "#"},
        typeface=FONT,
        styles=[(_ASSETS / "css" / name).read_text("utf-8") for name in _STYLES],
    )
    with atomic_write(path) as partial, partial.open("w", encoding="utf-8") as file:
        file.writelines(stream)


def _page(progress: PlaceProgress, whole: str) -> Page:
    snapshot, tally, peers, position = (
        progress.snapshot,
        progress.tally,
        progress.peers,
        progress.position,
    )
    assert peers is not None and position is not None
    study, standing = snapshot.study, snapshot.standing
    figures = wording.key_figures(tally)
    if progress.rank:
        reached = f"{tally.of_goal[0]:.0f}% of its goal reached"
        figures.insert(1, wording.KeyFigure("Rank", progress.rank, reached))
    stops = next_stops(snapshot, places=(str(peers.areas.codes[position]),))
    colours = behind_colours(standing, progress.rows)
    outline = None if peers.areas.shapes is None else peers.areas.shapes[position]
    return Page(
        name=peers.label(position),
        headline=wording.outlook(progress.name, tally),
        lead=wording.lead(progress.date, study.table.area, tally, progress.is_whole, whole),
        figures=figures,
        caveats=[
            wording.goal_note(snapshot.count, snapshot.goal),
            *wording.caveats(study.table.area, tally),
        ],
        blind_spots=unseen_note(study, np.array([stop.row for stop in stops])) if stops else "",
        curve=count_curve(progress),
        map=area_map(study, outline, progress.rows, colours, [stop.row for stop in stops]),
        map_key=behind_key(colours),
        stops=stops,
        stops_note=stops_note(stops, study.table.area),
    )
