"""A line's label, theme, unit and meaning."""

import re

from elaan.data.column_names import words
from elaan.data.columns.bureau.known_lines import Known, known_line, table_topic, table_total
from elaan.data.columns.bureau.lines import Line, bare
from elaan.data.columns.catalogue.rules import IDENTITY, SUBJECTS
from elaan.data.columns.sizes import LABELS
from elaan.data.columns.tidying import OTHER_THEME, guess_theme
from elaan.data.columns.units import Unit
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column

OCCUPIED = "Homes that are occupied"

_RACES = {
    "A": "White",
    "B": "Black",
    "C": "American Indian or Alaska Native",
    "D": "Asian",
    "E": "Pacific Islander",
    "F": "Some other race",
    "G": "Two or more races",
    "H": "White, not Hispanic",
    "I": "Hispanic or Latino",
}
_RACE, _BIRTHPLACE = "Race and origin", "Birthplace and citizenship"
# The ACS numbers its detailed and its subject tables by what they are about.
_THEMES = {
    "Age": "01",
    _RACE: "02 03 04",
    _BIRTHPLACE: "05 06",
    "Moving": "07",
    "Work": "08 23 24",
    "Households": "09 10 11 12 13",
    "Education": "14 15",
    "Language": "16",
    "Income and poverty": "17 19 20 22",
    "Health": "18 27",
    "Housing": "25",
    "Group quarters": "26",
    "Internet and phone": "28",
}
_PROFILE_THEMES = {"DP02": "Households", "DP03": "Work", "DP05": "Age"}
# Universes that a topic all but names: those who commute are workers.
_IMPLIED = re.compile(
    r"(?:Civilian (?:employed )?population|Population|Workers) (?:3|1[568]) years and over.*"
    r"|Population in households|Occupied units paying rent|Number of .*|Foreign-born population.*"
)
_MONEY = re.compile(r"(?i)dollars|\b(?:income|earnings|rent|value|costs?)\b")


def describe_line(name: str, line: Line, unit: Unit | None = None, is_plain: bool = True) -> Column:
    """With no unit in its label. Unless `is_plain`, it has the Bureau's words and not ours."""
    known = known_line(line)
    unit = _unit(line, known) if unit is None else unit
    if known and known.subject == "households" and unit == "%":
        return Column(name, OCCUPIED, "Housing", unit)
    label = known.label.removesuffix(" $") if known and (is_plain or not line.path) else ""
    label = label or _own_words(line, is_plain) or name
    if line.race and label != name:
        # The census of 2020 has more letters than the ACS, and swaps H and I.
        race = _RACES.get(line.race) if line.table[0] in "BC" or line.race < "H" else None
        return Column(name, f"{label}, {race or f'group {line.race}'}", _RACE, unit)
    return Column(name, label, known.theme if known else _theme(line), unit)


def meaning_of(line: Line, column: Column) -> Meaning:
    """Only a known line is ever a barrier, and only as a share or an amount."""
    known, total = known_line(line), table_total(line)
    if line.race or column.theme in (_RACE, _BIRTHPLACE):
        is_subject = known and not line.race and known.subject and column.unit
        return SUBJECTS[known.subject].meaning if known and is_subject else Meaning("identity")
    if known and known.subject in LABELS:
        return Meaning("vacancy" if column.unit else "size")
    if known and known.subject and column.unit:
        return SUBJECTS[known.subject].meaning
    if any(each and each.subject == "vacant" for each in (known, total)) or line.key.startswith(
        "vacant"
    ):
        return Meaning("vacancy")
    if known and known.subject:
        return Meaning("size")
    is_count = not (column.unit or line.is_measure)
    is_total = (known and known.theme == "Size") or (line.path and not line.key)
    return Meaning("denominator" if is_count and is_total else "context")


def _unit(line: Line, known: Known | None) -> Unit:
    text = " ".join((line.heading, *line.path[-1:], line.key))
    if line.is_percent or (line.is_measure and re.search(r"(?i)\brate\b|as a percentage", text)):
        return "%"
    is_money = line.is_measure and _MONEY.search(text) and not re.search("(?i)ratio|size", text)
    return "$" if is_money or (known and known.label.endswith("$")) else ""


def _own_words(line: Line, is_brief: bool) -> str:
    steps = [bare(step) for step in line.own_steps]
    if is_brief and line.topic and not line.heading and steps[1:] and _IMPLIED.fullmatch(steps[0]):
        steps = steps[1:]
    steps = [step.capitalize() if step.isupper() else step for step in steps]
    subheadings = [bare(step) for step in line.path[:-1] if step.endswith("--")]
    topic = bare(line.topic) or table_topic(line)
    topic = topic or (subheadings[0] if subheadings and line.is_measure else "")
    if not steps and not line.key:
        last = bare("".join(line.steps[-1:]))
        return f"Total of table {line.table}" if last == "Total" and line.table else last
    topic = "" if steps[:1] == [topic] else topic
    text = ": ".join(filter(None, (topic, ", ".join(steps))))
    return text[:1].upper() + text[1:]


def _theme(line: Line) -> str:
    steps = " ".join(words(" ".join(line.own_steps)))
    topic = " ".join(words(line.topic))
    about = f"{topic} {steps}"
    # Asian languages are no race.
    if "language" not in about and IDENTITY.search(about):
        return _BIRTHPLACE if re.search("born|birth|citizen|entry", about) else _RACE
    if re.search("place of birth|year of entry|region of birth", topic):
        return _BIRTHPLACE
    if line.table == "DP04" or line.table.startswith("H"):
        return "Housing"
    number = line.table[1:3] if line.table[:1] in ("B", "C", "S") else "none"
    numbered = (theme for theme, numbers in _THEMES.items() if number in numbers.split())
    guesses = (
        guess_theme(topic),
        *numbered,
        _PROFILE_THEMES.get(line.table),
        guess_theme(steps.replace("years", "age")),
    )
    return (
        next((theme for theme in guesses if theme not in (None, OTHER_THEME, "Size")), "")
        or OTHER_THEME
    )
