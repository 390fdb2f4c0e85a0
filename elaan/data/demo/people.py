"""The demo's covariates: a few hidden traits of a place, seen through Planning Database columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import expit, logit

from elaan.data.demo import atlas
from elaan.data.demo.region import Region, noise_at

ACS = "_ACS_13_17"
HOUSEHOLDS = f"Tot_Occp_Units{ACS}"
ADDRESSES = f"Tot_Housing_Units{ACS}"
FIELDS = ("wealth", "age", "hispanic", "black", "asian", "growth", "family", "unseen")

# A share's usual value in percent, then how each trait moves its log-odds.
SHARES: dict[str, tuple[float, dict[str, float]]] = {
    "Renter_Occp_HU": (31, {"urban": 0.6, "core": 1.0, "wealth": -0.5, "campus": 2.4, "age": -0.2}),
    "Vacant_Units": (8, {"urban": -0.25, "wealth": -0.3, "resort": 3.3, "core": 0.4}),
    "Single_Unit": (76, {"urban": -0.5, "core": -1.7, "wealth": 0.4, "campus": -1.8}),
    "MLT_U10p": (6, {"urban": 0.9, "core": 1.6, "campus": 1.6, "family": -0.3, "resort": 1}),
    "Mobile_Homes": (2, {"urban": -1.2, "wealth": -0.6}),
    "Crowd_Occp_U": (2.4, {"hispanic": 0.55, "wealth": -0.35, "urban": 0.2, "family": 0.2}),
    "NO_PH_SRVC": (2.2, {"wealth": -0.35, "urban": -0.1}),
    "No_Plumb": (1.3, {"wealth": -0.5, "urban": -0.35, "resort": 0.6}),
    "Recent_Built_HU": (2.5, {"growth": 0.8, "wealth": 0.25, "core": -0.5}),
    "Pop_under_5": (6, {"age": -0.16, "family": 0.15, "campus": -1.2}),
    "Pop_5_17": (16.5, {"age": -0.12, "family": 0.2, "campus": -1.6, "core": -0.2}),
    "Pop_18_24": (8.5, {"age": -0.2, "campus": 3.0, "urban": 0.08}),
    "Pop_25_44": (26, {"age": -0.17, "core": 0.35, "campus": -0.7}),
    "Pop_65plus": (15, {"age": 0.38, "urban": -0.15, "resort": 0.7, "campus": -1.4}),
    "Females": (50.8, {"age": 0.03, "urban": 0.02}),
    "College": (28, {"wealth": 0.68, "urban": 0.25, "campus": 1.2, "core": 0.3}),
    "Not_HS_Grad": (10.5, {"wealth": -0.6, "hispanic": 0.32, "campus": -0.8}),
    "Prs_Blw_Pov_Lev": (12.5, {"wealth": -0.68, "campus": 1.5, "core": 0.35}),
    "PUB_ASST_INC": (2.2, {"wealth": -0.6, "urban": 0.15}),
    "Civ_unemp_16p": (6, {"wealth": -0.4}),
    "No_Health_Ins": (9, {"wealth": -0.45, "hispanic": 0.3, "age": -0.1}),
    "Pop_Disabled": (12.5, {"wealth": -0.25, "age": 0.2, "urban": -0.12}),
    "Diff_HU_1yr_Ago": (13, {"urban": 0.15, "growth": 0.25, "campus": 2.0, "core": 0.4}),
    "HHD_Moved_in": (38, {"urban": 0.22, "growth": 0.3, "campus": 1.8, "age": -0.2, "core": 0.4}),
    "MrdCple_HHD": (49, {"wealth": 0.3, "family": 0.25, "core": -0.8, "campus": -1.6}),
    "Sngl_Prns_HHD": (27, {"family": -0.32, "core": 0.55, "age": 0.12}),
    "Female_No_HB": (12, {"wealth": -0.42, "family": 0.15, "urban": 0.15}),
    "Born_foreign": (8, {"hispanic": 0.5, "asian": 0.45, "urban": 0.45}),
    "ENG_VW_SPAN": (1.1, {"hispanic": 1.15, "wealth": -0.3, "urban": 0.25}),
    "ENG_VW_API": (0.4, {"asian": 1.05, "urban": 0.6}),
    "HHD_No_Internet": (17, {"wealth": -0.5, "urban": -0.3, "age": 0.2, "campus": -0.8}),
}


@dataclass(frozen=True, eq=False)
class Traits:
    """What the covariates are made from. `density` is tracts to the square kilometre."""

    scores: dict[str, np.ndarray]
    density: np.ndarray


def traits_of(region: Region, rng: np.random.Generator) -> Traits:
    """Traits that vary by street in a city and by valley in the country."""
    xy = region.centres
    neighbours = KDTree(xy).query(xy, k=7)[1]
    scores = {}
    for name in FIELDS:
        local = rng.normal(size=len(xy))
        for _ in range(9):
            local = local[neighbours].mean(axis=1)
        broad = 0.3 * noise_at(xy, 60, rng) + 0.35 * noise_at(xy, 16, rng)
        scores[name] = _standard(0.7 * _standard(local) + broad + rng.normal(0, 0.2, len(xy)))
    cities = atlas.CITIES[:-1]
    offsets = (xy[:, None] - [c.at for c in cities]) @ [1, 1j] / [c.radius for c in cities]
    city = np.abs(offsets).argmin(axis=1)
    offset = offsets[np.arange(len(xy)), city]
    from_centre = np.abs(offset)
    # A city has its quarters: each of these traits gathers along one bearing from the centre.
    for name, lobes in (("wealth", 2), ("hispanic", 1), ("black", 2), ("asian", 1)):
        bearing = lobes * np.angle(offset) + rng.uniform(0, 2 * np.pi, len(cities))[city]
        quarter = np.cos(bearing) * from_centre * np.exp(1 - from_centre)
        scores[name] = _standard(scores[name] + 1.1 * quarter)
    scores["core"] = np.exp(-((from_centre / 0.55) ** 2))
    suburb = np.exp(-((np.log(from_centre / 1.9) / 0.62) ** 2))
    scores["wealth"] = _standard(0.8 * scores["wealth"] + 0.85 * suburb)
    scores["campus"] = np.exp(-((KDTree(atlas.CAMPUSES).query(xy)[0] / 1.7) ** 2))
    holiday = np.exp(-((KDTree(atlas.RESORTS).query(xy)[0] / 27) ** 4))
    seaside = 0.4 * np.exp(-region.km_to_sea / 4) * expit(2 * (from_centre - 3.5))
    scores["resort"] = np.maximum(holiday, seaside)
    return Traits(scores, 1 / region.square_km)


def placeless_traits(n: int, rng: np.random.Generator) -> Traits:
    """Traits of about the same spread, for tracts that lie nowhere."""
    scores = {name: rng.normal(size=n) for name in FIELDS}
    density = rng.lognormal(-2, 1.7, n)
    scores["core"] = expit(2.5 * np.log(density))
    scores["campus"] = rng.random(n) ** 120
    scores["resort"] = rng.random(n) ** 40 * (1 - scores["core"])
    return Traits(scores, density)


def covariates(traits: Traits, rng: np.random.Generator) -> pd.DataFrame:
    """About forty correlated columns, each with the sampling noise of a survey."""
    n = len(traits.density)
    score = {**traits.scores, "urban": _standard(np.log(traits.density))}

    def blur(spread: float) -> np.ndarray:
        return rng.normal(0, spread, n)

    share = {}
    for stem, (usual, pulls) in SHARES.items():
        pull = sum(weight * score[trait] for trait, weight in pulls.items())
        share[stem] = 100 * expit(logit(usual / 100) + pull + blur(0.05 + 0.9 / usual**0.45))
    groups = {
        "NH_White_alone": np.zeros(n),
        "Hispanic": -2.0 + 1.2 * score["hispanic"] + 0.45 * score["urban"] + blur(0.3),
        "NH_Blk_alone": -2.3 + 1.35 * score["black"] + 0.7 * score["urban"] + blur(0.3),
        "NH_Asian_alone": -3.3 + 0.9 * score["asian"] + 0.9 * score["urban"] + blur(0.3),
    }
    total = sum(np.exp(odds) for odds in groups.values())
    share |= {stem: 97 * np.exp(odds) / total for stem, odds in groups.items()}

    size = rng.lognormal(np.log(1500), 0.36, n) * (1 - 0.45 * score["resort"])
    size *= np.where(rng.random(n) < 0.025, rng.uniform(0.02, 0.3, n), 1)
    households = np.maximum(size.round(), 12)
    persons = 2.55 * np.exp(0.09 * score["family"] - 0.14 * score["core"] + blur(0.04))
    wealth, urban = score["wealth"], score["urban"]
    income = 58_000 * np.exp(0.36 * wealth + 0.04 * urban - 0.6 * score["campus"] + blur(0.12))
    value = 205_000 * np.exp(0.42 * wealth + 0.25 * urban + 0.9 * score["resort"] + blur(0.18))
    return pd.DataFrame(
        {
            "LAND_AREA": (1 / traits.density / 2.59).round(3),
            f"Tot_Population{ACS}": (households * persons).round(),
            HOUSEHOLDS: households,
            ADDRESSES: (households / (1 - share["Vacant_Units"] / 100)).round(),
            f"avg_Tot_Prns_in_HHD{ACS}": persons.round(2),
            f"Med_HHD_Inc{ACS}": np.minimum(income, 250_001).round(),
            f"Med_House_Value{ACS}": value.round(-2),
            **{f"pct_{stem}{ACS}": values.round(2) for stem, values in share.items()},
        }
    )


def _standard(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()
