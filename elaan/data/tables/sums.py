"""Columns that add up to one figure, as limited English does across languages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from elaan.data.column_names import suggestion
from elaan.data.columns.bureau.known_lines import find_sums
from elaan.data.columns.catalogue.rules import SUBJECTS
from elaan.data.columns.labels import Labeller
from elaan.data.columns.labels_file import PLUS, UNDIVIDED
from elaan.data.columns.tidying import tidy_name
from elaan.data.columns.uses import reason_never_covariate
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import count, shorten

_MOST_PARTS_IN_NAME = 4


def add_sums(
    records: Records, names: Sequence[str], totals: Mapping[str, str], labeller: Labeller
) -> list[str]:
    """Add the sums that the user asks for, and those that make a barrier of the Bureau's lines.

    It is done before any count is divided. `totals` has the total of each count that has one.
    """
    for name, stated in list(labeller.given.items()):
        if PLUS in name and not labeller.find(name, [*records.values, *records.unread]):
            parts = _stated_parts(name, records, labeller)
            label = stated.label or PLUS.join(
                labeller.known_label(p) or tidy_name(p) for p in parts
            )
            _check_alike(name, parts, {} if stated.divided_by else totals, labeller)
            total = labeller.find(stated.divided_by, records.values) or totals.get(parts[0], "")
            _add(records, name, parts, "" if stated.divided_by == UNDIVIDED else total, labeller)
            unit = labeller.units[name]
            suffix = f" ({unit})" if unit and not stated.label else ""
            labeller.given[name] = replace(stated, label=label.replace(" (%)", "") + suffix)

    shares = [n for n in names if n in labeller.totals or labeller.column(n).unit == "%"]
    for known, parts in find_sums({n: line for n in shares if (line := labeller.line(n))}):
        wholes = {labeller.totals.get(part, "") for part in parts}
        if len(wholes) > 1 or set(parts) in map(set, labeller.parts.values()):
            continue
        shown = (parts[0], "…", parts[-1]) if len(parts) > _MOST_PARTS_IN_NAME else parts
        name = PLUS.join(shown)
        _add(records, name, parts, wholes.pop(), labeller)
        stated, meaning = labeller.stated(name), SUBJECTS[known.subject].meaning
        labeller.given[name] = replace(
            stated,
            label=stated.label or f"{known.label} (%)",
            theme=stated.theme or known.theme,
            meaning=meaning
            if stated.meaning in (None, replace(meaning, subject=""))
            else stated.meaning,
        )
    return list(labeller.parts)


def note_on_sums(columns: Sequence[Column]) -> list[Note]:
    made = tuple(f"{c.label} = {PLUS.join(c.parts)}" for c in columns if c.parts)
    text = f"{count(len(made), 'covariate')} made by adding up columns."
    return [Note("converted", text, made)] if made else []


def _add(
    records: Records, name: str, parts: tuple[str, ...], total: str, labeller: Labeller
) -> None:
    records.values[name] = np.sum([records.values[part] for part in parts], axis=0)
    labeller.parts[name] = parts
    labeller.units[name] = "%" if total else labeller.column(parts[0]).unit
    if total:
        labeller.totals[name] = total


def _stated_parts(name: str, records: Records, labeller: Labeller) -> tuple[str, ...]:
    numbers = [
        other
        for other in records.values
        if other not in labeller.levels
        and not reason_never_covariate(other, labeller.stated_label(other))
    ]
    parts = []
    for wanted in name.split(PLUS):
        if (part := labeller.find(wanted, numbers)) is None:
            raise ElaanError(
                f"Cannot add up {shorten(name)}: {records.name} has no covariate of numbers named "
                f"{shorten(wanted)}.{suggestion(wanted, numbers)}"
            )
        parts.append(part)
    return tuple(dict.fromkeys(parts))


def _check_alike(
    name: str, parts: Sequence[str], totals: Mapping[str, str], labeller: Labeller
) -> None:
    def basis(part: str) -> str:
        if part in totals:
            return f"a share of {totals[part]}"
        unit = "" if part in labeller.totals else labeller.column(part).unit
        return {"%": "a percentage", "$": "in dollars", "": "a count"}[unit]

    if len(set(map(basis, parts))) > 1:
        raise ElaanError(
            f"Cannot add up {shorten(name)}: {listing(f'{p} is {basis(p)}' for p in parts)}. "
            "Add only counts of one total, or only percentages."
        )
