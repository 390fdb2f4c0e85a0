"""Dates, however people and programs have written them."""

import calendar
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.text import MONTHS, day, shorten

_YEARS = range(1990, 2100)
_MONTHS = {
    spelling: number
    for number, name in enumerate(map(str.lower, MONTHS), 1)
    for spelling in (name, name[:3], name[:4])
}
_MONTH = rf"(?<![a-z])(?P<month>{'|'.join(sorted(_MONTHS, key=len, reverse=True))})(?![a-z])"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_GAP, _MARK = r"[-/._, ]*", r"[-/._ ]"
_YEAR = r"'?(?P<year>(?:19|20)\d\d|\d\d)(?![\d:])"
_FORMS = [
    re.compile(rf"(?<!\d){form}")
    for form in (
        rf"(?P<year>(?:19|20)\d\d){_MARK}(?P<month>\d\d?){_MARK}(?P<day>\d\d?)(?!\d)",
        rf"(?P<year>(?:19|20)\d\d){_GAP}{_MONTH}{_GAP}{_DAY}(?!\d)",
        rf"{_DAY}{_GAP}(?:of )?{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}[-/._, ]+{_YEAR}",
        rf"(?P<first>\d\d?)(?P<mark>[-/._])(?P<second>\d\d?)(?P=mark){_YEAR}",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?!\d)",
        r"(?P<first>\d\d)(?P<mark>)(?P<second>\d\d)(?P<year>20\d\d)(?!\d)",
    )
]
_NO_YEAR = re.compile(rf"\d\d?/\d\d?|{_DAY}{_GAP}[a-z]{{3,9}}|[a-z]{{3,9}}{_GAP}\d\d?")
# A number that counts from some day: its range, that day, and how many of it make a day.
_COUNTED = (
    ((36_000, 70_000), date(1899, 12, 30), 1),  # Spreadsheets
    ((9.4e8, 4e9), date(1970, 1, 1), 86_400),
    ((9.4e11, 4e12), date(1970, 1, 1), 86_400_000),  # JSON from pandas and ArcGIS
)
REMEDY = "Write dates as 2030-04-15."


@dataclass(frozen=True)
class Spelled:
    """The date that some text spells. 4/5/2030 spells two: with the month or the day first."""

    month_first: date | None
    day_first: date | None
    text: str
    is_dotted: bool = False


def find_date(text: str) -> Spelled | None:
    """The date within a cell, a column's name or a file's."""
    for form in _FORMS:
        for match in form.finditer(text.casefold()):
            parts, year = match.groupdict(), int(match["year"])
            year += 2000 * (year < 100)
            if "first" in parts:
                a, b = int(parts["first"]), int(parts["second"])
                readings = _date(year, a, b), _date(year, b, a)
            else:
                month = _MONTHS.get(parts["month"]) or int(parts["month"])
                readings = (_date(year, month, int(parts["day"])),) * 2
            if any(readings):
                found = text[match.start() : match.end()]
                return Spelled(*readings, found, parts.get("mark") == ".")
    return None


def date_in_cell(text: str) -> Spelled | None:
    """As `find_date`, but a column of dates may also hold the numbers that programs store."""
    if re.fullmatch(r"\d+(?:\.\d+)?", text):
        for (low, high), origin, a_day in _COUNTED:
            if low <= float(text) < high:
                found = origin + timedelta(float(text) // a_day)
                return Spelled(found, found, text)
    return find_date(text)


def lacks_year(text: str) -> bool:
    """Whether text is a day and a month alone, such as 4/15 or 15 Apr."""
    words = re.findall("[a-z]{3,}", text := text.casefold())
    return bool(_NO_YEAR.fullmatch(text)) and all(word in _MONTHS for word in words)


def typed_date(text: str) -> date:
    """A date that a user has typed. In doubt the month comes first, as it does in the US."""
    found = find_date(text.strip())
    if found is None:
        raise ElaanError(f"“{shorten(text, 40)}” is not a date. {REMEDY}")
    return _read(found, found.is_dotted)


def settle(
    spellings: Iterable[Spelled], beside: Collection[date] = ()
) -> tuple[dict[Spelled, date], list[Note]]:
    """Each spelling's date. Dates that could be either are read as those that cannot be, or else
    in the order that keeps them closest to each other and to the dates `beside` them.
    """
    every = list(dict.fromkeys(spellings))
    doubtful = [s for s in every if s.month_first and s.day_first and s.month_first != s.day_first]
    shown = {not s.month_first: s for s in every if not (s.month_first and s.day_first)}
    if doubtful and len(shown) > 1:
        raise ElaanError(
            f"The date {shown[False].text} has its month first and {shown[True].text} its day, so "
            f"{doubtful[0].text} could be either. {REMEDY}"
        )

    def span(day_first: bool) -> timedelta:
        dates = [*beside, *(_read(each, day_first) for each in every)]
        return max(dates) - min(dates)

    notes, day_first = [], next(iter(shown), False)
    if doubtful and not shown:
        usual = doubtful[0].is_dotted
        day_first = min((usual, not usual), key=span)
        text = (
            f"The date {doubtful[0].text} was read as {day(_read(doubtful[0], day_first), True)}, "
            f"with the {'day' if day_first else 'month'} first. If that is wrong, remove it. "
            f"{REMEDY}"
        )
        notes.append(Note("warning", text))
    return {each: _read(each, day_first) for each in every}, notes


def _read(spelled: Spelled, day_first: bool) -> date:
    readings = spelled.month_first, spelled.day_first
    return next(filter(None, readings[::-1] if day_first else readings))


def _date(year: int, month: int, day_of_month: int) -> date | None:
    is_real = year in _YEARS and 1 <= month <= 12
    if is_real and 1 <= day_of_month <= calendar.monthrange(year, month)[1]:
        return date(year, month, day_of_month)
    return None
