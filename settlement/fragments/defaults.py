"""Undoing a default, and the fragments that this shares with revoking and voiding (4.20)."""

from collections.abc import Iterable

from auctions.models.limits import ReturnedRights
from deposits.fragments.notices import notify
from deposits.models import DepositMovement, Participant
from deposits.models.notices import Notice
from settlement.fragments.charges import charge, watch_due_date
from settlement.fragments.items import add_item, apply_payments, issue_invoice, settle
from settlement.models import Default, Invoice, Item, Purchase
from settlement.queries.rights import Right, no_longer_feasible, rights_of
from settlement.rules.accounts import Account
from settlement.rules.defaults import Sum, uncovered_cents
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars

Kind = Item.Kind
Movement = DepositMovement.Kind


@needs(Need.BOOKS, Need.PARTICIPANT)
def undo_defaults_paid_on_time(actor: Actor, participant: Participant) -> None:
    """Undo each of a participant's defaults that its payments now show to have been paid on time.

    The oldest comes first, and no payment undoes two defaults with the same dollar.
    """
    defaults = Default.objects.filter(purchase__participant=participant).exclude(purchase__status=Purchase.Status.VOID)
    for default in defaults.filter(undone_at=None).order_by("pk"):
        unreversed = participant.payments.filter(reversal=None).order_by("pk")
        payments = [Sum(payment.amount_cents, payment.received_date, payment.item_id) for payment in unreversed]
        latest_defaults = {other.purchase_id: other for other in defaults.order_by("pk")}.values()
        undone_debts = [_unpaid_debt(other) for other in latest_defaults if other.undone_at]
        if uncovered_cents([*undone_debts, _unpaid_debt(default)], payments) == uncovered_cents(undone_debts, payments):
            _undo_default(actor, participant, default)


def _unpaid_debt(default: Default) -> Sum:
    """Give what a default left unpaid, with its due date and its place among the participant's items."""
    return Sum(default.unpaid_cents, default.due_date, default.items.earliest("pk").pk)


def _undo_default(actor: Actor, participant: Participant, default: Default) -> None:
    """Undo a default: return the forfeit, charge for the purchase again, and refund months that no longer fit."""
    purchase = default.purchase
    booking = default.purchase.booking
    earlier_items = list(default.items.all())
    lost_rights = no_longer_feasible(purchase)
    return_to_market(purchase, [right for right in rights_of(purchase) if right not in lost_rights], sign=-1)
    lost_cents = sum(right.cost_cents for right in lost_rights)
    items = return_forfeit(default)  # First, so that the cash it took can pay for the rights again.

    purchase.status = Purchase.Status.UNPAID
    purchase.value_cents = default.value_cents - lost_cents
    purchase.lost_months += [right.key for right in lost_rights]
    charged = charge(participant, purchase, f"Rights won in {booking}, reinstated", default.value_cents)
    settle([*charged, *(item for item in earlier_items if item.kind == Kind.REFUND)])  # Unless it has been paid out.
    apply_payments(participant)
    items += [
        *charged,
        *add_default_item(
            default, Kind.REFUND, -lost_cents, f"{booking}: months that are no longer feasible", Account.UNISSUED
        ),
    ]
    watch_due_date([purchase], issue_invoice(participant, Invoice.Kind.CORRECTION, str(booking), items))

    text = "The payment had arrived on time, so the forfeit is returned and the rights are restored."
    if lost_rights:
        months = ", ".join(f"{month:%b %Y}" for month in sorted({right.month for right in lost_rights}))
        text += f" There is no longer room for some in {months}, and {dollars(lost_cents)} is refunded for those."
    audit(actor, "undo_default", f"Undid the {default}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"The revocation in {booking} is undone",
        text=text,
        url=default.get_absolute_url(),
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_forfeit(default: Default) -> list[Item]:
    """Mark a default as undone, credit its forfeit and put back the cash that it took. Give the items to invoice."""
    booking = default.purchase.booking
    earlier_items = list(default.items.all())
    default.undone_at = clock.now()
    default.save(update_fields=["undone_at"])

    cash_items = [item for item in earlier_items if item.kind == Kind.FORFEIT_CASH]
    restore_cash(cash_items, f"The default in {booking} was undone")
    taken_cents = -sum(item.amount_cents for item in cash_items)
    items = [
        *add_default_item(
            default, Kind.FORFEIT_RETURNED, -default.forfeit_cents, f"{booking}: forfeit returned", Account.CLEARING
        ),
        *add_default_item(
            default, Kind.DEPOSIT_RESTORED, taken_cents, "Of which put back in your deposit", Account.CASH_DEPOSITS
        ),
    ]
    settle([*items, *(item for item in earlier_items if item.kind == Kind.FORFEIT)])
    draw_alert_keys = (
        f"draw-forfeit:{default.pk}:{item.deposit_id}" for item in earlier_items if item.kind == Kind.FORFEIT_LETTER
    )
    close_alerts(f"default:{default.pk}", *draw_alert_keys)
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_to_market(purchase: Purchase, rights: Iterable[Right], *, sign: int) -> None:
    """Free a purchase's rights to be offered again, or with a `sign` of -1 take them off the market once more."""
    ReturnedRights.objects.bulk_create(
        ReturnedRights(auction=purchase.booking.auction, path_id=right.path_id, month=right.month, mw=sign * right.mw)
        for right in rights
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def restore_cash(taken: Iterable[Item], note: str) -> None:
    """Put the cash that these items took back into their deposits. The caller posts it to the ledger."""
    for item in taken:
        assert item.deposit is not None
        item.deposit.movements.create(
            kind=Movement.RESTORED, amount_cents=-item.amount_cents, at=clock.now(), note=note
        )


@needs(Need.BOOKS, Need.PARTICIPANT)
def add_default_item(default: Default, kind: Item.Kind, cents: int, description: str, against: Account) -> list[Item]:
    """Add and post an item that belongs to a default and its purchase, as `add_item` does."""
    purchase = default.purchase
    return add_item(purchase.participant, kind, cents, description, against=against, purchase=purchase, default=default)
