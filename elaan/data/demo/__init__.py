"""A seeded, fictional region, written as the files that a user would bring."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from elaan.data.demo import atlas
from elaan.data.demo.people import (
    ACS,
    ADDRESSES,
    HOUSEHOLDS,
    Traits,
    covariates,
    placeless_traits,
    traits_of,
)
from elaan.data.demo.region import draw_region, to_degrees
from elaan.data.demo.truth import true_rate
from elaan.files import atomic_write

TARGET = f"Self_Response_Rate{ACS}"
DEMO_NAME = "The Averill Coast"


def write_demo(folder: Path, n_tracts: int = 6000, seed: int = 0) -> tuple[Path, Path]:
    """Write the region's table and boundaries into `folder`, and return their paths."""
    rng = np.random.default_rng(seed)
    region = draw_region(n_tracts, rng)
    county_names = np.array(atlas.COUNTIES)[region.county]
    table = pd.concat(
        [_identity(region.state, county_names), _survey(traits_of(region, rng), rng)], axis=1
    )
    shapes = gpd.GeoDataFrame({"GEOID": table["GIDTR"]}, geometry=region.shapes, crs=4326)
    folder.mkdir(parents=True, exist_ok=True)
    table_path, boundaries_path = folder / "demo_tracts.csv", folder / "demo_boundaries.parquet"
    with atomic_write(table_path) as partial:
        table.sort_values("GIDTR").to_csv(partial, index=False, float_format="%.10g")
    with atomic_write(boundaries_path) as partial:
        shapes.to_parquet(partial)
    return table_path, boundaries_path


def city_points() -> list[tuple[str, float, float]]:
    """Each city's name, longitude and latitude, largest first."""
    places = to_degrees(np.array([town.at for town in atlas.CITIES])).tolist()
    return [(town.name, lon, lat) for town, (lon, lat) in zip(atlas.CITIES, places, strict=True)]


def demo_frame(n_tracts: int, n_covariates: int = 42, seed: int = 0) -> pd.DataFrame:
    """The demo's table at any size, with no geometry.

    Covariates past the demo's own are correlated with them and have no effect. With fewer, the
    table lacks some of what the truth uses.
    """
    rng = np.random.default_rng(seed)
    traits = placeless_traits(n_tracts, rng)
    survey = _survey(traits, rng)
    outcomes = survey[[TARGET, "Low_Response_Score"]]
    own = survey.drop(columns=outcomes.columns).iloc[:, :n_covariates]
    scores = list(traits.scores.values())
    extra = np.empty((n_covariates - own.shape[1], n_tracts))
    for row in extra:
        first, second = rng.choice(len(scores), 2, replace=False)
        odds = rng.normal(-2, 0.8) + 0.5 * scores[first] - 0.3 * scores[second]
        row[:] = (100 / (1 + np.exp(-odds - rng.normal(0, 0.45, n_tracts)))).round(2)
    names = [f"pct_Extra_{i + 1:03d}{ACS}" for i in range(len(extra))]
    county = np.arange(n_tracts) * len(atlas.COUNTIES) // n_tracts
    identity = _identity(county % len(atlas.STATES), np.array(atlas.COUNTIES)[county])
    filler = pd.DataFrame(extra.T, columns=names, copy=False)
    return pd.concat([identity, outcomes, own, filler], axis=1)


def _identity(state: np.ndarray, county_names: np.ndarray) -> pd.DataFrame:
    """IDs in the Bureau's manner: counties take odd numbers in alphabetical order."""
    places = pd.DataFrame({"state": state, "county": pd.factorize(county_names, sort=True)[0]})
    county = 2 * places.groupby("state")["county"].rank(method="dense").astype(int) - 1
    order = places.groupby("county").cumcount()
    tract = 10_100 + order * (100 if order.max() < 9000 else 1)
    codes = np.array([int(s.code) for s in atlas.STATES])[state]
    return pd.DataFrame(
        {
            "GIDTR": (codes * 10**9 + county * 10**6 + tract).astype(str),
            "State_name": np.array([s.name for s in atlas.STATES])[state],
            "County_name": pd.Series(county_names) + " County",
        }
    )


def _survey(traits: Traits, rng: np.random.Generator) -> pd.DataFrame:
    """Covariates and rates as the Bureau would publish them: noisy, and with gaps."""
    frame = covariates(traits, rng)
    n, households = len(frame), frame[HOUSEHOLDS]
    truth = true_rate(frame)
    noise = 1.1 * traits.scores["unseen"] + rng.normal(0, np.sqrt(3 + 5000 / households))
    occupied = 100 * households / frame[ADDRESSES]
    rate = np.clip(truth + noise, 2, 0.98 * occupied).round(1)
    # Like the Bureau's score: a linear fit to an earlier census's non-return among occupied homes.
    earlier = 100 - np.clip(truth / occupied * 100 + rng.normal(4, 4, n), 20, 98)
    stems = ["Renter_Occp_HU", "Pop_18_24", "Pop_65plus", "Female_No_HB", "NH_White_alone"]
    stems += ["College", "Prs_Blw_Pov_Lev", "Vacant_Units", "Single_Unit", "Hispanic"]
    design = np.column_stack([np.ones(n), frame[[f"pct_{stem}{ACS}" for stem in stems]]])
    score = np.clip(design @ np.linalg.lstsq(design, earlier)[0], 0, 100).round(1)

    suppressed = (households < 50) | (rng.random(n) < 0.008)
    frame.insert(0, TARGET, np.where(suppressed, np.nan, rate))
    frame.insert(1, "Low_Response_Score", score)
    frame.loc[households < 90, f"Med_HHD_Inc{ACS}"] = np.nan
    owners = households * (1 - frame[f"pct_Renter_Occp_HU{ACS}"] / 100)
    frame.loc[owners < 70, f"Med_House_Value{ACS}"] = np.nan
    return frame
