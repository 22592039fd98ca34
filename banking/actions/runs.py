"""A payment run's life: prepared by one operator, approved by another, made into a file once, and sent."""

from collections import defaultdict

from django.db import transaction
from django.urls import reverse

from banking.formats.payment_files import payment_file
from banking.fragments.matches import write_up_the_cash_book
from banking.fragments.sending import book_as_sent
from banking.models import PayeeAccount, PaymentRun, Transfer
from banking.queries.runs import included, netted_off, owed, run_problems
from deposits.fragments.locking import lock_participant, lock_participants
from deposits.fragments.notices import notify
from deposits.models.notices import Notice
from settlement.actions.remittances import hold_remittance, record_came_back
from settlement.fragments.ledger import lock_books
from settlement.fragments.overpaying import take_back_charge
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Remittance
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on, how_to_reach_the_operator, operator_details
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Conflict, Forbidden, Problem, Refusal
from tra_portal.rules.roles import FINANCE

Status = PaymentRun.Status
MAX_NAMED = 10
_PREPARE_AGAIN = "Prepare the run again, for a new approval."


@transaction.atomic
def prepare_run(*, actor: Actor) -> PaymentRun:
    """Gather every queued payment that may go, net of debts, into a run with one transfer for each payee."""
    actor.must_be(FINANCE)
    lock_books()
    if (operator := operator_details()) is None:
        raise Refusal(Problem("no_bank_account", "Enter the operator's details first, for the account to pay from."))
    queued = Remittance.objects.filter(status=Remittance.Status.QUEUED, letter=None)
    for participant_id in lock_participants(queued.values("participant")):
        bring_up_to_date(lock_participant(participant_id))
    waiting = owed(Remittance.objects.all())
    by_account: defaultdict[PayeeAccount, list[Remittance]] = defaultdict(list)
    for payment in waiting:
        if payment.state == "queued" and payment.account:
            by_account[payment.account].append(payment.remittance)
    if not by_account:
        reasons = [f"{payment.remittance.payee}: {payment.detail}" for payment in waiting[:MAX_NAMED]]
        raise Refusal(Problem("nothing_to_send", " ".join(["No payment is ready for a run.", *reasons])))

    total_cents = sum(remittance.amount_cents for remittances in by_account.values() for remittance in remittances)
    run = PaymentRun.objects.create(
        payer=operator, total_cents=total_cents, prepared_by=actor.name, prepared_at=clock.now()
    )
    for account in sorted(by_account, key=lambda account: account.payee):
        _add_transfer(run, account, by_account[account])
    audit(actor, "prepare_run", f"Prepared {run}: {dollars(total_cents)} in {len(by_account):,} transfer(s)")
    _ask_for_approval(run)
    return run


@transaction.atomic
def prepare_again(*, actor: Actor, run: PaymentRun) -> PaymentRun:
    """Cancel a run that has no file yet, and prepare a new one from what is owed now."""
    run = _lock_in_status(actor, run, Status.PREPARED, Status.APPROVED)
    lock_participants(Remittance.objects.filter(status=Remittance.Status.QUEUED).values("participant"))
    cancel_run(actor=actor, run=run, reason="It was prepared again.")
    return prepare_run(actor=actor)


@transaction.atomic
def approve_run(*, actor: Actor, run: PaymentRun, total_cents: int) -> PaymentRun:
    """Approve another operator's run. `total_cents` is the total that the approver saw."""
    run = _lock_in_status(actor, run, Status.PREPARED)
    if run.prepared_by == actor.name:
        raise Forbidden(Problem("own_proposal", "You prepared this run, so another operator must approve it."))
    if total_cents != run.total_cents:
        detail = f"The run is for {dollars(run.total_cents)}, not {dollars(total_cents)}."
        raise Refusal(Problem("amount_changed", detail, "total_cents"))
    _refuse_if_changed(run, _PREPARE_AGAIN)
    run.status = Status.APPROVED
    run.approved_by = actor.name
    run.approved_at = clock.now()
    run.save(update_fields=["status", "approved_by", "approved_at"])
    audit(actor, "approve_run", f"Approved {run}, of {dollars(run.total_cents)}")
    close_alerts(f"approve:{run}")
    raise_alert(
        key=f"send:{run}",
        subject=f"Send {run}, of {dollars(run.total_cents)}",
        detail="Make its file, give that to the bank, and record the run as sent.",
        url=admin_url(run),
        overdue_at=business_days_on(1),
    )
    return run


@transaction.atomic
def hold_transfer(*, actor: Actor, transfer: Transfer, reason: str) -> Transfer:
    """Take a transfer out of a run that has no file yet, and hold its payments. The rest needs a new approval."""
    run = _lock_in_status(actor, transfer.run, Status.PREPARED, Status.APPROVED)
    transfer = run.transfers.get(pk=transfer.pk)
    if transfer.status != Transfer.Status.INCLUDED:
        raise Refusal(Problem("wrong_status", f"{transfer} is held already."))
    for remittance in Remittance.objects.filter(run_parts__transfer=transfer, status=Remittance.Status.QUEUED):
        hold_remittance(actor=actor, remittance=remittance, reason=reason)
    transfer.status = Transfer.Status.HELD
    transfer.note = reason
    transfer.save(update_fields=["status", "note"])
    run.total_cents -= transfer.amount_cents
    run.status = Status.PREPARED
    run.approved_by = ""
    run.approved_at = None
    run.save(update_fields=["total_cents", "status", "approved_by", "approved_at"])
    audit(actor, "hold_transfer", f"Held {transfer} of {run}, to {transfer.payee}: {reason}")
    close_alerts(f"approve:{run}", f"send:{run}")
    if run.total_cents:
        _ask_for_approval(run)
    else:
        cancel_run(actor=actor, run=run, reason="All of it is held.")
    return transfer


@transaction.atomic
def export_run(*, actor: Actor, run: PaymentRun, file_format: str) -> PaymentRun:
    """Make an approved run's file for the bank, once. From then on nobody can send its payments any other way."""
    run = _lock_in_status(actor, run, Status.APPROVED)
    _refuse_if_changed(run, _PREPARE_AGAIN)
    transfers = list(included(run))
    run.exported_at = clock.now()
    run.file_format = file_format
    run.file = payment_file(run, transfers, file_format, run.exported_at)
    run.status = Status.EXPORTED
    run.save(update_fields=["exported_at", "file_format", "file", "status"])
    Remittance.objects.filter(run_parts__transfer__in=transfers).update(in_file=str(run))
    audit(actor, "export_run", f"Made the file for {run}, as {file_format}")
    return run


@transaction.atomic
def send_run(*, actor: Actor, run: PaymentRun, has_gone: bool = False) -> PaymentRun:
    """Record that a run's file is with the bank, which books its payments and advises their payees.

    A run that has changed since its file was made is refused, unless `has_gone` says that it is too late to stop.
    """
    run = _lock_in_status(actor, run, Status.EXPORTED)
    lock_participants(run.transfers.values("participant"))
    if not has_gone:
        _refuse_if_changed(run, "Do not send its file: cancel the run. If the bank cannot stop it, say so here.")
    book_as_sent(actor, run)
    return run


@transaction.atomic
def cancel_run(*, actor: Actor, run: PaymentRun, reason: str, is_file_unsent: bool = False) -> PaymentRun:
    """Cancel a run that is not sent. Its payments stay in the queue, so a file that was made must never be sent."""
    run = _lock_in_status(actor, run, *PaymentRun.OPEN)
    if run.status == Status.EXPORTED and not is_file_unsent:
        detail = "Its file has been made. Confirm that the bank does not have it, or the payees would be paid twice."
        raise Refusal(Problem("has_a_file", detail, "is_file_unsent"))
    Remittance.objects.filter(in_file=str(run)).update(in_file="")
    run.status = Status.CANCELLED
    run.note = reason
    run.save(update_fields=["status", "note"])
    audit(actor, "cancel_run", f"Cancelled {run}: {reason}")
    close_alerts(f"approve:{run}", f"send:{run}")
    return run


@transaction.atomic
def return_transfer(*, actor: Actor, transfer: Transfer, reason: str) -> Transfer:
    """Record that a transfer came back, or that the bank refused it. It is owed again, and held."""
    actor.must_be(FINANCE)
    lock_books()
    write_up_the_cash_book()
    transfer = Transfer.objects.get(pk=transfer.pk)
    if transfer.status not in (Transfer.Status.SENT, Transfer.Status.CONFIRMED):
        raise Refusal(Problem("wrong_status", f'{transfer} is marked "{transfer.get_status_display()}".'))
    participant = lock_participant(transfer.participant_id) if transfer.participant_id else None
    if participant and transfer.overpaid_item:
        take_back_charge(participant, transfer.overpaid_item, f"{transfer} came back: {reason}", cause=transfer)
        bring_up_to_date(participant)
    sent = Remittance.objects.filter(payee=transfer.payee, reference=str(transfer), status=Remittance.Status.SENT)
    for remittance in sent.order_by("pk"):
        record_came_back(actor=actor, remittance=remittance, reason=reason)
    write_up_the_cash_book()
    transfer.status = Transfer.Status.RETURNED
    transfer.note = reason
    transfer.save(update_fields=["status", "note"])
    code = participant.code if participant else ""
    audit(
        actor,
        "return_transfer",
        f"{transfer}, of {dollars(transfer.amount_cents)}, came back: {reason}",
        participant=code,
    )
    if participant:
        subject = f"{dollars(transfer.amount_cents)} that was sent to you has come back"
        text = f"{transfer}: {reason} You are owed it again. Check your bank details. {how_to_reach_the_operator()}"
        notify(participant, Notice.Kind.INVOICE, subject=subject, text=text.strip(), url=reverse("payments"))
    return transfer


def _lock_in_status(actor: Actor, run: PaymentRun, *statuses: str) -> PaymentRun:
    """Check the actor, take the books' lock, and give the run afresh if it has one of these statuses."""
    actor.must_be(FINANCE)
    lock_books()
    run = PaymentRun.objects.get(pk=run.pk)
    if run.status not in statuses:
        raise Conflict(
            Problem("wrong_status", f'{run} is marked "{run.get_status_display()}", so that cannot be done.')
        )
    return run


def _refuse_if_changed(run: PaymentRun, advice: str) -> None:
    if problems := list(run_problems(run))[:MAX_NAMED]:
        raise Refusal(*problems, Problem("run_changed", advice))


def _add_transfer(run: PaymentRun, account: PayeeAccount, remittances: list[Remittance]) -> None:
    transfer = run.transfers.create(
        participant=account.participant,
        payee=account.payee,
        account=account,
        amount_cents=sum(remittance.amount_cents for remittance in remittances),
    )
    for remittance in remittances:
        transfer.parts.create(
            remittance=remittance, amount_cents=remittance.amount_cents, netted=netted_off(remittance)
        )


def _ask_for_approval(run: PaymentRun) -> None:
    raise_alert(
        key=f"approve:{run}",
        subject=f"Approve {run}, of {dollars(run.total_cents)}",
        detail=f"{run.prepared_by} prepared it, so another operator must approve it.",
        url=admin_url(run),
        overdue_at=business_days_on(1),
    )
