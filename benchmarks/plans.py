"""Whether the national study's plans make sense. Give place names to read their plans too."""

import sys

import numpy as np
import pandas as pd

from benchmarks.harness import national_study_path, record
from elaan import load_study
from elaan.outreach import plan_words
from elaan.outreach.barriers import barriers, why
from elaan.outreach.listing import list_plan
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.places.named import place_code
from elaan.places.regions import grouping

LARGE_COUNTY = 200  # tracts


def read(snapshot, name: str, lines: int = 8) -> None:
    plan = make_plan(snapshot, PlanRequest((place_code(snapshot.study.atlas, name),)))
    print(f"\n{plan_words.headline(plan)}\n{plan_words.lead(plan)} {plan_words.blind_spots(plan)}")
    for segment in plan.reasons.segments:
        print(f"  [{len(segment.rows)}] {segment.name}. {segment.description}")
    listed = list_plan(plan)
    for at, line in enumerate(listed.lines[:lines]):
        figures = " ".join(figure.texts[at] for figure in listed.figures)
        print(f"  {line.name} {line.place} | {figures} | {why(line.barriers)}")


def main() -> None:
    study = load_study(national_study_path())
    snapshot, figures = study.opening(), study.table.covariates
    if sys.argv[1:]:
        for name in sys.argv[1:]:
            read(snapshot, name)
        return
    tracts = study.tracts
    lived_in = tracts.actual * np.fmax(tracts.addresses / tracts.households, 1)
    rank = lived_in.groupby(tracts.GEOID.str[:5]).rank(pct=True)
    counties = [
        c.code for c in grouping(study.places, "county").regions if c.n_rows >= LARGE_COUNTY
    ]
    plans = {code: make_plan(snapshot, PlanRequest((code,))).rows for code in counties}
    in_third = pd.Series({code: (rank[rows] <= 1 / 3).mean() for code, rows in plans.items()})
    found = barriers(study, np.arange(len(tracts)))
    told = pd.DataFrame([{each.kind.name: True for each in own} for own in found]).notna()
    rich = (figures.median_household_income > 90_000) & (figures.pct_poverty < 10)
    offline = (figures.pct_no_internet > 40) & (tracts.households > 0)
    used = sorted({study.table.columns[each.column].name for own in found for each in own})
    results = {
        "large_counties": len(counties),
        "in_lowest_third": {"mean": in_third.mean(), "least": in_third.min()},
        "counties_under_90_percent": in_third[in_third < 0.9].to_dict(),
        "rich_tracts": int(rich.sum()),
        "rich_tracts_with_hardship": int(told["Economic hardship"][rich].sum()),
        "offline_tracts": int(offline.sum()),
        "offline_tracts_told_so": told["Limited internet"][offline].mean(),
        "tracts_with_no_barrier": 1 - told.any(axis=1).mean(),
        "columns_ever_given_as_reasons": used,
    }
    record("plans", results)


if __name__ == "__main__":
    main()
