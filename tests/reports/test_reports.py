"""What each report holds and when it is reissued, with the path history and the portfolio."""

import csv
import io
import json
import zipfile
from decimal import Decimal
from itertools import product
from xml.etree import ElementTree

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from python_calamine import CalamineWorkbook

from auctions.actions import limits
from auctions.actions.rounds import clear_again
from auctions.models import Round
from auctions.models.limits import Capability
from reports.models import Report
from reports.queries.financials import monthly_financials
from reports.rules.charts import bar_chart
from settlement.actions.approvals import approve, propose_voiding
from settlement.queries.ledger import path_balances_cents
from tests.auctions.test_bid_guards import PAST
from tests.support import build
from tests.support.build import OPERATOR, bid, day, travel, win
from tests.support.clients import Api, browser
from tests.support.copies import remembered
from tests.support.state import invoices
from tra_portal.scheduling import schedule

pytestmark = pytest.mark.usefixtures("books")


def latest(kind, who=None):
    return Report.objects.filter(kind=kind, participant=who).first()


def fetch(report, query="format=json", who=None):
    return Api(who).get(f"reports/{report.pk}/?{query}").getvalue()


def body(content):
    root = ElementTree.fromstring(content)
    for element in root.iter():
        assert element.tag.startswith("{http://www.ieso.ca/schema}")
        element.tag = element.tag.partition("}")[2]
    assert [element.tag for element in root.find("DocHeader")] == [
        "DocTitle",
        "DocRevision",
        "DocConfidentiality",
        "CreatedAt",
    ]
    return root.get("docID"), [
        (element.tag, [(part.tag, part.text) for part in element] or element.text) for element in root.find("DocBody")
    ]


def test_the_pre_auction_report_is_out_30_days_ahead_and_is_reissued_only_if_the_offers_change(operator):
    rating = build.capability("MAN-ON", 75)
    limits.set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(6), reason="x")
    limits.set_assumptions(actor=OPERATOR, confidence_percent=Decimal(90), text="=All\x01in")
    browser(operator).post("/admin/auctions/pastprice/do/import-a-table/", {"file": SimpleUploadedFile("p", PAST)})
    build.import_hours("2026-04-01", "2026-04-01", ["MAN"], 2, schedule=(3, 0))
    build.long_term(offers={"MAN-ON": 5})
    build.short_term("2026-11-01", "2026-10-06", {})
    travel("2026-07-01 00:00")
    assert [tag for tag, _ in body(fetch(latest("pre_auction"), "format=xml"))[1][-1][1]] == [
        *["PathName", "ExpectedATC", "FinancialUpperLimit", "BaseQuantity", "TotalTRAvailable", "TotalTRSold"],
        *["TROfferedRound1", "TROfferedRound2", "OutageIds", "Notes"],
    ]
    win(build.participant("CAROL", cash="99", received="2026-06-01"), Round.objects.get(number=2), "MAN-ON", 1, 5)
    travel("2026-09-06 00:00")
    report = latest("pre_auction")
    notes = "Financial upper limit: 6 MW in Nov 2026, less 5 MW outstanding"
    line = ["MAN-ON", "75", "6", "6", "5", "1", None, notes]
    names = [
        "PathName",
        "ExpectedATC",
        "FinancialUpperLimit",
        "TotalTRAvailable",
        "TotalTRSold",
        "TROffered",
        "OutageIds",
        "Notes",
    ]
    assert body(fetch(report, "format=xml")) == (
        "TRAPreauctionTTCST",
        [
            *[
                ("ValidityPeriodStart", "2026-11-01"),
                ("ValidityPeriodEnd", "2026-11-30"),
                ("PublishDate", "2026-09-06"),
            ],
            *[("OfferMessage", "=All in"), ("ReportLineItem", list(zip(names, line, strict=True)))],
        ],
    )
    assert [row["price"] for row in json.loads(fetch(report))["tables"]["clearing_prices"]] == [
        "17520.00",
        "744.00",
        "1.00",
    ]

    def everything():
        hourly = Api().get(f"reports/{report.pk}/hourly/?format=csv")
        assert hourly.streaming
        return [hourly.getvalue(), *(fetch(report, f"format={kind}") for kind in ("json", "csv", "xlsx", "xml"))]

    issued = everything()
    assert issued[0].split()[1] == b"2026-04-01,1,MAN,2.00,,3.00,0.00,,,,"
    build.import_hours("2026-04-01", "2026-04-02", ["MAN"], 9)
    travel("2026-10-05 12:00")
    assert latest("pre_auction") == report
    limits.set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(5), reason="x")
    build.sweep()
    assert latest("pre_auction").version == 2
    assert everything() == issued
    assert "has replaced it" in Client().get(report.get_absolute_url()).text
    workbook = zipfile.ZipFile(io.BytesIO(issued[3]))
    assert b"<f>" not in b"".join(map(workbook.read, workbook.namelist()))
    assert (
        CalamineWorkbook.from_filelike(io.BytesIO(issued[3]))
        .get_sheet_by_name("About")
        .to_python()[6][1]
        .startswith("=All")
    )


def test_results_come_in_every_format_and_name_no_bidder(alice, august):
    travel(august.opens_at)
    bid(alice, august, "ON-NY", ("731.19", 5), ("12.34", 10))
    route = f"rounds/{august.pk}/results/"
    assert Api().get(f"{route}?format=csv").status_code == 404
    build.set_clock(august.closes_at)
    schedule.run_due(schedule.Queue.CLEARING)
    before_the_report = Api().get(f"{route}?format=csv").getvalue()
    build.sweep()
    files = {kind: Api().get(f"{route}?format={kind}").getvalue() for kind in ("csv", "xlsx", "xml")}
    assert files["csv"] == before_the_report
    assert files["xml"] == fetch(latest("post_auction"), "format=xml")
    assert [row["Price per MW"] for row in csv.DictReader(io.StringIO(files["csv"].decode()))] == ["", "12.34"]
    assert CalamineWorkbook.from_filelike(io.BytesIO(files["xlsx"])).get_sheet_by_index(0).to_python()[2][4:6] == [
        10,
        12.34,
    ]
    document_id, elements = body(files["xml"])
    assert document_id == "TRAPostauctionMCPSTr1"
    assert elements[0] == ("AuctionName", "ST_20260801")
    assert len(elements) == 7
    assert elements[-1][1] == [("InjectionZone", "ON"), ("WithdrawalZone", "NY"), ("EnergyMW", "10"), ("MCP", "12.34")]
    assert not any(secret in b"".join(files.values()) for secret in (b"ALICE", b"731.19"))


def test_a_bidder_gets_its_own_reports_even_if_it_won_nothing(alice, bob, august, operator):
    september = build.short_term("2026-09-01", "2026-08-11")
    travel(august.opens_at)
    bid(bob, august, "ON-NY", (2, 9))
    bid(bob, august, "ON-NY", ("1.11", 9))
    win(alice, august, "ON-NY", 5, 100)
    notification = latest("bidder_notification", bob)
    history = latest("bid_history", bob)
    tables = json.loads(fetch(notification, who=bob))["tables"]
    assert [award["mw"] for award in tables["awards"]] == [0]
    assert [row["price"] for row in tables["bids"]] == ["1.11"]
    issued = fetch(history, who=bob)
    assert [(row["price"], row["stood"]) for row in json.loads(issued)["tables"]["bids"]] == [
        ("1.11", "yes"),
        ("2.00", "no"),
    ]
    win(bob, september, "ON-NY", 3, 1)
    assert fetch(history, who=bob) == issued
    assert len(json.loads(fetch(latest("bid_history", bob), who=bob))["tables"]["bids"]) == 3
    for report, other in product((notification, history), (None, alice, operator)):
        client = browser(other) if other else Client()
        assert Api(other).get(f"reports/{report.pk}/").status_code == 404
        assert client.get(report.get_absolute_url()).status_code == 404
    assert [report["version"] for report in Api(bob).list("reports/?kind=bid_history")] == [2]
    assert Api(bob).get(f"reports/{history.pk}/?format=xml").status_code == 400


def test_a_void_result_gets_a_new_version_and_so_does_its_rerun(alice, august):
    win(alice, august, "ON-NY", 5, 10)
    first, second = build.named_operator("first"), build.named_operator("second")
    approve(actor=second, proposal=propose_voiding(actor=first, round=august, reason="x"))
    travel("2026-07-09 09:00")
    clear_again(actor=OPERATOR, round=august)
    build.sweep()
    for kind in ("post_auction", "bidder_notification"):
        assert [report.content["facts"].get("status") for report in Report.objects.filter(kind=kind)] == [
            None,
            "Void",
            None,
        ]


@pytest.fixture
@remembered
def paid(alice, august):
    """Sell Alice 10 MW of ON-NY for $100 and pay out August: $1 an hour, and $3 in hour 18. 30 MW flow."""
    build.capability("ON-NY", 1600, dead_band_low_cents=-500, dead_band_high_cents=500)
    win(alice, august, "ON-NY", 10, 10)
    build.import_hours(
        "2026-08-01", "2026-08-31", ["NY"], lambda _, date, hour: 3 if hour == 18 else 1, schedule=(0, 30)
    )
    travel("2026-09-16 00:00")


def test_the_monthly_financial_report_is_reissued_when_revised(paid):
    first = latest("monthly_financial")
    names = ["MonthlyCongestionRents", "MonthlyTRPayouts", "ManualAdjustments"]
    names += ["CumulativeCongestionRents", "CumulativeTRPayouts", "CumulativeManualAdjustments", "CumulativeNetBalance"]
    figures = zip(names, ["24180.00", "8060.00", "0.00"] * 2 + ["16120.00"], strict=True)
    assert body(fetch(first, "format=xml")) == (
        "TRAMonthlyFinancial",
        [
            ("TRValidityPeriod", "Aug 2026"),
            ("PathData", [("PathName", "ON-NY"), *figures, ("Deadband", "5.00"), ("Notes", None)]),
        ],
    )
    limits.reset_balance(
        actor=OPERATOR, capability=Capability.objects.get(), month=day("2026-09-01"), reason="The board"
    )
    travel("2026-10-16 00:00")
    [row] = latest("monthly_financial").content["tables"]["paths"]
    assert (row["net_balance"], row["notes"]) == ("0.00", "Reset: counts from September 2026. The board")
    assert Report.objects.filter(subject="2026-08").count() == 1
    build.import_hours("2026-08-01", "2026-08-01", ["NY"], 0, schedule=(0, 30))
    travel("2026-11-17 00:00")
    assert [report.content["tables"]["paths"][0]["payouts"] for report in Report.objects.filter(subject="2026-08")] == [
        "7800.00",
        "8060.00",
    ]


def test_a_paths_history_the_clearing_account_and_the_portfolio_agree_with_the_books(paid, alice):
    history = Api().get("paths/on-ny/history/").json()
    assert [(auction["price"], auction["paid"], auction["paid_hours"]) for auction in history["auctions"]] == [
        ("10.00", "806.00", 744)
    ]
    assert history["months"][0]["paid_by_hour"][16:18] == ["31.00", "93.00"]
    page = Client().get("/paths/ON-NY/").text
    assert "Realised payout: $1.08" in page
    assert '<td class="shade-5">3.0</td>' in page
    assert Api().get("clearing-account/overview/").json()["months"][0]["balance"] == "16220.00"
    assert "$16,220.00" in Client().get("/clearing-account/").text
    total = Api(alice).get("portfolio/").json()["total"]
    assert total.pop("profit_to_date") == "7960.00"
    assert (total.pop("estimated"), total.pop("to_run")["high"]) == ("0.00", "0.00")
    assert total == {"cost": "100.00", "payouts": invoices(alice)[1][1].lstrip("-"), "profit": "7960.00"}
    assert "$7,960.00" in browser(alice).get("/portfolio/").text


def test_a_chart_holds_its_bars_and_its_line():
    chart = bar_chart(["a", "b"], {"x": [-300, 900], "y": [None, 100]}, line=("L", 1900))
    assert [tick.text for tick in chart.ticks] == ["-$10", "$0", "$10", "$20"]
    assert [(bar.y, bar.height) for bar in chart.bars] == [(128, 18), (74, 54), (122, 6)]
    assert chart.line.at == 14


def test_profit_to_date_counts_the_cost_of_stated_days_alone(alice, august):
    win(alice, august, "ON-NY", 31, 10)
    build.import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel("2026-08-18 00:00")
    [right] = Api(alice).get("portfolio/").json()["rights"]
    assert (right["stated_days"], right["profit"], right["profit_to_date"]) == (4, "650.00", "920.00")


def test_a_reset_leaves_earlier_months_as_they_were(paid):
    reset = {"capability": Capability.objects.get(), "month": day("2026-09-01"), "reason": "The board"}
    limits.reset_balance(actor=OPERATOR, **reset)
    august = day("2026-08-01")
    [row] = monthly_financials([august], {})[august]["tables"]["paths"]
    assert (row["net_balance"], row["notes"]) == ("16120.00", "")
    assert sum(path_balances_cents(august).values()) == 16_120_00
