"""The ledger's guarantees, `check_books`, and the clearing account's shortfalls and disbursements."""

import io
from copy import copy

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, IntegrityError, transaction
from django.db.models import F

from auctions.models import Round
from deposits.models import Commitment, DepositMovement, Participant
from settlement import models
from settlement.actions import assignments
from settlement.actions.approvals import approve, propose_adjustment, propose_disbursement, reject
from settlement.actions.clearing_account import record_recovery, set_party_found, set_threshold
from settlement.formats.recipients import read_recipients
from settlement.fragments.ledger import post
from settlement.models import Entry, Line, Month
from settlement.queries.checks import differences
from settlement.queries.ledger import threshold_cents, trial_balance
from settlement.rules.accounts import Account, Posting, transfer
from settlement.steps import STEPS
from tests.support import build
from tests.support.build import OPERATOR, cents, day, import_hours, travel
from tests.support.checks import racers, refused, row_counts, triggers_off
from tests.support.copies import remembered
from tests.support.state import balance, invoices
from tra_portal import clock
from tra_portal.rules.refusals import Refusal
from tra_portal.scheduling import schedule


def test_postgresql_refuses_an_unbalanced_entry_at_commit(alice):
    with pytest.raises(IntegrityError, match="does not balance"), transaction.atomic():  # noqa: PT012
        post(alice, "test", "", [Posting(Account.BANK, 5), Posting(Account.CLEARING, -4)])
        assert Entry.objects.filter(event="test").exists()
    assert not Entry.objects.filter(event="test").exists()


def test_an_entry_is_posted_once_and_takes_no_more_lines(alice):
    with transaction.atomic():
        post(alice, "test", "", transfer(Account.BANK, Account.CLEARING, 5))
    with pytest.raises(IntegrityError, match="posted_once"), transaction.atomic():
        post(alice, "test", "", transfer(Account.BANK, Account.CLEARING, 5))
    for number in (2, 3):
        with pytest.raises(IntegrityError):
            Entry.objects.get().lines.create(number=number, date=clock.today(), account="bank", amount_cents=1)


@pytest.fixture
@remembered
def settled(holder, bob):
    """A month paid out, and a bid standing."""
    build.short_term("2026-11-01", "2026-10-06")
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 50))
    travel("2026-10-06 10:00")
    build.bid(bob, Round.objects.last(), "ON-NY", (5, 5))


def test_history_cannot_be_changed(settled):
    changes = {
        Entry: "line_count", Line: "amount_cents", models.Invoice: "total_cents", models.Item: "amount_cents",
        models.Match: "amount_cents", models.Statement: "total_cents", models.Reading: "source_id",
    }  # fmt: skip
    for model, field in changes.items():
        with pytest.raises(DatabaseError, match="Cannot update or delete"):
            model.objects.update(**{field: F(field) + 1})
        with pytest.raises(DatabaseError, match="Cannot update or delete"):
            model.objects.all()._raw_delete("default")


def test_check_books_names_each_kind_of_damage(settled):
    output = io.StringIO()
    call_command("check_books", stdout=output)
    assert output.getvalue().startswith("The books agree")
    damage = [
        (Line, "amount_cents", "does not balance"),
        (models.MonthTotal, "amount_cents", "Month's total of"),
        (DepositMovement, "amount_cents", "Cash deposits held for ALICE: $9,900.00, but the records give $9,900.01"),
        (Commitment, "amount_cents", "BOB's commitment in ST_20261101"),
        (models.Holding, "mw", "The holding of ALICE ST_20260801 ON-NY 2026-08-01: 11 MW, but the records give 10 MW"),
        (models.Invoice, "total_cents", "The total of invoice 1"),
        (models.Match, "amount_cents", "The open part of item"),
        (models.Statement, "total_cents", "does not add up"),
        (models.Purchase, "value_cents", "TR clearing account"),
        (Participant, "multiplier", "The multiplier of ALICE"),
    ]
    for model, field, message in damage:
        row = model.objects.filter(pk=model.objects.earliest("pk").pk)
        with triggers_off():
            row.update(**{field: F(field) + 1})
        with pytest.raises(CommandError):
            call_command("check_books", stdout=(output := io.StringIO()))
        assert message in output.getvalue()
        with triggers_off():
            row.update(**{field: F(field) - 1})


def test_check_books_allows_for_a_deposit_that_is_not_yet_posted(alice):
    assert differences() == []
    assert balance("cash_deposits") == 0
    build.sweep()
    assert differences() == []
    assert balance("cash_deposits") == cents(10_000)


def test_a_balance_as_of_any_day_is_the_sum_of_its_lines(settled):
    for as_of in map(day, ["2026-05-03", "2026-07-31", "2026-08-20", "2026-09-01", "2026-09-15", "2026-12-31"]):
        lines = list(Line.objects.filter(date__lte=as_of))
        assert trial_balance(as_of) == {
            account: sum(line.amount_cents for line in lines if line.account == account) for account in Account
        }


@pytest.fixture
def three_at_once(market):
    with racers(3) as race:
        yield race


def test_each_step_run_twice_or_at_once_posts_once(alice, bob, august, three_at_once, monkeypatch):
    """Every piece of scheduled work is run on three connections at once, and then again."""
    kinds = set()

    def run(due):
        kinds.add(due.step.what)

        def job():
            with clock.running_work_due(due.at):
                due.step.run(due.step.rows.model.objects.filter(pk=due.row.pk).first() or copy(due.row))

        three_at_once(job, job, job)
        before = row_counts()
        job()
        assert row_counts() == before, due.what

    monkeypatch.setattr(schedule, "_run", run)
    travel(august.opens_at)
    build.bid(bob, august, "NY-ON", (50, 100))
    build.win(alice, august, "ON-NY", 10, 10)
    assignment = assignments.apply_to_assign(
        actor=build.actor(alice), assignor=alice, assignee="BOB", auction=august.auction,
        path=august.offers.get(path__name="ON-NY").path, mw=4, months=[day("2026-08-01")],
    )  # fmt: skip
    assignments.accept_assignment(actor=build.actor(bob), assignment=assignment)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=("", ""))
    travel("2026-09-16 00:00")
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 1))
    travel("2026-09-22 00:00")

    assert kinds >= {step.what for step in STEPS if step.queue != schedule.Queue.FETCH}
    assert [total for _, total, _, _ in invoices(alice)] == ["0.00", f"-{744 * 6}.00"]
    assert [total for _, total, _, _ in invoices(bob)] == ["5000.00", "0.00", f"-{744 * 4}.00"]
    assert balance("borrowing") == cents(744 * 9 - 100 - 500)
    assert balance("clearing") == 0


def credit_the_account(operators, amount):
    approve(actor=operators[1], proposal=propose_adjustment(actor=operators[0], amount_cents=cents(amount), reason="x"))


def test_a_shortfall_is_borrowed_recovered_and_made_good_in_order(holder, operators):
    set_threshold(actor=OPERATOR, amount_cents=cents(1000), reason="The board")
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel("2026-09-16 00:00")
    assert balance("clearing") == 0
    assert balance("borrowing") == cents(7340)
    with refused("invalid_amount"):
        record_recovery(actor=OPERATOR, party="A", amount_cents=cents(7341), reference="1")
    record_recovery(actor=OPERATOR, party="A", amount_cents=cents(3000), reference="1")
    lost = record_recovery(actor=OPERATOR, party="B", amount_cents=cents(1000), reference="2")
    set_party_found(actor=OPERATOR, recovery=lost, is_found=False)

    for amount, instant in ((3000, "2026-10-16"), (2340, "2026-11-17"), (9000, "2026-12-16")):
        credit_the_account(operators, amount)
        travel(f"{instant} 00:00")
    months = Month.objects.exclude(closed_at=None).order_by("start_date")
    figures = months.values_list(
        "borrowed_cents", "repaid_cents", "reimbursed_cents", "reserve_cents", "above_reserve_cents"
    )
    assert [tuple(figure_cents // 100 for figure_cents in row) for row in figures] == [
        (7340, 0, 0, 0, 0),
        (0, 3000, 0, 0, 0),
        (0, 340, 1500, 500, 0),
        (0, 0, 1500, 1000, 7000),
    ]
    assert [balance(name) for name in ("borrowing", "recoveries", "shortfall", "clearing")] == [0, 0, 0, cents(8000)]


RECIPIENTS = b"name,class,transmission_charges,mwh\nA,load,600,1\nB,Load,300,2\nX,exporter,100,0.5\n"


def test_a_disbursement_needs_a_second_operator_and_leaves_the_reserve(operators):
    first, second = operators
    assert threshold_cents() == cents(20_000_000)
    credit_the_account(operators, 20_000_150)

    def propose(amount):
        recipients = read_recipients("r.csv", RECIPIENTS)
        return propose_disbursement(actor=first, amount_cents=cents(amount), reason="The board", recipients=recipients)

    with refused("below_the_threshold"):
        propose("150.01")
    one, other = propose("100.01"), propose(100)
    with refused("own_proposal"):
        approve(actor=first, proposal=one)
    assert balance("clearing") == cents(20_000_150)
    approve(actor=second, proposal=one)
    assert [share.amount_cents for share in one.shares.all()] == [3000, 6001, 1000]
    assert balance("clearing") == cents("20000049.99")
    with refused("below_the_threshold"):
        approve(actor=second, proposal=other)
    reject(actor=first, proposal=other)
    with refused("already_decided"):
        approve(actor=second, proposal=one)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"Load", b"generator", "row 3, column class"),
        (b"B,", b"a,", "in this class twice"),
        (b",0.5", b",0", "MWh in each class"),
        (b"B,", "Энергия,".encode("cp1251"), "line 3 is not Windows-1252"),
        (b"B,", "É".encode() + b"\xe9,", "line 3 is not Windows-1252"),
    ],
)
def test_a_bad_table_of_recipients_is_refused(market, old, new, cause):
    with pytest.raises(Refusal, match=cause):
        read_recipients("r.csv", RECIPIENTS.replace(old, new))
