import numpy as np
import pytest

from elaan import ElaanError, load_study
from elaan.study.revising import LEFT_OUT, revised, revised_table
from elaan.study.storage import save_study


def test_a_study_without_a_covariate_keeps_its_split_and_says_what_that_cost(small_study, tmp_path):
    model = small_study.at("hierarchy").model
    name = small_study.table.columns[model.effects[model.importance.argmax()][0]].name
    save_study(revised(small_study, name, LEFT_OUT), tmp_path / "new.elaan")
    new = load_study(tmp_path / "new.elaan")
    assert new.table.covariates.equals(small_study.table.covariates.drop(columns=name))
    np.testing.assert_array_equal(new.split, small_study.split)
    assert new.fits.keys() == small_study.fits.keys() and not new.is_early
    was, now = (
        np.sqrt(np.mean((study.actual - study.at("hierarchy").predicted)[new.rows("test")] ** 2))
        for study in (small_study, new)
    )
    (said,) = new.provenance["revisions"]
    assert "left out" in said and f"from {was:.2f} to {now:.2f} points" in said
    assert "revisions" not in small_study.provenance


@pytest.mark.parametrize(
    ("choice", "message"), [("none", "either way already"), ("sideways", "direction cannot be")]
)
def test_a_change_that_is_none_is_refused(small_study, choice, message):
    with pytest.raises(ElaanError, match=message):
        revised_table(small_study, small_study.table.columns[0].name, choice)
