"""A month's workbook, lists by month, and the portfolio's estimates."""

import io
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from settlement.models import Statement
from tests.support import build
from tests.support.build import import_hours, travel
from tests.support.clients import Api, browser
from tests.support.copies import remembered
from tests.support.crawl import words


@pytest.fixture
@remembered
def holder(alice, august):
    """Give a participant with 10 MW of ON-NY for August, which pays $2 an hour."""
    build.win(alice, august, "ON-NY", 10, 10)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 2)
    return alice


def sheet_totals(participant):
    answer = Api(participant).get("payouts/2026-08/?format=xlsx")
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(b"".join(answer.streaming_content)))
    sheets = {name: workbook.get_sheet_by_name(name).to_python()[1:] for name in workbook.sheet_names[:4]}
    return {name: sum(Decimal(str(row[-1])) for row in rows) for name, rows in sheets.items()}


def test_a_month_ties_to_its_invoices_through_a_revision_and_an_adjustment(holder, operators):
    travel("2026-09-16")
    assert sheet_totals(holder) == dict.fromkeys(["Invoices", "By path", "By day", "By hour"], 14880)
    import_hours("2026-08-31", "2026-08-31", ["NY"], 3)
    build.uphold(Statement.objects.get(run__day__date="2026-08-31"), "7.50", operators)
    travel("2026-10-01")
    month = Api(holder).get("payouts/2026-08/").json()
    assert (month["settled"], month["not_yet_invoiced"]) == ("15127.50", "247.50")
    travel("2026-10-20")
    month = Api(holder).get("payouts/2026-08/").json()
    assert [(row["total"], row["settled"]) for row in month["invoices"]] == [("14880.00",) * 2, ("247.50",) * 2]
    assert set(sheet_totals(holder).values()) == {Decimal("15127.50")}


def test_lists_are_narrowed_by_month_with_totals_and_come_as_files(holder):
    travel("2026-10-01")
    api = Api(holder)
    client = browser(holder)
    assert "$14,880.00 of payouts and $0.00 of purchases" in words(client.get("/statements/?month=2026-08").text)
    assert "$0.00 of payouts and $100.00 of purchases" in words(client.get("/statements/?month=2026-07").text)
    assert "All 1 -$14,880.00" in words(client.get("/invoices/?month=2026-09").text)
    for name, month, count in (("statements", "2026-08", 62), ("invoices", "2026-09", 1), ("receipts", "2026-07", 1)):
        for answer in (api.get(f"{name}/?month={month}&format=csv"), client.get(f"/{name}/?month={month}&format=csv")):
            assert len(b"".join(answer.streaming_content).splitlines()) == 1 + count
        assert api.list(f"{name}/?month=2026-01") == []
    assert client.get("/payouts/2026-13/").status_code == 404


def test_the_portfolio_estimates_unsettled_days_and_values_those_to_run(alice, august):
    import_hours("2026-05-01", "2026-05-31", ["NY"], 1)
    import_hours("2026-06-01", "2026-06-30", ["NY"], 4)
    build.win(alice, august, "ON-NY", 10, 10)
    import_hours("2026-08-01", "2026-08-10", ["NY"], 2)
    travel("2026-08-18 12:00")
    [right] = Api(alice).get("portfolio/").json()["rights"]
    assert Decimal(right["payouts"]) + Decimal(right["estimated"]) == 10 * 240 * 2
    assert right["payouts"] == f"{right['stated_days'] * 480}.00"
    assert 0 < right["stated_days"] < 10
    assert right["to_run"] == {"low": "5040.00", "trailing": "12476.07", "high": "20160.00", "unvalued_mwh": 0}


def test_a_receipt_comes_as_a_pdf(holder):
    receipt = Api(holder).list("receipts/")[0]
    for answer in (
        Api(holder).get(f"receipts/{receipt['id']}/?format=pdf"),
        browser(holder).get(f"/receipts/{receipt['id']}/?format=pdf"),
    ):
        assert answer.content.startswith(b"%PDF")
