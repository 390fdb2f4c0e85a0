"""The Planning Database's releases, and where the Bureau keeps them and their boundaries."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from elaan.errors import ElaanError
from elaan.text import shorten

CENSUS_URL = "https://www2.census.gov/"
URL_SETTING = "ELAAN_CENSUS_URL"
_TABLE_NAME = re.compile(r"(pdb\d{4}(?:tr|bg))_?(?:v\d{1,3})?(?:_us)?\.(?:zip|csv)", re.I)


@dataclass(frozen=True)
class Release:
    """`survey_years` are those of its ACS estimates, and `boundary_year` has the same tracts.

    A table's name has no ending where it is not known whether the Bureau zipped it.
    """

    year: int
    tracts: str
    block_groups: str
    survey_years: str
    boundary_year: int

    def table(self, block_groups: bool = False) -> tuple[str, ...]:
        """The table's addresses, in the order in which to try them."""
        name = self.block_groups if block_groups else self.tracts
        endings = ("",) if "." in name else (".zip", ".csv")
        return tuple(f"adrm/PDB/{self.year}/{name}{ending}" for ending in endings)

    def boundaries(self, states: Sequence[str], block_groups: bool = False) -> list[str]:
        layer = "bg" if block_groups else "tract"
        return [_cartographic(self.boundary_year, state, layer) for state in states or ["us"]]


RELEASES = (
    Release(2019, "pdb2019trv6_us.zip", "pdb2019bgv6_us", "2013–2017", 2019),
    Release(2020, "pdb2020trv2_us.zip", "pdb2020bgv2_us.zip", "2014–2018", 2019),
    Release(2021, "pdb2021trv3_us", "pdb2021bgv3_us", "2015–2019", 2019),
    Release(2022, "pdb2022tr.csv", "pdb2022bg.csv", "2016–2020", 2020),
    Release(2023, "pdb2023tr.csv", "pdb2023bg.csv", "2017–2021", 2021),
    Release(2024, "pdb2024tr.csv", "pdb2024bg.csv", "2018–2022", 2022),
    Release(2026, "pdb2026tr.csv", "pdb2026bg.csv", "2020–2024", 2024),
)
# The paper's, and the release whose columns the reader's rules were written for.
DEFAULT_YEAR = 2019
# The newest release, which has today's tracts.
NEWEST_YEAR = RELEASES[-1].year
# The first with today's tracts and the 2020 Census's rates, which a forecast starts from.
FORECAST_FROM_YEAR = 2022
DISTRICT_TITLES = {"cities": "Cities", "congress": "Congressional districts"}
_DISTRICT_YEAR, _CONGRESS = 2024, 119
# The Island Areas have tracts, but the American Community Survey does not cover them.
UNCOVERED_STATES = ("60", "66", "69", "78")


def find_release(year: int | None) -> Release:
    for release in RELEASES:
        if release.year == (DEFAULT_YEAR if year is None else year):
            return release
    raise ElaanError(
        f"No address is known for a Planning Database of {year}. Choose among "
        f"{', '.join(str(release.year) for release in RELEASES)}, or download the file yourself "
        "and give it to `elaan fit`."
    )


def other_versions(name: str, offered: Iterable[str]) -> list[str]:
    """The offered names that are the same table as `name`, the latest version first."""
    if not (ours := _TABLE_NAME.fullmatch(name)):
        return []
    found = {
        each for each in offered if (m := _TABLE_NAME.fullmatch(each)) and m[1].lower() == ours[1]
    }

    def merit(each: str) -> tuple[int, str]:
        return int("".join(re.findall(r"(?i)v(\d+)", each)) or 0), each

    return sorted(found, key=merit, reverse=True)


def districts_address(kind: str, states: Sequence[str]) -> str:
    """One file that covers the states. Districts are matched by area, so any tracts will do."""
    if kind == "congress":
        return _cartographic(_DISTRICT_YEAR, "us", f"cd{_CONGRESS}")
    if kind == "cities":
        return _cartographic(_DISTRICT_YEAR, states[0] if len(states) == 1 else "us", "place")
    raise ElaanError(
        f"No districts called “{shorten(kind)}” can be fetched. "
        f"Choose {' or '.join(DISTRICT_TITLES)}, or drop your own file on the Areas page."
    )


def _cartographic(year: int, state: str, layer: str) -> str:
    return f"geo/tiger/GENZ{year}/shp/cb_{year}_{state}_{layer}_500k.zip"


def base_url() -> str:
    """The Bureau's file server, or the mirror that the setting names."""
    base = os.environ.get(URL_SETTING, "").strip() or CENSUS_URL
    try:
        parts = urlsplit(base)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise ElaanError(
            f"{URL_SETTING} is “{base}”, which is no web address. Begin it with https://, "
            "or remove the setting to use the Census Bureau's site."
        )
    return base.rstrip("/") + "/"
