"""Nothing irreversible happens on data that nobody has checked. Numbers are those of the money cases."""

from decimal import Decimal

import pytest

from auctions.actions.cancelling import cancel_auction
from auctions.actions.limits import set_upper_limit
from auctions.models import Path, Zone
from auctions.models.limits import UpperLimit
from reports.models import Report
from reports.queries.portfolio import portfolio_of
from settlement.actions.approvals import approve, propose_closing, reject
from settlement.actions.clearing_account import set_threshold
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from settlement.models import DataChange, Month
from settlement.queries.effects import effect_of_change
from settlement.queries.ledger import path_balances_cents
from tests.support import build
from tests.support.build import OPERATOR, cents, day, est, import_hours, pay, travel, uphold, win
from tests.support.checks import refused
from tests.support.clients import Api
from tests.support.copies import remembered
from tests.support.state import alerts, balance, invoices

pytestmark = pytest.mark.usefixtures("books")


def import_day(date, **columns):
    """Import one day for New York. Each column's value is a constant, or a function of the hour."""
    rows = [",".join(["date,hour,zone", *columns])]
    for hour in range(1, 25):
        values = (value(hour) if callable(value) else value for value in columns.values())
        rows.append(",".join(map(str, [date, hour, "NY", *values])))
    return import_market_data(actor=OPERATOR, files=[("day.csv", "\n".join(rows).encode())])[0]


def paid_for(participant, date):
    return participant.statements.filter(run__day__date=date).latest("pk").total_cents


def financial_report(month):
    report = Report.objects.filter(kind="monthly_financial", subject=month).latest("version")
    return report.version, next(row for row in report.content["tables"]["paths"] if row["path"] == "ON-NY")


@pytest.fixture
@remembered
def big_holder(august, alice):
    """Give Alice, with 100 MW of ON-NY for August that cost $100. There is no congestion unless a test imports some."""
    win(alice, august, "ON-NY", 1, 100)
    import_hours("2026-08-01", "2026-08-04", ["NY"], 0)
    import_hours("2026-08-06", "2026-08-31", ["NY"], 0)
    return alice


@pytest.fixture
@remembered
def blank_schedule(big_holder):
    """Reach August's month-end with $120,000 of payouts, and $132,000 of rent that lacks one hour's schedule."""
    rating = build.capability("ON-NY", 1600)
    set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(1600), reason="The board")
    import_day("2026-08-05", congestion_price=50, import_mw=0, export_mw=lambda hour: "" if hour == 7 else 110)
    travel("2026-09-17 09:00")
    return Month.objects.get(start_date="2026-08-01")


def test_22_a_month_waits_for_its_data_but_its_invoices_do_not(big_holder, blank_schedule):
    assert blank_schedule.waits_for == "rent for 2026-08-05"
    assert "August 2026 cannot close" in alerts()
    assert invoices(big_holder)[-1][:2] == ("payouts", "-120000.00")
    assert not Report.objects.filter(kind="monthly_financial").exists()
    assert not import_day("2026-08-05", import_mw=0, export_mw=110).record.awaits_approval
    build.sweep()
    assert financial_report("2026-08")[1]["net_balance"] == "12000.00"
    assert balance("borrowing") == 0
    assert UpperLimit.objects.get(month="2026-11-01").mw == 1600
    assert alerts() == []


def test_two_operators_can_close_a_month_as_it_is_and_later_months_wait_their_turn(blank_schedule, operators):
    travel("2026-10-16 09:00")
    september = Month.objects.get(start_date="2026-09-01")
    assert september.waits_for == "the close of August 2026"
    with refused("too_early"):
        propose_closing(actor=operators[0], month=september, reason="x")
    closing = propose_closing(actor=operators[0], month=blank_schedule, reason="The hour is lost")
    with refused("own_proposal"):
        approve(actor=operators[0], proposal=closing)
    approve(actor=operators[1], proposal=closing)
    build.sweep()
    assert balance("borrowing") == cents(119_900)
    assert balance("bank") == cents(10_000)
    assert Month.objects.exclude(closed_at=None).count() == 2


@pytest.mark.parametrize("decide", [approve, reject])
def test_23_an_absurd_price_has_no_effect_until_it_is_approved(big_holder, operators, decide):
    import_day("2026-08-05", congestion_price="42.50", import_mw=0, export_mw=100)
    travel("2026-08-20 09:00")
    imported = import_day("2026-08-05", congestion_price=lambda hour: "42500.00" if hour == 3 else "")
    assert imported.record.awaits_approval
    assert "Payouts change by $4,245,750.00" in str(imported)
    assert "Approve or reject data change" in alerts()[0]
    travel("2026-09-17 09:00")
    assert invoices(big_holder)[-1][:2] == ("payouts", "-102000.00")
    change = DataChange.objects.get()
    assert Month.objects.earliest("start_date").waits_for == f"a decision on data change {change.pk}"
    assert effect_of_change(change).payouts_cents == cents(4_245_750)
    decide(actor=operators[1], proposal=change)
    travel("2026-10-16 09:00")
    assert paid_for(big_holder, "2026-08-05") == cents(102_000 + (4_245_750 if decide is approve else 0))
    assert Month.objects.earliest("start_date").closed_at


@pytest.mark.parametrize(("price", "waits"), [("4000.00", False), ("4000.01", True), ("-4000.01", True)])
def test_the_price_limit_holds_on_a_day_that_is_not_stated(market, price, waits):
    assert import_day("2026-05-01", congestion_price=price).record.awaits_approval == waits


def test_a_revision_is_weighed_across_all_its_files_and_an_operator_cannot_approve_its_own(big_holder, operators):
    travel("2026-08-24 09:00")

    def files(price):
        return [
            (f"{date}.csv", f"date,hour,zone,congestion_price\n2026-08-0{date},1,NY,{price}".encode())
            for date in (1, 2)
        ]

    assert not import_market_data(actor=operators[0], files=files("500.00"))[0].record.awaits_approval
    outcomes = import_market_data(actor=operators[0], files=files("1000.01"))
    assert [outcome.record.awaits_approval for outcome in outcomes] == [True, True]
    assert import_market_data(actor=operators[0], files=files("1000.01"), apply_again=True)[0].is_repeat
    with refused("own_proposal"):
        approve(actor=operators[0], proposal=DataChange.objects.get())


def outage(start, end, actor=OPERATOR):
    period = {"starts_at": est(start), "ends_at": est(end)}
    return record_interruption(actor=actor, kind="outage", zone=Zone.objects.get(code="NY"), reason="A trip", **period)


def test_a_large_outage_and_its_cancellation_each_wait_for_a_second_operator(big_holder, operators):
    import_day("2026-08-05", congestion_price=50, import_mw=0, export_mw=100)
    travel("2026-08-20 09:00")
    recorded = outage("2026-08-05 00:00", "2026-08-06 00:00", operators[0])
    assert recorded.awaits_approval
    travel("2026-09-03 09:00")
    assert paid_for(big_holder, "2026-08-05") == cents(120_000)
    approve(actor=operators[1], proposal=DataChange.objects.get(amount_cents=-cents(120_000)))
    assert cancel_interruption(actor=operators[0], interruption=recorded).awaits_approval
    travel("2026-10-16 09:00")
    assert paid_for(big_holder, "2026-08-05") == 0


@pytest.mark.parametrize(
    ("limit", "start", "end", "paid"),
    [
        (1500, "14:50", "15:10", 120_000),
        (1500, "14:00", "16:00", 120_000),
        ("", "14:50", "15:10", 120_000),
        ("", "13:50", "16:10", 110_000),
        (lambda hour: 0 if hour < 4 else 1500, "14:50", "15:10", 105_000),
    ],
)
def test_24_only_day_ahead_capability_stops_a_payout(big_holder, limit, start, end, paid):
    import_day("2026-08-05", congestion_price=50, export_limit_mw=limit)
    outage(f"2026-08-05 {start}", f"2026-08-05 {end}")
    travel("2026-08-20 09:00")
    assert paid_for(big_holder, "2026-08-05") == cents(paid)


def test_25_an_upheld_adjustment_to_payouts_is_its_paths_manual_adjustment(holder, operators):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-17 09:00")
    version, before = financial_report("2026-08")
    uphold(holder.statements.filter(run__day__isnull=False).latest("pk"), 1000, operators)
    travel("2026-10-16 09:00")
    new_version, after = financial_report("2026-08")
    assert new_version == version + 1
    assert after["adjustments"] == "-1000.00"
    assert after["payouts"] == before["payouts"]
    assert cents(after["net_balance"]) == cents(before["net_balance"]) - cents(1000)
    assert path_balances_cents(day("2026-08-01"))[Path.objects.get(name="ON-NY").pk] == cents(after["net_balance"])


def test_26_rent_is_credited_for_a_month_whose_only_auction_is_cancelled(august):
    cancel_auction(actor=OPERATOR, auction=august.auction, reason="A fault")
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-17 09:00")
    assert balance("clearing") == cents(74_400)
    assert balance("rent_due") == cents(74_400)
    assert financial_report("2026-08")[1]["rents"] == "74400.00"


def test_rent_is_credited_for_a_month_that_had_no_auction(august):
    build.short_term("2026-10-01", "2026-09-09")
    import_hours("2026-08-01", "2026-09-30", ["NY"], 1, schedule=(0, 100))
    travel("2026-10-16 09:00")
    assert financial_report("2026-09")[1]["rents"] == "72000.00"


def test_27_profit_takes_in_adjustments_and_forfeits(bob, august, operators):
    september = build.short_term("2026-09-01", "2026-08-04")
    win(bob, august, "ON-NY", 100, 10)
    pay(bob, 1000)
    win(bob, september, "ON-NY", 500, 100)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-09-17 09:00")
    uphold(bob.statements.filter(run__day__isnull=False).latest("pk"), 700, operators)
    travel("2026-10-16 09:00")
    assert portfolio_of(bob).total.profit_cents == cents(2140)
    assert Api(bob).get("portfolio/").json()["total"]["profit_to_date"] == "2140.00"


def test_the_threshold_and_the_account_falling_below_it_or_zero_are_alerts(big_holder):
    set_threshold(actor=OPERATOR, amount_cents=cents(50), reason="The board.")
    import_day("2026-08-05", congestion_price=1, import_mw=0, export_mw=0)
    travel("2026-08-20 09:00")
    assert alerts() == [
        "The TR clearing account has fallen below its reserve threshold",
        "The TR clearing account has fallen below zero",
        "The reserve threshold has changed from $20,000,000.00 to $50.00",
    ]
    import_day("2026-08-05", export_mw=100)
    build.sweep()
    assert alerts() == ["The reserve threshold has changed from $20,000,000.00 to $50.00"]


def test_days_that_are_not_stated_are_estimated_from_the_month_before_and_billed_once(holder):
    win(holder, build.short_term("2026-09-01", "2026-08-11"), "ON-NY", 10, 10)
    import_hours("2026-08-01", "2026-09-28", ["NY"], lambda _, date, hour: 3 if date == "2026-08-31" else 1)
    travel("2026-10-16 09:00")
    estimate = holder.invoices.latest("pk")
    assert estimate.is_estimate
    assert estimate.total_cents == -cents(28 * 240 + 240 + 720)
    import_hours("2026-09-29", "2026-09-29", ["NY"], 2)
    travel("2026-11-17 09:00")
    assert holder.invoices.latest("pk").total_cents == -cents(480 - 240)
    import_hours("2026-09-30", "2026-09-30", ["NY"], 2)
    travel("2026-12-16 09:00")
    assert holder.invoices.latest("pk").total_cents == -cents(480 - 720)
    assert balance("stated") == 0


def test_a_month_that_closes_late_does_not_borrow_for_the_next_months_missing_rent(august, alice):
    september = build.short_term("2026-09-01", "2026-08-04", offers={"ON-NY": 100})
    for round in (august, september):
        win(alice, round, "ON-NY", 1, 100)
    import_hours("2026-08-01", "2026-08-30", ["NY"], 0)
    import_day("2026-09-01", congestion_price=50)
    travel("2026-09-16 09:00")
    import_hours("2026-08-31", "2026-08-31", ["NY"], 0)
    build.sweep()
    assert Month.objects.get(start_date="2026-08-01").waits_for == "rent for 2026-09-01"
