"""Several tables into one, on tract ID. Tables of different places stack in the same way."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from elaan.data.column_names import find_name, unique_name
from elaan.data.ids.fips import state_name
from elaan.data.ids.geoids import recode
from elaan.data.ids.vintages import redrawn_states
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records, differ
from elaan.errors import ElaanError
from elaan.text import count

_JOINED = "were joined on"


def join(left: Records, right: Records) -> Records:
    """Every row and column of both. Columns of one name complete each other if they agree."""
    if left.area != right.area:
        raise ElaanError(
            f"{left.name} holds {left.area}s and {right.name} holds {right.area}s, so they cannot "
            "be joined. Give tables of one kind; the Planning Database comes in both."
        )
    notes = [*left.notes, *right.notes, *_recode(right, left)]
    ids = np.union1d(left.ids, right.ids)
    notes += _match(left, right)
    joined = Records(f"{left.name} and {right.name}", left.area, ids, notes=notes)
    joined.twins, joined.unread = right.twins | left.twins, right.unread | left.unread
    joined.sheets = (*left.sheets, *right.sheets)
    left_rows, right_rows = np.searchsorted(ids, left.ids), np.searchsorted(ids, right.ids)
    for name in list(left.values):
        joined.values[name] = _spread(left.values.pop(name), left_rows, len(ids))

    ours, merged, renamed = set(joined.values), [], []
    for name in list(right.values):
        values = _spread(right.values.pop(name), right_rows, len(ids))
        same = find_name(name, ours)
        if same is None:
            joined.values[name] = values
        elif (clash := differ(joined.values[same], values)).any():
            twin = unique_name(f"{name} ({right.name})", joined.values)
            joined.values[twin], joined.twins[same] = values, twin
            renamed.append(f"{twin}: differs in {count(int(clash.sum()), left.area)}")
        else:
            np.copyto(joined.values[same], values, where=np.isnan(joined.values[same]))
            merged.append(same)
    joined.unread = {n: why for n, why in joined.unread.items() if n not in joined.values}
    for table, rows in ((right, right_rows), (left, left_rows)):
        for texts, both in ((table.places, joined.places), (table.words, joined.words)):
            for name, cells in texts.items():
                column = both.setdefault(
                    find_name(name, both) or name, np.full(len(ids), "", object)
                )
                column[rows[cells != ""]] = cells[cells != ""]
    if merged:
        text = f"{count(len(merged), 'column')} in both tables, with no disagreement."
        notes.append(Note("merged", text, tuple(merged)))
    if renamed:
        text = "Columns in both tables that disagree were both kept, the second under a new name."
        notes.append(Note("warning", text, tuple(renamed)))
    return joined


def join_within_zip(path: Path, tables: Sequence[Records]) -> Records:
    """The tables of one path, which then go by its name."""
    joined, *others = tables
    for table in others:
        joined = join(joined, table)
        joined.name = path.name
    # That a download's tables cover the same tracts needs saying only once.
    if others and all(len(table.ids) == len(joined.ids) for table in tables):
        joined.notes = [note for note in joined.notes if _JOINED not in note.text]
        text = f"The tables of {path.name} {_JOINED} {count(len(joined.ids), 'shared ID')}."
        joined.notes.append(Note("merged", text))
    return joined


def keep_to_states_of(rated: Sequence[Records], tables: Sequence[Records]) -> None:
    """Set aside the states that no `rated` table lists, which would swamp those that it does."""
    states = np.unique(np.concatenate([table.ids.astype("U2") for table in rated]))
    for table in tables:
        own = table.ids.astype("U2")
        inside = np.isin(own, states)
        if inside.any() and not inside.all():
            others = tuple(map(state_name, np.unique(own[~inside])))
            text = (
                f"{table.name}: {count(int((~inside).sum()), table.area)} in "
                f"{count(len(others), 'state')} that {listing(t.name for t in rated)} does not "
                "cover."
            )
            table.notes.append(Note("dropped", text, others))
            table.keep(inside)


def _spread(values: np.ndarray, rows: np.ndarray, n_rows: int) -> np.ndarray:
    spread = np.full(n_rows, np.nan)
    spread[rows] = values
    return spread


def _recode(table: Records, reference: Records) -> list[Note]:
    before, table.ids = table.ids, recode(table.ids, reference.ids.tolist())
    changed = before != table.ids
    if not changed.any():
        return []
    text = (
        f"{table.name}: {count(int(changed.sum()), 'ID')} matched to {reference.name} across a "
        "change of county code."
    )
    pairs = zip(before[changed], table.ids[changed], strict=True)
    return [Note("converted", text, tuple(f"{old} as {new}" for old, new in pairs))]


def _match(left: Records, right: Records) -> list[Note]:
    ours, theirs = set(left.ids.tolist()), set(right.ids.tolist())
    shared, only_left, only_right = ours & theirs, ours - theirs, theirs - ours
    notes = []
    if states := redrawn_states(left.ids, right.ids) or redrawn_states(right.ids, left.ids):
        text = (
            f"{left.name} and {right.name} seem to be of different vintages: in "
            f"{listing(map(state_name, states))}, each has {left.area}s that the other lacks. "
            "Tracts were redrawn in 2020, and an ID in both may cover other ground. Use tables "
            "of one vintage, or give a crosswalk between them (--crosswalk)."
        )
        notes.append(Note("warning", text))
    if not shared:
        alike = sum(find_name(name, left.values) is not None for name in right.values)
        if alike < max(len(left.values), len(right.values)) / 2:
            raise ElaanError(
                f"{left.name} and {right.name} have no {left.area} in common: the first has "
                f"{listing(sorted(ours), 2)}, the second {listing(sorted(theirs), 2)}. Give tables "
                "of the same places and vintage; tracts were redrawn in 2020."
            )
        text = f"The rows of {right.name} were added to those of {left.name}."
        return [Note("merged", text)]
    text = f"{left.name} and {right.name} {_JOINED} {count(len(shared), 'shared ID')}."
    notes.append(Note("merged", text))
    for table, alone in ((left, only_left), (right, only_right)):
        if alone:
            text = f"{count(len(alone), table.area)} only in {table.name}."
            notes.append(Note("unmatched", text, tuple(sorted(alone))))
    return notes
