"""The Excel workbook: the tracts, what each column means, and where the numbers come from."""

import math
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.study.export.about import FICTIONAL_NOTICE, definitions, plan_facts, provenance
from elaan.study.outreach import advice
from elaan.study.outreach.plan import Plan
from elaan.study.snapshot import Snapshot

_MOST_ROWS = 1_048_575
_WHOLE_NUMBERS = ("rank", "households", "addresses", "households_to_reach")
_WIDEST = 48
# The sheet that a plan opens on: few columns, in plain words.
_PLAN_HEADINGS = {
    "rank": "Rank",
    "GEOID": "GEOID",
    "name": "Name",
    "county": "County",
    "state": "State",
    "households_to_reach": "Households to reach",
    "households": "Households",
    "predicted": "Predicted rate",
    "actual": "Actual rate",
    "why": "Why it is hard to count",
    "segment": "Segment",
    "suggestion": "Suggested outreach",
    "note": "Note",
}


def write_workbook(
    frame: pd.DataFrame, snapshot: Snapshot, plan: Plan | None, path: Path, progress: Progress
) -> None:
    if len(frame) > _MOST_ROWS:
        raise ElaanError(f"A sheet holds {_MOST_ROWS:,} rows, not {len(frame):,}. Export a CSV.")
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            _Sheets(book, snapshot, progress).write(frame, plan)
            progress(Step("Saving the workbook"))
    except FileCreateError as error:
        raise OSError(str(error)) from error


class _Sheets:
    """Writes every text with `write_string`, so none can become a formula, a number or a link."""

    def __init__(self, book: xlsxwriter.Workbook, snapshot: Snapshot, progress: Progress) -> None:
        self.book, self.snapshot, self.progress = book, snapshot, progress
        self.heading = self._style(
            bold=True, font_color="#FFFFFF", bg_color="#22313F", text_wrap=True, valign="vcenter"
        )

    def write(self, frame: pd.DataFrame, plan: Plan | None) -> None:
        study = self.snapshot.study
        self.book.set_properties(
            {"title": study.name, "comments": FICTIONAL_NOTICE * study.fictional}
        )
        headings = {name: label for name, label in _PLAN_HEADINGS.items() if plan and name in frame}
        if headings:
            self._table("Plan", frame[list(headings)], list(headings.values()), wrap=True)
        self._table(f"{study.table.area.capitalize()}s", frame, list(frame.columns), wrap=False)
        meanings = definitions(study)
        terms = [
            (
                f"{name} ({headings[name]})" if headings.get(name, name) != name else name,
                meanings[name],
            )
            for name in frame.columns
        ]
        if plan:
            terms += [(f"Suggestion: {s.title}", s.text) for s in advice.SUGGESTIONS]
        self._notes("Definitions", ("Column", "Meaning"), terms)
        facts = [*provenance(self.snapshot), *(plan_facts(plan) if plan else [])]
        self._notes("About", ("About this file", ""), facts)

    def _style(self, **properties: Any) -> Any:
        return self.book.add_format({"valign": "top", **properties})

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
                pattern = "#,##0" if column in _WHOLE_NUMBERS else "0.0" if is_rate else "General"
                styles.append(self._style(num_format=pattern))
            else:
                longest = max(map(len, frame[column].dropna().unique()), default=0)
                width = max(width, min(longest + 2, _WIDEST * (2 if column == "why" else 1)))
                styles.append(self._style(num_format="@", text_wrap=wrap))
            sheet.set_column(position, position, width)
            sheet.write_string(0, position, heading, self.heading)
        sheet.freeze_panes(1, list(frame.columns).index("GEOID") + 1)
        sheet.autofilter(0, 0, len(frame), len(headings) - 1)
        lines = zip(*(frame[column].tolist() for column in frame.columns), strict=True)
        for row, line in enumerate(lines, start=1):
            if row % 1000 == 1:
                self.progress(Step("Writing rows", row / len(frame)))
            for position, value in enumerate(line):
                if isinstance(value, str):
                    self._text(sheet, row, position, value, styles[position])
                elif math.isfinite(value):
                    sheet.write_number(row, position, value, styles[position])

    def _notes(self, name: str, headings: tuple[str, str], lines: list[tuple[str, str]]) -> None:
        sheet = self._sheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 1, 110)
        body = (self._style(bold=True, text_wrap=True), self._style(text_wrap=True))
        for row, line in enumerate([headings, *lines]):
            for position, text in enumerate(line):
                self._text(sheet, row, position, text, body[position] if row else self.heading)

    @staticmethod
    def _text(sheet: Any, row: int, position: int, text: str, style: Any) -> None:
        # XlsxWriter would copy a string of this shape into the file as raw XML.
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "
        sheet.write_string(row, position, text, style)
