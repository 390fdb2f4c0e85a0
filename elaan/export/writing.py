"""Writing an export in the format that its extension names."""

import io
import re
from pathlib import Path
from types import MappingProxyType
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from elaan.errors import ElaanError
from elaan.export.about import definitions, plan_facts, provenance
from elaan.export.contents import Contents
from elaan.export.tables import plan_frame, tract_frame
from elaan.files import atomic_write, check_writable
from elaan.outreach.plan import Plan
from elaan.progress import Progress, Step, silent
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import shorten

FORMATS = MappingProxyType(
    {".xlsx": "Excel", ".csv": "CSV", ".geojson": "GeoJSON", ".gpkg": "GeoPackage", ".kml": "KML"}
)
GEOGRAPHIC = (".geojson", ".gpkg", ".kml")

_LIKE_A_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")


def check_export(path: Path, study: Study | None = None) -> None:
    """Refuse, before any work, an export that cannot succeed."""
    check_format(path, study)
    check_writable(path)


def check_format(path: Path, study: Study | None = None) -> None:
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        choices = ", ".join(f"{ending} ({name})" for ending, name in FORMATS.items())
        raise ElaanError(
            f"Cannot write {path}: the extension picks the format, and it must be one of {choices}."
        )
    if suffix in GEOGRAPHIC and study is not None and study.geography is None:
        raise ElaanError(
            f"Cannot write {path}: {FORMATS[suffix]} holds shapes, and the study “{study.name}” "
            "has no boundaries. Export .xlsx or .csv, or fit it again with --boundaries."
        )


def export_tracts(
    snapshot: Snapshot, path: Path | str, rows: ArrayLike | None = None, progress: Progress = silent
) -> None:
    """Write one line per tract: all of them, or `rows` (positions or a mask)."""
    path = Path(path)
    check_export(path, snapshot.study)
    chosen = np.arange(len(snapshot.predicted))
    if rows is not None:
        chosen = chosen[np.asarray(rows)] if np.size(rows) else chosen[:0]
    frame = tract_frame(snapshot, chosen, progress)
    write_contents(_of_tracts(snapshot, frame, chosen, None), path, progress)


def export_plan(plan: Plan, path: Path | str, progress: Progress = silent) -> None:
    """Write a plan's tracts by rank, with their reasons, segments and suggestions."""
    path = Path(path)
    check_export(path, plan.snapshot.study)
    frame = plan_frame(plan, progress)
    write_contents(_of_tracts(plan.snapshot, frame, plan.rows, plan), path, progress)


def csv_text(frame: pd.DataFrame) -> str:
    """A frame as CSV, with an apostrophe before any text that a spreadsheet would run."""

    def defuse(value: object) -> object:
        return _LIKE_A_FORMULA.sub("'", value, count=1) if isinstance(value, str) else value

    safe = frame.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(defuse))
    # With this line end a lone carriage return is quoted too, and so cannot start a new row.
    return safe.rename(columns=defuse).to_csv(index=False, lineterminator="\r\n")


def _of_tracts(
    snapshot: Snapshot, frame: pd.DataFrame, rows: np.ndarray, plan: Plan | None
) -> Contents:
    study = snapshot.study
    shapes = study.geography.shapes[rows] if study.geography else None
    name, facts = f"{study.table.area.capitalize()}s", plan_facts(plan) if plan else []
    return Contents(snapshot, frame, shapes, name, "tracts", definitions(snapshot), facts, plan)


def write_contents(contents: Contents, path: Path, progress: Progress) -> None:
    suffix = path.suffix.lower()
    progress(Step(f"Writing {FORMATS[suffix]}"))
    with atomic_write(path) as partial:
        if suffix == ".csv":
            partial.write_bytes(csv_text(contents.frame).encode("utf-8"))
        elif suffix == ".xlsx":
            from elaan.export.workbook import write_workbook

            write_workbook(contents, partial, progress)
        else:
            _write_shapes(contents, partial)


def _write_shapes(contents: Contents, path: Path) -> None:
    """A tract with no shape keeps its line, with an empty geometry."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    shapes = geopandas.GeoDataFrame(contents.frame, geometry=contents.shapes, crs="EPSG:4326")
    facts = [*provenance(contents.snapshot), *contents.facts]
    about = " ".join(f"{label}: {text.rstrip('.')}." for label, text in facts)
    if path.suffix.lower() == ".gpkg":
        # Version 1.2 opens without a warning in older GIS programs.
        options = {"driver": "GPKG", "promote_to_multi": True, "VERSION": "1.2"}
    elif path.suffix.lower() == ".kml":
        # A phone's map shows this field beside each shape.
        ranks = shapes["rank"].astype(str) + ". " if "rank" in shapes else ""
        shapes = shapes.assign(name=ranks + shapes["name"])
        options = {"driver": "KML"}
    else:
        options = {"driver": "GeoJSON", "RFC7946": "YES"}
    described = {} if options["driver"] == "KML" else {"DESCRIPTION": about}
    # In memory, since GDAL says nothing if the disk fills as it closes a file, and SQL if earlier.
    file = io.BytesIO()
    try:
        shapes.to_file(file, layer=contents.layer, layer_options=described, **options)
    except (DataLayerError, DataSourceError) as error:
        raise ElaanError(
            f"The shapes could not be written as {FORMATS[path.suffix.lower()]}, perhaps for lack "
            "of memory. Close other programs, or export .xlsx or .csv."
        ) from error
    if options["driver"] == "KML":
        # GDAL has no way to give a KML file a description.
        text = escape(shorten(about, len(about)))
        head, opening, rest = file.getvalue().partition(b"<Schema ")
        file = io.BytesIO(head + f"<description>{text}</description>\n".encode() + opening + rest)
    path.write_bytes(file.getbuffer())
