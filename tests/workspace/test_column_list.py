from dataclasses import replace

import pytest

from elaan.errors import ElaanError
from elaan.study.storage import load_study, save_study
from elaan.workspace.column_list import column_rows, with_new_role
from elaan.workspace.review import study_facts
from tests.study.helpers import altered


def test_every_column_of_the_file_is_listed_once(demo_study, demo_files):
    rows = column_rows(study_facts(demo_study))
    with demo_files[0].open() as file:
        assert sorted(row["name"] for row in rows) == sorted(file.readline().strip().split(","))
    assert {row["name"]: row.get("why") for row in rows}[
        "Low_Response_Score"
    ] == "Restates response"


def test_roles_change_with_no_new_fit(small_study, tmp_path):
    table = replace(small_study.table, tracts=small_study.tracts.assign(households=100.0))
    study, name = altered(small_study, table=table), table.columns[0].name
    study = with_new_role(study, name, "barrier language low")
    study = with_new_role(study, table.target.name, "measure")
    save_study(study, tmp_path / "changed.elaan")
    saved = load_study(tmp_path / "changed.elaan")
    assert (saved.table.columns[0].meaning.kind, saved.table.counts_households) == (
        "language",
        False,
    )
    assert saved.table.columns[1:] == table.columns[1:]
    assert with_new_role(saved, table.target.name, "response").table.counts_households
    for column, role in ((name, "response"), ("absent", "size"), (name, "obstacle")):
        with pytest.raises(ElaanError):
            with_new_role(study, column, role)
