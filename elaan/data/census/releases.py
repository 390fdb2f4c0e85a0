"""The Planning Database's releases, and where the Bureau keeps them and their boundaries."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from elaan.errors import ElaanError

CENSUS_URL = "https://www2.census.gov/"
URL_SETTING = "ELAAN_CENSUS_URL"


@dataclass(frozen=True)
class Release:
    """`survey_years` are those of its ACS estimates, whose last year its boundaries match.

    The Bureau has no national file before 2019, when the 2010 tracts were still in use.
    """

    year: int
    table: str
    survey_years: str
    boundary_year: int

    def boundaries(self, states: Sequence[str]) -> list[str]:
        year = self.boundary_year
        return [f"geo/tiger/GENZ{year}/shp/cb_{year}_{s}_tract_500k.zip" for s in states or ["us"]]


RELEASES = (
    Release(2019, "adrm/PDB/2019/pdb2019trv6_us.zip", "2013–2017", 2019),
    Release(2020, "adrm/PDB/2020/pdb2020trv2_us.zip", "2014–2018", 2019),
    Release(2023, "adrm/PDB/2023/pdb2023tr.csv", "2017–2021", 2021),
    Release(2024, "adrm/PDB/2024/pdb2024tr.csv", "2018–2022", 2022),
    Release(2026, "adrm/PDB/2026/pdb2026tr.csv", "2020–2024", 2024),
)
# The paper's, and the release whose columns the reader's rules were written for.
DEFAULT_YEAR = 2019
# The Island Areas have tracts, but the American Community Survey does not reach them.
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
