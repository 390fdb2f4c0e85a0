"""`elaan add`."""

import glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from elaan.cli.options import StudyFile
from elaan.cli.terminal import print_features, print_notes, say, show_progress
from elaan.errors import ElaanError

if TYPE_CHECKING:
    from elaan.data.districts_and_sites.named_shapes import Features
    from elaan.study.study import Study


def add(
    study: StudyFile,
    districts: Annotated[
        Path | None, Option(metavar="FILE", help="Outlines of wards or other districts.")
    ] = None,
    sites: Annotated[
        Path | None, Option(metavar="FILE", help="Points, such as libraries or clinics.")
    ] = None,
    rates: Annotated[
        list[Path] | None, Option(metavar="FILE...", help="A running count's rates, by date.")
    ] = None,
    more_rates: Annotated[list[Path] | None, Argument(hidden=True, metavar="")] = None,
    crosswalk: Annotated[
        Path | None, Option(metavar="FILE", help="For rates on other tracts than the study's.")
    ] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The date of rates that show none.")
    ] = None,
) -> None:
    """Attach districts or sites to a study, in place of any that it has, or add dated rates."""
    given = {kind: path for kind, path in (("districts", districts), ("sites", sites)) if path}
    if not (given or rates):
        raise ElaanError(
            "There is nothing to add. Give --districts, --sites or --rates, and a file."
        )
    if not rates and more_rates:
        raise ElaanError(f"Only --rates takes several files. Leave out {more_rates[0].name}.")
    if not rates and (date or crosswalk):
        raise ElaanError("--date and --crosswalk are for dated rates. Give those with --rates.")
    from elaan.count.adding import add_rates
    from elaan.data.crosswalks import read_crosswalk
    from elaan.data.dated_rates.dates import typed_date
    from elaan.data.dated_rates.reading import read_dated_rates
    from elaan.data.report import HEADINGS
    from elaan.study.attaching import attached
    from elaan.study.storage import change_study, dates_of_rates

    found = {kind: _read(path, kind) for kind, path in given.items()}
    read, additions, carrier = None, [], read_crosswalk(crosswalk) if crosswalk else None
    if rates:
        files, when = _files([*rates, *(more_rates or ())]), typed_date(date) if date else None
        with show_progress() as progress:
            read = read_dated_rates(files, when, dates_of_rates(study), progress)

    def change(now: "Study") -> "Study":
        if read:
            additions.append(add_rates(now.attachments.rates, read, now.places, carrier))
            now = now.attach(rates=additions[0].rates)
        return attached(now, found)

    changed = change_study(study, change)
    for addition in additions:
        print_notes(addition.notes, tuple(HEADINGS))
        say(addition.summary)
    for kind in found:
        features = getattr(changed.overlays, kind)
        print_features(features)
        say(f"Added {features.counted} to {study}.")


def _read(path: Path, kind: str) -> "Features":
    from elaan.data.districts_and_sites.reading import read_features

    features = read_features(path)
    if features.are_points != (kind == "sites"):
        holds, flag = ("points", "--sites") if features.are_points else ("outlines", "--districts")
        raise ElaanError(f"{path.name} holds {holds}, which are not {kind}. Give it as {flag}.")
    return features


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
