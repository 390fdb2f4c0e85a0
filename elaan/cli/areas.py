"""What --by asks for."""

from pathlib import Path
from typing import TYPE_CHECKING

from elaan.cli.terminal import print_features
from elaan.errors import ElaanError
from elaan.text import shorten

if TYPE_CHECKING:
    from elaan.areas.area_sets import By
    from elaan.study.study import Study

_LEVELS: dict[str, "By"] = {"state": "state", "county": "county", "districts": "districts"}


def districts_file(by: str | None) -> Path | None:
    if by is None or by.lower() in _LEVELS:
        return None
    if not by or not Path(by).exists():
        raise ElaanError(
            f"--by cannot be “{shorten(by)}”: there is no such file. Give county, state, districts "
            "or a file of districts."
        )
    return Path(by)


def open_divided(path: Path, by: str) -> tuple["Study", "By"]:
    """The study and its kind of area. A file's districts are for this command alone."""
    from elaan.data.districts_and_sites.reading import read_features
    from elaan.study.attaching import with_districts
    from elaan.study.storage import load_study

    study, level = load_study(path), _LEVELS.get(by.lower(), "districts")
    if file := districts_file(by):
        study = with_districts(study, read_features(file))
        assert study.overlays.districts is not None
        print_features(study.overlays.districts)
    if level == "districts" and not study.overlays.districts:
        raise ElaanError(
            f"{path.name} has no districts. Attach some with `elaan add`, or give --by their file."
        )
    return study, level
