"""Boundary files, matched to a table's rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from elaan.data.boundaries.misplaced import warnings_of_misplaced
from elaan.data.boundaries.repair import clean_shapes
from elaan.data.files.formats import SHAPEFILE_COMPANIONS, SHAPEFILE_EXTRAS
from elaan.data.ids.fips import state_name
from elaan.data.ids.geoids import is_water, recode
from elaan.data.ids.id_columns import find_ids
from elaan.data.ids.vintages import check_vintage
from elaan.data.layers import FileLayer, read_layers
from elaan.data.report import Note, listing
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.progress import Progress, Step, silent
from elaan.text import count


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Valid shapes in EPSG:4326, one for each ID, spelled as the table spells it.

    Shapes with no row are among them, to be drawn as no data.
    """

    geoids: np.ndarray
    shapes: np.ndarray
    notes: tuple[Note, ...] = ()


def read_boundaries(
    paths: Sequence[Path], table: TractTable, progress: Progress = silent
) -> Boundaries:
    """Read the files, and refuse boundaries that are not those of the table's rows."""
    rows = table.tracts["GEOID"].to_numpy(dtype=str)
    files = _without_companions(paths)
    notes: list[Note] = []
    found: list[pd.Series] = []
    elsewhere: list[str] = []
    for position, path in enumerate(files):
        progress(Step("Reading the boundaries", position / len(files)))
        for layer, ids in _identified_layers(path, table.area, notes):
            progress(Step("Matching the boundaries", (position + 0.5) / len(files)))
            ids = _recoded(ids, rows, layer.name, notes)
            near = _near_rows(ids, rows)
            elsewhere += ids[~near & (ids != "")].tolist()
            near &= check_vintage(ids, rows, layer.name, notes)
            if near.any():
                shapes, changes = clean_shapes(layer.frame.geometry[near], ids[near], layer.name)
                notes += changes
                found.append(_one_each(pd.Series(shapes, ids[near]).dropna(), layer.name, notes))
    if not any(part.index.isin(rows).any() for part in found):
        theirs = [geoid for part in found for geoid in part.index] + elsewhere
        raise ElaanError(_nothing_matches(files, theirs, rows))

    joined = pd.concat(found)
    if (again := joined.index.duplicated()).any():
        text = f"Of {count(int(again.sum()), 'shape')} given in two files, the first was kept."
        notes.append(Note("merged", text, tuple(joined.index[again])))
    joined = joined[~again].sort_index()
    # TIGER files draw the sea as tracts, which would take a colour and hide the coast.
    peopled = rows[(table.tracts["actual"].notna() | (table.tracts["households"] > 0)).to_numpy()]
    open_water = np.array([is_water(g) for g in joined.index]) & ~joined.index.isin(peopled)
    if open_water.any():
        text = f"Left out {count(int(open_water.sum()), 'shape')} of open water."
        notes.append(Note("dropped", text, tuple(joined.index[open_water])))
    if elsewhere:
        text = f"Left out {count(len(elsewhere), 'shape')} in places that the table does not cover."
        notes.append(Note("dropped", text, tuple(elsewhere)))
    joined = joined[~open_water]
    geoids = joined.index.to_numpy(dtype=str)
    notes += _account(geoids, rows, table.area) + warnings_of_misplaced(geoids, joined.to_numpy())
    return Boundaries(geoids, joined.to_numpy(), tuple(notes))


def _without_companions(paths: Sequence[Path]) -> list[Path]:
    """`tracts.*` names one shapefile, however many files it matches."""
    stems = {str(path).lower()[:-4] for path in paths if path.suffix.lower() == ".shp"}
    parts = {stem + end for stem in stems for end in SHAPEFILE_COMPANIONS}
    return [
        path
        for path in dict.fromkeys(paths)
        if str(path).lower() not in parts
        and not (stems and path.name.lower().endswith(SHAPEFILE_EXTRAS))
    ]


def _identified_layers(
    path: Path, area: str, notes: list[Note]
) -> list[tuple[FileLayer, np.ndarray]]:
    """A file's layers of the table's kind of area. Others, such as counties, are set aside."""
    by_area: dict[str, list[tuple[FileLayer, np.ndarray]]] = {"tract": [], "block group": []}
    layers, refusals = read_layers(path), []
    for layer in layers:
        fields = pd.DataFrame(layer.frame.drop(columns=layer.frame.geometry.name))
        try:
            found = find_ids(fields, layer.name)
        except ElaanError as refusal:
            refusals.append(refusal)
        else:
            by_area[found.area].append((layer, found.ids))
    chosen = by_area[area]
    if not chosen and by_area["block group"]:
        chosen = [(layer, ids.astype("U11")) for layer, ids in by_area["block group"]]
        notes.append(Note("converted", f"Joined the block groups of {path.name} into tracts."))
    if not chosen and by_area["tract"]:
        raise ElaanError(
            f"{path.name} holds tracts, but the table's rows are block groups. Give block-group "
            "boundaries: the Bureau's have “bg” in their name, as in cb_2019_11_bg_500k.zip."
        )
    if not chosen:
        raise refusals[0]
    for layer, ids in chosen:
        notes += layer.notes
        notes.append(
            Note("read", f"Read {count(len(ids), 'shape')} from {layer.name} ({layer.format}).")
        )
        if (nameless := np.flatnonzero(ids == "")).size:
            text = f"Left out {count(len(nameless), 'shape')} with no ID in {layer.name}."
            notes.append(Note("dropped", text, tuple(f"shape {i + 1}" for i in nameless)))
    if others := [layer.name for layer in layers if all(layer is not used for used, _ in chosen)]:
        text = f"Left out {count(len(others), 'layer')} with no {area} IDs."
        notes.append(Note("dropped", text, tuple(others)))
    return chosen


def _recoded(ids: np.ndarray, rows: np.ndarray, name: str, notes: list[Note]) -> np.ndarray:
    spelled = recode(ids.tolist(), rows.tolist())
    if (changed := spelled != ids).any():
        pairs = zip(ids[changed], spelled[changed], strict=True)
        text = (
            f"Matched {count(int(changed.sum()), 'shape')} in {name} under another county code: "
            "a renamed county, or a Connecticut planning region."
        )
        notes.append(Note("converted", text, tuple(f"{old} as {new}" for old, new in pairs)))
    return spelled


def _near_rows(ids: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Which shapes to draw: the table's states, or its counties where it has few of a state's."""
    states = ids.astype("U2")
    covered = np.isin(ids.astype("U5"), np.unique(rows.astype("U5")))
    return covered | (pd.Series(covered).groupby(states).transform("mean").to_numpy() > 0.5)


def _one_each(shapes: pd.Series, name: str, notes: list[Note]) -> pd.Series:
    """Join the pieces that share an ID."""
    repeated = shapes.index.duplicated(keep=False)
    if not repeated.any():
        return shapes
    pieces = shapes[repeated].groupby(level=0)
    joined = pd.Series({geoid: shapely.union_all(group.to_numpy()) for geoid, group in pieces})
    text = f"Joined the pieces of {count(len(joined), 'shape')} in {name}."
    notes.append(Note("merged", text, tuple(joined.index)))
    return pd.concat([shapes[~repeated], joined])


def _nothing_matches(files: Sequence[Path], theirs: Sequence[str], rows: np.ndarray) -> str:
    def places(ids: Sequence[str]) -> str:
        return f"{listing(sorted({state_name(geoid) for geoid in ids}))} (IDs such as {ids[0]})"

    return (
        f"No shape in {listing([file.name for file in files])} matches a row of the table. "
        f"The shapes are in {places(theirs)}, and the rows in {places(rows.tolist())}. "
        "Give boundaries of the table's own places and year."
    )


def _account(geoids: np.ndarray, rows: np.ndarray, area: str) -> list[Note]:
    undrawn = sorted(set(rows.tolist()) - set(geoids.tolist()))
    water = tuple(geoid for geoid in undrawn if is_water(geoid))
    land = tuple(geoid for geoid in undrawn if not is_water(geoid))
    rowless = tuple(sorted(set(geoids.tolist()) - set(rows.tolist())))
    drawn = len(rows) - len(undrawn)
    notes = [Note("read", f"The map has shapes for {drawn:,} of {count(len(rows), area)}.")]
    if land:
        text = f"No shape was found for {count(len(land), area)}: fitted, but not on the map."
        notes.append(Note("warning" if len(land) > len(rows) / 20 else "unmatched", text, land))
    if water:
        text = f"The map leaves out {count(len(water), area)} of open water, which is normal."
        notes.append(Note("unmatched", text, water))
    if rowless:
        text = f"No row was found for {count(len(rowless), 'shape')}: drawn as no data."
        notes.append(Note("unmatched", text, rowless))
    return notes
