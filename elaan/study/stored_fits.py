"""A structure's fit to and from the members of a study file."""

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.packing import pack_rows, unpack_rows
from elaan.study.archive import Archive, array_members
from elaan.study.fit import StructureFit, predict_path
from elaan.study.place_adjustment.neighbours import NeighbourOffsets
from elaan.study.place_adjustment.offsets import PlaceOffsets


def fit_members(folder: str, fit: StructureFit, with_predictions: bool) -> dict[str, bytes]:
    place, neighbours = fit.place, {}
    if isinstance(place, NeighbourOffsets):
        neighbours, place = place.to_arrays(), place.elsewhere
    return {
        **(
            {f"{folder}predictions.parquet": pack_rows(fit.predictions.view(np.int32))}
            if with_predictions
            else {}
        ),
        **array_members(f"{folder}path/", fit.path.to_arrays()),
        **array_members(f"{folder}intervals/", fit.intervals.to_arrays()),
        **array_members(f"{folder}place/", vars(place) if place else {}),
        **array_members(f"{folder}neighbours/", neighbours),
    }


def read_fit(archive: Archive, folder: str, table: TractTable) -> StructureFit:
    path = ModelPath.from_arrays(archive.arrays(f"{folder}path/"))
    place, shape = _read_place(archive, folder), (len(path.points), len(table.tracts))

    def work_out() -> np.ndarray:
        predictions = predict_path(path, table.covariates.to_numpy(dtype=float))
        if place:
            geoids = table.tracts["GEOID"].to_numpy(dtype=str)
            for point, predicted in enumerate(predictions):
                predicted += place.of(geoids, point)
        return predictions.astype(np.float32)

    known = None
    if archive.has(name := f"{folder}predictions.parquet"):
        known = unpack_rows(archive.read(name), shape[1]).view(np.float32).reshape(shape)
    elif archive.has(name := f"{folder}predictions.npy"):  # Formats 1 and 2
        known = archive.array(name).reshape(shape)
    intervals = Intervals.from_arrays(archive.arrays(f"{folder}intervals/"))
    return StructureFit(path, work_out if known is None else known, intervals, place)


def _read_place(archive: Archive, folder: str) -> PlaceOffsets | NeighbourOffsets | None:
    place, neighbours = (archive.arrays(f"{folder}{part}/") for part in ("place", "neighbours"))
    if not place:
        return None
    offsets = PlaceOffsets(**place)
    return NeighbourOffsets.from_arrays(neighbours, offsets) if neighbours else offsets
