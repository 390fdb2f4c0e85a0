"""The files of statistics programs, databases and web services."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sqlite3
import struct
import tarfile
from contextlib import closing, suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyogrio
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data import limits
from elaan.data.raw_tables import read_raw
from elaan.data.reading import read_tables
from elaan.errors import ElaanError
from tests.data.table_formats.test_formats import zipped
from tests.data.tables.helpers import RATE, assert_holds, note, read, refusal, save, tracts

# dBase allows ten letters.
CLEAN = tracts().set_axis(["GEOID", RATE, "households", "Año", "pct_renter"], axis=1)
# The writer of R's files does not know pandas' default type of text.
CLEAN = CLEAN.astype({"GEOID": "string[python]"})
CLEAN.loc[3, "Año"] = np.nan
SHORT = CLEAN.rename(columns={RATE: "CRRALL"})
CELLS = CLEAN.astype(object).where(CLEAN.notna(), None)
RECORDS = CELLS.to_dict("records")


def api(frame=CELLS):
    rows = [
        [*(cell and str(cell) for cell in row[1:]), row[0][:2], row[0][2:5], row[0][5:]]
        for row in frame.to_numpy().tolist()
    ]
    return json.dumps([[*frame.columns[1:], "state", "county", "tract"], *rows], ensure_ascii=False)


def stata(frame=CLEAN, **options):
    frame.to_stata(content := io.BytesIO(), write_index=False, **{"version": 118} | options)
    return content.getvalue()


def feather(frame=CLEAN, **options):
    pyarrow.feather.write_feather(frame, content := io.BytesIO(), **options)
    return content.getvalue()


def r_file(folder, value, write=rdata.write_rds, **options):
    write(folder / "made", value, **{"compression": None} | options)
    return (folder / "made").read_bytes()


def dbase(folder, **options):
    pyogrio.write_dataframe(SHORT, folder / "made.dbf", driver="ESRI Shapefile", **options)
    return (folder / "made.dbf").read_bytes()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    return {
        "a.json": api(SHORT.astype(object).where(SHORT.notna(), None)).encode(),
        "a.dta": stata(SHORT),
        "a.rds": r_file(folder, SHORT),
        "a.dbf": dbase(folder),
        "a.feather": feather(SHORT),
    }


@pytest.mark.parametrize("name", ["a.json", "a.dta", "a.rds", "a.dbf", "a.feather"])
def test_a_format_is_read_bare_or_packed_and_within_the_limits(tmp_path, monkeypatch, saved, name):
    content = saved[name]
    for packed in (content, zipped(**{name: content, "README": "Rates"}), gzip.compress(content)):
        assert_holds(read(tmp_path, packed, target="CRRALL"), CLEAN)
    message = refusal(tmp_path, content[: len(content) * 2 // 3])
    assert "table1.csv" in message
    assert "cut short" in message
    for limit, words in (("MAX_ROWS", "limit of 4 rows"), ("MAX_COLUMNS", "limit of 4 columns")):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 4)
            assert words in refusal(tmp_path, content)


@settings(max_examples=100)
@given(data=st.data())
def test_damage_gives_a_table_or_a_message(tmp_path, saved, data):
    content = data.draw(st.sampled_from(list(saved.values())))
    at, patch = (
        data.draw(st.integers(0, len(content))),
        data.draw(st.binary(min_size=1, max_size=4)),
    )
    with suppress(ElaanError):
        table = read_raw(save(tmp_path, content[:at] + patch + content[at + len(patch) :]))
        assert {len(column) for column in table.columns.values()} <= {table.n_rows}


@pytest.mark.parametrize(
    "content",
    [
        *(api().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        api(CELLS[:9]) + "\n" + api(CELLS[9:]),
        *(CLEAN.to_json(orient=each) for each in ("records", "columns", "index", "split", "table")),
        *(CLEAN.set_index("GEOID").to_json(orient=each) for each in ("columns", "index", "split")),
        CLEAN.to_json(orient="records", lines=True),
        json.dumps(CLEAN.to_dict("list")),
        json.dumps([{k: v for k, v in r.items() if v} | {"at": {"x": 1}} for r in RECORDS]),
        json.dumps({"result": {"fields": [{"id": name} for name in CLEAN], "records": RECORDS}}),
        json.dumps({"fields": [{}], "features": [{"attributes": record} for record in RECORDS]}),
        json.dumps(
            {
                "meta": {"view": {"columns": [{"name": name} for name in CLEAN]}},
                "data": CELLS.to_numpy().tolist(),
            }
        ),
    ],
    ids=lambda content: "",
)
def test_json_in_any_layout_or_encoding(tmp_path, content):
    assert_holds(read(tmp_path, content), CLEAN)


def test_json_that_is_only_part_of_a_layer(tmp_path):
    page = {"features": [{"attributes": r} for r in RECORDS], "exceededTransferLimit": True}
    assert note(read(tmp_path, json.dumps(page)), "sent only 30 rows").kind == "warning"


def test_statas_labels_and_single_precision(tmp_path):
    frame = CLEAN.rename(columns={"Año": "year"})
    typed = frame.astype({"GEOID": "category", RATE: "float32", "pct_renter": "float32"})
    for version in (114, 117, 118):
        table = read(tmp_path, stata(typed, version=version, variable_labels={"year": "Años"}))
        assert_holds(table, frame)
        assert "Años" in [column.label for column in table.columns]
    assert "rounded" in refusal(tmp_path, stata(CLEAN.astype({"GEOID": "float32"})))


def test_statas_long_texts(tmp_path):
    assert_holds(read(tmp_path, stata(convert_strl=["GEOID"])), CLEAN)
    assert note(read(tmp_path, stata(CLEAN.assign(wkt="x" * 3000))), "long text").items == ("wkt",)


@pytest.mark.parametrize(
    "options",
    [
        *({"compression": method} for method in ("gzip", "bzip2", "xz")),
        {"file_format": "ascii"},
        {"format_version": 2},
    ],
)
def test_rs_files(tmp_path, options):
    frame = CLEAN.astype({"GEOID": "category", "households": "int32", "Año": "Int32"})
    assert_holds(read(tmp_path, r_file(tmp_path, frame, **options)), CLEAN)


def test_the_data_frames_of_a_workspace_are_as_sheets(tmp_path):
    objects = {"n": 5, "about": pd.DataFrame({"a": [1]}), "few": CLEAN[:5], "all": CLEAN}
    content = r_file(tmp_path, objects, rdata.write_rda)
    assert note(read(tmp_path, content), "only “all” was read").items == ("few",)
    assert_holds(read(tmp_path, content, sheet="few"), CLEAN[:5])
    named_rows = CLEAN.iloc[:, 1:].set_axis(pd.Index(CLEAN["GEOID"], dtype=object))
    assert_holds(read(tmp_path, r_file(tmp_path, named_rows)), CLEAN)
    assert "no data frame" in refusal(tmp_path, r_file(tmp_path, [1, 2]))


def r_item(kind, *integers, data=b""):
    return struct.pack(f">{len(integers) + 1}i", kind, *integers) + data


def r_text(*texts):
    return r_item(16, len(texts)) + b"".join(r_item(9, len(t), data=t.encode()) for t in texts)


def r_attributes(**texts):
    cells = (r_item(0x402, 1, 9, len(k), data=k.encode()) + r_text(*v) for k, v in texts.items())
    return b"".join(cells) + r_item(254)


def r_frame(column):
    about = r_attributes(names=["GEOID"], **{"class": ["data.table", "data.frame"]})
    return b"X\n" + r_item(2, 0, 0) + r_item(0x313, 1) + column + about


def r_stored_as(kind, state):
    """A vector in a package's own form: the form's name, the package's, the type, and the state."""
    symbols = (r_item(2, 1, 9, len(name), data=name.encode()) for name in (kind, "arrow"))
    return r_item(238) + b"".join(symbols) + r_item(2, 13, 1, 16, 254) + state + r_item(254)


def test_rs_columns_that_came_through_arrow(tmp_path):
    ids = r_text("48201100000", "48201100100")
    path = save(tmp_path, r_frame(r_stored_as("arrow::array_string_vector", ids)))
    assert read_raw(path).columns["GEOID"].to_pylist() == ["48201100000", "48201100100"]
    unknown = r_frame(r_stored_as("mmap_real", ids))
    assert "only an R package can read (mmap_real)" in refusal(tmp_path, unknown)


def test_an_r_file_of_too_many_rows_is_refused_unparsed(tmp_path, monkeypatch):
    content = r_file(tmp_path, CLEAN)
    monkeypatch.setattr(rdata.parser, "parse_data", None)
    monkeypatch.setattr(limits, "MAX_R_TEXTS", 29)
    assert "limit of 29 cells of text" in refusal(tmp_path, content)
    monkeypatch.setattr(limits, "MAX_ROWS", 29)
    assert "limit of 29 rows" in refusal(tmp_path, content)


def test_statas_labels_for_no_value(tmp_path):
    frame = SHORT[["GEOID", "CRRALL"]].assign(shops=np.int16([97, 98, *range(28)]) * 3)
    labelled = stata(frame, value_labels={"shops": {291: "Refused", 294: "Top coded"}})
    np.testing.assert_array_equal(read(tmp_path, labelled).covariates["shops"][:2], [np.nan, 294])


def test_data_tables_long_integers(tmp_path):
    ids = r_item(0x30E, 2, data=struct.pack(">2q", 48201100000, -(2**63)))
    path = save(tmp_path, r_frame(ids + r_attributes(label=["Tract"], **{"class": ["integer64"]})))
    table = read_raw(path)
    assert table.columns["GEOID"].to_pylist() == [48201100000, None]
    assert table.labels == {"GEOID": "Tract"}


def test_small_files_that_stand_for_too_much(tmp_path, monkeypatch):
    kind = r_item(2, 1, 9, 14, data=b"compact_intseq") + r_item(254)
    sequence = r_item(238) + kind + r_item(14, 3, data=struct.pack(">3d", 2e9, 1, 1)) + r_item(254)
    assert "unpacks to 16,000 MB" in refusal(tmp_path, r_frame(sequence))
    monkeypatch.setattr(limits, "ANY_RATIO_BELOW_BYTES", 1_000_000)
    for pack in (gzip.compress, bz2.compress, lzma.compress):
        assert "more than the limit of 1 MB" in refusal(tmp_path, pack(b"0" * 2_000_000))
    filler = pa.table({"GEOID": ["x" * 5_000_000]})
    assert "unpacks to 5 MB" in refusal(tmp_path, feather(filler, compression="zstd"))
    repeated = pd.DataFrame({"GEOID": pd.Categorical(["x" * 20_000] * 1_000)})
    assert "unpacks to 20 MB" in refusal(tmp_path, stata(repeated))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_dbase_in_any_encoding_with_or_without_its_code_page(tmp_path, encoding):
    assert_holds(read(tmp_path, dbase(tmp_path, encoding=encoding), target="CRRALL"), CLEAN)
    assert "Año" in read_raw(tmp_path / "made.dbf").columns


def tar():
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"$FL2@(#) IBM SPSS STATISTICS" + bytes(200), "an SPSS file. In SPSS"),
        (bytes(12) + b"\xc2\xea\x81\x60\xb3\x14\x11\xcf" + bytes(300), "a SAS file. In SAS"),
        ("HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "a SAS file"),
        (zipped(**{"a.sav": b"$FL2@(#)\0"}), "a.sav is an SPSS file"),
        (b"\0\1\0\0Standard ACE DB\0", "an Access database"),
        (pickle.dumps(CLEAN), "a Python pickle"),
        ("%PDF-1.7", "a PDF. Copy"),
        (zipped(**{"word/document.xml": "<w/>"}), "a Word document"),
        (b"\xd0\xcf\x11\xe0".ljust(512, b"\0") + b"\xec\xa5", "a Word document"),
        (CLEAN.to_html().encode("utf-16"), "a web page"),
        ('<?xml?><W xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "saved as XML"),
        ("<rows>\n<row/></rows>", "is XML"),
        ("// Rates\n" + api(), "JSON with other text before it"),
        (tar(), "an archive, but not a zip"),
        (gzip.compress(gzip.compress(b"a")), "packed twice"),
        ("error: error: unknown variable 'B1'", "an error message from the Census API"),
        ('{"name": "Rates", "year": 2020}', "JSON with no table"),
        ('[["GEOID","a"],["01001020100","1"],["01001020200"]]', "row 3: 1 cell where"),
        ('[["GEOID","a"],\n["01001020100" "1"]]', "line 2 column 16"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_is_not_read_is_named(tmp_path, content, words):
    assert words in refusal(tmp_path, content)


def test_a_database_is_named(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        CLEAN.to_sql("rates", database)
    with pytest.raises(ElaanError, match=r"a\.db is an SQLite database.*as CSV"):
        read_tables([tmp_path / "a.db"])


@pytest.mark.parametrize("title", ["[Draft] Rates", "<5 means few", "{2020}", "Errors: none"])
def test_a_title_is_no_signature(tmp_path, title):
    assert_holds(read(tmp_path, f"{title}\n{CLEAN.to_csv(index=False)}"), CLEAN)
