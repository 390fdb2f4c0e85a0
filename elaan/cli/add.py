"""`elaan add`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from elaan.cli.options import StudyFile
from elaan.cli.terminal import print_features, say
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
    found = {kind: _read(path, kind) for kind, path in given.items()}
    from elaan.cli.new_rates import NewRates
    from elaan.study.storage import change_rates, change_study

    adding = NewRates([*rates, *(more_rates or ())], crosswalk, date, study) if rates else None
    if adding and not found:
        change_rates(study, adding)
        adding.report()
        return
    from elaan.study.attaching import attached

    def change(now: "Study") -> "Study":
        if adding:
            now = now.attach(rates=adding(now.attachments.rates, now.places))
        return attached(now, found)

    changed = change_study(study, change)
    if adding:
        adding.report()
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
