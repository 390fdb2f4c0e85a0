"""A structure's fit to and from the members of a study file."""

from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.study.archive import Archive, array_members
from elaan.study.parts import StructureFit
from elaan.study.place_adjustment import PlaceOffsets


def fit_members(folder: str, fit: StructureFit) -> dict[str, bytes]:
    return {
        **array_members(folder, {"predictions": fit.predictions}),
        **array_members(f"{folder}path/", fit.path.to_arrays()),
        **array_members(f"{folder}intervals/", fit.intervals.to_arrays()),
        **array_members(f"{folder}place/", vars(fit.place) if fit.place else {}),
    }


def read_fit(archive: Archive, folder: str, rows: int) -> StructureFit:
    path = ModelPath.from_arrays(archive.arrays(f"{folder}path/"))
    place = archive.arrays(f"{folder}place/")
    return StructureFit(
        path=path,
        predictions=archive.array(f"{folder}predictions.npy").reshape(len(path.points), rows),
        intervals=Intervals.from_arrays(archive.arrays(f"{folder}intervals/")),
        place=PlaceOffsets(**place) if place else None,
    )
