"""A workbook that is mostly gaps is refused before any sheet is loaded."""

import io
import zipfile
from html import unescape
from random import Random

import pytest

from tests.support.clients import Api, browser
from tests.support.tables import post_file, upload, workbook
from tra_portal.rules.refusals import Refusal
from tra_portal.tables import Column, read_table, workbooks

COLUMNS = [Column("name"), Column("price", is_number=True)]
CELLS = (["name", "price"], ["A", 1])


def padded(content):
    """Add a picture's worth of bytes, so that the file is over 1 MB."""
    file = io.BytesIO(content)
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/media/image1.png", Random(1).randbytes(2**20))
    return file.getvalue()


def far_cell(xlsx, sheet):
    sheet.write(999_999, 19, "x")


def many_sparse_sheets(xlsx, sheet):
    for _ in range(5):
        xlsx.add_worksheet().write(49_999, 19, "x")


@pytest.fixture
def never_loaded(monkeypatch):
    monkeypatch.delattr(workbooks, "CalamineWorkbook")


@pytest.mark.parametrize("change", [far_cell, many_sparse_sheets])
def test_it_is_refused_whatever_its_size(never_loaded, change):
    content = workbook(*CELLS, change=change)
    for data in (content, padded(content)):
        with pytest.raises(Refusal, match=r"spans more than .* Delete what lies far from the table"):
            read_table(data, "sparse.xlsx", COLUMNS)


def test_market_data_which_takes_large_files_refuses_it(never_loaded, operator):
    content = padded(workbook(*CELLS, change=far_cell))
    assert "spans more than" in post_file(Api(operator), "market-data/imports/", content).json()["errors"][0]["detail"]
    page = browser(operator).post("/admin/settlement/dataimport/add/", {"files": upload(content)}).text
    assert "spans more than" in unescape(page)


def test_a_far_cell_that_is_only_styled_costs_nothing():
    content = workbook(*CELLS, change=lambda xlsx, sheet: sheet.write_blank(999_999, 99, None, xlsx.add_format()))
    assert read_table(content, "styled.xlsx", COLUMNS).row_numbers == [2]


def test_a_table_away_from_the_corner_keeps_its_rows_and_columns():
    def fill(xlsx, sheet):
        sheet.write_row("C3", CELLS[0])
        sheet.write_row("C4", ["A", "=1+1"])

    with pytest.raises(Refusal, match=r"row 4, column price: .*never calculated"):
        read_table(workbook(change=fill), "offset.xlsx", COLUMNS).numbers("price", str)
