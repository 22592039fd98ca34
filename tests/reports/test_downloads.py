"""Downloads of reports: exports that are built once and kept, bounds on their size, and their encoding."""

import csv
import io
from unittest.mock import Mock

import pytest
from django.test import Client
from drf_spectacular.generators import SchemaGenerator

from auctions.actions import limits
from auctions.models import Path
from auctions.models.limits import Restriction
from reports import documents
from reports.models import Report
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.clients import Api, errors
from tests.support.copies import remembered
from tra_portal.documents import pdf, stored, xlsx

BOM = b"\xef\xbb\xbf"


@pytest.fixture
@remembered
def report(market):
    """Give a pre-auction report with 96 rows of hourly data."""
    build.import_hours("2026-03-01", "2026-03-02", ["NY", "MICH"], "1.25")
    build.short_term()
    build.sweep()
    return Report.objects.get(kind=Report.Kind.PRE_AUCTION)


@pytest.fixture
def readings(monkeypatch):
    """Give a mock that counts how often the hourly data is read."""
    reader = Mock()

    def counted(*arguments):
        reader()
        yield from read(*arguments)

    read = documents.hourly_rows
    monkeypatch.setattr(documents, "hourly_rows", counted)
    return reader


def download(address, **headers):
    response = Client().get(address, headers=headers)
    assert response.status_code == 200
    return response.getvalue()


@pytest.mark.parametrize("form", ["csv", "json", "xlsx"])
def test_a_public_export_is_built_once_for_pages_and_the_api(report, readings, form):
    address = f"/reports/{report.pk}/hourly/?format={form}"
    assert len({download(address), download(address), download(f"/api/v1{address}")}) == 1
    assert readings.call_count == 1


def test_each_zone_has_a_file_of_its_own_under_its_own_name(report):
    for _ in range(2):
        for zone in ("NY", "MICH"):
            response = Client().get(f"/reports/{report.pk}/hourly/?format=csv&zone={zone}")
            assert {row["zone"] for row in csv.DictReader(io.StringIO(response.getvalue().decode()))} == {zone}
            assert response["Content-Disposition"] == f'attachment; filename="hourly_ST_20260801_{zone}_v1.csv"'
            assert response["Content-Type"] == "text/csv; charset=utf-8"


@pytest.mark.parametrize(("form", "writer"), [("xlsx", xlsx), ("pdf", pdf)])
@pytest.mark.parametrize(("most_rows", "is_refused"), [(95, True), (96, False)])
def test_an_export_that_is_too_long_is_refused_unread(
    report, readings, monkeypatch, form, writer, most_rows, is_refused
):
    monkeypatch.setattr(writer, "MAX_ROWS", most_rows)
    response = Api().get(f"reports/{report.pk}/hourly/?format={form}")
    response.getvalue()
    assert response.status_code == (400 if is_refused else 200)
    assert readings.called is not is_refused


def test_a_bid_history_is_counted_before_it_is_read_and_is_never_kept(alice, august, settings, monkeypatch):
    build.travel(august.opens_at)
    build.bid(alice, august, "ON-NY", *[(30 - mw, mw) for mw in range(1, 21)])
    build.travel(august.closes_at)
    address = f"reports/{Report.objects.get(kind=Report.Kind.BID_HISTORY).pk}/?format=xlsx"
    monkeypatch.setattr(xlsx, "MAX_ROWS", 20)
    assert Api(alice).get(address).getvalue().startswith(b"PK")
    monkeypatch.setattr(xlsx, "MAX_ROWS", 19)
    monkeypatch.setattr(xlsx, "Workbook", None)
    assert errors(Api(alice).get(address)) == (400, [("too_long", None)])
    assert not (settings.DATA_DIR / stored.FOLDER).exists()


def test_what_is_kept_has_a_bound_and_a_folder_that_cannot_be_written_stops_nothing(report, settings, monkeypatch):
    address = f"/reports/{report.pk}/hourly/?format=csv"
    whole = download(address)
    monkeypatch.setattr(stored, "MOST_BYTES", len(whole))
    download(f"{address}&zone=NY")
    assert len([path for path in (settings.DATA_DIR / stored.FOLDER).iterdir() if not path.suffix]) == 1
    settings.DATA_DIR = "/dev/null/nowhere"
    assert download(address) == whole


def test_the_schema_is_built_once(market, monkeypatch):
    first = download("/api/v1/schema/?format=json")
    monkeypatch.setattr(SchemaGenerator, "get_schema", None)
    assert download("/api/v1/schema/?format=json&lang=x") == first


def test_csv_from_a_page_is_marked_for_excel_if_it_has_accents_and_a_programs_never_is(market):
    build.capability("ON-NY", 400)
    restriction = {"kind": "outage", "available_mw": 0, "reason": "Entretien à Québec"}
    period = {"starts_at": build.est("2026-08-02 00:00"), "ends_at": build.est("2026-08-03 00:00")}
    path = Path.objects.get(name="ON-NY")
    limits.add_restrictions(actor=OPERATOR, rows=[Restriction(path=path, **restriction, **period)])
    build.short_term(offers={"ON-NY": 5})
    build.sweep()
    address = f"/reports/{Report.objects.get().pk}/?format=csv"
    browser = {"Accept": "text/html,*/*"}
    plain = download(f"{address}&table=outages")
    assert "à Québec" in plain.decode()
    assert not plain.startswith(BOM)
    assert download(f"{address}&table=outages", **browser) == BOM + plain
    assert download(f"/api/v1{address}&table=outages", **browser) == plain
    assert download(address, **browser) == download(address)
