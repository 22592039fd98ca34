"""Payment runs and the accounts that they pay into."""

import csv
import io

import pytest
from django.db import IntegrityError
from lxml import etree

from banking.actions.accounts import enter_account, reject_account, verify_account
from banking.actions.runs import (
    approve_run,
    cancel_run,
    export_run,
    hold_transfer,
    prepare_again,
    prepare_run,
    return_transfer,
    send_run,
)
from banking.documents.runs import advice_document
from banking.models import PaymentRun, Transfer
from settlement.actions.remittances import hold_remittance, release_remittance
from settlement.models import Remittance
from tests.support import banking, build
from tests.support.bank_files import WRITERS, payments_in
from tests.support.banking import APPROVER, account, approved_run, entry, exported_run, reconciled, sent_run, state
from tests.support.build import OPERATOR, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.crawl import crawl
from tests.support.state import alerts, balance, invoices, unsent
from tra_portal.documents.document import shown
from tra_portal.rules.refusals import Refusal


def statuses():
    return list(Transfer.objects.values_list("status", flat=True))


def owed_states(participant):
    return [row["state"] for row in Api(participant).list("bank/owed/")]


def export(run):
    return export_run(actor=OPERATOR, run=run, file_format="csv")


def test_cash_leaves_the_ledger_only_when_the_run_is_sent_and_its_payee_follows_each_step(refunds):
    carol, _ = refunds
    assert owed_states(carol) == ["queued"]
    run = prepare_run(actor=OPERATOR)
    assert owed_states(carol) == ["in_a_run"]
    approve_run(actor=APPROVER, run=run, total_cents=1000_00)
    run = export_run(actor=OPERATOR, run=run, file_format="pain.001.001.09")
    assert (owed_states(carol), balance("bank")) == (["approved"], 1000_00)
    assert [payment[1:] for payment in payments_in(run.file)] == [
        ("7000001", "Carol Ltd (CAROL)", 700_00),
        ("7000002", "Dave Ltd (DAVE)", 300_00),
    ]
    send_run(actor=OPERATOR, run=run)
    assert (owed_states(carol), balance("bank"), alerts()) == ([], 0, [])
    transfer = carol.transfers.get()
    assert carol.notices.first().url == transfer.get_absolute_url()
    files = {}
    crawl(browser(carol), "/payments/", files=files)
    assert f"Remittance advice {transfer}" in files[f"{transfer.get_absolute_url()}?format=pdf"]
    assert [item.cents for item in reconciled().not_on_a_statement] == [-700_00, -300_00]


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("shown_as", ["each", "each, unquoted", "batch", "batch, unquoted"])
def test_the_statement_confirms_each_line(refunds, writer, shown_as):
    run = sent_run()
    travel("2026-05-06 08:00")
    debits = {
        "each": [entry(-cents // 100, reference.lower()) for reference, _, _, cents in payments_in(run.file)],
        "each, unquoted": [entry(-700, "Outgoing wire"), entry(-300, "Outgoing wire")],
        "batch": [entry(-1000, f"{run}")],
        "batch, unquoted": [entry(-1000, "Bulk payment")],
    }
    state(*debits[shown_as], opening=1000, writer=writer)
    assert (statuses(), alerts(), balance("bank")) == (["confirmed", "confirmed"], [], 0)
    assert (reconciled().not_on_a_statement, reconciled().difference_cents) == ([], 0)


def test_a_run_that_nobody_recorded_as_sent_is_booked_by_the_statement(refunds):
    run = exported_run()
    state(entry(-700, payments_in(run.file)[0][0]), opening=1000)
    assert (PaymentRun.objects.get().status, statuses()) == ("sent", ["confirmed", "sent"])
    with refused("wrong_status"):
        send_run(actor=OPERATOR, run=run)


def test_a_transfer_that_the_bank_pays_twice_raises_an_alert(refunds):
    reference = payments_in(sent_run().file)[0][0]
    state(entry(-700, reference), entry(-700, reference))
    assert alerts() == ["$700.00 has left the bank that no payment run explains"]


@pytest.mark.parametrize("is_told_first", [True, False])
def test_a_payment_that_comes_back_is_owed_again_once(refunds, is_told_first):
    carol, _ = refunds
    sent_run()
    transfer = carol.transfers.get()
    if is_told_first:
        return_transfer(actor=OPERATOR, transfer=transfer, reason="Account closed.")
    state(entry(-700, f"{transfer}"), entry(700, f"Returned {transfer}"), opening=1000)
    assert (statuses(), banking.waiting(), balance("bank")) == (["returned", "sent"], [], 700_00)
    assert (unsent(carol), owed_states(carol)) == ([("refund", "700.00")], ["held"])
    release_remittance(actor=OPERATOR, remittance=carol.remittances.latest("pk"))
    assert sent_run().total_cents == 700_00


def test_a_run_nets_debts_and_its_advice_says_so(bank, alice, august):
    build.win(alice, august, "ON-NY", 10, 10)
    account(alice)
    build.import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 50))
    travel("2026-09-16 10:00")
    [line] = state(entry(-440, "Wire")).lines
    banking.assign(line, ("participant", "ALICE"))
    travel("2026-09-22 10:00")
    sent_run()
    [section] = advice_document(alice.transfers.get()).sections
    assert [shown(amount) for _, amount in section.rows] == ["$7,440.00", "-$440.00"]
    assert shown(section.total[1]) == "$7,000.00"


def test_a_run_leaves_out_whoever_has_no_verified_account_or_is_held(refunds, operator):
    carol, dave = refunds
    account(carol, "9999", verified=False)
    run = prepare_run(actor=OPERATOR)
    assert (run.total_cents, owed_states(carol)) == (300_00, ["needs_account"])
    assert "not yet verified" in browser(operator).get(f"/admin/banking/paymentrun/{run.pk}/change/").text
    with refused("nothing_to_send"):
        prepare_run(actor=OPERATOR)
    hold_remittance(actor=OPERATOR, remittance=dave.remittances.get(), reason="Wait")
    with refused("held", "run_changed"):
        approve_run(actor=APPROVER, run=run, total_cents=300_00)


def test_nobody_approves_their_own_run_or_another_total(refunds):
    run = prepare_run(actor=OPERATOR)
    with refused("own_proposal"):
        approve_run(actor=OPERATOR, run=run, total_cents=1000_00)
    with refused("amount_changed"):
        approve_run(actor=APPROVER, run=run, total_cents=999_00)
    with refused("wrong_status"):
        export(run)
    with pytest.raises(IntegrityError):
        PaymentRun.objects.update(status="approved", approved_by=OPERATOR.name)


def test_a_payee_account_that_changes_after_approval_needs_a_new_approval(refunds):
    run = approved_run()
    account(refunds[0], "5555555")
    assert f"Do not send {run}: the bank account of Carol Ltd (CAROL) has changed" in alerts()
    with refused("account_changed", "run_changed"):
        export(run)
    again = prepare_again(actor=OPERATOR, run=run)
    assert (again.status, again.transfers.first().account.account_number) == ("prepared", "5555555")


def test_holding_a_line_takes_it_out_and_asks_for_a_new_approval(refunds):
    run = approved_run()
    hold_transfer(actor=APPROVER, transfer=run.transfers.first(), reason="Under review")
    with refused("wrong_status"):
        export(run)
    approve_run(actor=APPROVER, run=run, total_cents=300_00)
    rows = list(csv.DictReader(io.StringIO(bytes(export(run).file).decode())))
    assert [(row["amount"], row["account_number"]) for row in rows] == [("300.00", "7000002")]
    send_run(actor=OPERATOR, run=run)
    assert (owed_states(refunds[0]), balance("bank")) == (["held"], 700_00)


def test_a_run_exported_or_sent_twice_at_once_goes_once(refunds):
    run = approved_run()
    for step in (lambda: export(run), lambda: send_run(actor=OPERATOR, run=run)):
        assert sorted(isinstance(outcome, Refusal) for outcome in at_once(step, step)) == [False, True]
    assert balance("bank") == 0


def test_two_runs_prepared_at_once_share_no_payment(refunds):
    at_once(*[lambda: prepare_run(actor=OPERATOR)] * 2)
    assert PaymentRun.objects.count() == 1


def test_what_is_in_a_file_cannot_leave_another_way_until_the_run_is_cancelled(refunds, operator):
    run = exported_run()
    with refused("in_a_run"):
        build.send(Remittance.objects.first())
    with refused("has_a_file"):
        cancel_run(actor=OPERATOR, run=run, reason="No")
    cancel_run(actor=OPERATOR, run=run, reason="No", is_file_unsent=True)
    assert Api(operator).get(f"bank/runs/{run.pk}/file/").status_code == 400
    assert build.send_all() == 1000_00


def test_a_refund_whose_payment_is_reversed_after_the_file_is_stopped_or_else_invoiced(refunds, operator):
    carol, _ = refunds
    run = exported_run()
    build.reverse(carol.payments.get())
    assert Api(operator).get(f"bank/runs/{run.pk}/file/").status_code == 400
    with refused("amount_changed", "run_changed"):
        send_run(actor=OPERATOR, run=run)
    send_run(actor=OPERATOR, run=run, has_gone=True)
    assert invoices(carol) == [("correction", "700.00", "700.00", "due")]
    assert "CAROL was sent $700.00 that was no longer to go" in alerts()
    return_transfer(actor=OPERATOR, transfer=carol.transfers.get(), reason="Recalled.")
    assert (balance("receivable", carol), unsent(carol)) == (0, [])


def test_an_approver_is_warned_of_a_refund_of_money_that_no_statement_shows(refunds, operator):
    build.pay(refunds[0], 5)
    cautions = Api(operator).post("bank/runs/").json()["cautions"]
    assert [caution.partition(" from ")[2] for caution in cautions] == [
        "CAROL has $5.00 coming in that is on no bank statement."
    ]


@pytest.mark.parametrize("version", ["03", "09"])
def test_the_file_fits_its_schema_with_accents_and_markup_in_names(refunds, shared, version):
    name = "Société <b>Énergie</b> & Fils ]]> Ωμέγα"
    account(refunds[0], holder=name, town="Trois-Rivières", street="", region="", postal_code="")
    abroad = {"institution": "", "transit": "", "bic": "deut de ff", "country": "de"}
    account(refunds[1], "DE89 3704 0044 0532 0130 00", **abroad)
    run = exported_run(f"pain.001.001.{version}")
    schema = etree.XMLSchema(etree.parse(shared / f"data/bank/pain.001.001.{version}.xsd"))
    schema.assertValid(etree.fromstring(run.file))
    assert payments_in(run.file)[0][2] == name
    assert b"<MmbId>000300012</MmbId>" in run.file


def test_a_run_by_api(refunds):
    one, other = (Api(build.operator(name)) for name in ("one", "other"))
    run = one.post("bank/runs/").json()
    route = f"bank/runs/{run['id']}"
    assert [transfer["amount"] for transfer in run["transfers"]] == ["700.00", "300.00"]
    assert Api(refunds[0]).list("bank/transfers/") == []
    assert errors(one.post(f"{route}/approve/", {"total": "1000.00"})) == (403, [("own_proposal", None)])
    other.post(f"{route}/approve/", {"total": "1000.00"})
    assert one.get(f"{route}/file/").status_code == 404
    one.post(f"{route}/export/", {"file_format": "pain.001.001.03"})
    assert one.post(f"{route}/export/", {"file_format": "csv"}).status_code == 409
    assert len(payments_in(one.get(f"{route}/file/").content)) == 2
    assert one.post(f"{route}/sent/", {}).json()["status"] == "sent"
    assert [transfer["amount"] for transfer in Api(refunds[0]).list("bank/transfers/")] == ["700.00"]


FORM = banking.ADDRESS | banking.ACCOUNT | {"holder": "Bob Ltd", "account_number": "123-4567-89"}


def test_an_administrator_enters_an_account_and_its_colleagues_hear_of_each_change(bank, bob, operator):
    client = browser(bob)
    assert "3 digits" in client.post("/payments/account/", FORM | {"institution": "3"}).text
    client.post("/payments/account/", FORM)
    entered = bob.bank_accounts.get()
    assert (entered.account_number, alerts()) == ("123456789", ["Verify the bank account of Bob Ltd (BOB)"])
    verified = Api(operator).post(f"bank/payee-accounts/{entered.pk}/verify/", {"note": "Called"})
    assert verified.json()["status"] == "verified"
    assert Api(bob).post("bank/payee-accounts/", FORM).json()["status"] == "verified"
    reject_account(actor=OPERATOR, account=entered, reason="Closed")
    notices = bob.notices.filter(subject__contains="bank account")
    assert [(notice.kind, notice.subject.split()[-1]) for notice in notices] == [
        ("access", "rejected"),
        ("access", "verified"),
        ("access", "changed"),
    ]
    assert not any("123456789" in notice.text for notice in notices)


def test_nobody_verifies_an_account_that_they_entered_or_enters_anothers(bank, bob, alice):
    entered = account(bob, verified=False)
    with refused("own_proposal"):
        verify_account(actor=OPERATOR, account=entered, note="Trust me")
    with refused("permission_denied"):
        enter_account(actor=build.actor(alice), participant=bob, **FORM)
    assert Api(alice).post("bank/payee-accounts/", FORM | {"outsider": "The lender"}).status_code == 403
    with refused("unknown_payee"):
        account("Nobody")
    with refused("invalid"):
        account(bob, "DE89370400440532013001", bic="DEUTDEFF")
