"""The Excel workbook: the tracts, what each column means, and where the numbers come from."""

import io
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from elaan.data.columns.catalogue.rules import KINDS
from elaan.errors import ElaanError
from elaan.export.about import FICTIONAL_NOTICE, provenance
from elaan.export.contents import Contents
from elaan.export.sheet_rows import fill_sheets
from elaan.outreach.institutions import INSTITUTION
from elaan.progress import Progress
from elaan.study.snapshot import Snapshot

_MOST_ROWS = 1_048_575
_WHOLE_NUMBERS = ("rank", "households", "addresses")
_WIDEST = 48
# The sheet that a plan opens on: few columns, in plain words.
_PLAN_HEADINGS = {
    "rank": "Rank",
    "GEOID": "GEOID",
    "name": "Name",
    "near": "Near",
    "team": "Team",
    "status": "Status",
    "field_note": "Field note",
    "county": "County",
    "state": "State",
    "expected_lived_in": "Expected rate, lived-in homes",
    "expected": "Expected rate",
    "households": "Households",
    "households_inside": "Households inside",
    "households_to_reach": "Households to reach",
    "households_to_reach_inside": "Households to reach inside",
    "predicted": "Predicted rate",
    "actual": "Actual rate",
    "previous": "Last count",
    "better_than_most": "Responds better than most",
    "why": "What stands in the way",
    "segment": "Segment",
    "suggestion": "Suggested outreach",
    "nearest_site": "Nearest site",
    "miles_to_site": "Miles to it",
    "share_inside": "Share inside",
    "note": "Note",
}
_GIVES_WAY_TO = {
    "actual": "previous",
    "expected": "expected_lived_in",
    "households": "households_inside",
    "households_to_reach": "households_to_reach_inside",
}


def write_workbook(contents: Contents, path: Path, progress: Progress) -> None:
    frame = contents.frame
    if len(frame) > _MOST_ROWS:
        raise ElaanError(f"A sheet holds {_MOST_ROWS:,} rows, not {len(frame):,}. Export a CSV.")
    blank = io.BytesIO()
    with xlsxwriter.Workbook(blank, {"in_memory": True}) as book:
        sheets = _Sheets(book, contents.snapshot)
        sheets.write(contents)
    # A style has its index only once the workbook is closed.
    tables = {
        position: (table, [style.xf_index for style in styles])
        for position, (table, styles) in sheets.tables.items()
    }
    fill_sheets(blank, tables, path, progress)


class _Sheets:
    """Lays out the workbook, and keeps in `tables` the rows that are still to be put in."""

    def __init__(self, book: xlsxwriter.Workbook, snapshot: Snapshot) -> None:
        self.book, self.snapshot = book, snapshot
        self.tables: dict[int, tuple[pd.DataFrame, list[Any]]] = {}
        self.styles: dict[tuple[Any, ...], Any] = {}
        self.heading = self._style(
            bold=True, font_color="#FFFFFF", bg_color="#22313F", text_wrap=True, valign="vcenter"
        )

    def write(self, contents: Contents) -> None:
        study, frame, plan = self.snapshot.study, contents.frame, contents.plan
        self.book.set_properties(
            {"title": study.name, "comments": FICTIONAL_NOTICE * study.fictional}
        )
        headings = {name: label for name, label in _PLAN_HEADINGS.items() if plan and name in frame}
        for name, other in _GIVES_WAY_TO.items():
            if other in headings:
                del headings[name]
        if study.forecast and "predicted" in headings:
            headings["predicted"] = "Forecast rate"
        if headings:
            self._table("Plan", frame[list(headings)], list(headings.values()), wrap=True)
        self._table(contents.name, frame, list(frame.columns), wrap=False)
        meanings = contents.meanings
        terms = [
            (
                f"{name} ({headings[name]})" if headings.get(name, name) != name else name,
                meanings[name],
            )
            for name in frame.columns
        ]
        if plan:
            terms += [(f"Suggestion: {k.title}", k.advice) for k in (*KINDS.values(), INSTITUTION)]
        self._notes("Definitions", ("Column", "Meaning"), terms)
        facts = [*provenance(self.snapshot), *contents.facts]
        self._notes("About", ("About this file", ""), facts)

    def _style(self, **properties: Any) -> Any:
        """One object for each look, since XlsxWriter gives an index only to the first."""
        key = tuple(properties.items())
        if key not in self.styles:
            self.styles[key] = self.book.add_format({"valign": "top", **properties})
        return self.styles[key]

    def _sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_footer(f"&L{FICTIONAL_NOTICE * self.snapshot.study.fictional}&RPage &P of &N")
        return sheet

    def _table(self, name: str, frame: pd.DataFrame, headings: list[str], wrap: bool) -> None:
        sheet, styles = self._sheet(name), []
        is_rate = self.snapshot.study.table.target.unit == "%"
        sheet.set_row(0, 32)
        for position, (column, heading) in enumerate(zip(frame.columns, headings, strict=True)):
            width = max(len(word) for word in heading.split()) + 4
            if pd.api.types.is_numeric_dtype(frame[column]):
                is_whole = column.startswith(_WHOLE_NUMBERS)
                pattern = "#,##0" if is_whole else "0.0" if is_rate else "General"
                if column == "budget":
                    pattern, width = "$#,##0.00", 18
                styles.append(self._style(num_format="0%" if column == "share_inside" else pattern))
            else:
                longest = max(map(len, frame[column].dropna().unique()), default=0)
                width = max(width, min(longest + 2, _WIDEST * (2 if column == "why" else 1)))
                styles.append(self._style(num_format="@", text_wrap=wrap))
            sheet.set_column(position, position, width, styles[-1])
            sheet.write_string(0, position, heading, self.heading)
        sheet.freeze_panes(
            1, list(frame.columns).index("GEOID" if "GEOID" in frame else "name") + 1
        )
        sheet.autofilter(0, 0, len(frame), len(headings) - 1)
        self.tables[sheet.index] = frame, styles

    def _notes(self, name: str, headings: tuple[str, str], lines: list[tuple[str, str]]) -> None:
        sheet = self._sheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 1, 110)
        body = (self._style(bold=True, text_wrap=True), self._style(text_wrap=True))
        for row, line in enumerate([headings, *lines]):
            for position, text in enumerate(line):
                # XlsxWriter would copy a text of this shape into the file as raw XML.
                padding = " " * (text.startswith("<r>") and text.endswith("</r>"))
                style = body[position] if row else self.heading
                sheet.write_string(row, position, text + padding, style)
