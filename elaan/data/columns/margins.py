"""Margins of error that are not called so. Each has a partner, and is not much larger."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

_MARKS = "moe|me|se|stderr|std_?error|err|error|margin|cv|ci|ci9[05]|lcl|ucl"
_AT_END = re.compile(
    rf"(.+?)(?:[_. -]+(?i:{_MARKS})|(?<=[a-z\d])(?:SE|CV)|moe|(?<=\d{{3}})s)(?:9[05])?"
)
_AT_START = re.compile(rf"(?:{_MARKS})[_. -]+(.+)", re.I)
# M stands where the partner has E: M_HH, MP_POV150, rentersM, pop_m_2020, ABCDM001, B25003m3.
_LETTER = re.compile(r"^[Mm](?=[Pp]?[_. ])|(?<=[_. ])[Mm](?=[_. ])|[Mm](?=\d*$)")
_BARE_LETTER = re.compile(r"(.+?)(?:[_. ][Mm]|(?<=[a-z\d])M)|[Mm][_. ](.+)")
_ESTIMATE_MARKS = ("", "e", "est", "estimate", "value")
# The margin of a count of zero is a dozen or so, and that of a rare group not much more.
_FLOOR = 30


def find_margins(samples: Mapping[str, np.ndarray]) -> list[str]:
    """The columns that are margins of error of another, given some rows of each."""
    by_key = {_plain(name): name for name in samples}

    def is_margin(name: str, other: str, is_bare: bool) -> bool:
        if other == name or not _could_be_margin(samples[name], samples[other]):
            return False
        return not (is_bare and _is_of_males(name, samples[name], samples[other], by_key))

    return [
        name
        for name in samples
        if any(is_margin(name, by_key.get(_plain(p), name), bare) for p, bare in _partners(name))
    ]


def _plain(name: str) -> str:
    return re.sub(r"[_. -]", "", name.casefold())


def _partners(name: str) -> Iterator[tuple[str, bool]]:
    """The names that its estimate could have, and whether a bare M is all that marks it."""
    for letter in _LETTER.finditer(name):
        yield f"{name[: letter.start()]}e{name[letter.end() :]}", False
    if marked := _AT_END.fullmatch(name) or _AT_START.fullmatch(name):
        for mark in _ESTIMATE_MARKS:
            yield marked[1] + mark, False
            yield mark + marked[1], False
    # In Census Reporter's shapefiles, B25003001e is the error of B25003001.
    if re.fullmatch(r"[BC]\d{5}[A-I]?\d{3}e", name):
        yield name[:-1], False
    if bare := _BARE_LETTER.fullmatch(name):
        yield "".join(bare.groups("")), True


def _could_be_margin(values: np.ndarray, estimates: np.ndarray) -> bool:
    both = ~np.isnan(values + estimates)
    if not both.any():
        return True
    margins, sizes = values[both], np.abs(estimates[both])
    largest = max(1.5 * np.quantile(sizes, 0.9), _FLOOR)
    return bool(np.mean(margins < 0) <= 0.05 and np.median(margins) <= largest)


def _is_of_males(
    name: str, values: np.ndarray, whole: np.ndarray, by_key: Mapping[str, str]
) -> bool:
    """Beside pop, pop_M is no margin if pop_F is there too, or if it keeps to half or more."""
    if any(_plain(_LETTER.sub(letter, name, count=1)) in by_key for letter in "fw"):
        return True
    ratios = values[whole > 0] / whole[whole > 0]
    ratios = ratios[~np.isnan(ratios)]
    if not len(ratios):
        return False
    low, high = np.quantile(ratios, (0.25, 0.75))
    return bool(low > 0.4 and high < 1.3 * low)
