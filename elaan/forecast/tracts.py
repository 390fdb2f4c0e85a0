"""Today's tracts: how they lie in the study's, which of them to keep, and their shapes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.boundaries.matching import Boundaries, read_boundaries
from elaan.data.crosswalks import Carrier, crosswalk_by_overlap, read_crosswalk
from elaan.data.ids.fips import state_name
from elaan.data.ids.geoids import recode
from elaan.data.ids.vintages import redrawn_states
from elaan.data.report import Note, listing
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.places.geography import Geography
from elaan.progress import Progress, Step
from elaan.study.study import Study
from elaan.text import count

# Ranks among fewer tracts cannot tell a change from a trend.
_FEWEST_SHARED = 30


def todays_tracts(
    study: Study,
    figures: TractTable,
    name: str,
    boundaries: Sequence[Path],
    crosswalk: Path | None,
    progress: Progress,
) -> tuple[TractTable, Carrier, Geography | None]:
    """The figures of the counties that the study covers, the carrier to them, and their shapes."""
    ids = figures.tracts["GEOID"].to_numpy(dtype=str)
    figures = _with_empty_tracts(figures, study)
    drawn = read_boundaries(boundaries, figures, progress) if boundaries else None
    carrier, how = _carrier(study, figures, name, drawn, crosswalk, progress)
    counties, covered = ids.astype("U5"), pd.Series(carrier.has_source)
    in_whole_state = covered.groupby(ids.astype("U2")).transform("mean") > 0.8
    kept = np.flatnonzero(np.isin(counties, counties[covered]) | in_whole_state)
    if (shared := int(carrier.has_source.sum())) < _FEWEST_SHARED:
        raise ElaanError(
            f"{name} and the study “{study.name}” have only {count(shared, figures.area)} in "
            f"common, and a forecast needs {_FEWEST_SHARED}. Give a newer table of all its places."
        )
    notes = [*figures.notes, *(drawn.notes if drawn else ())]
    if len(kept) < len(ids):
        text = f"{count(len(ids) - len(kept), figures.area)} in counties outside the study."
        notes.append(Note("dropped", text, tuple(np.delete(ids, kept).tolist())))
    carrier, ids = carrier.to(kept), ids[kept]
    if how:
        redrawn = int(carrier.is_redrawn.sum())
        text = (
            f"The last count was carried to today's {figures.area}s by {how}. "
            f"{redrawn:,} of {len(ids):,} were redrawn."
        )
        notes.append(Note("converted", text))
    notes += carrier.report(study.geoids, ids, ("the study", name))
    figures = replace(
        figures,
        tracts=_completed(figures.tracts.iloc[kept].reset_index(drop=True), study, carrier),
        covariates=figures.covariates.iloc[kept].reset_index(drop=True),
        notes=tuple(notes),
    )
    progress(Step("Outlining the counties"))
    return figures, carrier, _geography(study, ids, drawn, carrier)


def _with_empty_tracts(figures: TractTable, study: Study) -> TractTable:
    """A new tract with no count of households, where others have one, is an airport or a park."""
    tracts = figures.tracts
    ids, is_blank = tracts["GEOID"].to_numpy(dtype=str), tracts["households"].isna()
    is_empty = is_blank & (is_blank.groupby(ids.astype("U2")).transform("mean") < 0.1)
    is_empty &= ~Carrier.by_id(study.geoids, ids).has_source
    if not is_empty.any():
        return figures
    some = count(int(is_empty.sum()), f"new {figures.area}")
    text = f"{some} with no count of households, taken as empty."
    return replace(
        figures,
        tracts=tracts.assign(households=tracts["households"].mask(is_empty, 0)),
        notes=(*figures.notes, Note("converted", text, tuple(ids[is_empty].tolist()))),
    )


def _carrier(
    study: Study,
    figures: TractTable,
    name: str,
    drawn: Boundaries | None,
    crosswalk: Path | None,
    progress: Progress,
) -> tuple[Carrier, str]:
    """With what it goes by, or nothing if the tracts are the same."""
    old, new = study.geoids, figures.tracts["GEOID"].to_numpy(dtype=str)
    homes = study.places.households, figures.tracts["households"].to_numpy(dtype=float)
    if crosswalk:
        progress(Step(f"Reading {crosswalk.name}"))
        walk = read_crosswalk(crosswalk)
        return walk.between(old, new, *homes), f"{walk.basis} in {walk.name}"
    same = Carrier.by_id(old, new)
    redrawn = redrawn_states(old, new) or redrawn_states(new, old)
    in_our_counties = np.isin(new.astype("U5"), old.astype("U5"))
    if drawn and study.geography and (redrawn or not same.has_source[in_our_counties].all()):
        ours = study.geography.tracts
        walk = crosswalk_by_overlap(ours.ids, ours.shapes, *_with_every_row(drawn, new), progress)
        return walk.between(old, new, *homes), "the overlap of their shapes"
    if redrawn:
        remedy = "their shapes with --boundaries, or " if study.geography else ""
        raise ElaanError(
            f"{name} is on other {figures.area}s than the study “{study.name}”, in "
            f"{listing(map(state_name, redrawn))}: they were redrawn in 2020. Give {remedy}the "
            "Census Bureau's relationship file with --crosswalk."
            + " Shapes will not do, since the study has none of its own."
            * (not remedy)
        )
    return same, ""


def _with_every_row(drawn: Boundaries, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    undrawn = np.setdiff1d(ids, drawn.geoids)
    return np.r_[drawn.geoids, undrawn], np.r_[drawn.shapes, np.full(len(undrawn), None)]


def _completed(tracts: pd.DataFrame, study: Study, carrier: Carrier) -> pd.DataFrame:
    """The study's names for its states and counties, and its counts where there are no newer."""
    for place, digits in (("state", 2), ("county", 5)):
        names = dict(zip(study.geoids.astype(f"U{digits}"), study.tracts[place], strict=True))
        tracts[place] = tracts["GEOID"].str[:digits].map(names).fillna(tracts[place])
    homes, addresses = (
        carrier.counts(study.tracts[size].to_numpy(dtype=float))
        for size in ("households", "addresses")
    )
    # Counts of two years would invent empty homes, so one that is lacking keeps its old proportion.
    with np.errstate(divide="ignore", invalid="ignore"):
        lived_in = pd.Series(homes / addresses).where(
            lambda share: (share > 0) & np.isfinite(share)
        )
    tracts["households"] = (
        tracts["households"].fillna(tracts["addresses"] * lived_in).fillna(pd.Series(homes))
    )
    tracts["addresses"] = (
        tracts["addresses"].fillna(tracts["households"] / lived_in).fillna(pd.Series(addresses))
    )
    return tracts


def _geography(
    study: Study, ids: np.ndarray, drawn: Boundaries | None, carrier: Carrier
) -> Geography | None:
    if drawn:
        near = np.isin(drawn.geoids.astype("U5"), ids.astype("U5"))
        return Geography.build(ids, Boundaries(drawn.geoids[near], drawn.shapes[near]))
    if study.geography is None or carrier.is_redrawn.any():
        return None
    if ids.tolist() == study.geoids.tolist():
        return study.geography
    ours = study.geography.tracts
    return Geography.build(ids, Boundaries(recode(ours.ids, ids.tolist()), ours.shapes))
