"""What becomes of a line: booked by itself, recognised, or left to a person who assigns it and can undo that."""

import pytest

from banking.actions.lines import undo_matches
from banking.models import BankLine
from banking.queries.suggestions import suggestions_for
from settlement.actions.payments import record_payment
from settlement.models import Default, Remittance
from tests.support import banking, build
from tests.support.bank_files import WRITERS
from tests.support.banking import assign, entry, reconciled, state, waiting
from tests.support.build import OPERATOR, day, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.state import alerts, balance, held, invoices, unsent

pytestmark = pytest.mark.usefixtures("bank")

PAID = [("purchases", "5000.00", "0.00", "paid")]


def undo(line):
    return undo_matches(actor=OPERATOR, line=line, reason="A slip")


def by_hand(invoice, amount, on, reference="by hand"):
    payment = {"amount_cents": build.cents(amount), "received_date": day(on), "reference": reference}
    return record_payment(actor=OPERATOR, participant=invoice.participant, invoice=invoice, **payment)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_credit_that_quotes_an_invoice_pays_it_with_the_banks_date(invoice, bob, writer):
    travel("2026-07-23 08:00")
    state(entry(5000, "wire inv 000 001 bob", on="2026-07-22"), opening=0, writer=writer)
    travel("2026-07-24 08:00")
    assert invoices(bob) == PAID
    assert held(bob) == {("ON-NY", "2026-08"): 10}
    assert (alerts(), reconciled().difference_cents) == ([], 0)


def test_a_statement_that_is_imported_late_undoes_the_default(invoice, bob):
    travel("2026-07-27 08:00")
    state(entry(5000, f"{invoice}", on="2026-07-22"))
    assert Default.objects.get().undone_at
    assert held(bob) == {("ON-NY", "2026-08"): 10}


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (5000, "Bob Ltd"),
        (5000, "INV-000001 INV-000002"),
        (5000, "INV-000009"),
        (4000, "INV 1"),
        (5000, "Alice Ltd INV-000001"),
    ],
    ids=["no quote", "two quotes", "no such invoice", "a loose quote", "another's name"],
)
def test_a_credit_that_is_in_doubt_waits_with_the_invoice_suggested(invoice, alice, amount, text):
    [line] = state(entry(amount, text)).lines
    assert balance("unidentified") == amount * 100
    assert alerts() == [f"${amount:,}.00 has come in that is not identified"]
    suggestion = suggestions_for(line)[0]
    assert suggestion.label == f"{invoice}, $5,000.00: BOB, due"


@pytest.mark.parametrize("words", ["BILL PAY 260721", "DIRECT DEP 482913"])
def test_a_banks_own_words_are_no_second_quote(invoice, bob, words):
    state(entry(5000, f"{words} {invoice}"))
    assert invoices(bob) == PAID


def test_a_loose_quote_counts_with_the_very_amount(invoice, bob):
    state(entry(5000, "Invoice 1"))
    assert invoices(bob) == PAID


def test_a_wire_short_by_a_bank_fee_is_flagged_and_can_be_absorbed(invoice, bob):
    travel("2026-07-23 08:00")
    [line] = state(entry(4985, f"{invoice}", on="2026-07-22"), opening=0).lines
    assert alerts() == [f"BOB has paid {invoice} $15.00 short"]
    assert bob.notices.first().subject == f"Your payment of {invoice} arrived $15.00 short"
    with refused("fee_too_large"):
        assign(line, ("invoice", invoice, 101), ("fee", "", -101))
    [suggestion] = suggestions_for(line)
    assign(line, *[(part.kind, part.reference, part.cents // 100) for part in suggestion.parts])
    travel("2026-07-24 08:00")
    assert invoices(bob) == PAID
    assert (balance("bank"), balance("bank_fees")) == (4985_00, 15_00)
    assert (alerts(), reconciled().difference_cents) == ([], 0)


def test_an_invoice_paid_in_two_wires_is_not_short(invoice):
    state(entry(3000, f"{invoice}"), entry(2000, f"{invoice}"))
    assert alerts() == []


@pytest.mark.parametrize(("amount", "flags"), [(1000, []), (985, ["of BOB arrived short"])])
def test_a_declared_deposit_is_confirmed_for_what_arrived(bob, amount, flags):
    deposit = build.declare(bob, 1000)
    state(entry(amount, deposit.payment_reference.lower().replace("-", " "), on="2026-05-01"))
    deposit.refresh_from_db()
    assert (deposit.status, str(deposit.received_date)) == ("confirmed", "2026-05-01")
    assert balance("cash_deposits", bob) == amount * 100
    assert alerts() == [f"{deposit} {flag}" for flag in flags]


def test_a_deposit_is_known_by_its_owners_reference_and_amount(bob):
    build.declare(bob, 1000, reference="ab-77812")
    assert state(entry(999, "AB77812"), entry(1000, "WIRE AB 77812")).matched_count == 1
    assert waiting() == ["999.00"]


@pytest.mark.parametrize("text", ["INV-000001", "Bob Ltd", "BY HAND", "Incoming wire"])
def test_a_payment_entered_by_hand_is_recognised(invoice, bob, text):
    by_hand(invoice, 5000, "2026-07-21")
    assert state(entry(5000, text), opening=0).matched_count == 1
    assert (balance("bank"), bob.payments.count()) == (5000_00, 1)
    assert (reconciled().not_on_a_statement, reconciled().difference_cents) == ([], 0)


def test_a_deposit_confirmed_by_hand_is_recognised_before_the_worker_has_posted_it(bob):
    deposit = build.deposit(bob, 1000)
    state(entry(1000, deposit.payment_reference))
    build.sweep()
    assert (balance("bank"), waiting()) == (1000_00, [])


def test_one_entry_by_hand_stands_for_one_wire(invoice, bob):
    by_hand(invoice, 2500, "2026-07-21")
    state(entry(2500, f"{invoice}"), entry(2500, f"{invoice}"))
    assert (invoices(bob), balance("bank")) == (PAID, 5000_00)


def test_a_half_entered_before_the_first_statement_is_not_the_other_half(invoice, bob):
    by_hand(invoice, 2500, "2026-07-20")
    state(entry(2500, f"{invoice}"), opening=2500)
    assert (invoices(bob), reconciled().difference_cents) == (PAID, 0)


def test_anothers_wire_of_the_same_amount_is_not_taken_for_an_entry_by_hand(invoice, alice):
    by_hand(invoice, 5000, "2026-07-21")
    assert state(entry(5000, "Alice Ltd")).matched_count == 0


def test_an_entry_by_hand_with_another_amount_stops_the_line_from_paying_twice(invoice, bob):
    payment = by_hand(invoice, 5000, "2026-07-21")
    [line] = state(entry(4985, f"{invoice}"), opening=0).lines
    assert suggestions_for(line)[0].parts[0].reference == f"payment-{payment.pk}"
    assign(line, ("entered", f"payment-{payment.pk}"))
    assert [item.cents for item in reconciled().not_on_a_statement] == [15_00]


def test_a_part_entered_by_hand_that_arrives_short_is_not_a_second_part(invoice):
    by_hand(invoice, 2000, "2026-07-21")
    assert state(entry(1985, f"{invoice}")).matched_count == 0


def test_a_wire_for_an_invoice_is_not_taken_for_a_deposit_confirmed_by_hand(invoice, bob):
    build.deposit(bob, 5000)
    assert state(entry(5000, f"{invoice}"), entry(5000, "Bob Ltd deposit")).matched_count == 2
    assert bob.payments.get().invoice == invoice


def test_a_strangers_wire_on_a_notice_is_not_taken_for_an_entry_by_hand(invoice, bob):
    by_hand(invoice, 5000, "2026-07-21")
    strangers = entry(5000, "2468013 ONTARIO INC", "A")
    state(strangers)
    state(strangers, entry(5000, f"{invoice}", "B"), opening=0)
    assert (bob.payments.count(), waiting()) == (1, ["5000.00"])


def test_a_line_that_was_entered_by_hand_cannot_be_booked_again_while_the_worker_is_down(invoice):
    [line] = state(entry(5000, "Bob Ltd")).lines
    by_hand(invoice, 5000, "2026-07-21")
    with refused("already_entered"):
        assign(line, ("invoice", invoice))


def test_a_date_entered_on_the_wrong_side_of_the_due_date_is_flagged(invoice):
    travel("2026-07-23 08:00")
    payment = by_hand(invoice, 5000, "2026-07-22")
    state(entry(5000, f"{invoice}"))
    assert alerts() == [f"The bank has another date for payment {payment.pk} of BOB"]


def test_entering_by_hand_what_a_statement_brought_counts_it_once(invoice, bob):
    state(entry(3000, f"{invoice}"), entry(2000, "Incoming wire"))
    with refused("duplicate_payment"):
        by_hand(invoice, 3000, "2026-07-20")
    by_hand(invoice, 2000, "2026-07-21")
    build.sweep()
    assert (balance("bank"), waiting(), alerts()) == (5000_00, [], [])


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("together", [True, False])
def test_a_reversal_takes_the_payment_back(invoice, bob, writer, together):
    entries = entry(5000, f"{invoice}", "R1"), entry(-5000, f"Reversal {invoice}", "R2", is_reversal=True)
    if not together:
        state(entries[0], opening=0, writer=writer)
    state(*entries, opening=0, writer=writer)
    assert invoices(bob) == [("purchases", "5000.00", "5000.00", "due")]
    assert held(bob) == {}
    assert alerts() == [f"{bob.payments.get()} of BOB was taken back by the bank"]
    assert (balance("bank"), reconciled().difference_cents) == (0, 0)


def test_a_deposit_that_the_bank_takes_back_stops_counting(bob):
    deposit = build.declare(bob, 1000)
    state(entry(1000, deposit.payment_reference, "R1"))
    state(entry(-1000, "Returned item", "R1"))
    assert (balance("cash_deposits", bob), balance("bank")) == (0, 0)


def test_a_debit_that_no_run_explains_raises_an_alert_until_it_is_booked(invoice):
    state(entry(5000, f"{invoice}"))
    [line] = state(entry(-5000, f"Wire {invoice}")).lines
    assert alerts() == ["$5,000.00 has left the bank that no payment run explains"]
    assign(line, ("fee",))
    assert alerts() == ["test operator booked $5,000.00 as a bank fee"]


def test_a_line_is_split_and_all_of_it_is_undone(invoice, bob, alice):
    build.sweep()
    before = balance("bank")
    [line] = state(entry(6600, "All in one")).lines
    parts = [("invoice", invoice, 5000), ("deposit", "ALICE", 1000), ("interest", "", 100), ("rent", "", 200)]
    assign(line, *parts, ("send_back", "Stranger", 250))
    assert (invoices(bob), waiting()) == (PAID, ["50.00"])
    assert [balance(name) for name in ("interest", "rent_due", "to_send")] == [100_00, -200_00, 250_00]
    undo(line)
    assert invoices(bob) == [("purchases", "5000.00", "5000.00", "due")]
    assert [balance(name) for name in ("interest", "rent_due", "to_send")] == [0, 0, 0]
    assert (balance("cash_deposits", alice), balance("bank") - before) == (10_000_00, 6600_00)
    assert waiting() == ["6600.00"]
    assert [item.cents for item in reconciled().not_on_a_statement] == [10_000_00]  # Alice's own, entered by hand.
    assign(line, ("invoice", invoice, 5000))
    assert invoices(bob) == PAID


def test_a_match_that_was_undone_is_not_made_again_unasked(invoice, bob):
    by_hand(invoice, 5000, "2026-07-21")
    [line] = state(entry(5000, "Incoming wire")).lines
    undo(line)
    build.pay(bob, 1)
    build.sweep()
    assert (waiting(), bob.payments.filter(reversal=None).count()) == (["5000.00"], 2)
    assert "$5,000.00 has come in that is not identified" in alerts()


def test_two_lines_cancel_each_other_and_come_apart_together():
    credit, debit = state(entry(70, "Bank error"), entry(-70, "Correction"), opening=0).lines
    assign(debit, ("offset", credit.pk))
    assert (waiting(), alerts()) == ([], [])
    undo(credit)
    assert waiting() == ["70.00", "-70.00"]


def test_a_debit_that_was_paid_to_a_participant_is_netted_and_the_rest_invoiced(refunds):
    carol, _ = refunds
    [line] = state(entry(-1000, "Wire")).lines
    assign(line, ("participant", "CAROL"))
    assert (unsent(carol), invoices(carol)) == ([], [("correction", "1000.00", "300.00", "due")])
    undo(line)
    assert (balance("receivable", carol), balance("payable", carol)) == (0, 700_00)


def test_rent_that_is_paid_back_is_due_again():
    [line] = state(entry(-40, "Congestion rent")).lines
    assign(line, ("rent",))
    assert balance("rent_due") == 40_00


def test_money_that_was_sent_back_cannot_be_assigned_again():
    [line] = state(entry(250, "Not ours")).lines
    assign(line, ("send_back", "Stranger"))
    banking.account("Stranger")
    banking.sent_run()
    with refused("already_sent"):
        undo(line)
    assert (Remittance.objects.get().status, balance("bank")) == ("sent", 0)


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        ([("interest", "", 11)], "wrong_amount"),
        ([("interest", "", 0)], "invalid_amount"),
        ([("interest", "", -1), ("rent", "", 5)], "invalid_amount"),
        ([("interest",), ("rent",)], "wrong_amount"),
        ([("reversal", "payment-1")], "wrong_kind"),
        ([("interest", "", 5), ("invoice", "INV-000099", 5)], "does_not_exist"),
        ([], "required"),
    ],
)
def test_parts_that_do_not_fit_are_refused(parts, code):
    [line] = state(entry(10)).lines
    with refused(code):
        assign(line, *parts)


def test_two_operators_assign_one_line_at_once(invoice, bob):
    [line] = state(entry(5000, "Wire")).lines
    at_once(*[lambda: assign(line, ("invoice", invoice))] * 2)
    assert bob.payments.count() == 1


def test_a_suggestion_is_taken_by_api_and_in_the_admin(invoice, bob, operator):
    [line] = state(entry(5000, "Bob Ltd")).lines
    api = Api(operator)
    parts = api.get(f"bank/lines/{line.pk}/").json()["suggestions"][0]["parts"]
    assert api.post(f"bank/lines/{line.pk}/assign/", {"parts": parts}).json()["status"] == "matched"
    assert errors(api.post(f"bank/lines/{line.pk}/assign/", {"parts": parts})) == (400, [("wrong_amount", "parts")])
    assert api.post(f"bank/lines/{line.pk}/undo/", {"reason": "A slip"}).json()["unidentified"] == "5000.00"
    assert [row["id"] for row in api.list("bank/lines/?status=unidentified")] == [line.pk]
    client = browser(operator)
    assert f'value="invoice:{invoice}"' in client.get(f"/admin/banking/bankline/{line.pk}/change/").text
    client.post(f"/admin/banking/bankline/{line.pk}/do/assign/", {"to_1": f"invoice:{invoice}"})
    assert (invoices(bob), BankLine.objects.get().status) == (PAID, "matched")
