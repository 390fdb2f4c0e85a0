"""Attaching a user's districts to a study, and the part of each tract that lies in each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array, triu

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.naming import named_by
from elaan.data.report import Kind, Note
from elaan.errors import ElaanError
from elaan.study.geography import Geography
from elaan.study.households import households
from elaan.study.sharing import Sharing, share_out
from elaan.study.study import Study
from elaan.text import count, listing, roughly

MOST_DISTRICTS = 40_000
# A tract with more than this past the outlines is worth telling of.
_NOTABLE_STRETCH = 0.25


def district_shares(study: Study) -> csr_array | None:
    """Rows by districts: the part of each tract in each. No row adds up to more than 1."""
    districts, kept = study.overlays.districts, study.overlays.shares
    if districts is None or study.geography is None:
        return None
    if kept is not None:
        return kept
    return study.remember("district shares", lambda: _share(study, districts).shares)


def district_rows(study: Study, position: int) -> tuple[np.ndarray, np.ndarray]:
    """One district's sorted rows, and the part of each that lies in it."""
    shares = district_shares(study)
    assert shares is not None
    column = study.remember("shares by district", shares.tocsc)[:, [position]]
    return column.indices.astype(np.intp), column.data


def with_districts(study: Study, districts: Features | None) -> Study:
    """The study with these districts in place of any that it had, less those outside it."""
    if districts is None:
        return replace(study, overlays=replace(study.overlays, districts=None, shares=None))
    if districts.are_points:
        raise ElaanError(
            f"{districts.source} holds points, and districts are outlines. Give a file of polygons."
        )
    if len(districts.names) > MOST_DISTRICTS:
        raise ElaanError(
            f"{districts.source} has {len(districts.names):,} shapes, over the limit of "
            f"{MOST_DISTRICTS:,} districts. Keep only those that you need."
        )
    sharing = _share(study, districts)
    kept = np.flatnonzero(sharing.shares.sum(axis=0))
    if not len(kept):
        raise outside_the_study(study, districts)
    inside = keep(districts, kept, (*districts.notes, *_report(study, districts, sharing, kept)))
    overlays = replace(study.overlays, districts=inside, shares=sharing.shares[:, kept])
    return replace(study, overlays=overlays)


def keep(features: Features, positions: np.ndarray, notes: tuple[Note, ...]) -> Features:
    """Some of the features. A name that no longer repeats needs nothing added to it."""
    kept = replace(features.take(positions), notes=notes)
    return named_by(kept, kept.name_field) if kept.name_field else kept


def geography_for(study: Study, features: Features) -> Geography:
    if study.geography is None:
        raise ElaanError(
            f"The study “{study.name}” has no boundaries, so nothing in {features.source} can be "
            f"placed among its {study.table.area}s. Fit it again with a file of their boundaries."
        )
    return study.geography


def outside_the_study(study: Study, features: Features) -> ElaanError:
    west, south, east, north = shapely.total_bounds(features.shapes)
    states = listing(study.tracts["state"].unique().tolist())
    return ElaanError(
        f"Everything in {features.source} lies outside the study, around latitude "
        f"{(south + north) / 2:.1f} and longitude {(west + east) / 2:.1f}. The study covers "
        f"{states}. Open the study of that place, or check the file's coordinates."
    )


def _share(study: Study, districts: Features) -> Sharing:
    tracts = geography_for(study, districts).shapes
    return share_out(tracts, study.geoids, households(study) != 0, districts.shapes)


def _mostly_outside(study: Study, districts: Features, suspects: np.ndarray) -> np.ndarray:
    """Counties are the test, since a park or an airport has no row and is still inside."""
    geography = geography_for(study, districts)
    counties = geography.counties.shapes[np.setdiff1d(geography.county_positions, [-1])]
    outlines = districts.shapes[suspects]
    suspect, county = shapely.STRtree(counties).query(outlines)
    common = shapely.area(shapely.intersection(outlines[suspect], counties[county]))
    return suspects[np.bincount(suspect, common, len(suspects)) < shapely.area(outlines) / 2]


def _overlapping(districts: Features, sharing: Sharing) -> np.ndarray:
    """Of the districts that meet in an overlapped tract, those that do lie on one another."""
    shares, outlines = sharing.shares[np.flatnonzero(sharing.overlapped)], districts.shapes
    pairs = np.array(triu(shares.T @ shares, 1).nonzero())
    common = shapely.area(shapely.intersection(*outlines[pairs]))
    return np.unique(pairs[:, common > 1e-4 * shapely.area(outlines)[pairs].min(axis=0)])


def _missed(study: Study, shares: csr_array) -> np.ndarray:
    """The part of each lived-in tract in no district, in the counties that the districts enter and
    the states that they mostly cover. A tract with no shape is missed whole.
    """
    held = pd.Series(shares.sum(axis=1))
    entered = held.groupby(study.geoids.astype("U5")).transform("max") > 0
    covered = held.groupby(study.geoids.astype("U2")).transform("mean") > 0.5
    expected = (entered | covered) & (households(study) != 0)
    return np.where(expected & ~np.isclose(held, 1), 1 - held, 0)


def _report(study: Study, districts: Features, sharing: Sharing, kept: np.ndarray) -> list[Note]:
    area, one, names = study.table.area, districts.singular, np.array(districts.names, dtype=object)
    notes = []

    def tell(text: str, items: np.ndarray, kind: Kind = "warning") -> None:
        if len(items):
            notes.append(Note(kind, text, tuple(items.tolist())))

    outside = np.delete(names, kept)
    tell(f"Left out {len(outside):,} of {len(names):,}, for lying outside the study.", outside)
    partly = names[_mostly_outside(study, districts, kept[sharing.inside[kept] < 0.5])]
    tell(
        f"Over half of {listing(partly.tolist())} is water or lies outside the study. "
        "The figures are for the part inside.",
        partly,
    )
    overlapping = names[_overlapping(districts, sharing)]
    tell(
        f"{len(overlapping):,} {districts.plural} overlap, in "
        f"{count(sharing.overlapped.sum(), area)}. Households there are divided among them, so "
        "that none is counted twice.",
        overlapping,
    )
    missed = _missed(study, sharing.shares)
    gaps = missed > 0
    homes = np.nansum(missed * households(study))
    tell(
        f"There are gaps: all or part of {count(gaps.sum(), area)} in "
        f"{listing(study.tracts['county'][gaps].unique().tolist())} is in no {one}"
        + (f", which leaves out about {roughly(homes)} households." if homes else "."),
        study.geoids[gaps],
    )
    stretched = study.geoids[(sharing.stretched > _NOTABLE_STRETCH) & (households(study) != 0)]
    tell(
        f"The outlines miss over a quarter of {count(len(stretched), area)} at their edge, as "
        f"happens over water or where they are simplified. No household there is left out.",
        stretched,
        "converted",
    )
    return notes
