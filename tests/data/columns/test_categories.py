import numpy as np

from elaan.data.reading import read_covariates
from tests.data.tables.helpers import RATE, note, read, save, tracts

CLEAN = tracts(120)
SETTING = ["Urban", "rural", "Suburban", " urban ", "Rural", "Rural", "NA", "Urban"] * 15


def test_text_with_few_values_has_levels(tmp_path):
    frame = CLEAN.assign(setting=["Island", *SETTING[1:]])
    table = read(tmp_path, CLEAN[["GEOID", RATE]][::-1], frame.drop(columns=RATE))
    assert table.categorical == (3,)
    assert table.columns[3].levels == ("Rural", "Suburban", "Urban", "Other")
    np.testing.assert_array_equal(table.covariates["setting"][:8], [3, 0, 1, 2, 0, 0, np.nan, 2])

    new = save(tmp_path, CLEAN[:4].assign(SETTING=["URBAN", "Frontier", "", "Island"]), "new.csv")
    scored, notes = read_covariates(new, ["setting"], fitted=table)
    np.testing.assert_array_equal(scored["setting"], [2, 3, np.nan, 3])
    assert note(notes, "count as Other").items == ("Frontier", "Island")


def test_places_flags_and_free_text_are_no_categories(tmp_path):
    def cycle(*values):
        return np.resize(values, len(CLEAN))

    never = {
        "town": cycle("Elm", "Oak"),
        "where": cycle("Autauga", "Autauga County", "Prattville city"),
        "survey_response": cycle("early", "late"),
        "tier": np.where(CLEAN[RATE] > 60, "upper", "lower"),
        "group": cycle("Hard to count", "Easy"),
        "visited": cycle("2020-03-01", "2020-04-01"),
        "notes": cycle("call again", "gate locked"),
        "said": [f"remark {i % 50}" for i in range(len(CLEAN))],
    }
    frame = CLEAN.assign(
        **never, county_type=cycle("Metro", "Micro"), transit=cycle("None", "Some", "Some")
    )
    table = read(tmp_path, frame)
    levels = {column.name: column.levels[:-1] for column in table.columns if column.levels}
    assert levels == {"county_type": ("Metro", "Micro"), "transit": ("None", "Some")}
    assert set(never) <= {item for n in table.notes if n.kind == "dropped" for item in n.items}
    back = read(tmp_path, frame, include=("town",))
    assert back.columns[3].levels == ("Elm", "Oak", "Other")
