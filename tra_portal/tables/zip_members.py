"""Reads the members of a user's zip file, without unpacking more than its directory states."""

from copy import copy
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo


def read_member(archive: ZipFile, member: ZipInfo) -> bytes:
    """Give a member's bytes. One that holds more than its stated size counts as damage."""
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Python unpacks the others without a bound.
        raise BadZipFile
    longer = copy(member)
    longer.file_size += 1  # Python would cut it at the stated size, where another reader would go on.
    with archive.open(longer) as file:
        content = file.read(longer.file_size)
    if len(content) > member.file_size:
        raise BadZipFile
    return content
