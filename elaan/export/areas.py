"""A comparison of areas as a file to take away."""

from pathlib import Path

import numpy as np
import pandas as pd

from elaan.areas import wording
from elaan.areas.comparison import Comparison
from elaan.export.about import definitions
from elaan.export.contents import Contents
from elaan.export.count_columns import area_columns
from elaan.export.tables import FICTIONAL
from elaan.export.writing import check_export, write_contents
from elaan.progress import Progress, silent
from elaan.study.wording import model_name


def export_areas(comparison: Comparison, path: Path, progress: Progress = silent) -> None:
    """Write one line for each area, the most households to reach first."""
    snapshot, division, order = comparison.snapshot, comparison.division, comparison.order
    check_export(path, snapshot.study)
    facts = [("Areas", division.counted)]
    if districts := snapshot.study.overlays.districts if division.by == "districts" else None:
        facts += [
            ("Outlines", districts.source),
            ("Borders", wording.sharing_note(comparison) or ""),
        ]
        facts += [("Check", note.text) for note in districts.notes]
    if comparison.split:
        facts.append(("Budget", wording.budget_formula(comparison)))
    contents = Contents(
        snapshot=snapshot,
        frame=_frame(comparison).iloc[order].reset_index(drop=True),
        shapes=None if division.shapes is None else division.shapes[order],
        name="Areas",
        layer="areas",
        meanings=_meanings(comparison),
        facts=facts,
    )
    write_contents(contents, path, progress)


def _frame(comparison: Comparison) -> pd.DataFrame:
    division, study = comparison.division, comparison.snapshot.study
    figures = {
        "households": comparison.households,
        "actual": comparison.actual,
        "predicted": comparison.predicted,
        "households_to_reach": comparison.to_reach,
    }
    frame = pd.DataFrame({"name": division.names, "state": comparison.states, **figures})
    if study.forecast:
        frame = frame.assign(previous=comparison.previous, change=comparison.change)
    if study.table.target.unit == "%":
        frame = frame.round(6)
    if division.by != "districts":
        frame.insert(0, "GEOID", division.codes)
    if split := comparison.split:
        frame["budget"] = np.array(split.amounts, dtype=float if split.has_cents else np.int64)
        frame["formula"] = wording.own_formulas(comparison)
    frame["barriers"] = [
        "; ".join(f"{name} ({share:.0%})" for name, share in own) or silence
        for own, silence in zip(comparison.barriers, comparison.silences, strict=True)
    ]
    if study.fictional:
        frame["note"] = FICTIONAL
    if progress := comparison.progress:
        return frame.assign(**area_columns(progress.snapshot, progress.tally))
    return frame.assign(model=model_name(comparison.snapshot))


def _meanings(comparison: Comparison) -> dict[str, str]:
    study, one = comparison.snapshot.study, comparison.division.singular
    rate, of_tracts = study.table.target.label, definitions(comparison.snapshot)
    return {
        **of_tracts,
        "GEOID": f"The Census Bureau's code for the {one}. It is text, to keep leading zeros.",
        "name": f"The {one}'s name.",
        "state": "The state that holds most of it.",
        "actual": f"{rate}, as measured. {wording.rates_note(study)}",
        "predicted": "The rate that the model expects, averaged in the same way.",
        **({name: of_tracts[name] for name in ("actual", "predicted")} if study.forecast else {}),
        "households_to_reach": f"A sum. {of_tracts['households_to_reach']}",
        "budget": wording.budget_formula(comparison) if comparison.split else "",
        "formula": f"How this {one}'s budget comes about, before rounding.",
        "barriers": f"Each with its share. {wording.barriers_note(comparison)}",
    }
