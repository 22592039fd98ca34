"""The table reader takes ordinary variants of CSV and xlsx, and refuses what is ambiguous or damaged."""

import io
from datetime import datetime
from decimal import Decimal

import pytest
import xlsxwriter

from tests.support.build import est
from tra_portal.rules.refusals import Refusal
from tra_portal.tables import Column, read_table
from tra_portal.tables.flags import read_flag

COLUMNS = [Column("name"), Column("price", is_number=True), Column("at")]
CLEAN = "name,price,at\nÉnergie,1250.50,2026-07-28 10:00:05\n"
EXPECTED = [("Énergie", Decimal("1250.50"), est("2026-07-28 10:00:05"))]


def read(data):
    table = read_table(data.encode() if isinstance(data, str) else data, "t.csv", COLUMNS)
    return list(zip(table.texts("name", str), table.numbers("price", Decimal), table.instants("at"), strict=True))


def workbook(*rows, far_cell=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as xlsx:
        sheet = xlsx.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if far_cell:
            sheet.write(1_000_000, 16_000, "x")
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "Bids for July\n\n At ;NAME;Price ($/MW)\n;;\n28.07.2026 10:00:05; Énergie ;1 250,50 $\n\n",
        'name,price,at\nÉnergie,"$1,250.50",7/28/2026 10:00:05 AM\n',
        "name,price,at\nÉnergie,1250.5,2026-07-28T15:00:05Z\n",
        workbook(
            ["Title"], [], ["name", "price", "at"], ["Énergie", 1250.5, datetime.fromisoformat("2026-07-28 10:00:05")]
        ),
    ],
    ids=lambda data: repr(data[:12]),
)
def test_ordinary_variants_read_alike(data):
    assert read(data) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("name;price;at\nA;1,250;2026-07-28 10:00\n", 'row 2, column price: "1,250" could be 1.25 or 1250'),
        ("name,price,at\nA,1,01/02/2026 10:00\n", "row 2, column at: .* could be 2026-01-02 or 2026-02-01"),
        ("name,price,at\nA,NaN,2026-07-28 10:00\n", "is not a number"),
        ("name,price,at\nA,1,250.50,2026-07-28 10:00\n", "row 2 has more cells than the header"),
        ("name,price,at\nA,,2026-07-28 10:00\n", "the cell is empty"),
        ("name,price,at\nA,1,2026-07-28\n", "has no time of day"),
        ("name,price,at\nA,1,40000.5\n", "is not a date from 2010 to 2099"),
        ("name,price,at\nA,1,75000.5\n", "is not a date from 2010 to 2099"),
        ("name,at\nA,1\n", "the header lacks price"),
        ("name,price,price,at\n", "more than one column for price"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "is not a text or xlsx table"),
        (b"PK\x03\x04 cut short", "is not an xlsx workbook"),
        (workbook(["name", "price", "at"], far_cell=True), "spans more than"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_ambiguous_or_damaged_is_refused_with_its_cause(data, cause):
    with pytest.raises(Refusal, match=cause):
        read(data)


def test_a_flag_is_read_in_its_usual_spellings():
    assert all(map(read_flag, ["Yes", "y", "TRUE", "1", "1.0", "X"]))
    assert not any(map(read_flag, ["No", "n", "False", "0", "0.0", "-", ""]))


@pytest.mark.parametrize("text", ["\N{CHECK MARK}", "?", "-1", "maybe"])
def test_any_other_flag_is_refused(text):
    with pytest.raises(ValueError, match="is not yes or no"):
        read_flag(text)
