"""`?format=pdf`, `csv`, `xlsx` and, for a document that has it, `xml`, on a page or a route."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain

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
    return request.GET.get("format") in MEDIA_TYPES


def as_file(request: HttpRequest, describe: Callable[[], Document]) -> HttpResponseBase | None:
    if not asks_for_file(request):
        return None
    document, extension = describe(), request.GET["format"]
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
