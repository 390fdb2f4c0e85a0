"""Any place's progress in a count, and that of the areas that it is best compared with."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from elaan.areas.area_sets import AreaSet, By, divide, ways_to_divide
from elaan.count import wording
from elaan.count.dated import DatedSnapshot
from elaan.count.tally import Tallier, Tally, tallier_of
from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.codes import find_place, in_words, shares_in
from elaan.places.regions import EVERYWHERE, grouping, regions, whole_study
from elaan.places.tracts import tract_name
from elaan.study.saved_plans import SavedPlan
from elaan.study.study import Study
from elaan.text import day, ordinal

# An area with fewer homes, and fewer than most have, is too small to be a whole study's headline.
_SIZEABLE = 10_000
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class AreasProgress:
    """The areas of one kind on a date."""

    snapshot: DatedSnapshot
    areas: AreaSet
    within: str
    tallier: Tallier
    tally: Tally

    def label(self, position: int) -> str:
        """A name that stands alone: a county's has its state."""
        name, state = self.areas.names[position], POSTAL_CODES.get(self.areas.states[position])
        return (
            f"{name}, {state}" if self.areas.by == "county" and state not in (None, "DC") else name
        )

    def rank(self, position: int) -> str:
        """3rd of 8; nothing for an area that has no rate, or no other beside it."""
        rank, among = int(self.tally.ranks[position]), int((self.tally.ranks > 0).sum())
        return f"{ordinal(rank)} of {among:,}" if rank and among > 1 else ""

    def sizeable_first(self, keys: np.ndarray) -> np.ndarray:
        """The areas' positions in order of a key, with the tiny ones after, and NaN last."""
        homes = self.snapshot.count.course.outset.sizes @ self.areas.shares
        return np.lexsort((keys, homes < min(_SIZEABLE, np.median(homes)), np.isnan(keys)))

    @cached_property
    def most_behind(self) -> np.ndarray:
        """The areas' positions, the furthest behind similar tracts first."""
        return self.sizeable_first(-self.tally.behind)


@dataclass(frozen=True, eq=False)
class PlaceProgress:
    """`name` follows "in". The place is the area at `position` among its `peers`, if it is one of
    them. Otherwise they are the areas that it is made of, or lies among.
    """

    snapshot: DatedSnapshot
    name: str
    tallier: Tallier
    peers: AreasProgress | None = None
    position: int | None = None
    is_plural: bool = False

    @property
    def date(self) -> date:
        return self.snapshot.date

    @cached_property
    def tally(self) -> Tally:
        return self.tallier.on(self.snapshot.at, self.snapshot.goal)

    @property
    def rows(self) -> np.ndarray:
        return self.tallier.shares.indices

    @property
    def is_whole(self) -> bool:
        """Whether it holds all the tracts that have rates, and so has no others to be behind."""
        has_rate = np.isfinite(self.snapshot.standing.rate)
        return bool(has_rate[self.rows] @ self.tallier.shares.data >= 0.98 * has_rate.sum())

    @property
    def straggler(self) -> int | None:
        """For a whole study, the peer that is furthest behind, if one clearly is."""
        if self.peers is None or self.position is not None or not self.is_whole:
            return None
        worst = int(self.peers.most_behind[0])
        return worst if self.peers.tally.behind[worst] >= wording.CLOSE else None

    @property
    def rank(self) -> str:
        return "" if self.peers is None or self.position is None else self.peers.rank(self.position)


def areas_progress(snapshot: DatedSnapshot, by: By, within: str = "") -> AreasProgress:
    def compute() -> AreasProgress:
        study, count = snapshot.study, snapshot.count
        areas = divide(study, by, within)
        key = by, within, study.overlays if by == "districts" else None
        tallier = count.remember(key, lambda: Tallier(count, areas.shares))
        return AreasProgress(
            snapshot, areas, within, tallier, tallier.on(snapshot.at, snapshot.goal)
        )

    return snapshot.remember(("progress", by, within), compute)


def place_progress(
    snapshot: DatedSnapshot, places: Sequence[str] = (), geoids: Sequence[str] = ()
) -> PlaceProgress:
    """For any places by their codes, and any tracts by their IDs. With neither, for the study."""
    study, count = snapshot.study, snapshot.count
    codes = tuple(_current(study, code) for code in places if find_place(study.atlas, code))
    rows = [row for row in map(study.row_of, geoids) if row is not None]
    if EVERYWHERE in codes or not (codes or rows):
        codes, rows = _followed(snapshot), []

    def tallier() -> Tallier:
        shares = shares_in(study.atlas, codes)
        shares[rows] = 1
        return tallier_of(count, shares)

    own = count.remember((codes, tuple(rows), study.overlays), tallier)
    if len(rows) == 1 and not codes:
        return PlaceProgress(snapshot, tract_name(study.geoids[rows[0]]), own)
    found = [place for code in codes if (place := find_place(study.atlas, code))]
    name = whole_study(study.places) if EVERYWHERE in codes else in_words(found, bool(rows))
    peers = areas_progress(snapshot, *_peers_of(snapshot, codes, own.shares.indices))
    among = peers.areas.codes.tolist()
    position = among.index(codes[0]) if len(codes) == 1 and not rows and codes[0] in among else None
    return PlaceProgress(snapshot, name, own, peers, position, len(codes) + bool(rows) > 1)


def plan_progress(snapshot: DatedSnapshot, plan: SavedPlan) -> PlaceProgress:
    """For a saved plan's tracts, each by the part of it that the plan holds."""
    study, count = snapshot.study, snapshot.count

    def tallier() -> Tallier:
        shares = np.zeros(len(study.geoids))
        for geoid, part in zip(plan.geoids, plan.inside, strict=True):
            if (row := study.row_of(geoid)) is not None:
                shares[row] = part
        return tallier_of(count, shares)

    own = count.remember(("saved plan", plan.geoids, plan.inside), tallier)
    peers = areas_progress(snapshot, *_finest(snapshot, own.shares.indices))
    return PlaceProgress(snapshot, f"“{plan.name}”", own, peers)


def area_progress(peers: AreasProgress, position: int) -> PlaceProgress:
    """For one of some areas, among those very ones."""
    snapshot = peers.snapshot
    own = Tallier(snapshot.count, peers.areas.shares[:, [position]])
    return PlaceProgress(snapshot, peers.areas.names[position], own, peers, position)


def finding(progress: PlaceProgress) -> tuple[str, str]:
    """The headline, and the line under it. For a whole study the news is who is behind."""
    area, tally, peers = progress.snapshot.study.table.area, progress.tally, progress.peers
    title = wording.outlook(progress.name, tally, is_plural=progress.is_plural)
    lead = wording.lead(progress.date, area, tally, is_whole=progress.is_whole)
    if peers and progress.rank:
        lead += f" It ranks {progress.rank} by share of goal."
    elif peers and (worst := progress.straggler) is not None:
        # The usual goal is about what was assumed of the whole, so coming close to it is no news.
        is_news = not abs(tally.finish[0] - tally.goal[0]) < wording.CLOSE
        lead += f" {title}." * is_news
        title = (
            f"On {day(progress.date)}, {peers.areas.names[worst]} is furthest behind: "
            f"{peers.tally.behind[worst]:.1f} points under similar {area}s"
        )
    return title, lead


def parts_of(progress: PlaceProgress) -> tuple[By, str]:
    """The areas of a place's weekly report: a state's own, and any other place's peers.

    A whole study's are its districts, if any has rates, since someone added them for this.
    """
    snapshot, peers = progress.snapshot, progress.peers
    has_districts = progress.is_whole and snapshot.study.overlays.districts
    if has_districts and areas_progress(snapshot, "districts").tally.ranks.any():
        return "districts", ""
    if peers is None or (peers.areas.by == "state" and progress.position is not None):
        return _finest(progress.snapshot, progress.rows)
    return peers.areas.by, peers.within


def _followed(snapshot: DatedSnapshot) -> tuple[str, ...]:
    """The whole study, or if much of it has no rates, the one county or the states that have."""
    has_rate = np.isfinite(snapshot.standing.rate)
    if has_rate.mean() > _NEARLY_ALL:
        return (EVERYWHERE,)
    counties, states = (
        tuple(
            places.regions[at].code for at in np.flatnonzero(np.bincount(places.of_row[has_rate]))
        )
        for places in (grouping(snapshot.study.places, level) for level in ("county", "state"))
    )
    if len(counties) == 1:
        return counties
    is_every = len(states) == len(grouping(snapshot.study.places, "state").regions)
    return (EVERYWHERE,) if is_every else states


def _current(study: Study, code: str) -> str:
    """A district may be named by an older code."""
    position = study.overlays.codes.position(code)
    return code if position is None else study.overlays.codes.current[position]


def _peers_of(snapshot: DatedSnapshot, codes: tuple[str, ...], rows: np.ndarray) -> tuple[By, str]:
    """Areas of the place's own kind, if it has a kind and others of it have rates."""
    study, has_rate = snapshot.study, np.isfinite(snapshot.standing.rate)
    if codes and all(study.overlays.codes.position(code) is not None for code in codes):
        return "districts", ""
    if codes and all(code in regions(study.places) for code in codes):
        states = {code[:2] for code in codes}
        if all(len(code) == 2 for code in codes) and has_rate.sum() > has_rate[rows].sum():
            return "state", ""
        if len(codes[0]) > 2 and len(states) == 1:
            counties = areas_progress(snapshot, "county", codes[0][:2])
            if np.count_nonzero(counties.tally.ranks) > 1:
                return "county", counties.within
    return _finest(snapshot, rows)


def _finest(snapshot: DatedSnapshot, rows: np.ndarray) -> tuple[By, str]:
    """Districts if they cover most of these rows; or else counties, or for many states, those."""
    study, followed = snapshot.study, rows[np.isfinite(snapshot.standing.rate[rows])]
    rows = followed if len(followed) else rows
    states = grouping(study.places, "state")
    own = np.flatnonzero(np.bincount(states.of_row[rows]))
    state = states.regions[own[0]].code if len(own) == 1 else ""
    if "districts" in ways_to_divide(study):
        districts = divide(study, "districts")
        if districts.shares.sum(axis=1)[rows].mean() > 0.5:
            return "districts", ""
    return ("county", state) if state else ("state", "")
