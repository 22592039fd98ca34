"""Money from banks and the energy market: recording that a draw, a loan or rent has come, or will not."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction

from deposits.fragments.locking import lock_participant
from settlement.fragments.collections import alert_to_collect, cancel_draw
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Collection, Invoice
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Kind = Collection.Kind
Status = Collection.Status


@transaction.atomic
def record_collected(*, actor: Actor, collection: Collection, received_date: date, reference: str = "") -> Collection:
    """Record that a draw or a loan has reached the bank."""
    collection = _lock_in_status(actor, collection, Status.AWAITED)
    refuse_if_any(_date_problems(received_date))
    _bank(actor, collection, received_date, reference)
    if collection.item:
        bring_up_to_date(lock_participant(collection.item.participant_id))  # Its letter may now be free.
    return collection


@transaction.atomic
def record_rent_received(*, actor: Actor, amount_cents: int, received_date: date, reference: str) -> Collection:
    """Record money from the energy market, for congestion rent and adjustments to the TR clearing account."""
    actor.must_be(FINANCE)
    lock_books()
    problems = list(_date_problems(received_date))
    if amount_cents <= 0:
        problems.append(Problem("invalid_amount", "Give an amount above zero.", "amount_cents"))
    received = Collection.objects.filter(kind=Kind.RENT, status=Status.COLLECTED)
    if duplicate := received.filter(reference__iexact=reference, amount_cents=amount_cents).first():
        problems.append(Problem("duplicate_payment", f"{duplicate} has this amount and reference.", "reference"))
    refuse_if_any(problems)
    collection = Collection.objects.create(
        kind=Kind.RENT,
        description="rent and adjustments",
        amount_cents=amount_cents,
        account=Account.RENT_DUE,
        raised_at=clock.now(),
    )
    _bank(actor, collection, received_date, reference)
    return collection


@transaction.atomic
def reverse_collection(*, actor: Actor, collection: Collection, reason: str) -> Collection:
    """Reverse a collection that was recorded by mistake. A draw or a loan is awaited again, if still needed."""
    collection = _lock_in_status(actor, collection, Status.COLLECTED)
    collection.status = Status.CANCELLED if collection.kind == Kind.RENT else Status.AWAITED
    collection.received_date = None
    _save_and_post(collection, "reverse_collection", -collection.amount_cents)
    audit(actor, "reverse_collection", f"Reversed {collection}: {reason}")
    if collection.item and collection.item.default and collection.item.default.undone_at:
        _invoice_instead(collection, reason)
    elif collection.status == Status.AWAITED:
        alert_to_collect(collection)
    return collection


@transaction.atomic
def abandon_draw(*, actor: Actor, collection: Collection, reason: str) -> Collection:
    """Invoice a forfeit instead of drawing it, because the bank refused or the participant would rather pay."""
    collection = _lock_in_status(actor, collection, Status.AWAITED)
    if collection.kind != Kind.DRAW:
        raise Refusal(Problem("wrong_kind", "Only a draw on a letter of credit can be invoiced instead."))
    audit(actor, "abandon_draw", f"Abandoned {collection}: {reason}")
    _invoice_instead(collection, reason)
    return collection


def _lock_in_status(actor: Actor, collection: Collection, status: Collection.Status) -> Collection:
    """Check the actor, take the books' lock, and give the collection afresh if it has this status."""
    actor.must_be(FINANCE)
    lock_books()
    collection = Collection.objects.get(pk=collection.pk)
    if collection.status != status:
        raise Refusal(Problem("wrong_status", f'{collection} is marked "{collection.get_status_display()}".'))
    return collection


def _date_problems(received_date: date) -> Iterator[Problem]:
    if received_date > clock.today():
        yield Problem("in_the_future", "Money is recorded only once it has arrived.", "received_date")


def _bank(actor: Actor, collection: Collection, received_date: date, reference: str) -> None:
    """Mark a collection as having reached the bank, and post and audit that."""
    collection.status = Status.COLLECTED
    collection.received_date = received_date
    collection.reference = reference
    _save_and_post(collection, "collect", collection.amount_cents)
    audit(actor, "record_collected", f"Collected {dollars(collection.amount_cents)}: {collection.description}")
    close_alerts(collection.alert_key)


def _save_and_post(collection: Collection, event: str, cents: int) -> None:
    """Save a collection, and move this much to the bank from the account where it waits."""
    collection.times_posted += 1
    collection.save()
    if collection.account != Account.BANK:
        postings = transfer(Account.BANK, Account(collection.account), cents)
        post(collection, event, f"{collection}: {collection.description}", postings, occurrence=collection.times_posted)


def _invoice_instead(draw: Collection, reason: str) -> None:
    """Cancel a draw, and invoice the participant for what it was to pay."""
    assert draw.item is not None
    participant = lock_participant(draw.item.participant_id)
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(draw), cancel_draw(draw, reason))
    bring_up_to_date(participant)
