"""Awards that are not paid for in time: the forfeit, the multiplier, and undoing a default."""

from decimal import Decimal

import pytest

from auctions.actions.limits import set_upper_limit
from settlement.actions.approvals import approve, propose_voiding
from settlement.actions.defaults import waive_step
from settlement.actions.deposits import write_down_deposit
from settlement.models import Default
from tests.support import build
from tests.support.build import OPERATOR, cents, pay, reverse, send_all, travel, win
from tests.support.checks import refused
from tests.support.clients import browser
from tests.support.copies import remembered
from tests.support.state import alerts, balance, cover, held, invoices, position

pytestmark = pytest.mark.usefixtures("books")

DUE, OVERDUE = "2026-07-23 11:59", "2026-07-23 12:00"


def test_cash_of_1000_and_an_award_of_10000_forfeits_1000(august):
    carol = build.participant("CAROL", cash="1000")
    win(carol, august, "ON-NY", 100, 100)
    travel(DUE)
    assert not Default.objects.exists()
    travel(OVERDUE)
    assert Default.objects.get().forfeit_cents == cents(1000)
    assert balance("clearing") == cents(1000)
    assert held(carol) == {}
    assert cover(carol) == (0, 0)
    assert carol.multiplier == 8
    assert invoices(carol) == [("purchases", "9000.00", "0.00", "revoked"), ("default", "0.00", "0.00", "paid")]
    assert carol.notices.filter(subject="Notice of revocation: August 2026, monthly (ST_20260801)").exists()


@pytest.mark.parametrize(("cash", "left"), [("2000", (1500, 10_000)), ("200", (0, 9700)), (None, (0, 9500))])
def test_the_forfeit_comes_from_cash_then_the_letter_and_the_rest_goes_back(august, cash, left):
    carol = build.participant("CAROL", cash=cash, credit="10000")
    win(carol, august, "ON-NY", 50, 100)
    pay(carol, 700)
    travel(OVERDUE)
    assert cover(carol) == left
    assert position(carol).limit_cents == cents(8 * sum(left))
    assert invoices(carol)[1] == ("default", "-700.00", "-700.00", "credit")
    travel("2026-07-30 00:00")
    build.collect_all()
    assert send_all() == cents(700)
    assert balance("bank") == cents(left[0] + 500)
    assert balance("payable") == 0
    assert balance("receivable") == 0


def test_a_gap_in_the_forfeit_is_invoiced(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    write_down_deposit(actor=OPERATOR, deposit=bob.deposits.get(), amount_cents=cents(9800), reason="Dishonoured")
    travel(OVERDUE)
    assert invoices(bob)[1] == ("default", "300.00", "300.00", "due")
    pay(bob, 300)
    assert invoices(bob)[1][3] == "paid"


def test_no_round_of_the_auction_is_issued(bob):
    first, second = build.long_term()
    win(bob, first, "ON-NY", 10, 10)
    win(bob, second, "ON-MICH", 10, 10)
    pay(bob, "199.99")
    travel("2026-07-30 12:00")
    assert held(bob) == {}
    assert Default.objects.get().forfeit_cents == cents(20)


def test_the_multiplier_steps_down_and_back_up_and_a_step_can_be_waived(bob):
    months = ["2026-07", "2026-08", "2026-09", "2026-10", "2026-11", "2026-12"]
    opens = ["2026-06-09", "2026-07-07", "2026-08-11", "2026-09-09", "2026-10-06", "2026-11-03"]
    rounds = [build.short_term(f"{month}-01", opens_date) for month, opens_date in zip(months, opens, strict=True)]
    steps = []
    for round, pays in zip(rounds, [False, False, False, True, True, False], strict=True):
        win(bob, round, "ON-NY", 10, 1)
        if pays:
            pay(bob, 10)
        travel(f"{round.closes_at:%Y-%m}-28 00:00")
        bob.refresh_from_db()
        steps.append(bob.multiplier)
    assert steps == [8, 5, 1, 5, 8, 5]
    waive_step(actor=OPERATOR, default=Default.objects.latest("pk"), reason="The bank's fault")
    bob.refresh_from_db()
    assert bob.multiplier == 8


@pytest.mark.parametrize("worker_ran", [True, False])
def test_a_late_payment_does_not_save_the_rights(bob, august, worker_ran):
    win(bob, august, "ON-NY", 50, 100)
    travel(DUE)
    (travel if worker_ran else build.set_clock)("2026-07-23 12:30")
    assert pay(bob, 5000).unapplied_cents == cents(5000)
    travel("2026-07-23 13:00")
    assert held(bob) == {}
    assert Default.objects.get().undone_at is None


def test_a_payment_that_was_on_time_undoes_the_default(august):
    carol = build.participant("CAROL", cash="2000", credit="10000")
    win(carol, august, "ON-NY", 50, 100)
    pay(carol, 700)
    travel("2026-07-24 09:00")
    pay(carol, 2000, received="2026-07-22")
    assert held(carol) == {}
    pay(carol, 300, received="2026-07-21")
    travel("2026-08-05 00:00")
    assert held(carol) == {("ON-NY", "2026-08"): 100}
    assert cover(carol) == (0, 10_000)
    assert carol.multiplier == 10
    assert balance("clearing") == cents(5000)
    assert balance("bank") == cents(5000)
    assert {due for _, _, due, _ in invoices(carol)} == {"0.00"}


def test_what_was_refunded_before_the_undoing_is_owed_again(bob, august):
    win(bob, august, "ON-NY", 50, 100)
    pay(bob, 2000)
    travel("2026-07-29 12:00")
    build.collect_all()
    send_all()
    pay(bob, 3000, received="2026-07-22")
    assert held(bob) == {}
    assert invoices(bob)[2][2:] == ("1500.00", "due")  # Less the $500 drawn from its letter.
    pay(bob, 1500)
    assert held(bob) == {("ON-NY", "2026-08"): 100}


def test_only_rights_that_were_not_resold_are_restored(alice, bob):
    rating = build.capability("ON-NY", 1600)
    _, second = build.long_term(offers={"ON-NY": 100})
    win(bob, second, "ON-NY", 120, 10)
    travel("2026-07-30 13:00")
    set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(15), reason="The board")
    october = build.short_term("2026-10-01", "2026-09-09", {"ON-NY": 15})
    november = build.short_term("2026-11-01", "2026-10-06", {"ON-NY": 15})
    build.short_term("2026-12-01", "2026-11-03", {"ON-NY": 15})  # Still on offer.
    win(alice, october, "ON-NY", 1, 5)  # Which leaves room.
    win(alice, november, "ON-NY", 1, 6)  # Which takes 1 MW of Bob's.
    build.import_hours("2026-10-01", "2026-10-02", ["NY"], "1.00")
    travel("2026-10-20 09:00")
    pay(bob, 1200, received="2026-07-29")

    kept = {"2026-10": 10, "2026-11": 9} | {f"2027-0{month}": 10 for month in range(1, 10)}
    assert {month: mw for (_, month), mw in held(bob).items()} == kept
    assert invoices(bob)[2][2:] == ("-110.00", "credit")  # One month of twelve, and 1 MW of another.
    travel("2026-11-04 00:00")
    assert [statement.total_cents for statement in bob.statements.filter(run__day__date="2026-10-01")] == [cents(240)]


@pytest.fixture
@remembered
def two_defaults(bob, august):
    """$5,000 that was due on 22 July, and $1,000 on the 29th."""
    _, second = build.long_term()
    win(bob, august, "ON-NY", 50, 100)
    win(bob, second, "ON-MICH", 100, 10)
    travel("2026-07-30 13:00")


def test_defaults_can_be_undone_newest_first(bob, two_defaults):
    pay(bob, 1000, received="2026-07-29")
    pay(bob, 5000, received="2026-07-22")
    assert not Default.objects.filter(undone_at=None).exists()


def test_a_default_that_was_voided_takes_no_share_of_a_payment_and_says_why_it_is_undone(
    bob, august, two_defaults, operators
):
    approve(actor=operators[1], proposal=propose_voiding(actor=operators[0], round=august, reason="Wrong MW"))
    pay(bob, 1000, received="2026-07-22")
    assert not Default.objects.filter(undone_at=None).exists()
    voided, paid = (browser(bob).get(default.get_absolute_url()).text for default in Default.objects.order_by("pk"))
    assert "because the result was voided" in voided
    assert "because the payment had arrived" in paid


def test_the_operator_is_told_to_draw_a_forfeit_that_falls_on_a_letter(august):
    carol = build.participant("CAROL", cash="100", credit="10000")
    win(carol, august, "ON-NY", 50, 100)
    travel(OVERDUE)
    letter = carol.deposits.get(kind="letter_of_credit")
    assert [subject for subject in alerts() if "Collect" in subject] == [
        f"Collect $400.00: a draw on CAROL's {letter}, for the forfeit in ST_20260801"
    ]
    pay(carol, 4900, received="2026-07-22")
    assert not [subject for subject in alerts() if "Collect" in subject]


def test_undoing_an_older_default_leaves_the_newer_ones_step(bob, two_defaults):
    with refused("too_long_ago"):
        pay(bob, 5000, received="2025-07-22")
    pay(bob, 5000, received="2026-07-22")
    assert position(bob).limit_cents == cents(8 * 9900)


@pytest.mark.parametrize("case", ["wrongly dated", "an earlier part bounces", "the real one was late"])
def test_reversing_the_payment_that_saved_the_rights_brings_the_default(bob, august, case):
    win(bob, august, "ON-NY", 50, 100)
    early = {"an earlier part bounces": 4900, "the real one was late": 5000}.get(case)
    mistake = early and pay(bob, early)
    travel("2026-07-24 09:00")
    if case == "the real one was late":
        pay(bob, 5000)
    else:
        saving = pay(bob, 5000 - (early or 0), received="2026-07-22")
        mistake = mistake or saving
    assert held(bob)
    reverse(mistake)
    assert held(bob) == {}
    assert balance("clearing") == cents(500)
    assert Default.objects.filter(undone_at=None).count() == 1
