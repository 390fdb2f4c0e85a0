"""The Bureau's tables in each of their spellings. The labels are real, and the values invented."""

# The Bureau's labels are long, and are kept whole.
# ruff: noqa: E501

import re
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data.columns.bureau import known_lines
from elaan.data.columns.bureau.lines import parse_line
from elaan.data.columns.catalogue import spell
from elaan.data.columns.catalogue.rules import SUBJECTS
from elaan.data.columns.labels import Labeller
from elaan.data.columns.sizes import LABELS
from elaan.data.reading import read_covariates, read_tables
from tests.data.columns.test_shares import RATES, counts, divisions
from tests.data.table_formats.test_formats import zipped
from tests.data.tables.helpers import RATE, note, save

TENURE = "HOUSING TENURE!!Occupied housing units"
POVERTY = "Population for whom poverty status is determined"
SCHOOLING = "AGE BY EDUCATIONAL ATTAINMENT!!Population 25 years and over"


def download(frame, labels):
    """Codes over labels, with no rate."""
    head = pd.DataFrame([{"GEOID": "Geography", **labels}])
    return pd.concat([head, frame[list(head)]]).to_csv(index=False)


def read_lines(folder, lines, name="table.csv"):
    """`lines` gives each code its label and the code that it is a part of."""
    frame = counts({code: total for code, (_, total) in lines.items()})
    labels = {code: label for code, (label, _) in lines.items()}
    paths = [save(folder, RATES, "rates.csv"), save(folder, download(frame, labels), name)]
    return read_tables(paths), frame


def subject_of(name, label="", file=""):
    known = known_lines.known_line(parse_line(name, label, file))
    return known.subject if known else None


@pytest.mark.parametrize(
    ("subject", "name", "label"),
    [
        ("renters", "DP04_0047PE", f"Percent!!{TENURE}!!Renter-occupied"),
        ("renters", "DP04_0047PE", f"Percent Estimate!!{TENURE}!!Renter-occupied"),
        ("renters", "DP04_0046PE", "Percent!!HOUSING TENURE!!Renter-occupied"),
        ("renters", "HC03_VC66", "Percent; HOUSING TENURE - Occupied housing units - Renter-occupied"),
        ("renters", "Estimate!!Total:!!Renter occupied", ""),
        ("renters", "H004004", "Total!!Renter occupied"),
        ("renters", "acs_B25003e3", ""),
        ("renters", "S2502_C05_001E", "Estimate!!Renter-occupied housing units!!Occupied housing units"),
        ("owners", "DP04_0047PE", f"Percent!!{TENURE}!!Owner-occupied"),
        ("poverty", "S1701_C03_001E", f"Percent below poverty level!!Estimate!!{POVERTY}"),
        ("poverty", "HC03_EST_VC01", f"Percent below poverty level; Estimate; {POVERTY}"),
        ("poverty", f"Estimate!!Percent below poverty level!!{POVERTY}", ""),
        ("limited_english", "S1602_C04_001E", "Estimate!!Percent limited English-speaking households!!All households"),
        ("limited_english", "S1601_C06_001E", 'Estimate!!Percent of specified language speakers!!Percent speak English less than "very well"!!Population 5 years and over'),
        ("no_internet", "S2801_C02_019E", "Estimate!!Percent!!Total households!!TYPE OF INTERNET SUBSCRIPTIONS!!Without an Internet subscription"),
        ("diploma", "S1501_C02_014E", "Percent!!Estimate!!Percent high school graduate or higher"),
        ("income", "S1901_C01_012E", "Estimate!!Households!!Median income (dollars)"),
        ("households", "DP1_0148C", "Count!!HOUSING OCCUPANCY!!Total housing units!!Occupied housing units"),
        ("addresses", "H0010001", ""),
        (None, "DP02_0115PE", "Percent!!LANGUAGE SPOKEN AT HOME!!Population 5 years and over!!Spanish"),
        (None, "S1701_C03_003E", f"Estimate!!Percent below poverty level!!{POVERTY}!!AGE!!Under 18 years!!Under 5 years"),
        (None, "S1701_C03_022E", f"Estimate!!Percent below poverty level!!{POVERTY}!!EDUCATIONAL ATTAINMENT!!Population 25 years and over"),
        (None, "S1501_C02_002E", "Estimate!!Percent!!AGE BY EDUCATIONAL ATTAINMENT!!Population 18 to 24 years!!Less than high school graduate"),
        (None, "S1501_C02_055E", "Estimate!!Percent!!POVERTY RATE FOR THE POPULATION 25 YEARS AND OVER FOR WHOM POVERTY STATUS IS DETERMINED BY EDUCATIONAL ATTAINMENT LEVEL!!Less than high school graduate"),
        (None, "S2801_C02_023E", "Estimate!!Percent!!Total households!!HOUSEHOLD INCOME IN THE PAST 12 MONTHS (IN 2021 INFLATION-ADJUSTED DOLLARS)!!Less than $20,000:!!Without an Internet subscription"),
        ("households", "S1901_C01_001E", "Estimate!!Households!!Total"),
        (None, "S2201_C01_021E", "Estimate!!Total!!Households!!POVERTY STATUS IN THE PAST 12 MONTHS!!Below poverty level"),
        (None, "S0101_C04_002E", "Estimate!!Percent Male!!Total population!!AGE!!Under 5 years"),
        (None, "S1901_C02_012E", "Estimate!!Families!!Median income (dollars)"),
        (None, "B17010_002E", "Estimate!!Total:!!Income in the past 12 months below poverty level:"),
        (None, "B25119_003E", "Estimate!!Median household income in the past 12 months --!!Total:!!Renter occupied (dollars)"),
    ],
)  # fmt: skip
def test_a_line_is_known_by_its_label_before_its_code(subject, name, label):
    assert subject_of(name, label) == subject


def test_a_files_name_gives_the_table_and_the_race():
    line = parse_line("HD01_VD03", "Estimate; Total: - Renter occupied", "ACS_16_5YR_B25003B.csv")
    assert (line.table, line.race) == ("B25003", "B")
    assert (
        subject_of("HD01_VD01", "Estimate; Total:", "ACS_16_5YR_B25003_with_ann.csv")
        == "households"
    )
    assert subject_of("HD01_VD01", "Estimate; Total:", "table.csv") is None
    assert parse_line("SE_B13004_002") is None


def test_every_known_line_is_a_size_or_a_subject_and_listed_once():
    every = known_lines._all()
    assert {known.subject for known in every} <= {"", *LABELS, *SUBJECTS}
    ways = [way for known in every for way in (*known.codes, *known.keys)]
    assert len(ways) == len(set(ways))


@pytest.mark.parametrize("old", [False, True])
def test_a_subject_tables_universes(tmp_path, old):
    def label(heading, path):
        return f"{heading}!!Estimate!!{path}" if old else f"Estimate!!{heading}!!{path}"

    young = "AGE BY EDUCATIONAL ATTAINMENT!!Population 18 to 24 years"
    lines = {
        "S1501_C01_001E": (label("Total", young), ""),
        "S1501_C01_002E": (label("Total", f"{young}!!Less than high school graduate"), "S1501_C01_001E"),
        "S1501_C01_006E": (label("Total", SCHOOLING), ""),
        "S1501_C01_007E": (label("Total", f"{SCHOOLING}!!Less than 9th grade"), "S1501_C01_006E"),
        "S1501_C01_008E": (label("Total", f"{SCHOOLING}!!9th to 12th grade, no diploma"), "S1501_C01_006E"),
        "S1501_C03_006E": (label("Male", SCHOOLING), "S1501_C01_006E"),
        "S1501_C03_007E": (label("Male", f"{SCHOOLING}!!Less than 9th grade"), "S1501_C03_006E"),
        "S1701_C01_001E": (label("Total", POVERTY), ""),
        "S1701_C01_011E": (label("Total", f"{POVERTY}!!SEX!!Male"), "S1701_C01_001E"),
        "S1701_C02_011E": (label("Below poverty level", f"{POVERTY}!!SEX!!Male"), "S1701_C01_011E"),
    }  # fmt: skip
    table, frame = read_lines(tmp_path, lines)
    both = "S1501_C01_007E + S1501_C01_008E"
    expected = {code: total for code, (_, total) in lines.items() if total}
    assert divisions(table) == expected | {both: "S1501_C01_006E"}
    whole = frame["S1501_C01_007E"] + frame["S1501_C01_008E"]
    np.testing.assert_allclose(table.covariates[both], 100 * whole / frame["S1501_C01_006E"])
    assert [c.name for c in table.columns if c.meaning.kind] == ["S1501_C01_007E", both]


def test_the_unemployed_are_a_part_of_the_civilian_labor_force(tmp_path):
    for names in (["B23025_002E", "B23025_003E", "B23025_005E"], ["labor_force", "civilian_labor_force", "unemployed"]):  # fmt: skip
        frame = counts({"pop": "", **dict(zip(names, ["pop", *names], strict=False))})
        assert divisions(read_tables([save(tmp_path, frame)]))[names[2]] == names[1]


def test_a_zip_of_tables_that_share_their_codes(tmp_path):
    """FactFinder's do. The study then scores the same zip."""
    frame = counts({"homes": "", "rent": "homes", "people": "", "poor": "people"})
    below = "Income in the past 12 months below poverty level:"

    def file(total, part, line):
        own = frame.rename(columns={total: "HD01_VD01", part: "HD01_VD02"})
        return download(own, {"HD01_VD01": "Estimate; Total:", "HD01_VD02": f"Estimate; {line}"})

    files = {
        "ACS_16_5YR_B25003_with_ann.csv": file("homes", "rent", "Total: - Renter occupied"),
        "ACS_16_5YR_B17001_with_ann.csv": file("people", "poor", below),
        "ACS_16_5YR_B17001_metadata.csv": "GEO.id,Id\nHD01_VD01,Estimate; Total:\n",
    }
    path = save(tmp_path, zipped(**files), "aff.zip")
    table = read_tables([path, save(tmp_path, RATES)])
    assert table.tracts["households"].tolist() == frame["homes"].tolist()
    found = {c.meaning.subject: c.name for c in table.columns if c.meaning.kind}
    for subject, part, total in (("renters", "rent", "homes"), ("poverty", "poor", "people")):
        np.testing.assert_allclose(
            table.covariates[found[subject]], 100 * frame[part] / frame[total]
        )
    scored, _ = read_covariates(path, list(found.values()), fitted=table)
    np.testing.assert_allclose(scored.iloc[:, 1:], table.covariates[list(found.values())])


def test_another_years_profile_is_scored_by_its_labels(tmp_path):
    frame = RATES.assign(a=np.linspace(5.5, 60, len(RATES)), b=np.linspace(90.5, 40, len(RATES)))
    rent, own = (f"Percent!!{TENURE}!!{who}-occupied" for who in ("Renter", "Owner"))

    def year(renters, owners, name):
        cells = frame.rename(columns={"a": renters, "b": owners})
        return save(tmp_path, download(cells, {renters: rent, owners: own}), name)

    table = read_tables([save(tmp_path, RATES), year("DP04_0047PE", "DP04_0046PE", "new.csv")])
    older = year("DP04_0046PE", "DP04_0045PE", "old.csv")
    scored, notes = read_covariates(older, list(table.covariates), fitted=table)
    np.testing.assert_allclose(scored[["DP04_0047PE", "DP04_0046PE"]], frame[["a", "b"]])
    assert "DP04_0047PE is DP04_0046PE" in note(notes, "found by their labels").items


STEPS = st.sampled_from(
    [
        "Estimate",
        "Percent",
        "Total",
        "Total:",
        "",
        " ",
        "AGE",
        "(X)",
        "--",
        "Median --",
        "Male",
        "%",
    ]
) | st.text(max_size=8)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.sampled_from(["B25003B_003E", "S1701_C03_001E", "DP04_0047PE", "H1_002N", "HD01_VD01", "x"]),
    st.lists(STEPS, max_size=6),
    st.sampled_from(["!!", "; ", " - "]),
)
def test_any_label_gives_a_column_with_a_label_and_a_role(name, steps, mark):
    labeller = Labeller(headers={name: mark.join(steps)})
    column = labeller.column(name)
    meaning = labeller.meaning(column)
    assert column.label and column.theme
    assert meaning is None or spell(meaning)


@pytest.fixture(scope="module")
def bexar(shared_data):
    return sorted((shared_data / "profiles").iterdir())


def test_bexars_download_fills_every_slot(bexar):
    table = read_tables(bexar)
    assert (len(table.tracts), table.tracts["households"].count()) == (375, 375)
    assert {column.meaning.kind for column in table.columns} == {
        "",
        *(subject.meaning.kind for subject in SUBJECTS.values()),
    }
    assert not [n.text for n in table.notes if n.kind == "warning"]


def test_every_share_agrees_with_the_bureaus_percentage(bexar, tmp_path):
    """The percentages are hidden from the reader, which must find each universe by itself."""
    n_agreeing = 0
    with ZipFile(bexar[0]) as archive:
        for file in archive.namelist():
            whole = pd.read_csv(archive.open(file), dtype=str, index_col="GEO_ID")
            twins = {
                name: re.sub("E$", "PE", name) if "DP" in name else name.replace(*columns)
                for columns in [("C02", "C03") if "S1701" in file else ("C01", "C02")]
                for name in whole.filter(regex=r"(DP.._|S1701_C02_|S1903_C01_)\d+E$")
            }
            kept = [name for name in whole.filter(regex=r"\dE$") if name not in twins.values()]
            rated = whole[kept].assign(**{RATE: ["Rate", *np.linspace(30, 90, len(whole) - 1)]})
            table = read_tables([save(tmp_path, rated.to_csv(), file)])
            theirs = whole[1:].apply(pd.to_numeric, errors="coerce")
            for name in set(divisions(table)) & set(twins):
                gaps = np.abs(table.covariates[name].to_numpy() - theirs[twins[name]].to_numpy())
                assert not (gaps > 0.051).any(), name
                n_agreeing += bool((gaps <= 0.051).any())
    assert n_agreeing == 477
