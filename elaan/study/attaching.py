"""Giving a study the user's districts and sites."""

from dataclasses import replace
from typing import Any

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.naming import named_by
from elaan.errors import ElaanError
from elaan.places.districts import lay_districts
from elaan.places.sites import lay_sites
from elaan.study.study import Study


def with_districts(study: Study, districts: Features | None) -> Study:
    return study.attach(overlays=lay_districts(study.atlas, districts))


def with_sites(study: Study, sites: Features | None) -> Study:
    return study.attach(overlays=lay_sites(study.atlas, sites))


def attached(study: Study, changes: dict[str, Features] | dict[str, None]) -> Study:
    """The study with its districts or its sites replaced. None removes them."""
    for kind, features in changes.items():
        study = (with_sites if kind == "sites" else with_districts)(study, features)
    return study


def renamed(study: Study, kind: str, field: str) -> Study:
    """The study with its districts or its sites named by another field."""
    if (features := getattr(study.overlays, kind)) is None:
        raise ElaanError(f"This study has no {kind} any more. Reload the page.")
    change: dict[str, Any] = {kind: named_by(features, field)}
    return study.attach(overlays=replace(study.overlays, **change))
