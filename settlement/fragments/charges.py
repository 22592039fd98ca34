"""Charging a participant for what it won."""

from collections.abc import Sequence

from deposits.models import Deposit, DepositMovement, Participant
from deposits.rules import cash_applied_cents
from settlement.fragments.items import add_item, settle
from settlement.models import Default, Invoice, Item, Purchase
from settlement.queries.standing import counted_cash
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.rules.market_time import end_of

Movement = DepositMovement.Kind


@needs(Need.BOOKS, Need.PARTICIPANT)
def charge(participant: Participant, purchase: Purchase, description: str, cents: int) -> list[Item]:
    """Make a participant owe for a purchase, and pay what its cash deposits can. Give the debt and those credits."""
    [purchase.item] = add_item(
        participant, Item.Kind.PURCHASE, cents, description, against=Account.UNISSUED, purchase=purchase
    )
    purchase.save()
    items = [purchase.item]
    left_cents = purchase.value_cents
    for deposit in counted_cash(participant, purchase.booking.cut_off_date):
        applied_cents = cash_applied_cents(cash_cents=deposit.balance_cents, awards_cents=left_cents)
        items += take_from(deposit, applied_cents, Movement.APPLIED, Item.Kind.CASH_APPLIED, purchase=purchase)
        left_cents -= applied_cents
    settle(items)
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

    A letter of credit is drawn, so its money comes through the bank.
    """
    if not cents:
        return []
    note = str(purchase.booking) if purchase else ""
    deposit.movements.create(kind=movement, amount_cents=-cents, at=clock.now(), note=note)
    against = Account.CASH_DEPOSITS if deposit.is_cash else Account.BANK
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
    """Schedule those of the purchases that are unpaid to default at the end of the invoice's due date."""
    if invoice:
        purchase_ids = [purchase.pk for purchase in purchases]
        unpaid = Purchase.objects.filter(pk__in=purchase_ids, status=Purchase.Status.UNPAID)
        unpaid.update(default_at=end_of(invoice.due_date))
