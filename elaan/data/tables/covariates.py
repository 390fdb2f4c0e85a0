"""Which columns become covariates, and why the others do not."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from elaan.data.column_names import key, suggestion
from elaan.data.columns import uses
from elaan.data.columns.categories import OTHER_LEVEL, levels_of, positions, reason_no_category
from elaan.data.columns.labels import Labeller
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records, sample_of
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import count, shorten

_LEAK_CORRELATION = 0.95
_LEAK_SAMPLE = 2_000
_LEAK_RANKED = 500
_LEAK_FEWEST_ROWS = 30


def eligible_columns(records: Records, target: str, labeller: Labeller) -> list[str]:
    """The columns that no rule on names keeps out. The rest go to `records.unread`."""
    names = []
    for name in records.values:
        reason = uses.reason_never_covariate(name, labeller.stated_label(name))
        if name == records.twins.get(target):
            reason = uses.PROXIES
        if name == target:
            continue
        if reason and not labeller.stated(name).use:
            records.unread[name] = reason
        else:
            names.append(name)
    return names


def categories(records: Records, actual: np.ndarray, labeller: Labeller) -> list[str]:
    """Turn the text that has few values into positions among its levels."""
    names = []
    for name, cells in records.words.items():
        if name in records.values:
            continue
        levels = levels_of(cells)
        values = positions(cells, levels)
        reason = uses.reason_never_covariate(name, labeller.stated_label(name))
        reason = reason or reason_no_category(name, levels, values, records.ids, actual)
        if reason and not labeller.stated(name).use:
            records.unread[name] = reason
        elif len(levels) < 2 < len(set(cells)):
            records.unread[name] = uses.DISTINCT_TEXT
        else:
            records.unread.pop(name, None)
            records.values[name], labeller.levels[name] = values, levels
            names.append(name)
    return names


def wanted_columns(
    records: Records, names: Sequence[str], exclude: Sequence[str], labeller: Labeller
) -> list[str]:
    """Those that the user has not left out."""
    left_out = _left_out(records, exclude, labeller)
    left_out |= {name for name in names if labeller.stated(name).use is False}
    records.unread |= {name: uses.LEFT_OUT for name in names if name in left_out}
    return [name for name in names if name not in left_out]


def informative_columns(
    records: Records, names: Sequence[str], actual: np.ndarray, labeller: Labeller
) -> list[str]:
    """Those that can tell two tracts apart in a way that no other column does."""
    observed = ~np.isnan(actual)
    by_checksum: dict[int, list[str]] = defaultdict(list)
    # Of two copies the first is kept, unless the other is named as a size.
    for name in sorted(names, key=lambda name: not labeller.size_of(name)):
        values = records.values[name]
        # Nearly every column shows in a few rows that it varies, and that it is no copy.
        sample = sample_of(values)
        beside = sample[sample_of(observed)]
        varies = np.fmin.reduce(beside, initial=np.inf) < np.fmax.reduce(beside, initial=-np.inf)
        alike = by_checksum[zlib.crc32(np.where(np.isnan(sample), np.inf, sample + 0.0).data)]
        copies = (np.array_equal(values, records.values[n], equal_nan=True) for n in alike)
        if not varies and (reason := _reason_uninformative(values, observed)):
            records.unread[name] = reason
        elif any(copies) and not labeller.stated(name).use:
            records.unread[name] = uses.COPIES
        else:
            alike.append(name)
    kept = {name for alike in by_checksum.values() for name in alike}
    return [name for name in names if name in kept]


def _reason_uninformative(values: np.ndarray, observed: np.ndarray) -> str | None:
    absent = np.isnan(values)
    if absent.all():
        return uses.EMPTY
    if np.nanmin(values) == np.nanmax(values) and len(values) > 1:
        return uses.CONSTANT
    return uses.NOT_BESIDE_TARGET if observed.any() and absent[observed].all() else None


def notes_on_the_rest(records: Records) -> list[Note]:
    """One note for each reason that a column is no covariate."""
    notes = []
    for reason in uses.REASONS:
        if names := tuple(name for name, why in records.unread.items() if why == reason):
            notes.append(Note("dropped", f"{count(len(names), 'column')} {reason}.", names))
    return notes


def note_on_categories(columns: Sequence[Column]) -> list[Note]:
    made = tuple(f"{c.name}: {listing(c.levels[:-1])}" for c in columns if c.levels)
    text = (
        f"{count(len(made), 'column')} of text read as categories. Rare and new values share "
        f"the level {OTHER_LEVEL}."
    )
    return [Note("converted", text, made)] if made else []


def warning_of_proxies(names: Sequence[str], labeller: Labeller) -> list[Note]:
    back = tuple(n for n in names if labeller.stated(n).use and uses.restates_response(n))
    text = "You put back columns that restate response. The model may look better than it is."
    return [Note("warning", text, back)] if back else []


def leak_warnings(records: Records, names: Sequence[str], actual: np.ndarray) -> list[Note]:
    """Warn of columns that all but give the target away, in a straight line or any monotone way."""
    observed = np.flatnonzero(~np.isnan(actual))
    rows = observed[:: len(observed) // _LEAK_SAMPLE + 1]
    leaks = []
    for name in names:
        pair = np.array([records.values[name][rows], actual[rows]])
        pair = pair[:, ~np.isnan(pair[0])]
        if pair.shape[1] < _LEAK_FEWEST_ROWS or (pair.min(axis=1) == pair.max(axis=1)).any():
            continue
        # Ranking is the slow part, and a few hundred rows show a tie as close as this.
        ranks = np.array([_ranks(values[:: len(values) // _LEAK_RANKED + 1]) for values in pair])
        with np.errstate(all="ignore"):
            strength = max(np.corrcoef(pair)[0, 1], np.corrcoef(ranks)[0, 1], key=abs)
        if abs(strength) >= _LEAK_CORRELATION:
            leaks.append(f"{name} (correlation {strength:.3f})")
    if not leaks:
        return []
    text = (
        f"{count(len(leaks), 'covariate')} can predict the target almost perfectly. One that "
        "restates the target makes the model look better than it is: leave it out with --exclude."
    )
    return [Note("warning", text, tuple(leaks))]


def _ranks(values: np.ndarray) -> np.ndarray:
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - ties / 2)[position]


def _left_out(records: Records, exclude: Sequence[str], labeller: Labeller) -> set[str]:
    if not exclude:
        return set()
    every = list(dict.fromkeys([*records.values, *records.unread]))
    themes = {name: labeller.column(name).theme for name in records.values}
    left_out: set[str] = set()
    for wanted in exclude:
        # A column's exact name outranks a theme; in another case, the theme is what is meant.
        matches = [wanted] if wanted in every else []
        matches = matches or [name for name, theme in themes.items() if key(theme) == key(wanted)]
        matches = matches or list(filter(None, [labeller.find(wanted, every)]))
        matches = matches or [n for n in every if fnmatchcase(n.casefold(), wanted.casefold())]
        if not matches:
            known = sorted(set(themes.values()))
            raise ElaanError(
                f"Cannot leave out “{shorten(wanted)}”: it is no column or theme of {records.name}."
                f"{suggestion(wanted, [*every, *known])} The themes are {listing(known, 30)}."
            )
        left_out.update(matches)
    return left_out
