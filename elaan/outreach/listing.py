"""A plan's list, as the page and the printed summary show it."""

from dataclasses import dataclass

import numpy as np

from elaan.count.dated import DatedSnapshot, barely_started, left_in_words
from elaan.count.wording import behind_note
from elaan.outreach.barriers import Barrier, silence
from elaan.outreach.expected import expected_lived_in, expected_note, responds_well
from elaan.outreach.plan import Plan
from elaan.outreach.plan_words import percent
from elaan.outreach.ranking import goes_last, is_resort, shortfall
from elaan.places.locations import short_places, site_distances
from elaan.places.tracts import tract_name
from elaan.study.households import allows_for_empty_homes, counts_households, households
from elaan.study.wording import terms
from elaan.text import count, day, quantity, shorten

MOST_LISTED = 1000


@dataclass(frozen=True)
class Figure:
    """A column of numbers, with each one in words."""

    key: str
    heading: str
    meaning: str
    values: list[float | None]
    texts: list[str]


@dataclass(frozen=True)
class Line:
    """`remark` says that it was added by hand, lies partly outside, or has empty or few homes.

    `silence` stands in for the barriers where there are none. Only a saved plan has `marks`.
    """

    rank: int
    geoid: str
    name: str
    place: str
    county: str
    site: str
    remark: str
    segment: int
    barriers: tuple[Barrier, ...]
    silence: str
    responds_well: bool
    marks: dict[str, str]


@dataclass(frozen=True)
class Listing:
    """The first of `figures` is the one that the plan is ranked by. `size` lines are wanted."""

    lines: list[Line]
    figures: list[Figure]
    size: int


@dataclass(frozen=True)
class Narrowing:
    """To the position of a segment, to the lines with every word of `text`, and to a team."""

    segment: int | None = None
    text: str = ""
    team: str = ""

    def positions(self, plan: Plan) -> np.ndarray:
        """Those of the plan's rows that are left."""
        wanted = np.arange(plan.size)
        if self.segment is not None:
            wanted = wanted[plan.reasons.segment_of == self.segment]
        if self.text or self.team:
            wanted = wanted[
                np.array([self._keeps(plan, line) for line in _lines(plan, wanted)], bool)
            ]
        return wanted

    def in_words(self, plan: Plan) -> str:
        """Only 12 of the plan's 40 tracts: those of the team “North”."""
        if self == Narrowing():
            return ""
        segment = "" if self.segment is None else plan.reasons.segments[self.segment].name
        tests = {"in the segment": segment, "of the team": self.team, "that match": self.text}
        which = " and ".join(f"{how} “{shorten(what, 60)}”" for how, what in tests.items() if what)
        whole = count(plan.size, plan.snapshot.study.table.area)
        return f"Only {len(self.positions(plan)):,} of the plan's {whole}: those {which}."

    def _keeps(self, plan: Plan, line: Line) -> bool:
        shown = [line.geoid, line.name, line.place, line.county, line.site, line.remark]
        shown += [plan.reasons.segments[line.segment].name, line.silence, *line.marks.values()]
        shown += [f"{barrier.kind.name} {barrier.phrase}" for barrier in line.barriers]
        text = " ".join(shown).casefold()
        is_theirs = not self.team or line.marks["team"] == self.team
        return is_theirs and all(word in text for word in self.text.casefold().split())


def list_plan(plan: Plan, narrowing: Narrowing | None = None) -> Listing:
    """The first MOST_LISTED tracts that are wanted. Of a saved plan all, since each is ticked."""
    wanted = (narrowing or Narrowing()).positions(plan)
    positions = wanted if plan.saved else wanted[:MOST_LISTED]
    return Listing(_lines(plan, positions), _figures(plan, positions), len(wanted))


def _lines(plan: Plan, positions: np.ndarray) -> list[Line]:
    study, reasons, saved = plan.snapshot.study, plan.reasons, plan.saved
    rows, added = plan.rows[positions], set(plan.request.added)
    places, resorts = short_places(study.places, plan.rows), is_resort(study)[plan.rows]
    last = goes_last(study, 1.0)[plan.rows]
    late = barely_started(plan.snapshot)[plan.rows]
    easy = responds_well(plan.snapshot)[plan.rows]
    return [
        Line(
            rank=at + 1,
            geoid=geoid,
            name=tract_name(geoid),
            place=places[at],
            county=county,
            site=site,
            remark="added"
            if geoid in added
            else _remark(plan.inside[at], resorts[at], last[at], late[at]),
            segment=int(reasons.segment_of[at]),
            barriers=reasons.barriers[at],
            silence="" if reasons.barriers[at] else silence(study, plan.rows[at]),
            responds_well=bool(easy[at]),
            marks=saved.marks_of(geoid) if saved else {},
        )
        for at, geoid, county, site in zip(
            positions.tolist(),
            study.geoids[rows].tolist(),
            study.tracts["county"].iloc[rows],
            site_distances(study.atlas, rows),
            strict=True,
        )
    ]


def _remark(inside: float, is_resort: bool, is_last: bool, has_barely_started: bool) -> str:
    if has_barely_started:
        return "barely started"
    if inside < 0.995:
        return f"{percent(inside)} inside"
    return "mostly empty" if is_resort else "few homes" * bool(is_last)


def _figures(plan: Plan, positions: np.ndarray) -> list[Figure]:
    snapshot, study, rows = plan.snapshot, plan.snapshot.study, plan.rows[positions]
    target, ranking = study.table.target, plan.request.ranking

    def figure(key: str, heading: str, meaning: str, values: np.ndarray, unit: str = "") -> Figure:
        known = [float(f"{value:.6g}") if np.isfinite(value) else None for value in values]
        digits = 3 if isinstance(snapshot, DatedSnapshot) else 2
        texts = ["–" if value is None else quantity(value, unit, digits) for value in known]
        return Figure(key, heading, meaning, known, texts)

    if ranking == "rate":
        expected = expected_lived_in(snapshot)[rows]
        shown = [
            figure("lived", "Expected response", expected_note(snapshot), expected, target.unit)
        ]
    elif ranking == "households":
        missed = plan.missed[positions].round()
        shown = [figure("reach", "To reach", f"Households {left_in_words(snapshot)}", missed)]
    elif ranking == "behind":
        assert isinstance(snapshot, DatedSnapshot)
        behind = snapshot.standing.behind[rows].round(1)
        shown = [figure("behind", "Points behind", behind_note(study.table.area), behind)]
    else:
        gaps = shortfall(snapshot)[rows].round(1)
        shown = [figure("shortfall", "Points short", "How far below the prediction", gaps)]
    if counts_households(study) and ranking == "behind":
        missed = plan.missed[positions].round()
        shown.append(figure("reach", "To reach", f"Households {left_in_words(snapshot)}", missed))
    elif counts_households(study):
        doors = (households(study)[rows] * plan.inside[positions]).round()
        shown.append(figure("households", "Homes", "Homes that are lived in", doors))
    if isinstance(snapshot, DatedSnapshot):
        standing, by = snapshot.standing, f"Homes that had responded by {day(snapshot.date)}"
        return [
            shown[0],
            figure("so_far", "So far", by, standing.so_far[rows].round(1), "%"),
            *shown[1:],
            figure(
                "finish",
                "Finish",
                "Where it is likely to finish",
                standing.finish[rows].round(1),
                "%",
            ),
        ]
    rate = target.label + ". Empty homes count against it." * allows_for_empty_homes(study)
    return [
        *shown,
        figure("actual", terms(study).measured, rate, study.measured[rows], target.unit),
        figure("predicted", terms(study).predicted, rate, snapshot.predicted[rows], target.unit),
    ]
