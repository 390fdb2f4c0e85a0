"""The tables of a zip as one, for a reader that needs only some of their columns."""

from collections.abc import Collection, Sequence

import pyarrow as pa

from elaan.data.column_names import find_name
from elaan.data.ids.id_columns import find_ids
from elaan.data.ids.parts import cells_of
from elaan.data.table_formats.raw_table import RawTable


def stack(name: str, tables: Sequence[RawTable], wanted: Collection[str]) -> RawTable:
    """One table's rows below another's. A tract's rows complete each other, and merge later."""
    if len(tables) == 1:
        return tables[0]
    pieces = []
    labels: dict[str, str] = {}
    for table in tables:
        cells = {"GEOID": find_ids(table.columns, table.name).ids.tolist()}
        for each in wanted:
            # A column that repeats a name in another table is named after its file.
            is_taken = any(f"{each} ({table.name})" == other for other in wanted)
            own = find_name(each.removesuffix(f" ({table.name})"), table.columns)
            if own and not is_taken:
                cells[each] = [cell or None for cell in cells_of(table.columns[own])]
                labels |= {each: table.labels[own]} if own in table.labels else {}
        pieces.append(pa.table({n: pa.array(c, pa.string()) for n, c in cells.items()}))
    whole = pa.concat_tables(pieces, promote_options="default")
    notes = [note for table in tables for note in table.notes]
    return RawTable(name, dict(zip(whole.column_names, whole.columns, strict=True)), notes, labels)
