"""The simulated operators, who verify accounts and send what is queued through the real actions."""

from dataclasses import replace

from django.db import transaction

from banking.actions.accounts import enter_account, verify_account
from banking.actions.runs import approve_run, export_run, prepare_run, send_run
from banking.models import PayeeAccount, PaymentRun
from banking.queries.runs import owed
from deposits.models import Participant
from sandbox.actions.bank import open_the_bank
from sandbox.actions.calendar import SIMULATOR
from sandbox.rules import PAYEE_ACCOUNT
from settlement.actions.remittances import hold_remittance, record_sent
from settlement.fragments.ledger import lock_books
from settlement.models import Remittance
from settlement.queries.gate import sending_problems

SECOND_SIMULATOR = replace(SIMULATOR, name="second simulator")


@transaction.atomic
def simulate_account(*, participant: Participant | None, outsider: str = "") -> None:
    """Give a payee that has never had a bank account a simulated one, verified."""
    lock_books()
    if not PayeeAccount.objects.filter(participant=participant, outsider=outsider).exists():
        fields = PAYEE_ACCOUNT | {
            "holder": (participant.name if participant else outsider)[:140],
            "account_number": str(2_000_001 + PayeeAccount.objects.count()),
        }
        account = enter_account(actor=SIMULATOR, participant=participant, outsider=outsider, **fields)
        verify_account(actor=SECOND_SIMULATOR, account=account, note="Simulated.")


@transaction.atomic
def simulate_sending(*, remittance: Remittance) -> None:
    """Send a queued payment in a run with all that are ready, or send back a letter. Hold one that may not go."""
    open_the_bank()
    remittance = Remittance.objects.get(pk=remittance.pk)
    if remittance.status != Remittance.Status.QUEUED:
        return
    if remittance.letter_id or remittance.recorded_by:
        _send_by_hand(remittance)
        return
    for queued in Remittance.objects.filter(status=Remittance.Status.QUEUED, letter=None).order_by("pk"):
        simulate_account(participant=queued.participant, outsider="" if queued.participant else queued.payee)
    [payment] = owed(Remittance.objects.filter(pk=remittance.pk))
    if payment.state == "queued":
        run = prepare_run(actor=SIMULATOR)
        approve_run(actor=SECOND_SIMULATOR, run=run, total_cents=run.total_cents)
        export_run(actor=SIMULATOR, run=run, file_format=PaymentRun.Format.PAIN_09)
        send_run(actor=SIMULATOR, run=run)
    elif payment.account is None:
        hold_remittance(actor=SIMULATOR, remittance=remittance, reason=payment.detail)


def _send_by_hand(remittance: Remittance) -> None:
    if problem := next(sending_problems(remittance), None):
        hold_remittance(actor=SIMULATOR, remittance=remittance, reason=problem.detail)
        return
    for actor in (SECOND_SIMULATOR,) if remittance.recorded_by else (SIMULATOR, SECOND_SIMULATOR):
        record_sent(actor=actor, remittance=remittance, amount_cents=remittance.amount_cents, reference="Simulated")
