"""Booking a payment run as sent, and a transfer as not having come back after all."""

from banking.fragments.matches import write_up_the_cash_book
from banking.models import PaymentRun, Transfer
from banking.queries.runs import included, is_shown
from deposits.fragments.locking import lock_participant
from settlement.fragments.overpaying import charge_for_payment
from settlement.fragments.remittances import mark_sent
from settlement.models import Remittance
from settlement.queries.gate import sending_problems
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal


@needs(Need.BOOKS)
def book_as_sent(actor: Actor, run: PaymentRun) -> None:
    """Book every transfer in a run's file as having left. The caller has locked its payees.

    The file's amounts are booked whatever has changed since, because those are what the bank pays.
    """
    Remittance.objects.filter(in_file=str(run)).update(in_file="")
    for transfer in included(run):
        _book_transfer(actor, run, transfer)
    run.status = PaymentRun.Status.SENT
    run.sent_at = clock.now()
    run.save(update_fields=["status", "sent_at"])
    write_up_the_cash_book()
    audit(actor, "send_run", f"Sent {run}, of {dollars(run.total_cents)}")
    close_alerts(f"approve:{run}", f"send:{run}")


@needs(Need.BOOKS)
def book_as_not_returned(actor: Actor, transfer: Transfer) -> None:
    """Book as paid again what a transfer's supposed return made owing. Refuse if that has been netted or sent since."""
    participant = lock_participant(transfer.participant_id) if transfer.participant_id else None
    owed_again = Remittance.objects.filter(follows__reference=str(transfer), follows__payee=transfer.payee)
    unsent = list(owed_again.filter(status__in=Remittance.UNSENT, in_file="").order_by("pk"))
    for remittance in unsent:
        remittance.participant = participant
        remittance.status = Remittance.Status.QUEUED
    if (
        sum(remittance.amount_cents for remittance in unsent if not any(sending_problems(remittance)))
        != transfer.amount_cents
    ):
        detail = f"What {transfer} paid has been netted, stopped or paid again since it came back, so that stands."
        raise Refusal(Problem("already_sent", detail))
    for remittance in unsent:
        _mark_sent(actor, remittance, transfer)
    transfer.status = Transfer.Status.CONFIRMED if is_shown(transfer) else Transfer.Status.SENT
    transfer.note = ""
    transfer.save(update_fields=["status", "note"])


def _mark_sent(actor: Actor, remittance: Remittance, transfer: Transfer) -> None:
    remittance.recorded_by = transfer.run.prepared_by
    remittance.confirmed_by = transfer.run.approved_by
    remittance.reference = str(transfer)
    mark_sent(actor, remittance, advice_url=transfer.get_absolute_url())


def _book_transfer(actor: Actor, run: PaymentRun, transfer: Transfer) -> None:
    """Send the parts of a transfer that may still go, and charge its payee for the rest."""
    participant = lock_participant(transfer.participant_id) if transfer.participant_id else None
    left_cents = transfer.amount_cents
    for part in transfer.parts.all():
        remittance = Remittance.objects.get(pk=part.remittance_id)
        remittance.participant = participant
        if (
            remittance.is_unsent
            and remittance.amount_cents <= part.amount_cents
            and not any(sending_problems(remittance))
        ):
            _mark_sent(actor, remittance, transfer)
            left_cents -= remittance.amount_cents
    if left_cents:
        assert participant is not None, "Nobody else's payment can change while it is in a file."
        description = f"Paid to you in {transfer}, though it was no longer to go"
        transfer.overpaid_item = charge_for_payment(participant, left_cents, description)
        raise_alert(
            key=f"overpaid:{transfer}",
            subject=f"{participant.code} was sent {dollars(left_cents)} that was no longer to go",
            detail=f"That changed after the file for {run} was made. It is invoiced for whatever it was not owed.",
            url=admin_url(transfer),
        )
    transfer.status = Transfer.Status.SENT
    transfer.save(update_fields=["status", "overpaid_item"])
