"""Undoing a default, and the parts that it shares with revoking (4.20)."""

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

Kind, Movement = Item.Kind, DepositMovement.Kind


@needs(Need.BOOKS, Need.PARTICIPANT)
def undo_defaults_paid_on_time(actor: Actor, participant: Participant) -> None:
    """Part of recording a payment. Oldest first, and no payment undoes two defaults with the same dollar."""
    own = Default.objects.filter(purchase__participant=participant).exclude(purchase__status=Purchase.Status.VOID)
    for default in own.filter(undone_at=None).order_by("pk"):
        standing = participant.payments.filter(reversal=None).order_by("pk")
        payments = [Sum(each.amount_cents, each.received_date, each.item_id) for each in standing]
        latest = {each.purchase_id: each for each in own.order_by("pk")}.values()
        undone = [_debt(each) for each in latest if each.undone_at]
        if uncovered_cents([*undone, _debt(default)], payments) == uncovered_cents(undone, payments):
            _undo(actor, participant, default)


def _debt(default: Default) -> Sum:
    return Sum(default.unpaid_cents, default.due_date, default.items.earliest("pk").pk)


def _undo(actor: Actor, participant: Participant, default: Default) -> None:
    purchase, name, earlier = default.purchase, default.purchase.booking, list(default.items.all())
    lost = no_longer_feasible(purchase)
    return_to_market(purchase, [right for right in rights_of(purchase) if right not in lost], sign=-1)
    lost_cents = sum(right.cost_cents for right in lost)
    items = return_forfeit(default)  # First, so that the cash it took can pay for the rights again.

    purchase.status, purchase.value_cents = Purchase.Status.UNPAID, default.value_cents - lost_cents
    purchase.lost_months += [right.key for right in lost]
    charged = charge(participant, purchase, f"Rights won in {name}, reinstated", default.value_cents)
    settle([*charged, *(item for item in earlier if item.kind == Kind.REFUND)])  # Unless it has been paid out.
    apply_payments(participant)
    items += [
        *charged,
        *add_default_item(
            default, Kind.REFUND, -lost_cents, f"{name}: months that are no longer feasible", Account.UNISSUED
        ),
    ]
    watch_due_date([purchase], issue_invoice(participant, Invoice.Kind.CORRECTION, str(name), items))

    text = "The payment had arrived on time, so the forfeit is returned and the rights are restored."
    if lost:
        months = ", ".join(f"{month:%b %Y}" for month in sorted({right.month for right in lost}))
        text += f" There is no longer room for some in {months}, and {dollars(lost_cents)} is refunded for those."
    audit(actor, "undo_default", f"Undid the {default}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"The revocation in {name} is undone",
        text=text,
        url=default.get_absolute_url(),
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_forfeit(default: Default) -> list[Item]:
    """Marks the default as undone. Gives the items to invoice."""
    name, earlier = default.purchase.booking, list(default.items.all())
    default.undone_at = clock.now()
    default.save(update_fields=["undone_at"])

    taken = [item for item in earlier if item.kind == Kind.FORFEIT_CASH]
    restore_cash(taken, f"The default in {name} was undone")
    taken_cents = -sum(item.amount_cents for item in taken)
    items = [
        *add_default_item(
            default, Kind.FORFEIT_RETURNED, -default.forfeit_cents, f"{name}: forfeit returned", Account.CLEARING
        ),
        *add_default_item(
            default, Kind.DEPOSIT_RESTORED, taken_cents, "Of which put back in your deposit", Account.CASH_DEPOSITS
        ),
    ]
    settle([*items, *(item for item in earlier if item.kind == Kind.FORFEIT)])
    drawn = (f"draw-forfeit:{default.pk}:{item.deposit_id}" for item in earlier if item.kind == Kind.FORFEIT_LETTER)
    close_alerts(f"default:{default.pk}", *drawn)
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_to_market(purchase: Purchase, rights: Iterable[Right], *, sign: int) -> None:
    ReturnedRights.objects.bulk_create(
        ReturnedRights(auction=purchase.booking.auction, path_id=each.path_id, month=each.month, mw=sign * each.mw)
        for each in rights
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def restore_cash(taken: Iterable[Item], note: str) -> None:
    for item in taken:
        assert item.deposit is not None
        item.deposit.movements.create(
            kind=Movement.RESTORED, amount_cents=-item.amount_cents, at=clock.now(), note=note
        )


@needs(Need.BOOKS, Need.PARTICIPANT)
def add_default_item(default: Default, kind: Item.Kind, cents: int, description: str, against: Account) -> list[Item]:
    purchase = default.purchase
    return add_item(purchase.participant, kind, cents, description, against=against, purchase=purchase, default=default)
