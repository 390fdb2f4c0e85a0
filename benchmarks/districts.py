"""How long 500 districts take to attach to the national study: read, shared out and saved.

Cells have straight borders that cut tracts anywhere. Blocs are made of whole
tracts, so their outlines are as long and winding as a legislature's, and run along tracts' edges.
"""

import shutil
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from benchmarks.harness import national_study_path, record
from elaan.areas.comparison import compare_areas
from elaan.data.districts_and_sites.reading import read_features
from elaan.places.districts import district_shares
from elaan.study.attaching import with_districts
from elaan.workspace.library import Library

DISTRICTS = 500


def outlines(geography) -> dict[str, np.ndarray]:
    drawn = ~np.isnan(geography.centres[:, 0])
    centres, tracts = geography.centres[drawn], geography.shapes[drawn]
    seats = np.random.default_rng(0).choice(centres, DISTRICTS, replace=False)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seats)))
    seat_of = KDTree(seats).query(centres)[1]
    blocs = np.array([shapely.union_all(tracts[seat_of == i]) for i in range(DISTRICTS)])
    # Moved by some twenty metres, as another edition's outlines are.
    moved = shapely.transform(blocs, lambda xy: xy + 2e-4)
    return {"cells": shapely.intersection(cells, shapely.box(-180, 0, 180, 89)), "blocs": moved}


def attach(library: Library, path: Path) -> dict:
    started, cpu = time.perf_counter(), time.process_time()
    districts = read_features(path)
    study = library.update(library.default_key(), lambda study: with_districts(study, districts))
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu
    shares = district_shares(study.atlas)
    homes = compare_areas(study.opening(), "districts").households
    return {
        "districts": shares.shape[1],
        "corners": shapely.get_num_coordinates(districts.shapes).sum(),
        "seconds": round(seconds, 2),
        "cpu_seconds": round(cpu_seconds, 2),
        "tracts_shared": (np.diff(shares.indptr) > 1).sum(),
        "households_unassigned": round(study.tracts["households"].sum() - np.nansum(homes)),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        library = Library(folder, shutil.copyfile(national_study_path(), folder / "nation.elaan"))
        results = {}
        for kind, shapes in outlines(library.get(library.default_key()).geography).items():
            path = folder / f"{kind}.gpkg"
            gpd.GeoDataFrame({"district": range(DISTRICTS)}, geometry=shapes, crs=4326).to_file(
                path
            )
            results[kind] = attach(library, path)
    record("districts", results)


if __name__ == "__main__":
    main()
