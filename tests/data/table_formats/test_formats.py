import gzip
import io
import struct
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from elaan.data.reading import read_tables, review_tables
from elaan.data.table_formats import delimited
from elaan.errors import ElaanError
from tests.data.tables.helpers import (
    INCOME,
    RATE,
    RENTERS,
    assert_holds,
    note,
    read,
    refusal,
    save,
    tracts,
    warnings_of,
)

CLEAN = tracts()
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = TEXT.splitlines()


def lines(*every):
    return "\n".join(every) + "\n"


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(startrow=0, startcol=0, **sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as writer:
        for name, frame in sheets.items():
            frame.to_excel(
                writer, sheet_name=name, index=False, startrow=startrow, startcol=startcol
            )
    return content.getvalue()


def old_workbook(frame):
    """An Excel 97 file: records of one sheet, in a compound file with one stream."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(part):
        return record(0x809, struct.pack("<HHHHII", 0x600, part, 0, 0, 0, 0))

    def start(offset):
        return begin(5) + record(0x85, struct.pack("<IHBB", offset, 0, 1, 0) + b"S") + record(0xA)

    stream = start(len(start(0))) + begin(0x10)
    for r, row in enumerate([list(frame), *frame.to_numpy().tolist()]):
        for c, cell in enumerate(row):
            place = struct.pack("<HHH", r, c, 0)
            if isinstance(cell, str):
                stream += record(0x204, place + struct.pack("<HB", len(cell), 0) + cell.encode())
            else:
                stream += record(0x203, place + struct.pack("<d", cell))
    stream = (stream + record(0xA)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        title = name.encode("utf-16-le").ljust(64, b"\0")
        links = struct.pack("<HBBiii", 2 * len(name) + 2, kind, 1, -1, -1, child)
        return title + links + bytes(36) + struct.pack("<iQ", first, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return (
        header.ljust(512, b"\xff")
        + chain.ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1", "cp1252"]
)
def test_accents_survive_any_encoding(tmp_path, encoding):
    frame = tracts(county="35013").assign(
        County_name="Doña Ana County", **{"Años": range(30, 0, -1)}
    )
    table = read(tmp_path, frame.to_csv(index=False).encode(encoding))
    assert set(table.tracts["county"]) == {"Doña Ana County"}
    assert "Años" in table.covariates


def test_windows_punctuation_late_in_a_file(tmp_path):
    frame = CLEAN.assign(County_name=[""] * 10 + ["Other"] * 19 + ["O’Hare – North"])
    table = read(tmp_path, frame.to_csv(index=False).encode("cp1252"))
    assert set(table.tracts["county"]) == {"O’Hare – North"}


@pytest.mark.parametrize(
    "text",
    [
        lines("Response rates, by tract", "", "Source:,ACS", HEADER, *ROWS),
        lines("Tract,level data,,,", ",,,,", HEADER, *ROWS),
        lines(HEADER, "", *ROWS[:5], ",,,,", "   ", *ROWS[5:], "", "Source: the Bureau, 2019"),
        lines(HEADER, *ROWS, "Total,61.2,48000,90000,45.1", "Total,12"),
        lines(HEADER, *ROWS[:9], HEADER, *ROWS[9:]),
        lines(HEADER, ",%,count,$,%", *ROWS),
        lines(HEADER, *(row + "," for row in ROWS)),
        lines(*(row + ",," for row in (HEADER, *ROWS))),
        lines(HEADER, *(f"{i},{row}" for i, row in enumerate(ROWS, 1))),
        lines("sep=;", TEXT.replace(",", ";")),
        TEXT.replace(",", ", "),
        TEXT.replace(",", "   "),
        TEXT.replace("\n", "\r"),
        TEXT.rstrip(),
        TEXT + "\x1a",
        CLEAN.assign(remark='two\nlines, "quoted"').to_csv(index=False),
        CLEAN.to_csv(),
    ],
    ids=lambda text: "",
)
def test_what_surrounds_a_table_changes_nothing(tmp_path, text):
    assert_holds(read(tmp_path, text), CLEAN)


def test_rows_set_aside_are_quoted(tmp_path):
    table = read(tmp_path, lines("My rates", HEADER, *ROWS, "Total,61,,,", "See the notes"))
    assert note(table, "above the header").items == ("My rates",)
    assert note(table, "no tract ID").items == ("Total | 61",)
    assert note(table, "of notes").items == ("See the notes",)


def test_a_file_of_many_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 100)
    assert_holds(read(tmp_path, TEXT), CLEAN)
    assert_holds(read(tmp_path, CLEAN.assign(remark="two\nlines")), CLEAN)


def test_a_second_header_row_gives_labels(tmp_path):
    frame = CLEAN.assign(GEOID="1400000US" + CLEAN["GEOID"], B99258_003M=7)
    frame = frame.rename(columns={"GEOID": "GEO_ID", RENTERS: "B99258_003E"})
    header, *rows = frame.to_csv(index=False).splitlines()
    labels = "Geography,Rate,Homes,Income,Estimate!!Total:!!Renters,Margin of Error!!Total"
    table = read(tmp_path, lines(header, labels, *rows))
    assert_holds(table, CLEAN.rename(columns={RENTERS: "B99258_003E"}))
    assert table.columns[-1].label == "Renters"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        ("\n\n", "holds no rows"),
        (lines(HEADER), "no rows with an ID"),
        (lines(*ROWS), "no header row"),
        (TEXT[:-14], "line 31: 4 cells where the header has 5"),
        (TEXT[:-14], "cut short"),
        (lines(HEADER, *ROWS[:3], ROWS[3] + ",500", *ROWS[4:]), "line 5: 6 cells"),
        (lines(HEADER, *ROWS[:3], ROWS[3].replace(",", ',"', 1), *ROWS[4:]), "line 5: a quotation"),
        (
            lines(
                HEADER + ",note", *(f"{r},{chr(34) * (i in (3, 9))}x" for i, r in enumerate(ROWS))
            ),
            "line 5: a quotation",
        ),
        (TEXT + CLEAN.iloc[:, [0, 1, 3, 2, 4]].to_csv(index=False), "another order"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (TEXT.encode() + bytes(500), "damaged"),
        ("<html><title>Request Rejected</title>", "a web page"),
        (gzip.compress(TEXT.encode())[:-20], "cut short"),
        (CLEAN.to_parquet()[:-40], "Parquet file that is damaged"),
        (workbook(A=CLEAN)[:-40], "cut short"),
        (old_workbook(CLEAN)[:700], "damaged"),
        (zipped(**{f"{day}.csv": TEXT for day in range(121)}), "a count's daily rates"),
        (zipped(**{"a.pdf": "%PDF"}), "no table of tracts, only a.pdf"),
        (zipped(**{"a.csv": zipped(**{"b.csv": TEXT})}), "another zip"),
        (zipped(**{"content.xml": "<a/>"}), "OpenDocument"),
    ],
    ids=lambda value: value if isinstance(value, str) and 5 < len(value) < 40 else "",
)
def test_a_broken_file_is_named_with_its_fault(tmp_path, content, words):
    message = refusal(tmp_path, content)
    assert words in message
    assert "table1.csv" in message


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(ElaanError, match="There is no file"):
        read_tables([tmp_path / "absent.csv"])
    with pytest.raises(ElaanError, match="is a folder"):
        read_tables([tmp_path])


@pytest.mark.parametrize(
    "content",
    [
        workbook(A=CLEAN),
        workbook(startrow=4, startcol=2, A=CLEAN.astype({"GEOID": int})),
        old_workbook(CLEAN),
        gzip.compress(TEXT.encode("utf-16")),
        CLEAN.to_parquet(),
        CLEAN.set_index("GEOID").to_parquet(),
        CLEAN.astype({"GEOID": "category", INCOME: "Int64"}).assign(lists=[[1]] * 30).to_parquet(),
        zipped(**{"deep/../../a.xlsx": workbook(A=CLEAN)}),
        zipped(**{"a.parquet": CLEAN.to_parquet(), "__MACOSX/._a.parquet": "x"}),
        zipped(
            **{
                "notes.txt": "Rates by tract, 2019\n1, 2, 3, 4, 5\n",
                "about.csv": "Name,Label\nGEO_ID,Geography\nNAME,Name",
                "a.csv": TEXT,
            }
        ),
    ],
    ids=lambda content: "",
)
def test_the_format_is_told_by_content(tmp_path, content):
    assert_holds(read(tmp_path, content), CLEAN)


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".parquet"])
def test_a_geographic_file_is_a_table(tmp_path, suffix):
    boxes = [shapely.box(i, 0, i + 1, 1) for i in range(30)]
    frame = gpd.GeoDataFrame(CLEAN.assign(INTPTLAT=range(60, 30, -1)), geometry=boxes, crs=4326)
    path = tmp_path / f"tracts{suffix}"
    frame.to_parquet(path) if suffix == ".parquet" else frame.to_file(path)
    assert_holds(read_tables([path]), CLEAN)


def test_the_sheet_of_tracts_is_found_and_named(tmp_path):
    about = pd.DataFrame({"Variable": ["GEOID", RATE], "Meaning": ["The ID", "The rate"]})
    table = read(tmp_path, workbook(About=about, Empty=pd.DataFrame(), Data=CLEAN))
    assert_holds(table, CLEAN)
    assert note(table, "the sheet “Data”")
    assert note(table, "sheets with no tracts").items == ("About", "Empty")
    assert not warnings_of(table)


def test_another_sheet_can_be_chosen(tmp_path):
    other = tracts(20, seed=1)
    content = workbook(First=CLEAN, Second=other.assign(mine=other[RATE]))
    assert note(read(tmp_path, content), "only “First” was read").items == ("Second",)
    assert len(read(tmp_path, content, sheet="second").tracts) == 20
    assert len(read(tmp_path, content, target="mine").tracts) == 20
    assert "First, Second" in refusal(tmp_path, content, sheet="Third")
    assert review_tables([save(tmp_path, content)]).sheets == ("First", "Second")
    assert note(read(tmp_path, CLEAN, sheet="First"), "--sheet was not used")


def test_a_workbook_may_mix_true_numbers_with_typed_ones(tmp_path):
    clean = CLEAN.assign(**{RENTERS: [1.234, *CLEAN[RENTERS][1:]]})
    typed = clean.astype(object)
    typed.loc[1:, RENTERS] = [str(v).replace(".", ",") for v in clean[RENTERS][1:]]
    typed.loc[1:, INCOME] = [f"{v:,.0f}".replace(",", ".") for v in clean[INCOME][1:]]
    assert_holds(read(tmp_path, workbook(A=typed)), clean)
