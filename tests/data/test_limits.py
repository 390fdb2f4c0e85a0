import io
import struct
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from elaan.data import limits
from elaan.errors import ElaanError
from tests.data.tables.helpers import refusal, tracts

CLEAN = tracts()


def packed(data, method=zipfile.ZIP_DEFLATED, name="a.csv"):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        archive.writestr(name, data)
    return content.getvalue()


def parquet(**columns):
    content = io.BytesIO()
    pq.write_table(pa.table(columns), content, store_schema=False)
    return content.getvalue()


def workbook_with_cell(row, column):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "GEOID")
        sheet.write(row, column, 1)
    return content.getvalue()


@pytest.mark.parametrize("name", ["a.csv", "xl/workbook.xml"])
def test_a_zip_that_unpacks_to_too_much(tmp_path, name):
    assert "unpacks to 60 MB" in refusal(tmp_path, packed(b"0" * 60_000_000, name=name))


def test_a_zip_that_understates_its_size(tmp_path):
    content = packed(b"0" * 5_000_000).replace(struct.pack("<I", 5_000_000), struct.pack("<I", 99))
    assert "damaged" in refusal(tmp_path, content)


def test_a_zip_whose_method_has_no_bound(tmp_path):
    assert "unusual method" in refusal(tmp_path, packed(b"0", zipfile.ZIP_BZIP2))


def test_one_far_cell_in_a_workbook(tmp_path):
    assert "5,000 columns" in refusal(tmp_path, workbook_with_cell(900_000, 16_000))
    assert "60,000,000 cells" in refusal(tmp_path, workbook_with_cell(900_000, 4_000))


def test_one_long_text_in_many_cells(tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 5_000)
    assert "over the limit of 50 MB" in refusal(tmp_path, content.getvalue())


def test_parquet_past_the_limits(tmp_path):
    assert "1,000,000 rows" in refusal(tmp_path, parquet(GEOID=pa.nulls(1_000_001, pa.int8())))
    repeated = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 100_000])
    assert "unpacks to 10,000 MB" in refusal(tmp_path, parquet(GEOID=repeated))


def test_text_past_the_limits(tmp_path):
    assert "1,000,000 rows" in refusal(tmp_path, "GEOID,a\n" + "1,2\n" * 1_000_001)
    assert "5,000 columns" in refusal(tmp_path, "GEOID" + ",a" * 5_000)
    assert "line over the limit" in refusal(tmp_path, "a," * 3_000_000)
    assert "500,000,000 cells" in refusal(tmp_path, "GEOID" + ",a" * 4_000 + "\n" * 200_000)


def test_a_file_past_the_limit_of_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert "over the limit" in refusal(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("size", "words"),
    [
        (50_000_001, "50.000001 MB, over the limit of 50 MB"),
        (50_400_000, "50.4 MB, over the limit of 50 MB"),
        (51_200_000, "51 MB, over the limit of 50 MB"),
    ],
)
def test_a_size_never_reads_the_same_as_its_limit(tmp_path, monkeypatch, size, words):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000_000)
    with (path := tmp_path / "a.csv").open("wb") as file:
        file.truncate(size)
    for check in (lambda: limits.check_file(path), lambda: limits.check_unpacked(path, size)):
        with pytest.raises(ElaanError, match=words):
            check()
