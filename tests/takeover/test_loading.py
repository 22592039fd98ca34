"""What a market that is taken over then is: its limits, offers, payouts, books and calendar."""

import pytest

from auctions.actions.cancelling import cancel_auction
from auctions.actions.scheduling import draft_calendar, publish_calendar, schedule_auction, unschedule_auction
from auctions.models import Advisory, Auction, Path, Zone
from auctions.queries.schedules import left_out_of
from deposits.models import Deposit, Participant
from reports.models import Report
from reports.queries.portfolio import portfolio_of
from settlement.actions.assignments import accept_assignment, verify_assignment
from settlement.actions.deposits import write_down_deposit
from settlement.actions.interruptions import record_interruption
from settlement.models import Assignment, Holding, Month, TradingDay
from settlement.queries.checks import differences
from settlement.queries.ledger import path_balances_cents
from takeover.actions.takeovers import approve_takeover, propose_takeover, reject_takeover
from tests.support import banking, build
from tests.support.build import OPERATOR, day, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser
from tests.support.state import alerts, balance, held, invoices, offered, position
from tests.support.takeovers import as_files, load

pytestmark = pytest.mark.usefixtures("books")


def taken_over(*codes):
    """Give participants that were loaded, each with an administrator."""
    participants = [Participant.objects.get(code=code) for code in codes]
    for participant in participants:
        build.member(participant, "administrator")
    return participants


def short_term(start="2026-08-01", opens="2026-07-07", **more):
    return schedule_auction(actor=OPERATOR, kind="ST", start_date=day(start), opens_date=day(opens), **more)


def propose(actor):
    return propose_takeover(actor=actor, files=as_files(), cut_over_date=day("2026-05-01"), funds_cents=100)


def test_with_an_atc_of_1600_and_four_long_term_blocks_of_100_the_short_term_offer_is_1200():
    load()
    auction = short_term()
    travel("2026-06-08")
    assert offered(auction.rounds.get())["ON-NY"] == 1200
    [row] = [row for row in Report.objects.get(kind="pre_auction").content["tables"]["paths"] if row["path"] == "ON-NY"]
    assert row["sold_mw"] == 400


def test_an_offer_that_was_already_public_is_cut():
    build.capability("ON-NY", 1600)
    round = build.short_term(offers={"ON-NY": 1600})
    load()
    assert offered(round)["ON-NY"] == 1200


def test_deposits_and_standing_give_the_limits_at_once():
    load()
    limits = {participant.code: position(participant).limit_cents for participant in Participant.objects.all()}
    assert limits == {"ACME": 2_500_008_00, "BOLT": 3_200_000_00, "CRUX": 0}
    assert Participant.objects.get(code="CRUX").status == "suspended"
    assert Participant.objects.get(code="ACME").deposits.get().received_date == day("2025-09-15")


def test_a_lowered_multiplier_steps_up_with_the_first_auction_that_is_paid_for():
    load()
    [bolt] = taken_over("BOLT")
    build.win(bolt, build.short_term(offers={"ON-NY": 10}), "ON-NY", 10, 10)
    bolt.refresh_from_db()
    assert bolt.multiplier == 8
    build.pay(bolt, 100)
    bolt.refresh_from_db()
    assert bolt.multiplier == 10


def test_a_letter_that_was_taken_over_is_watched_for_its_expiry():
    load(as_files(holdings=None, balances=None))
    travel("2026-12-05")
    assert "BOLT's letter of credit may be drawn" in alerts()


def test_the_opening_entries_are_the_banks_cash_and_reconcile_with_its_first_statement():
    load()
    build.sweep()
    assert balance("bank") == 25_250_000_75
    assert balance("clearing") == 25_000_000_00
    assert balance("letters") == 500_000_00
    banking.details()
    banking.state(banking.entry(10, "Interest"), opening="25250000.75")
    assert banking.reconciled().not_on_a_statement == []
    assert banking.reconciled().difference_cents == 0


def test_cash_that_is_wired_over_to_a_new_account_is_not_counted_twice():
    load()
    banking.details()
    build.set_clock("2026-05-07")
    banking.state(banking.entry("25250000.75", "From the old account"), opening=0)
    assert balance("bank") == 25_250_000_75
    assert banking.waiting() == []
    assert banking.reconciled().difference_cents == 0


def test_writing_down_a_deposit_that_was_loaded_too_high_reconciles():
    load()
    banking.details()
    banking.state(banking.entry(10, "Interest"), opening="25200000.75")
    assert banking.reconciled().difference_cents == -50_000_00
    write_down_deposit(
        actor=OPERATOR, deposit=Deposit.objects.get(kind="cash"), amount_cents=50_000_00, reason="A slip"
    )
    build.sweep()
    assert banking.reconciled().not_on_a_statement == []
    assert banking.reconciled().difference_cents == 0


def test_an_auction_that_was_cancelled_here_does_not_stand_in_the_way():
    round = build.short_term("2026-07-01", "2026-06-09")
    other = build.short_term()
    travel(round.opens_at)
    for auction in (round.auction, other.auction):
        cancel_auction(actor=OPERATOR, auction=auction, reason="The earlier system holds it")
    load(as_files(holdings=("ST_20260501", "ST_20260801")), "2026-08-01")
    build.sweep()
    assert held(Participant.objects.get(code="BOLT"))["NY-ON", "2026-08"] == 25
    assert TradingDay.objects.earliest("date").date == day("2026-08-01")


def test_an_auction_whose_prices_came_along_is_not_held_again():
    load(as_files(clearing_prices=("ST_20260501", "ST_20260801")))
    with refused("taken_over"):
        short_term()


def test_holders_are_told_of_an_outage_that_was_already_on_record():
    period = {"starts_at": build.est("2026-05-20 00:00"), "ends_at": build.est("2026-05-21 00:00")}
    record_interruption(actor=OPERATOR, kind="outage", zone=Zone.objects.get(code="NY"), reason="Line work", **period)
    load()
    assert "ON-NY pays nothing for 24 hours" in Participant.objects.get(code="ACME").notices.get().text


def test_rights_pay_and_rent_is_collected_from_the_cut_over_and_for_no_earlier_day():
    load()
    acme, bolt = taken_over("ACME", "BOLT")
    build.import_hours("2026-04-25", "2026-05-31", ["NY"], 2, schedule=(0, 500))
    travel("2026-06-13")
    assert invoices(acme)[0][:2] == ("payouts", "-297600.00")  # 200 MW, for 744 hours, at $2.
    assert invoices(bolt)[0][:2] == ("payouts", "-148800.00")
    assert TradingDay.objects.earliest("date").date == day("2026-05-01")
    assert balance("rent_due") == 744_000_00
    report = Report.objects.get(kind="monthly_financial")
    [row] = [row for row in report.content["tables"]["paths"] if row["path"] == "ON-NY"]
    assert report.subject == "2026-05"
    assert row["rents"] == "744000.00"
    assert row["cumulative_rents"] == "9744000.10"
    assert row["cumulative_payouts"] == "8646400.00"
    assert row["cumulative_adjustments"] == "-15000.00"
    assert path_balances_cents(day("2026-05-01"))[Path.objects.get(name="ON-NY").pk] == 1_082_600_10


def test_a_month_waits_for_the_data_of_a_zone_that_was_taken_over():
    load()
    travel("2026-06-13")
    assert "rent for 2026-05-01" in Month.objects.earliest("start_date").waits_for


def test_rights_show_in_the_portfolio_with_the_cost_of_their_months_here():
    load()
    [acme] = taken_over("ACME")
    costs = {right.auction.name: right.cost_cents for right in portfolio_of(acme).rights}
    assert costs == {"LT_20251001": 1_000_000_00, "LT_20260101": 2_400_033_32, "LT_20260701": 619_999_98}
    assert [(row["mw"], row["valid_from"], row["valid_to"]) for row in Api(acme).list("holdings/")] == [
        (40, "2027-01-01", "2027-06-30"),
        (100, "2026-05-01", "2026-12-31"),
        (100, "2026-05-01", "2026-09-30"),
    ]
    assert "bought before this portal" in browser(acme).get("/portfolio/").text


def test_rights_can_be_assigned_by_page_and_by_api():
    load()
    acme, bolt = taken_over("ACME", "BOLT")
    assert browser(acme).get("/holdings/LT_20260101/ON-NY/assign/").status_code == 200
    application = {"assignee": "BOLT", "auction": "LT_20260101", "path": "ON-NY", "mw": 30, "months": ["2026-06"]}
    assert Api(acme).post("assignments/", application).status_code == 201
    accepted = accept_assignment(actor=build.actor(bolt), assignment=Assignment.objects.get())
    verify_assignment(actor=OPERATOR, assignment=accepted)
    assert held(acme)["ON-NY", "2026-06"] == 170
    assert held(bolt)["ON-NY", "2026-06"] == 130


def test_the_earlier_systems_auctions_are_on_no_calendar(operator):
    load()
    assert Api(operator).list("auctions/") == []
    assert not Auction.with_drafts.exists()


def test_it_is_loaded_once():
    load()
    with refused("already_taken_over"):
        load([("participants.csv", b"code,name,agreement_date\nNEW,New,2020-01-01")])


def test_it_is_not_loaded_once_an_auction_is_booked(alice, august):
    build.win(alice, august, "ON-NY", 1, 1)
    with refused("auction_booked"):
        load(as_files(holdings=None), "2026-07-01")


def test_one_fault_loads_nothing():
    with refused("invalid_cell"):
        load(as_files(payee_accounts=("003", "3")))


@pytest.mark.parametrize(("cut_over", "code"), [("2026-05-02", "invalid_date"), ("2025-05-01", "too_long_ago")])
def test_the_cut_over_is_the_first_of_a_recent_month(cut_over, code):
    with refused(code):
        load(as_files(holdings=None), cut_over)


def test_days_that_were_planned_before_the_cut_over_go_back_to_the_earlier_system():
    build.capability("ON-NY", 100)
    auction = short_term()
    travel("2026-06-08")
    with refused("before_the_cut_over"):
        load(as_files(holdings=None), "2026-09-01")
    unschedule_auction(actor=OPERATOR, auction=auction)
    load(as_files(holdings=None), "2026-09-01")
    assert TradingDay.objects.earliest("date").date == day("2026-09-01")
    assert Month.objects.earliest("start_date").start_date == day("2026-09-01")
    with refused("before_the_cut_over"):
        short_term("2026-08-01", "2026-07-09")


def test_a_proposal_needs_another_operator_and_is_checked_again(operators):
    first, second = operators
    takeover = propose(first)
    assert not Participant.objects.exists()
    with refused("own_proposal"):
        approve_takeover(actor=first, takeover=takeover)
    with refused("already_proposed"):
        propose(second)
    build.participant("ACME")
    with refused("invalid_cell"):
        approve_takeover(actor=second, takeover=takeover)
    reject_takeover(actor=first, takeover=takeover)
    assert alerts() == []


def test_two_approvals_at_once_load_it_once(operators):
    takeover = propose(operators[0])
    outcomes = at_once(*[lambda: approve_takeover(actor=operators[1], takeover=takeover)] * 2)
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["Refusal", "Takeover"]
    assert balance("clearing") == 100


def test_the_check_of_the_books_sees_a_right_that_is_not_in_the_register():
    load()
    holding = Holding.objects.first()
    Holding.objects.filter(pk=holding.pk).update(mw=holding.mw + 1)
    assert len(differences()) == 1
    holding.save()


def test_an_auction_opens_inside_the_30_days_on_the_earlier_systems_notice():
    build.capability("ON-NY", 100)
    with refused("no_earlier_system"):
        short_term("2026-06-01", "2026-05-12", earlier_notice="On its site, on 10 April")
    load()
    with refused("too_little_notice"):
        short_term("2026-06-01", "2026-05-12")
    with refused("in_the_past"):
        short_term("2026-06-01", "2026-05-04", earlier_notice="On its site, on 1 April")
    round = short_term("2026-06-01", "2026-05-12", earlier_notice="On its site, on 10 April").rounds.get()
    assert "On its site, on 10 April" in Advisory.objects.get().text
    [acme] = taken_over("ACME")
    build.win(acme, round, "ON-NY", 5, 1300)
    assert held(acme)["ON-NY", "2026-06"] == 200 + 1300


def test_the_earlier_systems_notice_counts_for_90_days():
    load(as_files(holdings=None, balances=None))
    build.set_clock("2026-08-03")
    with refused("no_earlier_system"):
        short_term("2026-09-01", "2026-08-11", earlier_notice="Long ago")


def test_drafting_a_year_says_what_it_left_out_and_why(operator):
    load()
    answer = Api(operator).post("auctions/plan/", {"year": 2026}).json()
    assert {row["auction"]: row["code"] for row in answer["left_out"]} == {
        **dict.fromkeys(["ST_20260201", "ST_20260301", "ST_20260401"], "before_the_cut_over"),
        **dict.fromkeys(["LT_20260401", "ST_20260501", "LT_20260701"], "taken_over"),
        "ST_20260601": "too_little_notice",
    }
    page = browser(operator).post("/admin/auctions/auction/do/draft-a-year/", {"year": 2026}, follow=True).text
    assert "ST_20260601 is left out. It has to open by Thu 14 May 2026" in page
    assert "add the auction and say so" in page
    assert len(publish_calendar(actor=OPERATOR, year=2026)) == 16 - 7


def test_a_new_market_is_told_of_the_auctions_that_are_past():
    draft_calendar(actor=OPERATOR, year=2026)
    assert (
        str(left_out_of(2026)[0]) == "ST_20260201 is left out. The last day on which it could open was Wed 14 Jan 2026."
    )
