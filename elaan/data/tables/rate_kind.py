"""Whether a rate counts vacant addresses, going by the places that have many.

A rate over all addresses cannot pass the share of them that is occupied, except by the error in
that share. A rate over occupied homes takes no notice of it.
"""

import numpy as np
import pandas as pd

from elaan.data.columns.uses import RateKind
from elaan.data.report import Note
from elaan.text import count

VERDICT_OPENING = "The target is"

_EMPTIER_THAN = (60, 70)
_FULL = 85
_FEWEST_PLACES = 10
_FEWEST_HOUSEHOLDS = 50
# How often the rate passes the occupied share, over how often the rates of full places would. The
# 2020 rate gives at most 0.35 in any state, and the 2010 return rate 0.85 or more.
_COUNTS_THEM, _LEAVES_THEM_OUT = 0.4, 0.55
_VERDICTS = {"response": "counts vacant addresses", "return": "leaves vacant addresses out"}


def settle_rate_kind(
    tracts: pd.DataFrame, named: RateKind, target: str, area: str
) -> tuple[RateKind, Note]:
    """The kind that the table shows, or else the one that the rate is `named` as."""
    if named == "other":
        text = (
            f"{VERDICT_OPENING} {target}. It is not known as a rate of response or return, so no "
            "households are counted. If it is one, give it the role response, in the labels file "
            "or on the Data page."
        )
        return named, Note("read", text)
    usable = tracts[(tracts["households"] >= _FEWEST_HOUSEHOLDS) & (tracts["addresses"] > 0)]
    usable = usable.dropna(subset="actual")
    rate = usable["actual"].to_numpy()
    occupied = (100 * usable["households"] / usable["addresses"]).to_numpy()
    in_full = np.sort(rate[occupied >= _FULL])
    for limit in _EMPTIER_THAN:
        emptier = occupied < limit
        if min(emptier.sum(), len(in_full)) < _FEWEST_PLACES:
            continue
        seen = np.mean(rate[emptier] > occupied[emptier])
        expected = 1 - np.mean(np.searchsorted(in_full, occupied[emptier], "right")) / len(in_full)
        # A rate that is low everywhere would stay under the occupied share either way.
        if (
            max(expected, seen) < 0.3
            or _COUNTS_THEM * expected < seen < _LEAVES_THEM_OUT * expected
        ):
            continue
        shown: RateKind = "response" if seen <= _COUNTS_THEM * expected else "return"
        places = count(int(emptier.sum()), area)
        text = (
            f"{VERDICT_OPENING} {target}. The table shows that it {_VERDICTS[shown]}"
            f"{'' if shown == named else ', despite its name'}: of {places} where under {limit}% "
            f"of homes are occupied, it exceeds the occupied share in {seen:.0%}."
        )
        return shown, Note("read" if shown == named else "warning", text)
    text = (
        f"{VERDICT_OPENING} {target}. Going by its name, it {_VERDICTS[named]}; the table does not "
        "show enough places with many empty homes to tell."
    )
    return named, Note("read", text)
