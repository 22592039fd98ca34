"""Charging a participant for what it won."""

from collections.abc import Sequence

from deposits.models import Deposit, DepositMovement, Participant
from deposits.rules import cash_applied_cents
from settlement.fragments.items import add_item, settle
from settlement.models import Default, Invoice, Item, Purchase
from settlement.queries.invoices import award_lines
from settlement.queries.standing import counted_cash, in_paying_order
from settlement.rules.accounts import Account
from settlement.rules.dates import enforced_at
from tra_portal import clock
from tra_portal.database.inserts import insert_later, update_later
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar

Movement = DepositMovement.Kind


@needs(Need.BOOKS, Need.PARTICIPANT)
def charge(participant: Participant, purchase: Purchase, description: str, cents: int) -> list[Item]:
    """Make a participant owe for a purchase, and pay what its cash deposits can. Give the debt and those credits."""
    [purchase.item] = add_item(
        participant,
        Item.Kind.PURCHASE,
        cents,
        description,
        against=Account.UNISSUED,
        purchase=purchase,
        lines=award_lines(purchase),
    )
    update_later(purchase, "item_id")
    return [purchase.item, *apply_cash(participant, purchase, purchase.value_cents)]


@needs(Need.BOOKS, Need.PARTICIPANT)
def apply_cash(participant: Participant, purchase: Purchase, most_cents: int) -> list[Item]:
    """Pay up to this much of a purchase from the cash deposits that counted for its auction. Give those credits."""
    assert purchase.item is not None
    items = []
    left_cents = most_cents
    for deposit in in_paying_order(counted_cash(participant, purchase.booking.cut_off_date), str(purchase.booking)):
        deposit.participant = participant
        applied_cents = cash_applied_cents(cash_cents=deposit.balance_cents, awards_cents=left_cents)
        items += take_from(deposit, applied_cents, Movement.APPLIED, Item.Kind.CASH_APPLIED, purchase=purchase)
        left_cents -= applied_cents
    settle([purchase.item, *items])
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def take_from(
    deposit: Deposit,
    cents: int,
    movement: Movement,
    kind: Item.Kind,
    purchase: Purchase | None = None,
    default: Default | None = None,
) -> list[Item]:
    """Turn some of a deposit into a credit, and give that item in a list, which is empty for zero.

    A letter of credit is to be drawn, so its money waits to be collected.
    """
    if not cents:
        return []
    note = str(purchase.booking) if purchase else ""
    insert_later([DepositMovement(deposit=deposit, kind=movement, amount_cents=-cents, at=clock.now(), note=note)])
    against = Account.CASH_DEPOSITS if deposit.is_cash else Account.TO_COLLECT
    description = f"{deposit}: {movement.label.lower()}"
    return add_item(
        deposit.participant,
        kind,
        -cents,
        description,
        against=against,
        deposit=deposit,
        purchase=purchase,
        default=default,
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def watch_due_date(purchases: Sequence[Purchase], invoice: Invoice | None) -> None:
    """Give purchases their invoice's due date, and schedule those that are unpaid to be revoked after it."""
    if invoice:
        invoiced = Purchase.objects.filter(pk__in=[purchase.pk for purchase in purchases])
        invoiced.update(due_date=invoice.due_date)
        default_at = enforced_at(invoice.due_date, business_calendar())
        invoiced.filter(status=Purchase.Status.UNPAID).update(default_at=default_at)
