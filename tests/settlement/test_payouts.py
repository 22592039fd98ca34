"""Payouts and congestion rent: statements, revisions, interruptions, disagreements and adjustments."""

import json
from collections import Counter
from datetime import timedelta

import pytest

from auctions.models import Path, Zone
from sandbox.models import Clock
from settlement.actions.approvals import approve, propose_adjustment
from settlement.actions.disagreements import decide_disagreement, file_disagreement
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from settlement.models import Adjustment, Line, Statement, TradingDay
from settlement.queries.statements import hours_of
from tests.support import build
from tests.support.build import OPERATOR, cents, est, import_hours, travel, win
from tests.support.checks import refused
from tests.support.clients import browser
from tests.support.state import alerts, balance, invoices
from tra_portal import clock

pytestmark = pytest.mark.usefixtures("books")


def go_back_to(instant):
    Clock.objects.update(offset=timedelta())
    Clock.objects.update(offset=est(instant) - clock.now())


def stated(participant, date):
    found = participant.statements.filter(run__day__date=date).order_by("pk")
    return [
        (statement.run.stage, str(statement.run.issue_date), statement.total_cents, statement.difference_cents)
        for statement in found
    ]


def test_july_2025_through_import_statements_and_the_ledger(shared):
    cases = json.loads((shared / "cases/payouts.json").read_text())
    [expected] = [figures for name, figures in cases.items() if name.startswith("July 2025")]
    go_back_to("2025-04-01 09:00")
    carol = build.participant("CAROL", cash="1000")
    round = build.short_term("2025-07-01", "2025-06-03", dict.fromkeys(expected, 7))
    travel(round.opens_at)
    build.submit(carol, round, *(build.entry(path, (1, 7)) for path in expected))
    files = ["congestion-prices-2025.csv", "PUB_IntertieScheduleFlowYear_2025.csv"]
    import_market_data(actor=OPERATOR, files=[(name, (shared / "data" / name).read_bytes()) for name in files])
    travel("2025-08-16 00:00")

    paid = Counter()
    for statement in Statement.objects.filter(run__stage="preliminary", run__booking=None):
        for hour in hours_of(statement):
            paid[hour.path] += hour.amount_cents
    for path, figures in expected.items():
        lines = Line.objects.filter(account="clearing", path__name=path)
        by_event = {
            event: sum(line.amount_cents for line in lines.filter(entry__event=event))
            for event in ("state_payouts", "collect_rent")
        }
        assert paid[path] == by_event["state_payouts"] == 7 * cents(figures["payout_per_mw"]), path
        assert -by_event["collect_rent"] == cents(figures["congestion_rent"]), path
    invoice = carol.invoices.get(kind="payouts")
    assert invoice.total_cents == -paid.total()
    assert str(invoice.issue_date) == "2025-08-15"
    assert str(invoice.due_date) == "2025-08-21"


@pytest.mark.parametrize(
    ("start", "opens", "before", "after", "hours"),
    [
        ("2027-01-01", "2026-12-08", "2026-12-31", "2027-02-01", 744),
        ("2027-03-01", "2027-02-09", "2027-02-28", "2027-04-01", 744),
        ("2026-11-01", "2026-10-06", "2026-10-31", "2026-12-01", 720),
    ],
)
def test_a_right_pays_every_hour_of_its_month_and_no_other(alice, start, opens, before, after, hours):
    win(alice, build.short_term(start, opens, {"ON-NY": 1}), "ON-NY", 1, 1)
    import_hours(before, after, ["NY"], lambda _, date, hour: "1.00" if date[:7] == start[:7] else "1000.00")
    travel(f"{after[:8]}25 00:00")
    build.send_all()
    assert invoices(alice)[1] == ("payouts", f"-{hours}.00", "0.00", "paid")
    last = hours_of(alice.statements.filter(run__stage="preliminary").order_by("pk").last())[-1]
    assert last.hour == 24
    assert last.amount_cents == 100


def test_a_missing_hour_blocks_its_day_alone_and_is_billed_once_when_it_comes(holder):
    import_hours(
        "2026-08-01", "2026-08-31", ["NY"], lambda _, date, hour: None if (date, hour) == ("2026-08-05", 7) else 1
    )
    travel("2026-09-16 09:00")
    assert [subject for subject in alerts() if "2026-08-05" in subject] == [
        "Congestion rent for 2026-08-05 is held up",
        "Overdue: Prices are missing for 2026-08-05",
    ]
    assert TradingDay.objects.get(date="2026-08-05").missing_prices == "NY hour 7"
    assert stated(holder, "2026-08-05") == []
    assert invoices(holder)[1][1] == f"-{30 * 240}.00"
    import_hours("2026-08-05", "2026-08-05", ["NY"], 1)
    travel("2026-11-20 00:00")
    assert stated(holder, "2026-08-05") == [
        ("preliminary", "2026-09-16", 24000, 24000),
        ("final", "2026-10-01", 24000, 0),
    ]
    assert [total for _, total, _, _ in invoices(holder)[2:]] == ["-240.00"]
    assert not [subject for subject in alerts() if "2026-08-05" in subject]


def test_a_revision_flows_into_the_next_recalculation_and_no_document_changes(holder):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 2, schedule=(0, 100))
    travel("2026-10-16 09:00")
    build.send_all()
    client = browser(holder)
    first = holder.statements.filter(run__day__date="2026-08-04").first()
    urls = [
        f"{document.get_absolute_url()}?format={kind}"
        for document in (first, holder.invoices.last())
        for kind in ("pdf", "csv")
    ]
    downloads = [client.get(url) for url in urls]
    assert {download.status_code for download in downloads} == {200}
    issued = [download.getvalue() for download in downloads]

    import_hours(
        "2026-08-04", "2026-08-04", ["NY"], lambda _, date, hour: "0.50" if hour == 3 else None, schedule=(0, 100)
    )
    travel("2028-09-01 00:00")
    assert stated(holder, "2026-08-04") == [
        ("preliminary", "2026-08-18", 48000, 48000),
        ("final", "2026-09-01", 48000, 0),
        ("recalculated", "2026-11-16", 46500, -1500),
        ("final recalculated", "2028-08-15", 46500, 0),
    ]
    assert [stage for stage, *_ in stated(holder, "2026-08-05")] == ["preliminary", "final", "final recalculated"]
    assert invoices(holder)[2:] == [("payouts", "15.00", "15.00", "overdue")]
    assert balance("clearing", path="ON-NY") == (100 - 10) * (744 * 200 - 150)
    assert [client.get(url).getvalue() for url in urls] == issued


def interrupt(kind, start, end, zone="NY"):
    zone = zone and Zone.objects.get(code=zone)
    return record_interruption(actor=OPERATOR, kind=kind, zone=zone, starts_at=est(start), ends_at=est(end), reason="x")


@pytest.mark.parametrize(("renewed_date", "hours_paid"), [("2025-05-01", [22, 22, 20]), ("2026-08-03", [23, 21, 20])])
def test_outages_and_suspensions_under_the_rule_of_the_day(holder, settings, renewed_date, hours_paid):
    settings.RENEWED_MARKET_DATE = build.day(renewed_date)
    interrupt("export_outage", "2026-08-01 22:00", "2026-08-02 02:00")
    interrupt("import_outage", "2026-08-01 00:00", "2026-08-04 00:00")
    interrupt("suspension", "2026-08-03 00:00", "2026-08-03 04:00", zone=None)
    cancel_interruption(actor=OPERATOR, interruption=interrupt("outage", "2026-08-01 00:00", "2026-08-04 00:00"))
    import_hours(
        "2026-08-01", "2026-08-03", ["NY"], lambda _, date, hour: None if date == "2026-08-03" and hour < 5 else 1
    )
    travel("2026-08-18 00:00")
    assert [stated(holder, f"2026-08-0{date}")[0][2] // 1000 for date in (1, 2, 3)] == hours_paid


def test_a_missing_schedule_holds_up_the_rent_and_not_the_payout(holder):
    table = "date,hour,zone,{}\n" + "".join(f"2026-08-04,{hour},NY,{{}}\n" for hour in range(1, 25))
    import_market_data(actor=OPERATOR, files=[("p", table.format("congestion_price", *[3] * 24).encode())])
    travel("2026-08-19 00:00")
    assert balance("clearing", path="ON-NY") == -cents(720)
    import_market_data(actor=OPERATOR, files=[("s", table.format("import_mw,export_mw", *["1,51"] * 24).encode())])
    build.sweep()
    assert balance("clearing", path="ON-NY") == cents(3 * 50 * 24 - 720)


def file(participant, statement, kind):
    return file_disagreement(actor=build.actor(participant), statement=statement, kind=kind, reason="Hour 3 is wrong")


def test_a_notice_its_decision_and_a_dispute_each_keep_their_deadline(holder, bob):
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel("2026-08-26 23:00")
    statement, older = (holder.statements.get(run__day__date=date) for date in ("2026-08-04", "2026-08-03"))
    with refused("too_late"):
        file(holder, older, "notice")
    with refused("wrong_kind"):
        file(holder, statement, "dispute")
    with refused("permission_denied"):
        file(bob, statement, "notice")
    notice = file(holder, statement, "notice")
    decide_disagreement(actor=OPERATOR, disagreement=notice, is_upheld=False, decision="The price stands")
    travel("2026-09-24 23:00")
    dispute = file(holder, statement, "dispute")
    travel("2026-09-25 00:00")
    with refused("too_late"):
        file(holder, statement, "dispute")

    first, second = build.named_operator("first"), build.named_operator("second")
    decide_disagreement(actor=first, disagreement=dispute, is_upheld=True, decision="Agreed", amount_cents=1234)
    approve(actor=second, proposal=Adjustment.objects.get())
    travel("2026-10-16 00:00")
    assert stated(holder, "2026-08-04")[-1] == ("recalculated", "2026-10-15", 25234, 1234)
    assert invoices(holder)[-1][:2] == ("payouts", "-12.34")


def test_an_adjustment_to_a_purchase_counts_on_its_path(holder, operators):
    travel("2026-07-13 00:00")
    about = {"statement": holder.statements.get(), "path": Path.objects.get(name="ON-NY")}
    approve(actor=operators[1], proposal=propose_adjustment(actor=operators[0], amount_cents=700, reason="x", **about))
    travel("2026-07-31 12:00")
    assert balance("clearing", path="ON-NY") == -700


def test_adjustments_to_a_purchase_are_billed_once_even_after_its_last_statement(holder, operators):
    first, second = operators

    def adjust(amount):
        statement = holder.statements.filter(run__day=None).latest("pk")
        approve(
            actor=second,
            proposal=propose_adjustment(actor=first, amount_cents=cents(amount), reason="x", statement=statement),
        )
        return statement

    travel("2026-07-13 00:00")
    adjust(7)
    travel("2026-07-21 00:00")
    adjust(-2)
    travel("2028-06-01 00:00")
    last = adjust(1)
    assert [total for _, total, _, _ in invoices(holder)] == ["-7.00", "2.00", "-1.00"]
    assert [statement.total_cents for statement in holder.statements.order_by("pk")] == [10000, 9300, 9500, 9500]
    with refused("wrong_kind"):
        file(holder, last, "notice")
    assert file(holder, last, "dispute").pk
