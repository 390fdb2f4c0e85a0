"""Every column of a table with its use, its role and its total; and changing a study's roles."""

import re
from dataclasses import replace
from typing import Any

from elaan.data.columns import uses
from elaan.data.columns.catalogue import with_meanings
from elaan.data.columns.directions import WORDS
from elaan.data.columns.labels_file import MEASURE, RESPONSE, Stated, with_role
from elaan.data.report import listing
from elaan.data.tables.rate_kind import VERDICT_OPENING, settle_rate_kind
from elaan.errors import ElaanError
from elaan.study.study import Study
from elaan.text import count, shorten


def reason_in(note: dict[str, Any]) -> str | None:
    """Why the columns in one of a report's notes were set aside, if that is what it says."""
    match = re.fullmatch(r"[\d,]+ columns? (.+)\.", note["text"])
    return match[1] if match and match[1] in uses.REASONS else None


def column_rows(facts: dict[str, Any]) -> list[dict[str, Any]]:
    """The target, the covariates and what was set aside, from a report as `summary` gives it."""
    target = facts["target"]
    rows = [
        {
            "name": target["name"],
            "label": target["label"],
            "use": "target",
            "role": MEASURE if target["kind"] == "other" else RESPONSE,
        }
    ]
    for column in facts["covariates"]:
        about = [column["theme"]]
        if column["levels"]:
            about.append(listing(column["levels"], 4))
        if column["missing"]:
            about.append(f"missing in {count(column['missing'], 'row')}")
        is_count = column["divided_by"] or not (column["unit"] or column["levels"])
        rows.append(
            {
                "name": column["name"],
                "label": column["label"],
                "use": "covariate",
                "about": " · ".join(about),
                "role": column["role"],
                "unit": column["unit"],
                "isCategory": bool(column["levels"]),
                "direction": None if column["levels"] else WORDS[column["direction"]],
                "total": column["divided_by"] if is_count else None,
            }
        )
    left_out = {column["name"]: column for column in facts.get("left_out", ())}
    for note in facts["notes"]:
        if reason := reason_in(note):
            rows += [
                {
                    "name": name,
                    "label": left_out.get(name, {}).get("label", name),
                    "use": "aside",
                    "about": left_out.get(name, {}).get("theme", ""),
                    "why": uses.REASONS[reason],
                    "fixed": reason in uses.NOTHING_TO_FIT,
                }
                for name in note["items"]
            ]
    return rows


def with_new_role(study: Study, name: str, role: str) -> Study:
    """The study with one column's role changed. No model depends on that."""
    table, stated = study.table, with_role(Stated(), role, f"The role of {shorten(name)}")
    if name == table.target.name and stated.is_response is not None:
        return _with_target_as(study, stated.is_response)
    chosen = [column for column in table.columns if column.name == name]
    if not chosen or stated.meaning is None:
        raise ElaanError(f"{shorten(name)} cannot take that role. Reload the page, and try again.")
    (changed,) = with_meanings(chosen, table.covariates[[name]], {name: stated.meaning})
    columns = tuple(changed if column.name == name else column for column in table.columns)
    return study.attach(roles=replace(study.attachments.roles, columns=columns))


def _with_target_as(study: Study, is_response: bool) -> Study:
    table, name = study.table, study.table.target.name
    if is_response and table.target.unit != "%":
        raise ElaanError(
            f"{name} was not read as a percentage. Fit the files again, with its role set first."
        )
    named = uses.rate_kind(name, table.target.label, is_response)
    kind, verdict = settle_rate_kind(table.tracts, named, name, table.area)
    notes = tuple(verdict if n.text.startswith(VERDICT_OPENING) else n for n in study.table.notes)
    return study.attach(roles=replace(study.attachments.roles, rate_kind=kind, notes=notes))
