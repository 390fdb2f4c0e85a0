"""The response rate that the demo's tracts really have, which a fit should recover."""

import numpy as np
import pandas as pd

from elaan.data.demo.people import ACS

BASE_RATE = 83.0


def true_effects(frame: pd.DataFrame) -> dict[tuple[str, ...], np.ndarray]:
    """Each true curve and surface in points of response, by the columns that it uses."""

    def name(stem: str) -> str:
        return f"{stem}{ACS}" if stem.startswith("Med_") else f"pct_{stem}{ACS}"

    def x(stem: str) -> np.ndarray:
        return frame[name(stem)].to_numpy(float)

    def rise(stem: str, scale: float) -> np.ndarray:
        """From 0 to 1, steeply at first."""
        return 1 - np.exp(-x(stem) / scale)

    def step(stem: str, middle: float, width: float) -> np.ndarray:
        return (1 + np.tanh((x(stem) - middle) / width)) / 2

    curves = {
        "Vacant_Units": -0.66 * x("Vacant_Units"),
        "Renter_Occp_HU": -7 * step("Renter_Occp_HU", 45, 28),
        "College": 7 * rise("College", 28) - 3,
        "Med_HHD_Inc": 4 * step("Med_HHD_Inc", 50_000, 25_000) - 2,
        "Pop_65plus": 7 * np.exp(-(((x("Pop_65plus") - 27) / 15) ** 2)) - 3,
        "Pop_18_24": -7 * step("Pop_18_24", 30, 16),
        "Hispanic": -5 * rise("Hispanic", 35),
        "NH_Blk_alone": -5 * rise("NH_Blk_alone", 30),
        "ENG_VW_SPAN": -5 * rise("ENG_VW_SPAN", 6),
        "HHD_No_Internet": -6 * step("HHD_No_Internet", 30, 12),
        "Prs_Blw_Pov_Lev": -3 * rise("Prs_Blw_Pov_Lev", 22),
        "Mobile_Homes": -3 * rise("Mobile_Homes", 14),
        "Diff_HU_1yr_Ago": -4 * step("Diff_HU_1yr_Ago", 20, 9),
    }
    surfaces = {
        ("Not_HS_Grad", "No_Health_Ins"): (
            -7 * step("Not_HS_Grad", 17, 8) * step("No_Health_Ins", 14, 6)
        ),
        ("NH_White_alone", "Single_Unit"): (
            6 * step("NH_White_alone", 60, 22) * step("Single_Unit", 70, 16) - 2
        ),
        ("HHD_Moved_in", "MLT_U10p"): -6 * step("HHD_Moved_in", 44, 10) * rise("MLT_U10p", 18),
        ("College", "Sngl_Prns_HHD"): (
            12 * (step("College", 32, 16) - 0.5) * (step("Sngl_Prns_HHD", 28, 9) - 0.5)
        ),
        ("ENG_VW_API", "MLT_U10p"): -6 * rise("ENG_VW_API", 3) * rise("MLT_U10p", 20),
    }
    effects: dict[tuple[str, ...], np.ndarray] = {(name(s),): v for s, v in curves.items()}
    return effects | {(name(a), name(b)): v for (a, b), v in surfaces.items()}


def true_rate(frame: pd.DataFrame) -> np.ndarray:
    """The self-response rate in percent, before any noise."""
    return BASE_RATE + np.sum(list(true_effects(frame).values()), axis=0)
