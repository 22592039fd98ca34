"""`?format=pdf` and `?format=csv`, on a page or a route."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from tra_portal.documents.document import Cell, Document, Money, Section, plain
from tra_portal.rules.money import decimal_string

MEDIA_TYPES = {"pdf": "application/pdf", "csv": "text/csv"}
_CHUNK_CHARACTERS = 2**16


def asks_for_file(request: HttpRequest) -> bool:
    return request.GET.get("format") in MEDIA_TYPES


def as_file(request: HttpRequest, describe: Callable[[], Document]) -> HttpResponseBase | None:
    if not asks_for_file(request):
        return None
    document, extension = describe(), request.GET["format"]
    response: HttpResponseBase
    if extension == "pdf":
        from tra_portal.documents.pdf import to_pdf  # Its library takes a second to load, and most processes never ask.

        response = HttpResponse(to_pdf(document), MEDIA_TYPES["pdf"])
    else:
        response = StreamingHttpResponse(_csv(document.table or document.sections[0]), "text/csv; charset=utf-8")
    response["Content-Disposition"] = str(content_disposition_header(True, f"{document.file_name}.{extension}"))
    return response


def _csv(section: Section) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in chain([section.headings], section.rows):
        writer.writerow(map(_value, row))
        if text.tell() > _CHUNK_CHARACTERS:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()


def _value(cell: Cell) -> object:
    match plain(cell):
        case Money(cents):
            return "" if cents is None else decimal_string(cents)
        case str(text) if text.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{text}"  # A spreadsheet would run it as a formula.
        case other:
            return other
