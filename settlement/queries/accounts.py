"""Reading a participant's account: what it owes, what it is owed, and what is left of its payments."""

from collections import Counter

from django.db.models import QuerySet, prefetch_related_objects

from deposits.models import Participant
from settlement.models import Item, Payment, Purchase, Remittance
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import prepared


def open_debts(participant: Participant) -> list[Item]:
    """Give a participant's open debts in the order in which money goes to them.

    Invoiced ones come first, by due date. Among equals, awards come first, the oldest auction's before the others.
    """
    by_auction = _of(participant, _debts_by_auction(participant.pk))
    return sorted(by_auction, key=lambda debt: (debt.due_date, not is_award(debt)))


def open_credits(participant: Participant) -> list[Item]:
    """Give the credits that a participant has not yet been sent or had set against a debt, oldest first."""
    return _of(participant, _credits(participant.pk))


def debts_query(participant: Participant) -> Query:
    """Give the query that `open_debts` runs."""
    return _debts_by_auction.query(participant.pk)


def outgoing_queries(participant: Participant) -> list[Query]:
    """Give the queries that `open_credits` and `unsent_remittances` run."""
    return [_credits.query(participant.pk), unsent_remittances.query(participant.pk)]


def _of(participant: Participant, items: list[Item]) -> list[Item]:
    """Set each item's participant, so that reading it costs no query, and give the items."""
    for item in items:
        item.participant = participant
    return items


@prepared
def _debts_by_auction(participant_id: int) -> QuerySet[Item]:
    debts = Item.objects.filter(participant=participant_id, open_cents__gt=0)
    return debts.select_related("invoice", "purchase__booking").order_by("purchase__booking__trade_date", "pk")


@prepared
def _credits(participant_id: int) -> QuerySet[Item]:
    return Item.objects.filter(participant=participant_id, open_cents__lt=0).select_related("invoice")


@prepared
def unsent_remittances(participant_id: int) -> QuerySet[Remittance]:
    """Give the payments and letters that are queued or held for a participant, oldest first."""
    return Remittance.objects.filter(participant=participant_id, status__in=Remittance.UNSENT).order_by("pk")


def is_award(debt: Item) -> bool:
    """Say whether a debt is the price of a purchase that still stands."""
    purchase = debt.purchase
    return purchase is not None and purchase.item_id == debt.pk and purchase.status in Purchase.STANDING


def awaits_payment(debt: Item) -> bool:
    """Say whether a debt is the price of rights that are issued only if it is paid in time."""
    return is_award(debt) and debt.purchase is not None and debt.purchase.status == Purchase.Status.UNPAID


def is_on_time(payment: Payment, debt: Item) -> bool:
    """Say whether a payment arrived by a debt's due date. An award keeps its own, which a reversal can move back."""
    own_date = debt.purchase.due_date if debt.purchase and is_award(debt) else None
    return payment.received_date <= (own_date or debt.due_date)


def bills_of(participant: Participant) -> dict[str, int]:
    """Give what a participant owes on invoices other than for its awards, by ISO due date."""
    bills_cents = Counter[str]()
    for debt in open_debts(participant):
        if debt.invoice and not is_award(debt):
            bills_cents[debt.due_date.isoformat()] += debt.open_cents
    return dict(bills_cents)


def payments_left_over(participant: Participant) -> list[Payment]:
    """Give a participant's payments of which something is unapplied, in the order in which they arrived."""
    payments = _payments_with_credit(participant.pk)
    for payment in payments:
        payment.participant = participant
    prefetch_related_objects(payments, "item__remittances")
    return [payment for payment in payments if payment.unapplied_cents > 0]


def payments_query(participant: Participant) -> Query:
    """Give the query that `payments_left_over` starts with."""
    return _payments_with_credit.query(participant.pk)


@prepared
def _payments_with_credit(participant_id: int) -> QuerySet[Payment]:
    payments = Payment.objects.filter(participant=participant_id, item__open_cents__lt=0)
    return payments.select_related("item").order_by("received_date", "pk")
