"""A structure's fit to and from the members of a study file."""

from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.study.archive import Archive, array_members
from elaan.study.fit import StructureFit
from elaan.study.place_adjustment.neighbours import NeighbourOffsets
from elaan.study.place_adjustment.offsets import PlaceOffsets


def fit_members(folder: str, fit: StructureFit) -> dict[str, bytes]:
    place, neighbours = fit.place, {}
    if isinstance(place, NeighbourOffsets):
        neighbours, place = place.to_arrays(), place.elsewhere
    return {
        **array_members(folder, {"predictions": fit.predictions}),
        **array_members(f"{folder}path/", fit.path.to_arrays()),
        **array_members(f"{folder}intervals/", fit.intervals.to_arrays()),
        **array_members(f"{folder}place/", vars(place) if place else {}),
        **array_members(f"{folder}neighbours/", neighbours),
    }


def read_fit(archive: Archive, folder: str, rows: int) -> StructureFit:
    path = ModelPath.from_arrays(archive.arrays(f"{folder}path/"))
    return StructureFit(
        path=path,
        predictions=archive.array(f"{folder}predictions.npy").reshape(len(path.points), rows),
        intervals=Intervals.from_arrays(archive.arrays(f"{folder}intervals/")),
        place=_read_place(archive, folder),
    )


def _read_place(archive: Archive, folder: str) -> PlaceOffsets | NeighbourOffsets | None:
    place, neighbours = (archive.arrays(f"{folder}{part}/") for part in ("place", "neighbours"))
    if not place:
        return None
    offsets = PlaceOffsets(**place)
    return NeighbourOffsets.from_arrays(neighbours, offsets) if neighbours else offsets
