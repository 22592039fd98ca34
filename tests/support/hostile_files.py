"""Feeds the readers damaged, oversized and deeply nested files. test_hostile_files.py runs it under caps."""

import io
import resource
import sys
import zipfile
from datetime import date

import django
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

MEMORY_BYTES = 768 * 2**20
CPU_SECONDS = 120  # For all the cases. A reader that is quadratic in one of them needs hours.
TABLE = b"date,hour,zone,congestion_price,path,price,quantity\n2026-07-01,1,NY,1.50,ON-NY,2.00,3\n"
XML = b"""<Document docID="DAHourlyIntertieLMP" xmlns="http://www.ieso.ca/schema"><DocHeader><CreatedAt>2026-07-01T12:00:00\
</CreatedAt></DocHeader><DocBody><DeliveryDate>2026-07-02</DeliveryDate>%s</DocBody></Document>"""
SHEET = "xl/worksheets/sheet1.xml"
STRINGS = "xl/sharedStrings.xml"

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


def parts():
    """Give the files inside a sound workbook of TABLE, by name."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as new_workbook:
        sheet = new_workbook.add_worksheet()
        for number, line in enumerate(TABLE.decode().split()):
            sheet.write_row(number, 0, line.split(","))
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = parts()


def workbook(changes):
    """Zip the sound workbook up, with some of its parts replaced."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (PARTS | changes).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def with_rows(rows, strings=b""):
    """Make the sound workbook with raw XML added to its sheet and its shared strings."""
    sheet = PARTS[SHEET].replace(b"</sheetData>", rows + b"</sheetData>")
    return workbook({SHEET: sheet, STRINGS: PARTS[STRINGS].replace(b"</sst>", strings + b"</sst>")})


def laughs(size):
    """Make a "billion laughs" report, whose entities expand tenfold at each level."""
    levels = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(8 + size))
    return b'<!DOCTYPE d [<!ENTITY e0 "ha">%s]>' % levels + XML % (b"&e%d;" % (8 + size))


def understated(size):
    """Make a workbook whose directory gives a huge sheet's size as a few bytes."""
    data = bytearray(workbook({SHEET: b" " * size * 2**26}))
    at = data.rindex(SHEET.encode()) - 22
    data[at : at + 4] = (500).to_bytes(4, "little")
    return bytes(data)


HOSTILE = {
    "a long cell": lambda size: TABLE + b"9" * size * 300_000,
    "many columns": lambda size: TABLE + b"1," * size * 200_000,
    "an open quote": lambda size: TABLE + b'"' + b"a\n" * size * 200_000,
    "many brackets": lambda size: b",".join([b"(" * 100_000] * size * 3),
    "no header": lambda size: b"a,b\n" * size * 200_000,
    "deep XML": lambda size: XML % (b"<a>" * size * 100_000 + b"</a>" * size * 100_000),
    "wide XML": lambda size: XML % (b"<a/>" * size * 1_300_000),
    "large XML": lambda size: XML % (b" " * (2**24 + size)),
    "entities": laughs,
    "unpacks huge": lambda size: workbook({SHEET: b" " * size * 2**26}),
    "understates its size": understated,
    "a far cell": lambda size: with_rows(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % ((size * 10**5,) * 2)),
    "a far cell with no reference": lambda size: with_rows(
        b'<row r="%d">%s</row>' % (size * 10**5, b"<c><v>1</v></c>" * 9000)
    ),
    "a far cell behind empty ones": lambda size: with_rows(
        b"<row>%s</row>" % (b"<c></c>" * size * 10**5) + b'<row r="999999"><c r="S999999"><v>1</v></c></row>'
    ),
    "a far error": lambda size: with_rows(b'<row><c r="ZZZZZZ%d" t="e"><v>#N/A</v></c></row>' % 10**size),
    "one string many times": lambda size: with_rows(
        b'<row><c t="s"><v>14</v></c></row>' * size * 9000, b"<si><t>%s</t></si>" % (b"x" * 10**6)
    ),
    "a false count": lambda size: workbook(
        {STRINGS: PARTS[STRINGS].replace(b'uniqueCount="', b'uniqueCount="' + b"9" * 3 * (size + 1))}
    ),
    "a deep sheet": lambda size: with_rows(b"<row><c>" + b"<is>" * size * 100_000),
    "a deep index": lambda size: workbook({"xl/workbook.xml": b"<a>" * size * 100_000}),
    "open tags": lambda size: with_rows(b'<row><c r="A3"><f>' + b'<row hidden="1" ' * size * 100_000),
    "a long tag": lambda size: with_rows(b'<row hidden="1"' + b' r="x"' * size * 100_000 + b'><c t="e"/></row>'),
}


def refusals(data):
    """Count how many of the two readers, of bids and of market data, refuse the file. Any other error ends the run."""
    from auctions.formats.bids import read_bid_table
    from auctions.rules.zones import ZoneNames
    from settlement.formats import read_market_files
    from tra_portal.rules.refusals import Refusal

    messages = []
    zones = ZoneNames({"NY": []})
    for read in (
        lambda: read_bid_table("file", data),
        lambda: read_market_files([("file", data)], zones, renewed_date=date(2025, 5, 1)),
    ):
        try:
            read()
        except Refusal as refusal:
            messages.append(str(refusal))
    assert all(message.startswith("file") and len(message) < 5000 for message in messages), str(messages)[:300]
    return len(messages)


@st.composite
def damaged(draw, data):
    """Draw a copy of the data with bytes put in, replaced or cut out, in up to three places."""
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        insert = draw(st.binary(max_size=4) | st.sampled_from([b'"', b"<", b">", b"9" * 40, b"-", b"\n", b"&"]))
        data = data[:at] + insert + data[at + draw(st.sampled_from([0, 1, len(insert), 40, len(data)])) :]
    return data


damaged_part = st.sampled_from(
    [SHEET, STRINGS, "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"]
).flatmap(lambda name: damaged(PARTS[name]).map(lambda content: workbook({name: content})))


def damage_is_read_or_refused():
    """Check that no damaged file crashes a reader, that many are refused, and that the sound ones are read."""
    counts = []

    @settings(seeded, max_examples=1500)
    @given(damaged(TABLE) | damaged(XML % b"") | damaged(workbook({})) | damaged_part)
    def run(data):
        counts.append(refusals(data))

    run()
    assert refusals(TABLE) == 0
    assert refusals(workbook({})) == 0
    assert counts.count(2) > 500


def hostile_files_are_refused():
    """Check that every reader refuses each kind of hostile file."""
    from bilaterals.formats.contracts import read_contract_file
    from guarantees.formats import read_transactions
    from tra_portal.rules.refusals import Refusal

    for name, make in HOSTILE.items():
        print(name, flush=True)  # noqa: T201 (If a cap ends the process, this says where.)

        @settings(seeded, max_examples=3)
        @given(make=st.just(make), size=st.integers(1, 3))
        def run(make, size):
            data = make(size)
            assert refusals(data) == 2
            for read in (read_contract_file, read_transactions):
                with pytest.raises(Refusal):
                    read("file", data)

        run()


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    django.setup()
    globals()[sys.argv[1]]()
