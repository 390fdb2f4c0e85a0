"""The dated rates that `elaan add` was given."""

import glob
from pathlib import Path

from elaan.cli.terminal import print_notes, say, show_progress
from elaan.count.adding import add_rates
from elaan.data.crosswalks import read_crosswalk
from elaan.data.dated_rates.dates import typed_date
from elaan.data.dated_rates.reading import read_dated_rates
from elaan.data.report import HEADINGS
from elaan.places.tracts import Tracts
from elaan.study.dated_rates import DatedRates
from elaan.study.storage import dates_of_rates


class NewRates:
    """Read before the study is locked, added while it is, and reported once it is saved."""

    def __init__(
        self, paths: list[Path], crosswalk: Path | None, date: str | None, study: Path
    ) -> None:
        when, beside = typed_date(date) if date else None, dates_of_rates(study)
        self._crosswalk = read_crosswalk(crosswalk) if crosswalk else None
        with show_progress() as progress:
            self._read = read_dated_rates(_files(paths), when, beside, progress)

    def __call__(self, had: DatedRates | None, tracts: Tracts) -> DatedRates:
        self._addition = add_rates(had, self._read, tracts, self._crosswalk)
        return self._addition.rates

    def report(self) -> None:
        print_notes(self._addition.notes, tuple(HEADINGS))
        say(self._addition.summary)


def _files(paths: list[Path]) -> list[Path]:
    """A folder stands for the files within it. Windows leaves a pattern for programs to expand."""
    files = []
    for path in paths:
        if path.is_dir():
            within = [p for p in path.rglob("[!.]*") if p.is_file() and p.suffix != ".elaan"]
        else:
            within = [] if path.exists() else list(map(Path, glob.glob(str(path))))  # noqa: PTH207
        files += sorted(within) or [path]
    return files
