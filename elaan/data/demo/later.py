"""The demo's table years later: prices and internet up everywhere, and a few districts changed."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from elaan.data.demo.people import ACS, ADDRESSES, HOUSEHOLDS, SHARES

LATER_ACS = "_ACS_20_24"
_INFLATION = 1.32
_ONLINE_EVERYWHERE = -0.8


def later_table(figures: pd.DataFrame, wealth: np.ndarray, building: np.ndarray) -> pd.DataFrame:
    """By row, `wealth` is how much richer a tract has become, and `building` its new flats."""
    rng, later = np.random.default_rng(1), figures.copy()
    moved = {"wealth": wealth, "core": 0.6 * building, "growth": 1.5 * building}

    def blur(spread: float) -> np.ndarray:
        return rng.normal(0, spread, len(figures))

    for stem, (usual, pulls) in SHARES.items():
        if (name := f"pct_{stem}{ACS}") in later:
            pull = sum(weight * moved.get(trait, 0) for trait, weight in pulls.items())
            pull += _ONLINE_EVERYWHERE * (stem == "HHD_No_Internet") + blur(0.45 / usual**0.45)
            later[name] = (100 * expit(logit(later[name] / 100) + pull)).round(2)
    for name in later.columns.intersection([f"Med_HHD_Inc{ACS}", f"Med_House_Value{ACS}"]):
        later[name] = (later[name] * _INFLATION * np.exp(0.36 * wealth + blur(0.06))).round()
    growth = 1.04 * np.exp(0.35 * building + blur(0.03))
    for name in later.columns.intersection([f"Tot_Population{ACS}", HOUSEHOLDS]):
        later[name] = (later[name] * growth).round()
    later[ADDRESSES] = (later[HOUSEHOLDS] / (1 - later[f"pct_Vacant_Units{ACS}"] / 100)).round()
    return later.rename(columns=lambda name: name.replace(ACS, LATER_ACS))
