"""Sharing tracts among districts by area, when the two sets of outlines do not quite agree.

docs/areas.md gives the rules in words.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

Shapes = NDArray[np.object_]

# A piece under this share of its tract, and of its district too, is a sliver.
SLIVER = 0.05
# Districts that cover this much of a state or county are meant to cover all of it.
_FILLED = 0.85
# A district with this much of a tract is really there, however rough its outline.
_FOOTHOLD = 0.75
# What a rough outline spills over a border is under this share of the district's tracts.
_SPILL = 0.1
# From the 200 m by which the Bureau's own map files stray, to 2 km.
_TOLERANCE_DEGREES = (0.002, 0.02)
_THREADS = 4
_WHOLE = 1 - 1e-9
# Pairs of a tract and a district whose boxes meet. Districts that only tile a map make far fewer.
MOST_PIECES = 3_000_000


class TooManyPiecesError(Exception):
    """The districts lie so thickly on one another that sharing would exhaust the memory."""


@dataclass(frozen=True, eq=False)
class Sharing:
    """`shares` is rows by districts, and no row adds up to more than 1.

    By row, `overlapped` marks where districts lie on one another, and `stretched` is the part
    that lay past every outline and was counted in. By district, `inside` is the part of its area
    that is on the study's tracts.
    """

    shares: csr_array
    overlapped: np.ndarray
    stretched: np.ndarray
    inside: np.ndarray


def share_out(
    tracts: Shapes, geoids: np.ndarray, lived_in: np.ndarray, outlines: Shapes
) -> Sharing:
    n, sizes = len(tracts), np.nan_to_num(shapely.area(tracts))
    row, district, pieces = _cut(tracts, outlines)
    area = shapely.area(pieces)
    share, of_district = area / sizes[row], area / shapely.area(outlines)[district]
    inside = np.bincount(district, of_district, len(outlines))
    covered = _covered(row, pieces, share, sizes)
    overlapped = np.bincount(row, share, n) > covered + SLIVER

    # Find the places that the districts are meant to fill.
    counted = lived_in & (sizes > 0)
    states, counties = (pd.factorize(geoids.astype(f"U{digits}"))[0] for digits in (2, 5))
    by_county = _fills(counties, covered, sizes, counted)
    # Districts that take part of one county are not drawn along county lines, so fill none.
    by_county &= ~np.isin(states, states[counted & ~by_county & (covered >= _FOOTHOLD)])
    filled = _fills(states, covered, sizes, counted) | by_county

    # Drop slivers, spills, and the grazes of districts that lie outside the study.
    regions = np.where(filled, states, states.max() + 1 + counties)
    stray = (share < SLIVER) & (of_district < SLIVER)
    tolerance = _tolerance(outlines[np.unique(district)])
    is_thin = 2 * area < tolerance * shapely.length(pieces)
    stray |= is_thin & _spills(district, regions[row], filled[row], share)
    stray |= (inside[district] < _SPILL) & (_largest(district, share) < _FOOTHOLD)
    row, district, share = row[~stray], district[~stray], share[~stray]

    # Make up what the outlines miss in those places, but leave real gaps open.
    held = np.bincount(row, share, n)
    expected = (filled | np.isin(counties, counties[row])) & (sizes > 0)
    nearest = _just_missed(tracts, filled & expected & (held == 0), outlines, district, tolerance)
    gaps = expected & lived_in & (held == 0) & (nearest < 0)
    short = covered <= 1 - SLIVER
    whole = ~short | (filled & ~_joined_to(gaps, tracts, short & filled))
    share = share * np.where(whole, 1.0, np.minimum(held, covered))[row] / held[row]
    adopted = np.flatnonzero(whole & (nearest >= 0))
    cells = np.r_[row, adopted], np.r_[district, nearest[adopted]]
    shares = csr_array((np.r_[share, np.ones(len(adopted))], cells), shape=(n, len(outlines)))
    return Sharing(shares, overlapped, np.maximum(shares.sum(axis=1) - covered, 0), inside)


def _cut(tracts: Shapes, outlines: Shapes) -> tuple[np.ndarray, np.ndarray, Shapes]:
    """Every piece that a tract and a district have in common, with its row and its district."""
    tree, bounds = shapely.STRtree(tracts), shapely.bounds(tracts)

    def cut(outline: shapely.Geometry) -> tuple[np.ndarray, Shapes]:
        rows = tree.query(outline)
        boxes = shapely.box(*bounds[rows].T)
        # Most tracts are settled by their boxes, which have far fewer corners.
        shapely.prepare(outline)
        meets = shapely.intersects(outline, boxes)
        rows, pieces = rows[meets], tracts[rows[meets]]
        near = np.flatnonzero(~shapely.contains_properly(outline, boxes[meets]))
        apart = ~shapely.intersects(outline, pieces[near])
        pieces[near[apart]] = None
        near = near[~apart]
        near = near[~shapely.contains_properly(outline, pieces[near])]
        shapely.destroy_prepared(outline)
        pieces[near] = shapely.intersection(pieces[near], outline)
        real = shapely.area(pieces) > 0
        return rows[real], pieces[real]

    # Counted by their boxes, which takes a moment, before any is cut.
    counts = accumulate(len(tree.query(part)) for part in shapely.get_parts(outlines))
    if any(total > MOST_PIECES for total in counts):
        raise TooManyPiecesError
    with ThreadPoolExecutor(_THREADS) as pool:
        rows, pieces = zip(*pool.map(cut, outlines), strict=True)
    districts = np.repeat(np.arange(len(outlines)), [len(own) for own in rows])
    return np.concatenate(rows), districts, np.concatenate(pieces)


def _covered(row: np.ndarray, pieces: Shapes, share: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The part of each tract that lies in any district."""
    covered = np.bincount(row, share, len(sizes))
    several = np.bincount(row, share >= SLIVER / 5, len(sizes)) > 1
    is_whole = np.bincount(row, share > _WHOLE, len(sizes)) > 0
    doubtful = np.flatnonzero((several & ~is_whole & (np.abs(covered - 1) > SLIVER / 5))[row])
    doubtful = doubtful[np.argsort(-share[doubtful], kind="stable")]
    for tract, own in pd.Series(doubtful).groupby(row[doubtful]):
        # Where districts pile up, the largest few pieces nearly always cover the tract.
        union = None
        for batch in np.split(pieces[own], [4, 16, 64]):
            union = shapely.union_all([union, *batch]) if len(batch) else union
            covered[tract] = shapely.area(union) / sizes[tract]
            if covered[tract] > _WHOLE:
                break
    return np.minimum(covered, 1)


def _fills(
    region: np.ndarray, covered: np.ndarray, sizes: np.ndarray, counted: np.ndarray
) -> np.ndarray:
    """By row, whether the districts fill its region: by area, or else tract by tract.

    The second is for a coast, where the tracts may hold much water that the districts leave out.
    """

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(region, values * counted)[region]

    by_area = total(covered * sizes) > _FILLED * total(sizes)
    by_tract = total(covered) > _FILLED * total(counted)
    return by_area | (by_tract & (total(covered < 2 * SLIVER) == 0))


def _largest(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    return pd.Series(values).groupby(group).transform("max").to_numpy()


def _spills(
    district: np.ndarray, region: np.ndarray, filled: np.ndarray, share: np.ndarray
) -> np.ndarray:
    """The pieces by which a district strays over the border of the place that it helps to fill."""
    visit = pd.factorize(district * (region.max(initial=0) + 1) + region)[0]
    weight = np.bincount(district, share)[district]
    at_home = np.bincount(district, share * filled)[district] > (1 - _SPILL) * weight
    slight = np.bincount(visit, share)[visit] < _SPILL * weight
    return at_home & slight & (_largest(visit, share) < _FOOTHOLD)


def _tolerance(outlines: Shapes) -> float:
    """How far an outline may stray from the true one: a fraction of its usual straight stretch."""
    stretches = shapely.length(outlines) / shapely.get_num_coordinates(outlines)
    return float(np.clip(np.median(stretches) / 4, *_TOLERANCE_DEGREES)) if len(outlines) else 0.0


def _just_missed(
    tracts: Shapes, adrift: np.ndarray, outlines: Shapes, district: np.ndarray, tolerance: float
) -> np.ndarray:
    """For each tract that is adrift, the district this close to its middle, or -1."""
    nearest, used, rows = np.full(len(tracts), -1), np.unique(district), np.flatnonzero(adrift)
    if len(rows) and len(used):
        middles = shapely.point_on_surface(tracts[rows])
        found, by = shapely.STRtree(outlines[used]).query_nearest(
            middles, tolerance, all_matches=False
        )
        nearest[rows[found]] = used[by]
    return nearest


def _joined_to(gaps: np.ndarray, tracts: Shapes, short: np.ndarray) -> np.ndarray:
    """The gaps, and the partly covered tracts that run on from them: these lack land, not water."""
    rows, others = np.flatnonzero(short), np.flatnonzero(short | gaps)
    one, other = shapely.STRtree(tracts[others]).query(tracts[rows], "intersects")
    touching = csr_array((np.ones(len(one)), (rows[one], others[other])), shape=(len(gaps),) * 2)
    patch = connected_components(touching, directed=False)[1]
    return np.isin(patch, patch[gaps])
