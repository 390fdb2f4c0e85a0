"""`elaan add`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from elaan.cli.options import StudyFile
from elaan.cli.terminal import print_features, say
from elaan.errors import ElaanError

if TYPE_CHECKING:
    from elaan.data.districts_and_sites.named_shapes import Features


def add(
    study: StudyFile,
    districts: Annotated[
        Path | None, Option(metavar="FILE", help="Outlines of wards or other districts.")
    ] = None,
    sites: Annotated[
        Path | None, Option(metavar="FILE", help="Points, such as libraries or clinics.")
    ] = None,
) -> None:
    """Attach districts or sites to a study, in place of any that it has."""
    given = {kind: path for kind, path in (("districts", districts), ("sites", sites)) if path}
    if not given:
        raise ElaanError("There is nothing to add. Give --districts FILE or --sites FILE.")
    from elaan.study.attaching import attached
    from elaan.study.storage import change_study

    found = {kind: _read(path, kind) for kind, path in given.items()}
    changed = change_study(study, lambda now: attached(now, found))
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
