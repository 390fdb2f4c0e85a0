"""A column of one of the Bureau's tables, parsed from its code and its label.

| Table | Code | Label |
|---|---|---|
| Detailed | B25003B_003E | Estimate!!Total:!!Renter occupied |
| Subject | S1701_C03_002E | Estimate!!Percent below poverty level!!Population…!!SEX!!Male |
| Profile | DP04_0047PE | Percent!!HOUSING TENURE!!Occupied housing units!!Renter-occupied |
| Census | H1_002N, H001002 | !!Total:!!Occupied |

Until 2017 a subject table's heading came first, as in Total!!Estimate!!…, and American FactFinder
wrote Total; Estimate; AGE - Under 18 years.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from elaan.data.columns.sizes import Size

_BEFORE = r"(?P<before>(?:.*[_.])?)"
_AFTER = r"(?:[_.]?(?P<percent>pe?|pct|percent)|[_.]?[ecn]|_est|_estimate)?"
_CODES = [
    re.compile(_BEFORE + code + _AFTER)
    for code in (
        # A geodatabase writes B25003e3, whose e is no race.
        r"(?P<table>[bc]\d{5})(?P<race>[a-i](?=[_.]|e\d|\d{3}))?(?:pr)?[_.]?e?(?P<number>\d{1,3})",
        r"(?P<table>s\d{4})(?:pr)?_c(?P<column>\d\d)_(?P<number>\d{3})",
        r"(?P<table>dp0?\d(?:pr)?)_(?P<number>\d{4})",
        r"(?P<table>[hp](?:ct|co)?\d\d?)(?P<race>[a-z]{1,2})?_(?P<number>\d{3})",
        r"(?P<table>[hp](?:ct|co)?0\d\d)(?P<race>[a-i])?(?P<number>0?\d{3})",
    )
]
_TABLE_IN_FILE_NAME = re.compile(
    r"(?:ACS|DEC)\w*?[._]([BC]\d{5}|S\d{4}|DP0?\d|[HP]\d\d?)([A-I]?)(?:PR)?(?![A-Za-z\d])"
)
_KIND = re.compile(r"(?i)(?:percent )?estimate|percent|number|count|")
_FACTFINDER = re.compile(r"((?:[^;]+; ){0,2}(?:Estimate|Percent|Number)); (.+)")
_PERCENT = re.compile(r"(?i)^(?:percent|%)(?: distribution| of)?\s*")
_MEASURE = re.compile(
    r"(?i)(?:median|mean|average|aggregate|per capita|per 1,000|gini|\w+ quartile)\b"
)
# These topics, unlike AGE, say what is measured of the lines below them.
_MEASURING_TOPIC = re.compile(r"(?:PERCENT\w*|POVERTY RATE|MEDIAN|MEAN)\b")
_PROPER_NOUNS = re.compile(r"\bu\.s\.|hispanic|latino|english")
_SIZES: dict[Size, str] = {
    "people": "total population",
    "households": "(?:total |all )?households|occupied housing units",
    "addresses": "(?:total )?housing units",
}
# The universes that leave out no kind of person or home, bar those that the question does not suit.
_EVERYONE = re.compile(
    "|".join(_SIZES.values()) + "|total|all people|population (?:1|5|25) years? and over"
    "|population for whom poverty status is determined"
    "|(?:total )?civilian noninstitutionalized population"
)


@dataclass(frozen=True)
class Line:
    """`path` runs from the universe down to the line, with the topics that stand in capitals.

    `source` is what the lines of one table have in common. `heading` and `column` are a subject
    table's. What neither the code nor the label gives is empty or 0.
    """

    source: str
    table: str = ""
    race: str = ""
    number: int = 0
    column: int = 0
    is_percent: bool = False
    heading: str = ""
    path: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return f"{self.table}{f'_C{self.column:02}' if self.column else ''}_{self.number:03}"

    @property
    def is_profile(self) -> bool:
        return self.table.startswith("DP")

    @property
    def is_detailed(self) -> bool:
        """Whether its table has one total, in its first line."""
        if self.table:
            return self.table[0] in "BCHP"
        return self.path[:1] == ("Total",) and not self.heading

    @cached_property
    def topic(self) -> str:
        """What the line is about, where its own steps do not say."""
        topics = [step for step in self.path[:-1] if is_topic(step)]
        if any(re.match("PERCENT.* BELOW .*POVERTY|POVERTY RATE", topic) for topic in topics):
            return "Below poverty level"
        # Under HOUSEHOLD INCOME BY AGE OF HOUSEHOLDER, the lines are ages.
        topic = re.sub(r"^(?!MEDIAN|MEAN).* BY (?!TYPE)", "", bare("".join(topics[-1:])))
        words = _PROPER_NOUNS.sub(lambda name: name[0].title(), topic.lower())
        return self.heading or words[:1].upper() + words[1:]

    @cached_property
    def steps(self) -> tuple[str, ...]:
        """The path without its topics."""
        above = (step for step in self.path[:-1] if not is_topic(step) and not step.endswith("--"))
        return (*above, *self.path[-1:])

    @cached_property
    def own_steps(self) -> tuple[str, ...]:
        """What narrows the line down from everyone."""
        if [size_named(step) for step in self.steps[-2:]] == ["addresses", "households"]:
            return ("Occupied",)
        # Under a heading, a universe within another is one group: poverty among those over 25.
        narrows = bool(self.heading and self.steps[1:] and "years" in self.steps[-1])
        own = (step for step in self.steps[:-1] if not is_everyone(step))
        return (*own, *(step for step in self.steps[-1:] if narrows or not is_everyone(step)))

    @cached_property
    def key(self) -> str:
        """The same words for one figure, whichever table or year it is from."""
        measuring = self.heading or any(_MEASURING_TOPIC.match(step) for step in self.path[:-1])
        subheadings = (s for s in self.path[:-1] if s.endswith("--") and _MEASURE.match(s))
        steps = (self.topic if measuring else "", *subheadings, *self.own_steps)
        return " > ".join(plain(step) for step in steps if step)

    @cached_property
    def is_measure(self) -> bool:
        """Whether it is a median, a ratio or the like, and so neither a count nor a share."""
        is_ratio = re.search(r"\b(?:ratio|rate)$", plain("".join(self.path[-1:])))
        return bool(is_ratio) or any(map(_MEASURE.match, (self.heading, *self.path)))


@lru_cache(maxsize=16_384)
def parse_line(name: str, label: str = "", file: str = "") -> Line | None:
    """None for a column that is not the Bureau's. A download's file is named after its table."""
    coded, label = _parse_code(name), label or name
    before, path = _split(label)
    if not path:
        # The census of 2010 calls its first line just that.
        is_worded = coded and label != name and (coded.is_profile or coded.column)
        if is_worded:
            return None
        return replace(coded, path=("Total",)) if coded and plain(label) == "total" else coded
    line = coded or _named_by_file(file)
    headings, kinds = [s for s in before if not _KIND.fullmatch(s)], before[-2:]
    if not headings and _starts_with_heading(line, path):
        length = 2 if _has_two_headings(path) else 1
        headings, path = path[:length], path[length:]
    is_percent = any(map(_PERCENT.match, (*kinds, *headings[-1:], *path[-1:])))
    if headings[1:] and headings[0].startswith("Percent of"):
        # Percent of specified language speakers stands over counts too.
        headings = headings[1:]
        is_percent = bool(_PERCENT.match(headings[0]))
    headings = [_PERCENT.sub("", heading) for heading in headings]
    heading = ", ".join(h for h in headings if h and not is_everyone(h) and plain(h) != "number")
    path[-1] = _PERCENT.sub("", path[-1]) or path[-1]
    if plain(path[0]) == "total" and not heading:
        # Under the heading Households, Total is all the households.
        path[0] = next(filter(size_named, headings), "Total")
    return replace(
        line,
        number=line.number or int(path == ["Total"]),
        is_percent=is_percent,
        heading=heading[:1].upper() + heading[1:],
        path=tuple(path),
    )


def is_topic(step: str) -> bool:
    text = bare(step)
    if text.startswith("Race alone or in combination"):
        return True
    is_universe = re.match("UNRELATED INDIVIDUALS|CITIZENS ", text)
    return text.isupper() and sum(map(str.isalpha, text)) > 2 and not is_universe


def is_everyone(step: str) -> bool:
    return _EVERYONE.fullmatch(plain(step)) is not None


def size_named(step: str) -> Size | None:
    return next((size for size, words in _SIZES.items() if re.fullmatch(words, plain(step))), None)


def bare(step: str) -> str:
    """A step without its asides, footnotes and marks."""
    text = re.sub(r"(?i)\(.*?\)|\[\d+\]| in the past 12 months", "", step)
    return " ".join(text.replace('"', "").split()).strip(" :-")


@lru_cache(maxsize=16_384)
def plain(step: str) -> str:
    return " ".join(re.findall(r"[a-z\d]+", bare(step).lower()))


def _parse_code(name: str) -> Line | None:
    match = next(filter(None, (code.fullmatch(name.casefold()) for code in _CODES)), None)
    # Social Explorer has tables of its own with such codes.
    if match is None or re.search(r"(?:^|_)se_", match["before"]):
        return None
    parts = match.groupdict("")
    table = re.sub(r"^([HP]\D*)0+", r"\1", parts["table"].upper())
    race = parts.get("race", "").upper()
    return Line(
        source=parts["before"] + table + race,
        table=table,
        race=race,
        number=int(parts["number"]),
        column=int(parts.get("column", 0)),
        is_percent=bool(parts["percent"] or re.search("pct|percent", parts["before"])),
    )


def _named_by_file(file: str) -> Line:
    match = _TABLE_IN_FILE_NAME.search(file)
    return Line(file, match[1], match[2]) if match else Line(file)


def _split(label: str) -> tuple[list[str], list[str]]:
    """The steps up to the kind of figure, and those after it. A label that is no path has none."""
    if match := _FACTFINDER.fullmatch(label):
        return match[1].split("; "), [step.strip() for step in match[2].split(" - ")]
    steps = [step.strip() for step in label.split("!!")]
    if len(steps) < 2:
        return [], []
    kinds = [at for at, step in enumerate(steps[:-1][:3]) if _KIND.fullmatch(step)]
    estimates = [at for at in kinds if steps[at].lower().endswith("estimate")]
    end = next(iter(estimates or kinds), -1) + 1
    return steps[:end], [step for step in steps[end:] if step]


def _starts_with_heading(line: Line, path: list[str]) -> bool:
    if len(path) < 2 or is_topic(path[0]):
        return False
    if line.table:
        return line.table.startswith("S")
    return bool(_PERCENT.match(path[0])) or (
        not path[0].endswith((":", "--")) and any(is_topic(s) or is_everyone(s) for s in path[1:3])
    )


def _has_two_headings(path: list[str]) -> bool:
    if len(path) < 3 or is_topic(path[1]):
        return False
    if re.fullmatch(r"Total|Number|Percent .*", path[1]):
        return True
    return path[0].startswith(("Percent of", "With ")) and not is_everyone(path[1])
