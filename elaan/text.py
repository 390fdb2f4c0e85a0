"""Numbers, lists and names in words. Every page, figure and file takes them from here."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import date

NO_FIGURE = "no figure"
_SHORT_FORMS = ((1e9, "B"), (1e6, "M"), (1e3, "k"))
_PROPER_NOUN = re.compile(
    r"(Africa|Alaska|America|Asia|Black|Census|Chinese|English|Gini|Hawaii|Hispanic|Indo|Latin"
    r"|Medica[ir]|Native|Pacific|Spanish|White)"
)
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
_SPELLINGS = {"saint": "st", "sainte": "ste", "ft": "fort", "mt": "mount"}


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant figures, but never rounding a whole number."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{value:.{digits}g}" if not -12 < decimals < 8 else f"{value:,.{max(decimals, 0)}f}"
    return text.replace("-", "−")


def quantity(value: float, unit: str = "", digits: int = 2, compact: bool = False) -> str:
    """A value with its unit, "%" or "$": 12%, 7.1%, $48,125, or if `compact`, $48k."""
    if not math.isfinite(value):
        return NO_FIGURE
    size, suffix = abs(value), ""
    if compact and size >= 1e4:
        size, suffix = next((size / n, letter) for n, letter in _SHORT_FORMS if size >= n)
    if unit == "%" and digits <= 2:
        # A share is never finer than a tenth, nor rounded up to everyone.
        size, digits = (round(size, 1), 3) if size < 1 or 99.5 <= size < 100 else (size, digits)
    text = number(size, digits)
    if "." in text and "e" not in text:
        text = text.rstrip("0").rstrip(".")
    sign = "−" * bool(value < 0 and size)
    return f"{sign}${text}{suffix}" if unit == "$" else f"{sign}{text}{suffix}{unit}"


def count(n: float, noun: str) -> str:
    return f"{n:,.0f} {noun}{'' if round(n) == 1 else 's'}"


def roughly(n: float) -> str:
    """An estimate to three significant digits: 46,300."""
    return f"{float(f'{n:.3g}'):,.0f}"


def ordinal(n: int) -> str:
    ending = "th" if 10 <= n % 100 <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(n % 10, "th")
    return f"{n:,}{ending}"


def day(when: date, with_year: bool = False) -> str:
    """1 May, in any locale."""
    return f"{when.day} {MONTHS[when.month - 1]}{f' {when.year}' * with_year}"


def listing(items: Sequence[str], limit: int = 4) -> str:
    """A, B and C; past the limit, A, B, C and 5 more."""
    if len(items) > limit:
        items = [*items[: limit - 1], f"{len(items) - limit + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def mid_sentence(label: str) -> str:
    """A label with its first letter lowered, unless it starts with a name or an acronym."""
    keeps_capital = _PROPER_NOUN.match(label) or label[1:2].isupper()
    return label if keeps_capital else label[:1].lower() + label[1:]


def shorten(text: str, most: int = 100) -> str:
    """A user's text on one short line, with nothing in it that a terminal would act on."""
    text = text[: most * 4]
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " for c in text)
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 1] + "…"


def natural_order(name: str) -> list[tuple[str, int]]:
    """A key that puts Ward 2 before Ward 10."""
    return [(text, int(n or 0)) for text, n in re.findall(r"(\D*)(\d{0,9})", name.casefold())]


def fold(text: str) -> str:
    """Lower case, with no accents or punctuation: Doña Ana is dona ana."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(c for c in letters if not unicodedata.combining(c) and c not in ".'’")
    return " ".join(_SPELLINGS.get(word, word) for word in re.findall(r"[^\W_]+", plain))
