"""Turning the files that a visitor drops on the Areas page into a study's districts and sites."""

import hashlib
from collections.abc import Sequence

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.reading import read_features
from elaan.errors import ElaanError
from elaan.workspace.drafts import COMPANION, Draft, Upload
from elaan.workspace.library import Library


def tray(library: Library, token: str) -> Draft:
    """Where a visitor's files wait, apart from any that they are about to fit."""
    return Draft(library, hashlib.sha256(f"areas {token}".encode()).hexdigest()[:32])


def read_uploads(uploads: Sequence[Upload]) -> dict[str, Features]:
    """The districts and the sites among these files."""
    if not uploads:
        raise ElaanError("The file was lost before it could be read. Add it again.")
    paths = [upload.path for upload in uploads if upload.role != COMPANION]
    if not paths:
        raise ElaanError(
            f"{uploads[0].path.name} is only a part of a shapefile. Add the .shp, .shx, .dbf and "
            ".prj files together, or a zip of them all."
        )
    found: dict[str, Features] = {}
    for features in map(read_features, paths):
        kind = "sites" if features.are_points else "districts"
        if kind in found:
            raise ElaanError(
                f"{found[kind].source} and {features.source} both hold {kind}, and a study keeps "
                "one set. Add only one of them."
            )
        found[kind] = features
    return found
