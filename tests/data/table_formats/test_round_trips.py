"""Any ordinary way of saving a table reads back as the same table."""

import csv
import io
import zipfile
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data.reading import read_tables
from elaan.data.summary import describe
from elaan.errors import ElaanError
from tests.data.tables.helpers import INCOME, RATE, RENTERS, assert_holds, save, tracts

ID_STYLES = [str, int, float, "1400000US{}".format]
MISSING = ["", "NA", "N", "(X)", "-", "**", "-666666666", "-999999999"]


@st.composite
def clean_tables(draw):
    county = draw(st.sampled_from(["01001", "06037", "09003", "35013", "48201", "72097"]))
    seed = draw(st.integers(0, 10_000))
    frame = tracts(draw(st.integers(8, 40)), county, seed)
    rng = np.random.default_rng(seed)
    name = draw(st.sampled_from(["Año", "change, net", 'a "b"', "x;y", "{a}.b"]))
    frame[name] = rng.normal(0, draw(st.sampled_from([1, 3000])), len(frame)).round(3)
    for column in (RATE, INCOME, RENTERS):
        frame.loc[draw(st.lists(st.integers(0, len(frame) - 1), max_size=2)), column] = np.nan
    if draw(st.booleans()):
        frame["GEOID"] += "1"
    return frame


def rearranged(draw, clean):
    frame = clean.iloc[draw(st.permutations(range(len(clean))))]
    frame = frame[draw(st.permutations(list(frame)))]
    frame = frame.assign(GEOID=frame["GEOID"].map(draw(st.sampled_from(ID_STYLES))))
    return frame.rename(columns={"GEOID": draw(st.sampled_from(["GEOID", "geo_id", "FIPS"]))})


@settings(max_examples=100)
@given(clean=clean_tables(), data=st.data())
def test_delimited_text(tmp_path, clean, data):
    def choose(*options):
        return data.draw(st.sampled_from(options))

    frame = rearranged(data.draw, clean)
    missing, grouping, marks = choose(*MISSING), choose("", ","), choose(",.", ".,")
    signs = {INCOME: choose("{}", "${}", "${} "), RENTERS: choose("{}", "{}%")}

    def written(name, value):
        if name not in clean or name == "GEOID":
            return str(value)
        if np.isnan(value):
            return missing
        text = f"{value:{grouping}}".removesuffix(".0").translate(str.maketrans(",.", marks))
        return signs.get(name, "{}").format(text)

    rows = [[written(*cell) for cell in row.items()] for row in frame.to_dict("records")]
    width = len(frame.columns)
    above = choose([], [["Rates, by tract"], []], [["My table"] + [""] * (width - 1)])
    below = choose([], [[], ["Source: a survey; 2019"]], [["Total"] + [""] * (width - 1)])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=choose(",", ";", "\t", "|"),
        lineterminator=choose("\n", "\r\n", "\r"),
        quoting=choose(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows([*above, list(frame), *rows, *below])
    content = text.getvalue().encode(choose("utf-8", "utf-8-sig", "utf-16", "latin-1", "cp1252"))
    assert_holds(read_tables([save(tmp_path, content)]), clean)


@settings(max_examples=30)
@given(clean=clean_tables(), data=st.data())
def test_typed_formats(tmp_path, clean, data):
    frame = rearranged(data.draw, clean)
    if data.draw(st.booleans()):
        frame[[RATE, RENTERS]] /= 100
    content = io.BytesIO()
    if data.draw(st.booleans()):
        frame.to_parquet(content, index=data.draw(st.booleans()))
    else:
        frame.to_excel(
            content,
            index=data.draw(st.booleans()),
            startrow=data.draw(st.integers(0, 3)),
            na_rep=data.draw(st.sampled_from(MISSING)),
        )
    path = save(tmp_path, content.getvalue())
    if data.draw(st.booleans()):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("inner", content.getvalue())
    assert_holds(read_tables([path]), clean)


@settings(max_examples=25)
@given(clean=clean_tables(), data=st.data())
def test_a_table_cut_in_pieces_joins_again(tmp_path, clean, data):
    cut = data.draw(st.integers(1, len(clean) - 1))
    left, right = clean.iloc[:, :3], clean.drop(columns=clean.columns[1:3])
    pieces = data.draw(st.permutations([left, right[:cut], right[cut:]]))
    paths = [save(tmp_path, rearranged(data.draw, p), f"{i}.csv") for i, p in enumerate(pieces)]
    assert_holds(read_tables(paths), clean)


def _saved_three_ways():
    workbook = io.BytesIO()
    tracts(6).to_excel(workbook, index=False)
    return [tracts(6).to_csv().encode(), tracts(6).to_parquet(), workbook.getvalue()]


@settings(max_examples=150)
@given(content=st.sampled_from(_saved_three_ways()), data=st.data())
def test_damage_gives_a_table_or_a_message(tmp_path, content, data):
    at = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b"\r", b"\x80"]))
    damaged = (
        content[:at] + patch + content[at + data.draw(st.sampled_from([0, len(patch), 9999])) :]
    )
    with suppress(ElaanError):
        table = read_tables([save(tmp_path, damaged)])
        assert table.tracts["GEOID"].str.fullmatch(r"\d{11,12}").all()
        assert not np.isinf(table.covariates.to_numpy()).any()
        assert describe(table)
