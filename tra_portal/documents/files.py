"""Gives a document as a file, on a page or a route: `?format=pdf`, `csv`, `xlsx` and, where it has one, `xml`."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain
from tempfile import SpooledTemporaryFile

from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from tra_portal.documents.document import Cell, Document, Money, Section, plain
from tra_portal.documents.xlsx import to_xlsx
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Problem, Refusal

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
}
_CHUNK_CHARACTERS = 2**16


def asks_for_file(request: HttpRequest) -> bool:
    """Say whether the request's `?format=` names one of the file formats."""
    return request.GET.get("format") in MEDIA_TYPES


def is_for_a_person(request: HttpRequest) -> bool:
    """Say whether a file is being downloaded from a page, by a browser or a signed-in user, and not by a program."""
    if request.path.startswith("/api/"):
        return False
    return "text/html" in request.headers.get("Accept", "") or request.user.is_authenticated


def as_file(request: HttpRequest, describe: Callable[[], Document]) -> HttpResponseBase | None:
    """Give a document as the download that `?format=` asks for, or None if it asks for none.

    `describe` makes the document, and is called only if a file is asked for.
    """
    if not asks_for_file(request):
        return None
    document = describe()
    extension = request.GET["format"]
    response: HttpResponseBase
    if extension == "pdf":
        from tra_portal.documents.pdf import to_pdf  # Its library takes a second to load, and most processes never ask.

        response = HttpResponse(to_pdf(document), MEDIA_TYPES["pdf"])
    elif extension == "xlsx":
        response = FileResponse(to_xlsx(document), content_type=MEDIA_TYPES["xlsx"])
    elif extension == "xml":
        if document.xml is None:
            raise Refusal(Problem("no_such_format", "Only the public reports come as XML.", "format"))
        response = HttpResponse(document.xml(), MEDIA_TYPES["xml"])
    else:
        pieces = _csv_pieces(document.table or document.sections[0])
        response = StreamingHttpResponse(
            _marked_for_excel(pieces) if is_for_a_person(request) else pieces, "text/csv; charset=utf-8"
        )
    response["Content-Disposition"] = str(content_disposition_header(True, f"{document.file_name}.{extension}"))
    return response


def csv_text(section: Section) -> str:
    """Write a short section as CSV."""
    return "".join(_csv_pieces(section))


def _csv_pieces(section: Section) -> Iterator[str]:
    """Write a section as CSV, a piece at a time, so that a long one is never all in memory."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in chain([section.headings], section.rows):
        writer.writerow(map(_csv_value, row))
        if text.tell() > _CHUNK_CHARACTERS:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()


def _marked_for_excel(pieces: Iterator[str]) -> Iterator[str]:
    """Put a byte order mark before text that is not all ASCII. Without one, Excel garbles its accents."""
    is_ascii = True
    with SpooledTemporaryFile(_CHUNK_CHARACTERS, "w+", encoding="utf-8", newline="") as file:
        for piece in pieces:
            is_ascii &= piece.isascii()
            file.write(piece)
        if not is_ascii:
            yield "\N{ZERO WIDTH NO-BREAK SPACE}"
        file.seek(0)
        while piece := file.read(_CHUNK_CHARACTERS):
            yield piece


def _csv_value(cell: Cell) -> object:
    """Give what a CSV file holds for a cell: money as a plain decimal, and text that cannot run as a formula."""
    match plain(cell):
        case Money(cents):
            return "" if cents is None else decimal_string(cents)
        case str(text) if text.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{text}"  # A spreadsheet would run it as a formula.
        case other:
            return other
