"""What the Bureau's tables need before they can be joined, or matched to another year's."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from elaan.data.columns import uses
from elaan.data.columns.bureau.known_lines import known_line
from elaan.data.columns.bureau.lines import parse_line
from elaan.data.columns.bureau.universes import percentages
from elaan.data.columns.labels import Labeller
from elaan.data.report import Kind, Note
from elaan.data.table_formats.raw_table import RawTable
from elaan.data.tables.records import Records, differ
from elaan.data.tract_table import Column

_YEAR = re.compile(r"ACS(?:DT|ST|DP)\dY(\d{4})|ACS_(\d\d)_\dYR")


def parse_lines(
    raw: RawTable, ids: np.ndarray, earlier: Sequence[Records], labeller: Labeller
) -> RawTable:
    """Tell the labeller of the table's lines, renaming those that another file's would hide.

    FactFinder calls every table's first line HD01_VD01, and each year's table has the same codes.
    """
    beside = [table for table in earlier if np.isin(ids, table.ids).any()]
    taken = {name: table.name for table in beside for name in (*table.values, *table.unread)}
    own, year = {}, _year(raw.name)
    for name in raw.columns:
        line, own[name] = parse_line(name, raw.labels.get(name, ""), raw.name), name
        if line is None:
            continue
        if name in taken and (line.source == raw.name or year != _year(taken[name])):
            own[name] = f"{name} ({raw.name})"
        is_other_year = year and any(_year(table.name) not in ("", year) for table in beside)
        line = replace(line, source=f"{line.source} {year}") if is_other_year else line
        # Files of one table for different places stack, and their lines stay together.
        labeller.lines.setdefault(own[name], line)
    labels = {new: raw.labels.get(old, old) for old, new in own.items() if old != new}
    labels |= {name: label for name, label in raw.labels.items() if own.get(name) == name}
    columns = {own[name]: raw.columns.pop(name) for name in list(raw.columns)}
    return replace(raw, columns=columns, labels=labels)


def set_aside_repeats(records: Records, labeller: Labeller) -> None:
    """Where a line is a universe, the Bureau repeats its count under Percent."""
    lines = {name: line for name in records.values if (line := labeller.line(name))}
    repeats = {
        percent
        for name, percent in percentages(lines).items()
        if np.fmax.reduce(records.values[percent], initial=0) > 0
        and np.fmax.reduce(records.values[name], initial=0) > 0
        and not differ(records.values[name], records.values[percent]).any()
    }
    records.set_aside([name for name in records.values if name in repeats], uses.COPIES)


def warning_of_bare_codes(records: Records, labeller: Labeller) -> list[Note]:
    lines = {name: line for name in records.values if (line := labeller.line(name))}
    shifting = tuple(
        f"{name}: {labeller.known_label(name)}"
        for name, line in lines.items()
        if line.is_profile and not line.path and line.number > 3 and known_line(line)
    )
    text = (
        f"{records.name} has a profile's codes without their labels. Such codes shift from year "
        "to year, and were read as in 2020 to 2023. For another year, keep the row of labels."
    )
    return [Note("warning", text, shifting)] if shifting else []


def with_codes_of(fitted: Sequence[Column], needed: Collection[str], raw: RawTable) -> RawTable:
    """Another year's profile under a study's codes, since a label outranks a code."""
    labeller = Labeller(headers=raw.labels)
    names = [n for n in raw.labels if (x := labeller.line(n)) and x.is_profile and x.path]
    tables = {name.partition("_")[0] for name in names if name in raw.columns}
    said: dict[tuple[str, str], str] = {}
    for name, in_full in product(reversed(names), (True, False)):
        if name in raw.columns:
            said[_figure(name, labeller.column(name, in_full).label)] = name
    columns, labels, moved, doubted = dict(raw.columns), dict(raw.labels), [], []
    for column in fitted:
        name, figure = column.name, _figure(column.name, column.label)
        if name not in needed or name.partition("_")[0] not in tables:
            continue
        own = (_figure(name, labeller.column(name, in_full).label) for in_full in (True, False))
        if name in raw.columns and figure in own:
            continue
        if figure in said:
            columns[name], labels[name] = raw.columns[said[figure]], raw.labels[said[figure]]
            moved.append(f"{name} is {said[figure]}")
        elif name in raw.columns:
            doubted.append(f"{name}: {column.label}, but here {labeller.column(name).label}")
    findings: tuple[tuple[Kind, str, list[str]], ...] = (
        ("converted", "profile lines that have other codes here were found by their labels", moved),
        ("warning", "these codes have other labels than in the study. Check them", doubted),
    )
    notes = [Note(kind, f"{raw.name}: {text}.", tuple(x)) for kind, text, x in findings if x]
    return replace(raw, columns=columns, labels=labels, notes=[*raw.notes, *notes])


def _figure(name: str, label: str) -> tuple[str, str]:
    """A count and its percentage differ in their codes' endings. A share of ours is of a count."""
    return re.sub(r"_\d+", "", name), re.sub(r" \([%$]\)| \[.*\]$", "", label)


def _year(file: str) -> str:
    match = _YEAR.search(file)
    return (match[1] or f"20{match[2]}") if match else ""
