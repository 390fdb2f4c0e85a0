import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest

from elaan.data.dated_rates.dates import date_in_cell, settle
from elaan.data.dated_rates.reading import DateNeeded, read_dated_rates
from elaan.errors import ElaanError

IDS = ["01001020100", "01001020200", "01003010000"]
DAYS = [date(2020, 4, 1), date(2020, 4, 8), date(2020, 4, 15)]
RATES = np.array([[30.5, 20.0, 41.2], [40.1, 28.3, 50.0], [45.0, 33.9, 55.5]])


def long_table():
    rows = [
        (f"1400000US{geoid}", str(when), 0.4, rate, round(rate - 5, 1))
        for when, rates in zip(DAYS, RATES, strict=True)
        for geoid, rate in zip(IDS, rates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["GEO_ID", "RESP_DATE", "DRRALL", "CRRALL", "CRRINT"])


def saved(folder, name, frame, **options):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    if name.endswith(".xlsx"):
        frame.to_excel(path, index=False)
    elif name.endswith(".parquet"):
        frame.to_parquet(path)
    elif name.endswith(".json"):
        frame.to_json(path, orient="records", date_format="iso")
    else:
        frame.to_csv(path, index=False, **options)
    return path


def assert_read(paths, online=True):
    read = read_dated_rates(paths)
    assert list(read.days) == DAYS
    values = np.array(list(read.days.values()))[:, :, np.argsort(read.ids)]
    assert sorted(read.ids) == IDS
    np.testing.assert_allclose(values[:, 0], RATES, atol=1e-4)
    np.testing.assert_allclose(values[:, 1], RATES - 5 if online else np.nan, atol=1e-4)
    return read


def test_daily_files_of_one_name_zipped_or_not(tmp_path):
    paths = [saved(tmp_path, f"{i}/01.csv", own) for i, own in long_table().groupby("RESP_DATE")]
    assert_read(paths[::-1])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("readme.txt", "Saved each day.")
        for path in paths:
            archive.write(path, f"{path.parent.name}/01.csv")
    assert_read([tmp_path / "all.zip"])


@pytest.mark.parametrize("name", ["long.csv", "long.parquet", "long.xlsx", "long.json"])
def test_one_long_table_with_typed_dates(tmp_path, name):
    table = long_table().assign(RESP_DATE=lambda t: pd.to_datetime(t["RESP_DATE"]))
    assert_read([saved(tmp_path, name, table.sample(frac=1, random_state=0))])


@pytest.mark.parametrize("heading", ["%Y-%m-%d", "CRRALL_%Y%m%d", "X%m.%d.%Y", "Rate on %b %d, %Y"])
def test_a_column_for_each_date(tmp_path, heading):
    columns = {when.strftime(heading): rates for when, rates in zip(DAYS, RATES, strict=True)}
    table = pd.DataFrame({"GEOID": IDS, "households": 900, **columns})
    assert_read([saved(tmp_path, "wide.csv", table)], online=False)


def test_wide_columns_keep_their_online_parts(tmp_path):
    wide = long_table().pivot(index="GEO_ID", columns="RESP_DATE")
    wide.columns = ["_".join(name) for name in wide.columns]
    assert_read([saved(tmp_path, "wide.csv", wide.reset_index())])


def test_plain_names_fractions_and_decimal_commas(tmp_path):
    table = long_table().set_axis(
        ["Tract", "As of", "Daily rate", "Response rate", "Online"], axis=1
    )
    table[["Response rate", "Online"]] /= 100
    table["Final rate 2010"] = 0.7
    read = assert_read([saved(tmp_path, "own.csv", table, sep=";", decimal=",")])
    assert any("multiplied by 100" in note.text for note in read.notes)


@pytest.mark.parametrize(
    "text",
    [
        *("2020-04-15", "2020/4/15", "20200415", "2020-04-15T00:00:00Z", "4/15/2020", "4/15/20"),
        *("15/04/2020", "15.04.2020", "15-Apr-20", "15apr2020", "April 15th, 2020", "43936"),
        *("Wed, 15 April 2020", "4/15/2020 12:00:00 AM", "1586908800000", "Apr. 15 2020"),
    ],
)
def test_a_date_in_any_usual_spelling(text):
    dates, notes = settle([date_in_cell(text)])
    assert (list(dates.values()), notes) == ([date(2020, 4, 15)], [])


def test_a_doubtful_date_goes_by_its_company_and_is_reported():
    def read(*texts, beside=()):
        dates, notes = settle(map(date_in_cell, texts), beside)
        return next(iter(dates.values())), len(notes)

    assert read("4/5/2020", "4/15/2020") == (date(2020, 4, 5), 0)
    assert read("4/5/2020", "15/5/2020") == (date(2020, 5, 4), 0)
    assert read("4/5/2020", "6/5/2020") == (date(2020, 5, 4), 1)
    assert read("4/5/2020") == (date(2020, 4, 5), 1)
    assert read("4/5/2020", beside=[date(2020, 5, 3)]) == (date(2020, 5, 4), 1)
    with pytest.raises(ElaanError, match="could be either"):
        read("4/5/2020", "4/15/2020", "16/4/2020")


def test_a_file_with_no_date_asks_for_one(tmp_path):
    table = pd.DataFrame({"GEOID": IDS, "CRRALL": RATES[0]})
    with pytest.raises(DateNeeded, match=r"today\.csv does not say which date.*--date"):
        read_dated_rates([saved(tmp_path, "today.csv", table)])
    assert list(read_dated_rates([tmp_path / "today.csv"], DAYS[1]).days) == [DAYS[1]]
    assert list(read_dated_rates([saved(tmp_path, "al_2020-04-15.csv", table)]).days) == [DAYS[2]]


def test_a_slip_becomes_a_gap_and_the_later_of_two_files_wins(tmp_path):
    table = long_table()
    table.loc[0, "CRRALL"] = -999
    again = table.tail(1).assign(CRRALL=56.0)
    read = read_dated_rates([saved(tmp_path, "a.csv", table), saved(tmp_path, "b.csv", again)])
    assert np.isnan(read.days[DAYS[0]][0, 0])
    assert read.days[DAYS[2]][0].tolist() == pytest.approx([45.0, 33.9, 56.0])
    assert [note.kind for note in read.notes].count("warning") == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="CRRALL"), "rates so far is missing"),
        (lambda t: t.assign(CRRALL=t["CRRALL"] * 30, CRRINT=None), "not counts"),
        (lambda t: t.assign(RESP_DATE="4/15"), "“4/15”, which is no date with a year"),
        (lambda t: t.assign(RESP_DATE=["2020-02-31", *t["RESP_DATE"][1:]]), "row 1 under"),
        (lambda t: t.assign(RESP_DATE="2020-04-01"), "several different rates"),
        (lambda t: t.assign(CRRALL=None), "every cell is empty"),
        (lambda t: t.assign(GEO_ID="0500000US01001"), "counties"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, spoil, message):
    with pytest.raises(ElaanError, match=message) as refusal:
        read_dated_rates([saved(tmp_path, "bad.csv", spoil(long_table()))])
    assert "bad.csv" in str(refusal.value)
