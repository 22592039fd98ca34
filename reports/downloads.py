"""A published report as a file or as JSON, for pages and the API alike."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.http import HttpRequest, HttpResponseBase

from auctions.models import Zone
from reports.documents import PUBLIC, hourly_document, hourly_json, report_document, report_json
from reports.models import Report
from reports.queries.published import history_row_count, hourly_row_count
from tra_portal.documents.document import Document
from tra_portal.documents.files import as_file, asks_for_file, is_for_a_person
from tra_portal.documents.json_stream import json_stream
from tra_portal.documents.stored import built_once


def report_download(request: HttpRequest, report: Report, table: str = "") -> HttpResponseBase:
    """Give a report in the format that is asked for, and otherwise as JSON. `table` picks one table for a file."""

    def describe() -> Document:
        document = report_document(report, table)
        is_history = report.kind == Report.Kind.BID_HISTORY
        return _with_row_count(document, partial(history_row_count, report)) if is_history else document

    def build() -> HttpResponseBase:
        return as_file(request, describe) or json_stream(report_json(report))

    return _kept_if_public(request, report, ("report", table if asks_for_file(request) else ""), build)


def hourly_download(request: HttpRequest, report: Report, zone: Zone | None) -> HttpResponseBase:
    """Give a pre-auction report's hourly data in the format that is asked for, and otherwise as JSON."""

    def describe() -> Document:
        return _with_row_count(hourly_document(report, zone), partial(hourly_row_count, report, zone))

    def build() -> HttpResponseBase:
        return as_file(request, describe) or json_stream(hourly_json(report, zone))

    return _kept_if_public(request, report, ("hourly", zone and zone.code), build)


def _with_row_count(document: Document, count_rows: Callable[[], int]) -> Document:
    """Give a copy of a one-table document that can count its rows without reading them."""
    [section] = document.sections
    return replace(document, sections=[replace(section, count_rows=count_rows)])


def _kept_if_public(
    request: HttpRequest, report: Report, part: object, build: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """Build a public report's file once. A participant's own report holds bids, which stay in the database."""
    if report.kind not in PUBLIC or report.pk is None:
        return build()
    file_format = request.GET["format"] if asks_for_file(request) else "json"
    has_byte_order_mark = file_format == "csv" and is_for_a_person(request)
    return built_once((report.pk, report.published_at.timestamp(), part, file_format, has_byte_order_mark), build)
