"""Putting rates on a study's own tracts, by their IDs or through a crosswalk."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from elaan.data.crosswalks import Crosswalk
from elaan.data.dated_rates.reading import RatesRead
from elaan.data.ids.fips import state_name
from elaan.data.ids.geoids import recode
from elaan.data.ids.vintages import redrawn_states
from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.places.tracts import Tracts
from elaan.text import count, listing

_MOST_LISTED = 100


class CrosswalkNeeded(ElaanError):
    """The rates are on the tracts of another census."""


@dataclass(frozen=True, eq=False)
class Match:
    """`move` takes a date's rows over the rates' IDs to rows over the study's tracts."""

    move: Callable[[np.ndarray], np.ndarray]
    notes: list[Note]
    is_carried: bool = False


def match_rates(read: RatesRead, tracts: Tracts, crosswalk: Crosswalk | None) -> Match:
    wanted, notes = tracts.geoids, []
    width = int(np.char.str_len(read.ids).max())
    if width > len(wanted[0]):
        raise ElaanError(
            f"The rates in {read.name} are for block groups, and the study has tracts. Give a "
            "rate for each tract."
        )
    if width < len(wanted[0]):
        wanted = wanted.astype(f"U{width}")
        notes.append(
            Note("warning", "The rates are by tract, so each block group has its tract's.")
        )
    own, of_row = np.unique(wanted, return_inverse=True)
    if not np.isin(read.ids.astype("U2"), own.astype("U2")).any():
        raise elsewhere(read, tracts)
    homes = np.bincount(of_row, tracts.households)
    if crosswalk and not _share_a_side(crosswalk, read.ids, own):
        found = _carried(read, own, homes, crosswalk)
    else:
        found = _by_id(read, own, homes)
    return Match(lambda rows: found.move(rows)[:, of_row], notes + found.notes, found.is_carried)


def elsewhere(read: RatesRead, tracts: Tracts) -> ElaanError:
    theirs = listing([state_name(code) for code in np.unique(read.ids.astype("U2")).tolist()])
    ours = listing(tracts.frame["state"].unique().tolist())
    return ElaanError(
        f"No {tracts.area} of the study has a rate in {read.name}. The rates are for {theirs}, "
        f"and the study covers {ours}. Check that it is the right file and the right study."
    )


def _share_a_side(crosswalk: Crosswalk, ids: np.ndarray, own: np.ndarray) -> bool:
    """Whether the rates are on the study's own drawing of the tracts, and need no carrying."""
    sides = pd.Index(crosswalk.source).unique(), pd.Index(crosswalk.target).unique()
    leanings = [
        np.sign(int(sides[0].isin(each).sum()) - int(sides[1].isin(each).sum()))
        for each in (ids, own[np.isin(own.astype("U2"), ids.astype("U2"))])
    ]
    return bool(leanings[0] and leanings[0] == leanings[1])


def _carried(read: RatesRead, own: np.ndarray, homes: np.ndarray, crosswalk: Crosswalk) -> Match:
    carrier = crosswalk.between(read.ids, own, target_homes=homes)
    text = (
        f"The rates were carried to {count(int(carrier.has_source.sum()), 'tract')} of the study, "
        f"by {crosswalk.basis} in {crosswalk.name}. The study keeps it for later dates."
    )
    is_used = carrier.of_source.sum(axis=0) > 0
    unmatched = _unmatched(read.ids, is_used, own, carrier.has_source, homes)
    return Match(lambda rows: carrier.rates(rows.T).T, [Note("converted", text), *unmatched], True)


def _by_id(read: RatesRead, own: np.ndarray, homes: np.ndarray) -> Match:
    ids = recode(read.ids, own.tolist())
    if redrawn := redrawn_states(ids, own):
        raise CrosswalkNeeded(
            f"The rates in {read.name} are on the tracts of another census than the study's, in "
            f"{listing(list(map(state_name, redrawn)))}. Many IDs that do match stand for other "
            "ground. Give a crosswalk between the two, with --crosswalk."
        )
    sources = pd.Index(ids).get_indexer(own)
    notes = _unmatched(ids, np.isin(np.arange(len(ids)), sources), own, sources >= 0, homes)
    return Match(lambda rows: np.where(sources >= 0, rows[:, sources], np.nan), notes)


def _unmatched(
    ids: np.ndarray, is_used: np.ndarray, own: np.ndarray, has_rates: np.ndarray, homes: np.ndarray
) -> list[Note]:
    """Rates for other counties, and tracts in other states, are no news."""
    strangers = ids[~is_used & np.isin(ids.astype("U5"), own.astype("U5"))]
    lacking = own[~has_rates & (homes != 0) & np.isin(own.astype("U2"), ids.astype("U2"))]
    found = (
        (strangers, "The study lacks {} that have rates."),
        (lacking, "No rates were given for {} in the same states."),
    )
    return [
        Note(
            "unmatched", text.format(count(len(each), "tract")), tuple(each[:_MOST_LISTED].tolist())
        )
        for each, text in found
        if len(each)
    ]
