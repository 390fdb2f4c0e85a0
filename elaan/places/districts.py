"""Attaching a user's districts to a study, and the part of each tract that lies in each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.naming import named_by
from elaan.data.report import Kind, Note
from elaan.errors import ElaanError
from elaan.places.atlas import Atlas
from elaan.places.geography import Geography
from elaan.places.overlays import Overlays
from elaan.places.sharing import Sharing, TooManyPiecesError, share_out
from elaan.text import count, listing, roughly

MOST_DISTRICTS = 40_000
# A tract with more than this past the outlines is worth telling of.
_NOTABLE_STRETCH = 0.25


def district_shares(atlas: Atlas) -> csr_array | None:
    """Rows by districts: the part of each tract in each. No row adds up to more than 1."""
    districts, kept = atlas.overlays.districts, atlas.overlays.shares
    if districts is None or atlas.tracts.geography is None:
        return None
    if kept is not None:
        return kept
    return atlas.overlays.remember("district shares", lambda: _share(atlas, districts).shares)


def district_rows(atlas: Atlas, position: int) -> tuple[np.ndarray, np.ndarray]:
    """One district's sorted rows, and the part of each that lies in it."""
    shares = district_shares(atlas)
    assert shares is not None
    column = atlas.overlays.remember("shares by district", shares.tocsc)[:, [position]]
    return column.indices.astype(np.intp), column.data


def lay_districts(atlas: Atlas, districts: Features | None) -> Overlays:
    """The overlays with these districts in place of any that they had, less those outside."""
    old = atlas.overlays
    if districts is None:
        return Overlays(None, old.sites, None, old.codes.carried(old.districts, None))
    if districts.are_points:
        raise ElaanError(
            f"{districts.source} holds points, and districts are outlines. Give a file of polygons."
        )
    if len(districts.names) > MOST_DISTRICTS:
        raise ElaanError(
            f"{districts.source} has {len(districts.names):,} shapes, over the limit of "
            f"{MOST_DISTRICTS:,} districts. Keep only those that you need."
        )
    sharing = _share(atlas, districts)
    kept = np.flatnonzero(sharing.shares.sum(axis=0))
    if not len(kept):
        raise outside_the_study(atlas, districts)
    inside = keep(districts, kept, (*districts.notes, *_report(atlas, districts, sharing, kept)))
    codes = old.codes.carried(old.districts, inside)
    return Overlays(inside, old.sites, sharing.shares[:, kept], codes)


def keep(features: Features, positions: np.ndarray, notes: tuple[Note, ...]) -> Features:
    """Some of the features. A name that no longer repeats needs nothing added to it."""
    kept = replace(features.take(positions), notes=notes)
    return named_by(kept, kept.name_field) if kept.name_field else kept


def geography_for(atlas: Atlas, features: Features) -> Geography:
    if atlas.tracts.geography is None:
        raise ElaanError(
            f"The study “{atlas.name}” has no boundaries, so nothing in {features.source} can be "
            f"placed among its {atlas.tracts.area}s. Fit it again with a file of their boundaries."
        )
    return atlas.tracts.geography


def outside_the_study(atlas: Atlas, features: Features) -> ElaanError:
    west, south, east, north = shapely.total_bounds(features.shapes)
    states = listing(atlas.tracts.frame["state"].unique().tolist())
    return ElaanError(
        f"Everything in {features.source} lies outside the study, around latitude "
        f"{(south + north) / 2:.1f} and longitude {(west + east) / 2:.1f}. The study covers "
        f"{states}. Open the study of that place, or check the file's coordinates."
    )


def _share(atlas: Atlas, districts: Features) -> Sharing:
    tracts = geography_for(atlas, districts).shapes
    lived_in = atlas.tracts.households != 0
    try:
        return share_out(tracts, atlas.tracts.geoids, lived_in, districts.shapes)
    except TooManyPiecesError:
        raise ElaanError(
            f"The {len(districts.names):,} shapes in {districts.source} lie so thickly on one "
            f"another that the {atlas.tracts.area}s cannot be shared among them. Keep one set of "
            "districts, such as those of one year, or add their middles as sites."
        ) from None


def _mostly_outside(atlas: Atlas, districts: Features, suspects: np.ndarray) -> np.ndarray:
    """Counties are the test, since a park or an airport has no row and is still inside."""
    geography = geography_for(atlas, districts)
    counties = geography.counties.shapes[np.setdiff1d(geography.county_positions, [-1])]
    outlines = districts.shapes[suspects]
    suspect, county = shapely.STRtree(counties).query(outlines)
    common = shapely.area(shapely.intersection(outlines[suspect], counties[county]))
    return suspects[np.bincount(suspect, common, len(suspects)) < shapely.area(outlines) / 2]


def _overlapping(districts: Features, sharing: Sharing) -> np.ndarray:
    """Of the districts in an overlapped tract, those that do lie on another of them."""
    suspects = np.unique(sharing.shares[np.flatnonzero(sharing.overlapped)].indices)
    outlines = districts.shapes[suspects]
    tree, areas = shapely.STRtree(outlines), shapely.area(outlines)
    overlaps = np.zeros(len(suspects), dtype=bool)
    # One partner is proof enough, where every pair would take the square of the time.
    for own, outline in enumerate(outlines):
        for other in () if overlaps[own] else tree.query(outline):
            least = 1e-4 * min(areas[own], areas[other])
            if other != own and outline.intersection(outlines[other]).area > least:
                overlaps[[own, other]] = True
                break
    return suspects[overlaps]


def _missed(atlas: Atlas, shares: csr_array) -> np.ndarray:
    """The part of each lived-in tract in no district, in the counties that the districts enter and
    the states that they mostly cover. A tract with no shape is missed whole.
    """
    held = pd.Series(shares.sum(axis=1))
    entered = held.groupby(atlas.tracts.geoids.astype("U5")).transform("max") > 0
    covered = held.groupby(atlas.tracts.geoids.astype("U2")).transform("mean") > 0.5
    expected = (entered | covered) & (atlas.tracts.households != 0)
    return np.where(expected & ~np.isclose(held, 1), 1 - held, 0)


def _report(atlas: Atlas, districts: Features, sharing: Sharing, kept: np.ndarray) -> list[Note]:
    area, one, names = (
        atlas.tracts.area,
        districts.singular,
        np.array(districts.names, dtype=object),
    )
    notes = []

    def tell(text: str, items: np.ndarray, kind: Kind = "warning") -> None:
        if len(items):
            notes.append(Note(kind, text, tuple(items.tolist())))

    outside = np.delete(names, kept)
    tell(f"Left out {len(outside):,} of {len(names):,}, for lying outside the study.", outside)
    partly = names[_mostly_outside(atlas, districts, kept[sharing.inside[kept] < 0.5])]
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
    missed = _missed(atlas, sharing.shares)
    gaps = missed > 0
    homes = np.nansum(missed * atlas.tracts.households)
    tell(
        f"There are gaps: all or part of {count(gaps.sum(), area)} in "
        f"{listing(atlas.tracts.frame['county'][gaps].unique().tolist())} is in no {one}"
        + (f", which leaves out about {roughly(homes)} households." if homes else "."),
        atlas.tracts.geoids[gaps],
    )
    stretched = atlas.tracts.geoids[
        (sharing.stretched > _NOTABLE_STRETCH) & (atlas.tracts.households != 0)
    ]
    tell(
        f"The outlines miss over a quarter of {count(len(stretched), area)} at their edge, as "
        f"happens over water or where they are simplified. No household there is left out.",
        stretched,
        "converted",
    )
    return notes
