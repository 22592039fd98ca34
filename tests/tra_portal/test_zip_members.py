"""A zip file whose directory understates a member is refused before that member is unpacked."""

import io
import tracemalloc
import zipfile
import zlib

import pytest

from auctions.formats.bids import read_bid_table
from tests.support.hostile_files import PARTS, SHEET
from tra_portal.database.backup_files import MANIFEST, reading_backup
from tra_portal.rules.refusals import Refusal

PADDING_BYTES = 16 * 2**20


def padded(parts, name, method):
    """Zip the parts up, with spaces after one of them that neither its stated size nor its checksum counts."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content + b" " * PADDING_BYTES * (part == name), method)
        archive.getinfo(name).file_size = len(parts[name])
        archive.getinfo(name).CRC = zlib.crc32(parts[name])
    return file.getvalue()


def peak_bytes_to_refuse(read):
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match="damaged"):
            read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
@pytest.mark.parametrize("name", [SHEET, "xl/sharedStrings.xml"])
def test_a_padded_workbook_is_refused_in_little_memory(name, method):
    data = padded(PARTS, name, method)
    assert peak_bytes_to_refuse(lambda: read_bid_table("bids.xlsx", data)) < PADDING_BYTES / 4


def test_a_padded_backup_is_refused_in_little_memory(tmp_path):
    (file := tmp_path / "market.zip").write_bytes(padded({MANIFEST: b"{"}, MANIFEST, zipfile.ZIP_DEFLATED))
    assert peak_bytes_to_refuse(reading_backup(file).__enter__) < PADDING_BYTES / 4
