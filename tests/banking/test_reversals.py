"""The bank takes money back, or corrects its own mistake, in any order and among look-alike lines."""

import pytest

from banking.actions.lines import undo_matches
from banking.actions.runs import cancel_run, prepare_run, return_transfer
from banking.models import PaymentRun
from banking.queries.runs import cautions
from settlement.actions.deposits import return_deposit
from settlement.actions.payments import refund_payment
from settlement.actions.remittances import record_sent, release_remittance
from tests.support import build
from tests.support.banking import account, assign, entry, exported_run, reconciled, sent_run, state, waiting
from tests.support.build import OPERATOR, travel
from tests.support.checks import refused
from tests.support.state import alerts, balance, held, unsent

pytestmark = pytest.mark.usefixtures("bank")


def undo(line):
    return undo_matches(actor=OPERATOR, line=line, reason="A slip")


@pytest.mark.parametrize(("make_run", "status"), [(exported_run, "included"), (sent_run, "sent")])
def test_a_reversal_is_never_taken_for_a_refund_of_the_same_amount(invoice, bob, make_run, status):
    account(bob)
    state(entry(5000, f"{invoice}", "R1"), entry(5000, f"{invoice}", "R2"), opening=0)
    refund_payment(actor=OPERATOR, payment=bob.payments.latest("pk"))
    make_run()
    state(entry(-5000, "Returned item", "R2", is_reversal=True), opening=10_000)
    assert [payment.is_reversed for payment in bob.payments.order_by("pk")] == [False, True]
    assert bob.transfers.get().status == status


def test_the_correction_of_a_double_debit_is_not_a_return(refunds):
    carol, _ = refunds
    sent_run()
    quote = f"{carol.transfers.get()}"
    state(entry(-700, quote, "A"), entry(-700, quote, "B"), entry(700, quote, "B", is_reversal=True))
    assert (unsent(carol), waiting()) == ([], ["-700.00", "700.00"])


def test_the_correction_of_a_double_credit_leaves_the_deposit(bob):
    quote = build.declare(bob, 1000).payment_reference
    state(entry(1000, quote, "A"), entry(1000, quote, "B"), entry(-1000, quote, "B", is_reversal=True))
    assert (balance("cash_deposits", bob), waiting()) == (1000_00, ["1000.00", "-1000.00"])


def test_a_credit_whose_reversal_was_imported_first_buys_nothing_but_one_sent_again_does(invoice, bob):
    state(entry(-5000, f"Reversal {invoice}", "R2"))
    state(entry(5000, f"{invoice}", "R1", on="2026-07-20"))
    assert held(bob) == {}
    travel("2026-07-22 10:00")
    state(entry(5000, f"{invoice}", "R3"))
    assert held(bob) == {("ON-NY", "2026-08"): 10}


def test_undoing_a_reversal_frees_both_lines_and_the_payment_can_be_restored(invoice, bob):
    credit, debit = state(entry(5000, f"{invoice}"), entry(-5000, f"Reversal {invoice}"), opening=0).lines
    with refused("is_reversed"):
        undo(credit)
    undo(debit)
    assert (waiting(), balance("bank"), reconciled().not_on_a_statement) == (["5000.00", "-5000.00"], 0, [])
    assign(credit, ("invoice", invoice))
    assert held(bob) == {("ON-NY", "2026-08"): 10}


def test_a_return_can_be_undone_until_it_is_paid_again(refunds):
    carol, _ = refunds
    sent_run()
    transfer = carol.transfers.get()
    _, line = state(entry(-700, f"{transfer}"), entry(700, f"{transfer}"), opening=1000).lines
    undo(line)
    assert (unsent(carol), carol.transfers.get().status, balance("bank")) == ([], "confirmed", 700_00)
    assign(line, ("return", transfer))
    release_remittance(actor=OPERATOR, remittance=carol.remittances.latest("pk"))
    sent_run()
    with refused("already_sent"):
        undo(line)
    assert reconciled().difference_cents == 0


def test_a_credit_that_quotes_a_transfer_which_never_left_is_no_return(refunds):
    sent_run()
    state(entry(700, f"{refunds[0].transfers.get()}"))
    assert unsent(refunds[0]) == []


def test_a_deposit_that_is_returned_by_cheque_is_no_reversal(bob):
    deposit = build.declare(bob, 1000)
    state(entry(1000, deposit.payment_reference), opening=0)
    return_deposit(actor=OPERATOR, deposit=deposit, amount_cents=1000_00, reason="Asked")
    build.send_all()
    travel("2026-05-11 10:00")
    state(entry(-1000, f"Cheque 12 return of {deposit.payment_reference}"), opening=1000)
    assert (balance("receivable", bob), balance("bank"), waiting()) == (0, 0, [])


def test_a_batch_less_a_transfer_that_the_bank_refused_is_confirmed(refunds):
    run = sent_run()
    return_transfer(actor=OPERATOR, transfer=run.transfers.first(), reason="Refused.")
    state(entry(-300, f"{run}"))
    assert waiting() == []


def test_a_cancelled_run_that_the_bank_pays_is_not_paid_again(refunds):
    run = exported_run()
    cancel_run(actor=OPERATOR, run=run, reason="No", is_file_unsent=True)
    [line] = state(entry(-1000, f"{run}"), opening=1000).lines
    assert f"The bank has paid from the file of {run}, which was cancelled" in alerts()
    with refused("nothing_to_send"):
        prepare_run(actor=OPERATOR)
    assign(line, ("participant", "CAROL", 700), ("participant", "DAVE", 300))
    assert [unsent(payee) for payee in refunds] == [[], []]


def test_a_payment_that_one_operator_has_recorded_as_sent_by_hand_goes_in_no_run(refunds):
    record_sent(actor=OPERATOR, remittance=refunds[0].remittances.get(), amount_cents=700_00)
    assert prepare_run(actor=OPERATOR).total_cents == 300_00


def test_an_approver_is_warned_of_a_return_or_a_backdated_payment_that_only_one_person_vouches_for(refunds):
    carol, dave = refunds
    state(entry(-1000, f"{sent_run()}"), opening=1000)
    return_transfer(actor=OPERATOR, transfer=carol.transfers.get(), reason="She says so.")
    release_remittance(actor=OPERATOR, remittance=carol.remittances.latest("pk"))
    refund_payment(actor=OPERATOR, payment=build.pay(dave, 9000, received="2026-04-01"))
    prepare_run(actor=OPERATOR)
    warned = [caution.split(" has ")[1].split()[0] for caution in cautions(PaymentRun.objects.latest("pk"))]
    assert warned == ["$9,000.00", "$700.00"]
