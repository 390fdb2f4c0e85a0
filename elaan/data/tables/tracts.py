"""What is known of each tract apart from its covariates: its place, its rate and its size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from elaan.data.column_names import suggestion
from elaan.data.columns import uses
from elaan.data.columns.labels import Labeller
from elaan.data.columns.sizes import find_size
from elaan.data.ids.fips import place_names
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records
from elaan.errors import ElaanError
from elaan.text import count, shorten

_SAYS = {
    "households": "Households are counted by the column ",
    "addresses": "Addresses are counted by the column ",
    "low_response_score": "The Bureau's baseline is the column ",
}


def source_in(notes: Sequence[Note], use: str) -> str | None:
    """The column that gave the households or the addresses, which only a table's notes record."""
    texts = (note.text for note in notes if note.text.startswith(_SAYS[use]))
    return next((text.removeprefix(_SAYS[use]).removesuffix(".") for text in texts), None)


def tracts_of(
    records: Records,
    target: str,
    actual: np.ndarray,
    filled: list[str],
    wanted_households: str | None,
    labeller: Labeller,
) -> tuple[pd.DataFrame, str | None, str | None]:
    """A table's `tracts`, and the columns that count its households and its addresses."""
    labels = {name: labeller.known_label(name) for name in filled if name != target}
    stated = {labeller.stated(name).size: name for name in labels}
    labeller.named_sizes |= {name: size for size, name in stated.items() if size}
    labels |= {name: labeller.known_label(name) for name in labeller.named_sizes}
    households = _households(
        records, labels, wanted_households or stated.get("households"), labeller
    )
    sources = {
        "households": households,
        "addresses": stated.get("addresses")
        or find_size("addresses", {n: t for n, t in labels.items() if n != households}, households),
        "low_response_score": next(filter(uses.is_low_response_score, labels), None),
    }
    records.notes += [Note("read", f"{_SAYS[use]}{n}.") for use, n in sources.items() if n]
    nothing = np.full(len(actual), np.nan)
    columns = {use: records.values[name] if name else nothing for use, name in sources.items()}
    for use in ("households", "addresses"):
        columns[use] = np.where(columns[use] < 0, np.nan, columns[use])

    people = None if households else find_size("people", labels)
    empty = (records.values[people] if people else columns["households"]) == 0
    if people and not _counts_everyone(records.values[people], empty & (actual > 0), records.area):
        empty &= ~(actual > 0)
    lacks = (
        (empty, "no people" if people else "no households"),
        (np.isnan(actual) & ~empty, f"no {target}"),
    )
    for rows, lack in lacks:
        if rows.any():
            text = f"{count(int(rows.sum()), records.area)} with {lack}: kept, but not fitted on."
            records.notes.append(Note("dropped", text, tuple(records.ids[rows].tolist())))
    ids = records.ids.tolist()
    states, counties = place_names(ids, records.places.get("state"), records.places.get("county"))
    actual = np.where(empty, np.nan, actual)
    tracts = {"GEOID": ids, "state": states, "county": counties, "actual": actual, **columns}
    return pd.DataFrame(tracts), households, sources["addresses"]


def _counts_everyone(people: np.ndarray, answered_by_no_one: np.ndarray, area: str) -> bool:
    """A column named pop may count one group. A rate shows that others live where it is 0."""
    usual = np.nanmedian(people) >= (1000 if area == "tract" else 400)
    return bool(usual and answered_by_no_one.mean() <= 0.05)


def _households(
    records: Records, labels: dict[str, str], wanted: str | None, labeller: Labeller
) -> str | None:
    if wanted is None:
        name = find_size("households", labels)
        if name is None:
            text = "No column was found that counts households; name one with --households."
            records.notes.append(Note("read", text))
        return name
    name = labeller.find(wanted, labels)
    if name is None:
        raise ElaanError(
            f"{records.name}: there is no column of numbers named {shorten(wanted)}."
            f"{suggestion(wanted, labels)} Give --households the column that counts households."
        )
    if (negative := records.values[name] < 0).any():
        raise ElaanError(
            f"{records.name}: {name} cannot count households, since it is negative for "
            f"{listing(records.ids[negative], 3)}. Name another column with --households."
        )
    labeller.named_sizes[name] = "households"
    return name
