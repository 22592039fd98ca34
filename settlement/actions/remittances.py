"""Money out: holding, cancelling and sending what is queued, and taking back a payment that bounced."""

from collections.abc import Iterator

from django.db import transaction

from deposits.fragments.locking import lock_participant
from deposits.models import Deposit
from settlement.fragments.ledger import lock_books
from settlement.fragments.overpaying import take_back_charge
from settlement.fragments.remittances import audit_remittance, cancel, mark_sent, post_step, queue, update_queue_alert
from settlement.fragments.returns import recall_returns
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Remittance
from settlement.queries.gate import ready_to_send, sending_problems
from settlement.rules.accounts import Account, transfer
from tra_portal.actors import Actor
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Kind = Remittance.Kind
Status = Remittance.Status


@transaction.atomic
def record_sent(*, actor: Actor, remittance: Remittance, amount_cents: int, reference: str = "") -> Remittance:
    """Record a queued payment or letter as sent. It takes two operators, and leaves the ledger with the second.

    Each gives the amount, so that neither signs for one that has changed. The gate is asked both times.
    """
    remittance = _lock_in_status(actor, remittance, *Remittance.UNSENT)
    refuse_if_any([*_amount_problems(amount_cents, remittance.amount_cents), *sending_problems(remittance)])
    if remittance.recorded_by == actor.name:
        raise Forbidden(Problem("own_proposal", "You have recorded this, so another operator must confirm it."))
    _sign(actor, remittance, reference)
    return remittance


@transaction.atomic
def record_all_sent(*, actor: Actor, amount_cents: int, reference: str = "") -> list[Remittance]:
    """Record as sent, as `record_sent` does, every payment that may go and that this operator has not yet signed for.

    `amount_cents` is their total. Letters of credit are left out.
    """
    actor.must_be(FINANCE)
    lock_books()
    queued = Remittance.objects.filter(status=Status.QUEUED)
    for participant_id in sorted(filter(None, set(queued.values_list("participant", flat=True)))):
        lock_participant(participant_id)
    if not (ready := ready_to_send(actor)):
        raise Refusal(Problem("nothing_to_send", "No payment waits for you that may go now."))
    refuse_if_any(_amount_problems(amount_cents, sum(remittance.amount_cents for remittance in ready)))
    for remittance in ready:
        _sign(actor, remittance, reference)
    return ready


@transaction.atomic
def hold_remittance(*, actor: Actor, remittance: Remittance, reason: str) -> Remittance:
    """Hold a queued payment or letter, so that it cannot be sent. It can still be netted."""
    remittance = _lock_in_status(actor, remittance, Status.QUEUED)
    _set_status(actor, remittance, Status.HELD, reason)
    return remittance


@transaction.atomic
def release_remittance(*, actor: Actor, remittance: Remittance) -> Remittance:
    """Put a held payment or letter back in the queue."""
    remittance = _lock_in_status(actor, remittance, Status.HELD)
    _set_status(actor, remittance, Status.QUEUED, "")
    return remittance


@transaction.atomic
def cancel_remittance(*, actor: Actor, remittance: Remittance, reason: str) -> Remittance:
    """Cancel an unsent payment or letter that need not go.

    A refund stays on account, a deposit counts again and is carried forward, and a disbursement or reimbursement stays
    in the TR clearing account. A debt to a participant or the lender can only be held.
    """
    remittance = _lock_in_status(actor, remittance, *Remittance.UNSENT)
    participant = remittance.participant
    if remittance.kind in Remittance.OWED:
        raise Refusal(Problem("still_owed", f"{remittance.payee} is owed this. Hold it instead."))
    if participant is None:
        cancel(remittance, reason)
        post_step(remittance, "keep_unsent", transfer(Account.TO_SEND, Account.CLEARING, remittance.amount_cents))
    elif deposit := remittance.letter or (remittance.item and remittance.item.deposit):
        Deposit.objects.filter(pk=deposit.pk).update(excess=Deposit.Excess.CARRY_FORWARD)
        recall_returns(participant, reason, deposit=deposit)
    else:
        cancel(remittance, reason)
    audit_remittance(actor, remittance, "cancel_remittance", f"Cancelled {remittance}: {reason}")
    if participant:
        bring_up_to_date(participant)
    return Remittance.objects.get(pk=remittance.pk)


@transaction.atomic
def record_came_back(*, actor: Actor, remittance: Remittance, reason: str) -> Remittance:
    """Record that a payment came back, or never left. It is owed again, and held until someone releases it."""
    remittance = _lock_in_status(actor, remittance, Status.SENT)
    if remittance.letter_id:
        raise Refusal(Problem("wrong_kind", "A letter of credit that comes back is declared again, as a new deposit."))
    cents = remittance.amount_cents
    participant = remittance.participant
    _set_status(actor, remittance, Status.RETURNED, reason)
    if participant and remittance.sent_item:
        take_back_charge(participant, remittance.sent_item, f"{remittance} came back: {reason}", cause=remittance)
    else:
        post_step(remittance, "come_back", transfer(Account.BANK, Account.TO_SEND, cents))
    again = {"invoice": remittance.invoice, "item": remittance.item, "status": Status.HELD, "follows": remittance}
    note = f"{remittance} came back: {reason}"
    queue(Kind(remittance.kind), participant or remittance.payee, cents, remittance.description, note=note, **again)
    if participant:
        bring_up_to_date(participant)
    return remittance


def _lock_in_status(actor: Actor, remittance: Remittance, *statuses: str) -> Remittance:
    """Check the actor, take the books' lock and the payee's, and give the remittance afresh if it has such a status."""
    actor.must_be(FINANCE)
    lock_books()
    participant = lock_participant(remittance.participant_id) if remittance.participant_id else None
    remittance = Remittance.objects.get(pk=remittance.pk)
    remittance.participant = participant
    if remittance.status not in statuses:
        detail = f'{remittance} is marked "{remittance.get_status_display()}". {remittance.note}'
        raise Refusal(Problem("wrong_status", detail.strip()))
    if remittance.in_file:
        detail = f"{remittance} is in the bank's file for {remittance.in_file}. Send or cancel that run."
        raise Refusal(Problem("in_a_run", detail))
    return remittance


def _amount_problems(given_cents: int, actual_cents: int) -> Iterator[Problem]:
    if given_cents != actual_cents:
        detail = f"What is to be sent is {dollars(actual_cents)}, not {dollars(given_cents)}."
        yield Problem("amount_changed", detail, "amount_cents")


def _sign(actor: Actor, remittance: Remittance, reference: str) -> None:
    """Add an operator's word that a remittance is sent. With the second's, it is."""
    remittance.reference = reference or remittance.reference
    if remittance.recorded_by:
        remittance.confirmed_by = actor.name
        mark_sent(actor, remittance)
        return
    remittance.recorded_by = actor.name
    remittance.save(update_fields=["recorded_by", "reference"])
    audit_remittance(
        actor, remittance, "record_sent", f"Signed first for {remittance}, of {dollars(remittance.amount_cents)}"
    )


def _set_status(actor: Actor, remittance: Remittance, status: Remittance.Status, note: str) -> None:
    """Save and audit a new status. Unless it had been sent, any operator's signature is dropped."""
    remittance.status = status
    remittance.note = note
    if remittance.sent_at is None:
        remittance.recorded_by = ""
    remittance.save(update_fields=["status", "note", "recorded_by"])
    audit_remittance(actor, remittance, f"remittance_{status}", f'Marked {remittance} "{status.label}". {note}'.strip())
    update_queue_alert()
