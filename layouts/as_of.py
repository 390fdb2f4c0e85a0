"""The choice of a date, on the pages that can be seen before a count or during it."""

from typing import Any

import dash_mantine_components as dmc

from elaan.count.dated import LATEST
from elaan.study.study import Study
from elaan.text import day
from layouts.components import control

_BEFORE = "before"


def as_of(study: Study) -> dmc.Select | None:
    if (rates := study.attachments.rates) is None:
        return None
    options: Any = [
        {"value": _BEFORE, "label": "Before the count"},
        {"value": LATEST, "label": "The latest date"},
        *({"value": when.isoformat(), "label": day(when, True)} for when in rates.dates[::-1]),
    ]
    return dmc.Select(
        id=control("date", _BEFORE),
        label="As of",
        data=options,
        value=_BEFORE,
        allowDeselect=False,
        checkIconPosition="right",
        className="as-of",
        w=166,
    )
