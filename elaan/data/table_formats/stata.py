"""Stata's files, with their labels."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data import limits
from elaan.data.files.damage import refusing_damage
from elaan.data.report import Note
from elaan.data.table_formats.arrow_files import from_frame
from elaan.data.table_formats.raw_table import RawTable

_TYPES = re.compile(rb"<byteorder>(LSF|MSF).*?<variable_types>(.*?)</variable_types>", re.DOTALL)
_NO_VALUE = re.compile(
    r"(?i)missing|refus|known?\b|suppress|withheld|^n/?a$|^dk$"
    r"|\bnot? (?:appl|avail|data|answer|value|est|in univ|comp)"
)
_LONG_TEXT_TYPE = 32_768
# A long text is stored once, and any number of cells may point to it with eight bytes.
_LONGEST_TEXT = 8 * limits.MAX_PACKING_RATIO


def read_stata(path: Path) -> RawTable:
    """A column whose values all have labels is read as those, so that an encoded ID comes back."""
    with refusing_damage(path.name, "Stata"), warnings.catch_warnings():
        # pandas warns of each fallback to Latin-1.
        warnings.simplefilter("ignore")
        with path.open("rb") as file, pd.read_stata(file, iterator=True) as reader:
            labels = reader.variable_labels()
            limits.check_shape(path.name, 0, len(labels))
            long = _long_texts(path, list(labels), reader)
        columns = [name for name in labels if name not in long] if long else None
        try:
            frame = _read(path, columns, with_value_labels=True)
        except ValueError:
            # Two values have one label, as two states' Kent Counties do.
            frame = _read(path, columns, with_value_labels=False)
        if partly := [name for name in frame if _is_partly_labelled(frame[name])]:
            numbers = _read(path, partly, with_value_labels=False)
            for name in partly:
                frame[name] = numbers[name].mask(frame[name].astype(str).str.contains(_NO_VALUE))
        table = from_frame(path, "a Stata file", frame, labels)
    if long:
        table.notes.append(Note("dropped", f"{path.name}: columns of long text.", long))
    return table


def _is_partly_labelled(column: pd.Series) -> bool:
    """As an income is, whose top code alone has the label “250,000 or more”."""
    return isinstance(column.dtype, pd.CategoricalDtype) and not all(
        isinstance(level, str) for level in column.cat.categories
    )


def _read(path: Path, columns: list[str] | None, with_value_labels: bool) -> pd.DataFrame:
    with (
        path.open("rb") as file,
        pd.read_stata(
            file, iterator=True, columns=columns, convert_categoricals=with_value_labels
        ) as reader,
    ):
        return reader.read(limits.max_rows() + 1)


def _long_texts(path: Path, names: list[str], reader: pd.io.stata.StataReader) -> tuple[str, ...]:
    with path.open("rb") as file:
        header = _TYPES.search(file.read(limits.MB // 10))
    if header is None:
        return ()
    types = np.frombuffer(header[2], "<u2" if header[1] == b"LSF" else ">u2")
    long = tuple(names[i] for i in np.flatnonzero(types == _LONG_TEXT_TYPE))
    if long:
        reader.read(1, convert_categoricals=False)
    return long if long and max(map(len, reader.GSO.values())) > _LONGEST_TEXT else ()
