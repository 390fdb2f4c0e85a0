"""The places that a headline names: the largest kind of which there are enough in view."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.nearby import near
from elaan.places.regions import Level, grouping
from elaan.places.tracts import tract_name
from elaan.study.households import households
from elaan.study.study import Study
from elaan.text import listing

_PLACES_NAMED = 3
# In letters, so that a headline keeps to one line.
_LONGEST_LIST = {"in": 40, "near": 33}
_MOST_COUNTIES = 300
_FEWEST_STATES, _FEWEST_COUNTIES = 6, 12
# A state or county is judged only if this share of its rows is in view.
_SHARE_IN_VIEW = 0.5

# A preposition, each row's position among some places or -1, and their names.
Candidates = tuple[str, NDArray[np.intp], list[str]]


def lowest_places(study: Study, values: NDArray[np.float64], rows: NDArray[np.intp]) -> str:
    """Where the mean over these rows' households is lowest: "in Maine", "near Flint and Clio"."""
    return _lowest(study, values, rows, "state", np.inf)[0]


def steepest_falls(
    study: Study, changes: NDArray[np.float64], rows: NDArray[np.intp], least: float
) -> tuple[str, float]:
    """As `lowest_places`, of counties or less that fell by `least`, if any; and the lowest mean."""
    return _lowest(study, changes, rows, "county", -least)


def _lowest(
    study: Study, values: NDArray[np.float64], rows: NDArray[np.intp], largest: Level, under: float
) -> tuple[str, float]:
    known = rows[np.isfinite(values[rows])]
    weights = np.nan_to_num(households(study)[known]) + 1e-9
    preposition, groups, names = next(
        (
            each
            for each in _candidates(study, rows, known, weights, largest)
            if len(np.setdiff1d(each[1], -1)) > 1
        ),
        ("in", np.zeros(len(known), dtype=np.intp), [_tract(study, known[0])]),
    )
    is_named = groups >= 0
    totals = np.bincount(groups[is_named], weights[is_named])
    sums = np.bincount(groups[is_named], (weights * values[known])[is_named])
    present = np.flatnonzero(totals)
    means = sums[present] / totals[present]
    lowest = np.argsort(means)[: np.clip(len(present) // 3, 1, _PLACES_NAMED)]
    chosen = [names[present[at]] for at in lowest if means[at] < under]
    while len(chosen) > 1 and len(_in_words(chosen)) > _LONGEST_LIST[preposition]:
        chosen.pop()
    return f"{preposition} {_in_words(chosen)}" if chosen else "", float(means.min())


def _in_words(names: list[str]) -> str:
    if len(names) > 1 and all(" County" in name for name in names):
        return f"{listing([name.replace(' County', '') for name in names])} counties"
    return listing([f"the {name}" if name.startswith("District of") else name for name in names])


def _tract(study: Study, row: int) -> str:
    return tract_name(study.geoids[row]).lower()


def _candidates(
    study: Study,
    rows: NDArray[np.intp],
    known: NDArray[np.intp],
    weights: NDArray[np.float64],
    largest: Level,
) -> Iterator[Candidates]:
    levels: tuple[tuple[Level, int], ...] = ("state", _FEWEST_STATES), ("county", _FEWEST_COUNTIES)
    for level, fewest in levels[largest == "county" :]:
        preposition, groups, names = _mostly_in_view(study, level, rows, known, fewest)
        if largest == "county":
            # Among thousands of counties, the smallest would lead at either end by chance.
            totals = np.bincount(groups + 1, weights)
            least = np.sort(totals[1:])[::-1][:_MOST_COUNTIES].min(initial=np.inf)
            groups = np.where(totals[groups + 1] >= least, groups, -1)
        yield preposition, groups, names
    # Two counties may each have a town of one name.
    counties = grouping(study.places, "county").of_row[known]
    towns, names = pd.factorize(near(study.places)[known])
    pairs, groups = np.unique(towns * (counties.max() + 1) + counties, return_inverse=True)
    names = names[pairs // (counties.max() + 1)]
    # A village of one tract would otherwise always lead, at either end.
    totals = np.bincount(groups, weights)
    is_fit = (totals >= np.median(totals)) | (len(totals) < 4 * _PLACES_NAMED)
    yield "near", np.where((is_fit & (names != ""))[groups], groups, -1), names.tolist()
    yield _mostly_in_view(study, "county", rows, known, 2)
    yield "in", np.arange(len(known)), [_tract(study, row) for row in known]


def _mostly_in_view(
    study: Study, level: Level, rows: NDArray[np.intp], known: NDArray[np.intp], fewest: int
) -> Candidates:
    groups = grouping(study.places, level)
    seen = np.bincount(groups.of_row[rows], minlength=len(groups.regions))
    is_fit = seen >= _SHARE_IN_VIEW * np.bincount(groups.of_row)
    is_fit &= is_fit.sum() >= fewest
    own = groups.of_row[known]
    states = {groups.regions[at].code[:2] for at in np.flatnonzero(is_fit)}
    # Thirty states have a Washington County.
    postal: Mapping[str, str] = (
        POSTAL_CODES if level == "county" and len(states) > 1 and not study.fictional else {}
    )
    names = [
        f"{place.name} ({postal[place.code[:2]]})" if place.code[:2] in postal else place.name
        for place in groups.regions
    ]
    return "in", np.where(is_fit[own], own, -1), names
